using Google.Protobuf;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using NATS.Client.Core;
using Rumbo.Common;
using Rumbo.Gateway.Backends;
using Rumbo.Gateway.Callers;
using Rumbo.Gateway.Jobs.Stores;
using Rumbo.Gateway.Roads;
using Rumbo.Gateway.Watching;
using Rumbo.Hosting;

namespace Rumbo.Gateway.Jobs;

/// <summary>
/// Adds jobs to a gateway. A job is a solve that is stored, and runs without a waiting caller. This class registers the
/// store that the settings choose, the dispatcher that runs jobs, and the jobs API.
/// </summary>
internal static partial class JobsHost
{
    public const string StoreSetting = "Rumbo:Jobs:Store";
    public const string DataFolderSetting = "Rumbo:Data";

    /// <summary>The value of <see cref="StoreSetting"/> that turns jobs off.</summary>
    public const string NoStore = "none";

    private const string SqliteStore = "sqlite";
    private const string NatsStore = "nats";

    private const string NatsUrlSetting = "Rumbo:Jobs:Nats:Url";
    private const string NatsNameSetting = "Rumbo:Jobs:Nats:Name";
    private const string NatsReplicasSetting = "Rumbo:Jobs:Nats:Replicas";

    // This is the smallest NATS cluster that survives the loss of a node.
    private const int NatsClusterSize = 3;

    /// <param name="builder">The builder of the gateway.</param>
    /// <param name="keyCount">The number of API keys, which sets the default number of running jobs.</param>
    /// <param name="watchQuota">The quota that job watches share with the watch API.</param>
    public static void AddJobs(WebApplicationBuilder builder, int keyCount, CallQuota watchQuota)
    {
        string defaultStore = builder.Configuration[NatsUrlSetting] is null ? SqliteStore : NatsStore;
        string storeKind = builder.Configuration[StoreSetting]?.ToLowerInvariant() ?? defaultStore;
        if (storeKind == NoStore)
        {
            return;
        }

        JobSettings settings = JobSettings.Read(builder.Configuration, keyCount);
        switch (storeKind)
        {
            case NatsStore:
                AddNatsStore(builder, settings.MaxStoreMebibytes);
                break;
            case SqliteStore:
                AddSqliteStore(builder, settings.MaxStoreMebibytes);
                break;
            default:
                throw new InvalidSettingException(
                    $"{StoreSetting} must be sqlite, nats or {NoStore}, not {MessageText.Quote(storeKind)}."
                );
        }

        builder.Services.AddSingleton<JobMetrics>();
        builder.Services.AddSingleton(services => new JobRepository(
            services.GetRequiredService<IJobStore>(),
            settings.Retention,
            services.GetRequiredService<JobMetrics>()
        ));
        builder.Services.AddSingleton(services => CreateJobsService(services, settings, watchQuota));
        builder.Services.AddSingleton(services => CreateDispatcher(services, settings));
        builder.Services.AddHostedService(services => services.GetRequiredService<JobDispatcher>());
        builder.Services.AddHostedService(services => new JobExpiry(
            services.GetRequiredService<JobRepository>(),
            settings
        ));
        AddHealthChecks(builder);
    }

    public static NatsConnection CreateNatsConnection(string url)
    {
        var options = new NatsOpts
        {
            Url = url,
            Name = "rumbo-gateway",
            ReconnectWaitMin = TimeSpan.FromMilliseconds(100),
            ReconnectWaitMax = TimeSpan.FromSeconds(1),
            PingInterval = TimeSpan.FromSeconds(5),

            // Without this, the client stops reconnecting for good after its password has been refused twice.
            IgnoreAuthErrorAbort = true,
        };
        return new NatsConnection(options);
    }

    /// <summary>
    /// A new gateway is not ready until it has read the store, so that it does not replace one that works. A later
    /// outage affects only the jobs service: it reaches all gateways at once, and they can still serve plain solves.
    /// </summary>
    private static void AddHealthChecks(WebApplicationBuilder builder)
    {
        var openedCheck = new HealthCheckRegistration(
            "job store opened",
            services => new ConditionCheck(() => services.GetRequiredService<JobDispatcher>().HasOpenedStore),
            failureStatus: null,
            tags: null
        );
        builder.Services.AddHealthChecks().Add(openedCheck);
        ConditionCheck.AddForService(builder, JobsService.Descriptor, services =>
            services.GetRequiredService<JobDispatcher>().IsStoreUp
        );
    }

    private static void AddSqliteStore(WebApplicationBuilder builder, int maxMebibytes)
    {
        ConfigurationManager configuration = builder.Configuration;
        builder.Services.AddSingleton<IJobStore>(services => new SqliteJobStore(
            configuration[DataFolderSetting] ?? GetDefaultDataFolder(),
            maxMebibytes,
            services.GetRequiredService<JobMetrics>().CountRefusedWrite
        ));
    }

