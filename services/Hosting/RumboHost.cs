using System.Net.Sockets;
using Grpc.AspNetCore.Server.Model;
using Grpc.Health.V1;
using Grpc.Reflection;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Prometheus;
using Rumbo.Common;
using ServiceDescriptor = Google.Protobuf.Reflection.ServiceDescriptor;

namespace Rumbo.Hosting;

/// <summary>
/// Sets up what every Rumbo server has: listeners, limits, gRPC with health checks and reflection, probes, metrics and
/// tracing.
/// </summary>
internal static class RumboHost
{
    private const string AcceptingCheckName = "accepting";
    private const int FailureExitCode = 1;
    private const int InvalidSettingExitCode = 2;

    /// <summary>
    /// Runs a host until it is told to stop, and returns the exit code. An invalid setting or a port that is in use is
    /// reported in one line, without a stack trace.
    /// </summary>
    public static async Task<int> RunAsync(string[] args, Func<WebApplicationBuilder, WebApplication> build)
    {
        try
        {
            WebApplicationBuilder builder = WebApplication.CreateBuilder(args);
            builder.Logging.ClearProviders().AddConsole();
            WebApplication app = build(builder);
            BackgroundService[] workers = [.. app.Services.GetServices<IHostedService>().OfType<BackgroundService>()];
            await app.RunAsync();

            // When a background service fails, the host logs the error and stops as if it had been asked to.
            return workers.Any(worker => worker.ExecuteTask is { IsFaulted: true }) ? FailureExitCode : 0;
        }
        catch (Exception error) when (error is InvalidSettingException or IOException or SocketException)
        {
            await Console.Error.WriteLineAsync(error.Message);
            return error is InvalidSettingException ? InvalidSettingExitCode : FailureExitCode;
        }
    }

    /// <summary>Registers the shared services, and returns the limits that the settings give.</summary>
    /// <param name="builder">The host that is being built.</param>
    /// <param name="name">The name of the host in traces.</param>
    /// <param name="defaultPort">The HTTP port to use if the settings give none.</param>
    public static Limits AddServiceDefaults(WebApplicationBuilder builder, string name, int defaultPort)
    {
        SetDefaultLogLevels(builder.Configuration);
        Telemetry.AddTracing(builder, name);
        var limits = new Limits(setting => builder.Configuration[$"Rumbo:Limits:{setting}"]);
        limits.CheckSettings();
        builder.WebHost.ConfigureKestrel(kestrel => ConfigureKestrelLimits(kestrel.Limits));

        IServiceCollection services = builder.Services;
        services.AddSingleton(limits);
        services.AddSingleton(new Listeners(builder, defaultPort));
        services.AddHostedService<IdleMemoryTrimmer>();

        // Each host has its own registry of metrics, because the command line runs two hosts in one process.
        CollectorRegistry registry = Metrics.NewCustomRegistry();
        services.AddSingleton(registry);
        services.AddSingleton<IMetricFactory>(Metrics.WithCustomRegistry(registry));

        services.AddGrpc(grpc => grpc.MaxReceiveMessageSize = limits.MessageBytes.Max);
        services.AddSingleton<GrpcRoutes>();
        services.AddSingleton<IServiceMethodProvider<GrpcRoutes>>(provider =>
            provider.GetRequiredService<GrpcRoutes>()
        );
        services.AddSingleton(provider => new ReflectionServiceImpl(ListGrpcServices(provider)));
        services.AddSingleton(provider => new ReflectionV1ServiceImpl(ListGrpcServices(provider)));
        services.AddGrpcReflection();
        services.AddGrpcHealthChecks().AddCheck<AcceptingCheck>(AcceptingCheckName);
        return limits;
    }