    private static string GetDefaultDataFolder()
    {
        string applicationData = Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData,
            Environment.SpecialFolderOption.DoNotVerify
        );
        return Path.Combine(applicationData, "rumbo");
    }

    private static void AddNatsStore(WebApplicationBuilder builder, int maxMebibytes)
    {
        string url = builder.Configuration[NatsUrlSetting] ?? "";
        string[] addresses = url.Split(',');
        if (!addresses.All(IsNatsAddress))
        {
            // The message does not quote the value, which may contain a password.
            throw new InvalidSettingException(
                $"{NatsUrlSetting} must be addresses separated by commas, such as nats://127.0.0.1:4222."
            );
        }

        string name = builder.Configuration[NatsNameSetting] ?? "rumbo";
        if (name.Length == 0 || !name.All(IsBucketNameCharacter))
        {
            throw new InvalidSettingException(
                $"{NatsNameSetting} must be letters, digits, - and _, not {MessageText.Quote(name)}."
            );
        }

        int defaultReplicaCount = addresses.Length >= NatsClusterSize ? NatsClusterSize : 1;
        int replicaCount = builder.Configuration.GetCount(NatsReplicasSetting, defaultReplicaCount);

        builder.Services.AddSingleton(_ => CreateNatsConnection(url));
        builder.Services.AddSingleton<IJobStore>(services => new NatsJobStore(
            services.GetRequiredService<NatsConnection>(),
            name,
            replicaCount,
            maxMebibytes,
            services.GetRequiredService<JobMetrics>().CountRefusedWrite
        ));
        builder.Services.AddSingleton<IHostedService>(services => new NatsProgressRelay(
            services.GetRequiredService<NatsConnection>(),
            name,
            services.GetRequiredService<ProgressHub>()
        ));
    }

    private static bool IsNatsAddress(string text) =>
        Uri.TryCreate(text.Trim(), UriKind.Absolute, out Uri? address) && address.Scheme is "nats" or "tls";

    private static bool IsBucketNameCharacter(char character) =>
        char.IsAsciiLetterOrDigit(character) || character is '-' or '_';

    private static JobDispatcher CreateDispatcher(IServiceProvider services, JobSettings settings)
    {
        var repository = services.GetRequiredService<JobRepository>();
        var hub = services.GetRequiredService<ProgressHub>();
        var metrics = services.GetRequiredService<JobMetrics>();
        ILogger log = services.CreateLogger(LogCategories.JobExecution);
        return new JobDispatcher(repository, settings, CreateRunner, metrics, log, services.GetStoppingToken());

        JobRunner CreateRunner(JobRecord job)
        {
            var backend = services.GetRequiredKeyedService<Backend>(JobRepository.GetFamily(job));
            return new JobRunner(
                job,
                backend,
                services.GetRequiredService<RoadTravelResolver>(),
                repository,
                settings,
                hub,
                services.GetRequiredService<MemoryBudget>(),
                log
            );
        }
    }

    private static RpcService CreateJobsService(IServiceProvider services, JobSettings settings, CallQuota watchQuota)
    {
        var repository = services.GetRequiredService<JobRepository>();
        ILogger log = services.CreateLogger(LogCategories.JobsApi);
        var backends = Family.All.ToDictionary(family => family, services.GetRequiredKeyedService<Backend>);
        var submitter = new JobSubmitter(
            repository,
            backends,
            services.GetRequiredService<RoadTravelResolver>(),
            settings
        );
        var endpoint = new JobsEndpoint(repository, submitter, settings, services.GetStoppingToken());

        RpcHandler watch = (request, send, call) => endpoint.WatchAsync((JobRequest)request, send, call);
        var handlers = new Dictionary<string, RpcHandler>
        {
            ["Submit"] = CreateUnaryHandler<SubmitJobRequest>(endpoint.SubmitAsync),
            ["Get"] = CreateUnaryHandler<JobRequest>(endpoint.GetAsync),
            ["List"] = CreateUnaryHandler<ListJobsRequest>(endpoint.ListAsync),
            ["Watch"] = WithQuotaAndStoreErrors(watch, watchQuota, log),
            ["Cancel"] = CreateUnaryHandler<JobRequest>(endpoint.CancelAsync),
            ["Delete"] = CreateUnaryHandler<JobRequest>(endpoint.DeleteAsync),
        };
        return new RpcService(JobsService.Descriptor, handlers);

        // Each unary RPC has a separate quota, and all quotas have the same size.
        RpcHandler CreateUnaryHandler<TRequest>(Func<TRequest, CallContext, Task<IMessage>> respond)
        {
            RpcHandler handler = async (request, send, call) => await send(await respond((TRequest)request, call));
            return WithQuotaAndStoreErrors(handler, watchQuota.CreateSibling(), log, mayWait: true);
        }
    }

    /// <summary>Wraps a handler so that it counts against a quota, and reports store errors as gRPC errors.</summary>
    private static RpcHandler WithQuotaAndStoreErrors(
        RpcHandler handler,
        CallQuota quota,
        ILogger log,
        bool mayWait = false
    ) =>
        async (request, send, call) =>
        {
            using IDisposable slot = mayWait
                ? await quota.AcquireAsync(call, workTime: TimeSpan.MaxValue)
                : quota.Acquire(call.Caller);
            try
            {
                await handler(request, send, call);
            }
            catch (JobStoreException error)
            {
                LogStoreError(log, error.Message, error.InnerException?.Message);
                StatusCode code = error.IsFull ? StatusCode.ResourceExhausted : StatusCode.Unavailable;
                throw ErrorMapper.CreateError(code, $"The job store failed. {error.Message}");
            }
        };

    [LoggerMessage(LogLevel.Warning, "The job store failed a call. {Failure} {Cause}", EventName = "Refused")]
    private static partial void LogStoreError(ILogger log, string failure, string? cause);
}