    /// <summary>
    /// Serves one family. Its gRPC health status combines that of the host with every check that is tagged with the
    /// family's name.
    /// </summary>
    public static void AddEndpoint(
        WebApplicationBuilder builder,
        Family family,
        Func<IServiceProvider, IFamilyEndpoint> create
    )
    {
        builder.Services.AddSingleton<IFamilyEndpoint>(provider => new InstrumentedEndpoint(
            create(provider),
            provider.GetRequiredService<IMetricFactory>(),
            provider.GetRequiredService<ILoggerFactory>().CreateLogger(GrpcRoutes.LogCategory)
        ));
        builder.Services.AddGrpcHealthChecks(health =>
        {
            health.Services.Map(family.Service.FullName, check =>
                check.Name == AcceptingCheckName || check.Tags.Contains(family.Name)
            );
            health.Services.Map("", check => !check.Tags.Any());
        });
    }

    /// <summary>Returns a token that is cancelled as soon as the host is told to stop.</summary>
    public static CancellationToken GetStoppingToken(this IServiceProvider provider) =>
        provider.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;

    /// <summary>Maps the gRPC services, the liveness and readiness probes, and the metrics.</summary>
    public static void MapDefaultEndpoints(WebApplication app)
    {
        Limits limits = app.Services.GetRequiredService<Limits>();
        app.Use((http, next) => ErrorTrailers.EditAsync(http, next, limits));
        app.MapGrpcService<GrpcRoutes>();
        app.MapGrpcHealthChecksService();
        app.MapGrpcReflectionService();

        // A host is alive if it answers at all. It is ready if the checks pass that belong to no single family.
        app.MapHealthChecks("/healthz", new() { Predicate = _ => false });
        app.MapHealthChecks("/readyz", new() { Predicate = check => check.Tags.Count == 0 });

        CollectorRegistry registry = app.Services.GetRequiredService<CollectorRegistry>();
        DotNetStats.Register(registry);
        app.MapMetrics("/metrics", registry);
    }

    private static ServiceDescriptor[] ListGrpcServices(IServiceProvider provider) =>
        [
            .. provider.GetServices<IFamilyEndpoint>().Select(endpoint => endpoint.Family.Service),
            .. provider.GetServices<RpcService>().Select(service => service.Descriptor),
            Health.Descriptor,
        ];

    private static void ConfigureKestrelLimits(KestrelServerLimits limits)
    {
        // Rumbo applies its own limit on the size of a message.
        limits.MaxRequestBodySize = null;

        // Callers share the gateway's connections, so one stream that is not being read must not fill the whole window.
        Http2Limits http2 = limits.Http2;
        http2.InitialConnectionWindowSize = http2.MaxStreamsPerConnection * http2.InitialStreamWindowSize;

        // Without pings, a caller that has vanished would keep its session or its solve. Some clients answer them late.
        http2.KeepAlivePingDelay = TimeSpan.FromSeconds(30);
        http2.KeepAlivePingTimeout = TimeSpan.FromSeconds(60);
    }

    /// <summary>
    /// By default these categories log several lines for each request, and a stack trace for each error.
    /// </summary>
    private static void SetDefaultLogLevels(ConfigurationManager settings) =>
        settings.AddDefaults(
            new()
            {
                ["Logging:LogLevel:Microsoft.AspNetCore"] = nameof(LogLevel.Warning),
                ["Logging:LogLevel:Microsoft.Extensions.Diagnostics.HealthChecks"] = nameof(LogLevel.Critical),
                ["Logging:LogLevel:Microsoft.Extensions.Hosting.Internal"] = nameof(LogLevel.Critical),
                ["Logging:LogLevel:Grpc"] = nameof(LogLevel.Warning),

                // A log that nobody reads must not block a solve.
                ["Logging:Console:QueueFullMode"] = "DropWrite",
            }
        );

    /// <summary>Reports the host as unhealthy from the moment that it is told to stop.</summary>
    private sealed class AcceptingCheck(IHostApplicationLifetime lifetime) : IHealthCheck
    {
        public Task<HealthCheckResult> CheckHealthAsync(
            HealthCheckContext context,
            CancellationToken cancellationToken = default
        )
        {
            bool isStopping = lifetime.ApplicationStopping.IsCancellationRequested;
            return Task.FromResult(isStopping ? HealthCheckResult.Unhealthy() : HealthCheckResult.Healthy());
        }
    }
}
