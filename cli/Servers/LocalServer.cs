using Google.Protobuf;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Rumbo.Common;
using Rumbo.Gateway;
using Rumbo.Gateway.Backends;
using Rumbo.Gateway.Jobs;
using Rumbo.Gateway.Roads;
using Rumbo.Hosting;
using Rumbo.Roads;
using Rumbo.Runtime.Solving;

namespace Rumbo.Cli.Servers;

/// <summary>
/// Runs web hosts in this process: a gateway, one host for the solver services behind it, and the roads service if
/// there is a road engine. They talk gRPC over the loopback interface, so they behave as they would in a cluster.
/// </summary>
internal sealed class LocalServer(List<WebApplication> backendHosts, WebApplication gateway) : IAsyncDisposable
{
    private const string LimitsSection = "Rumbo:Limits";
    private const string LimitsPrefix = $"{LimitsSection}:";
    private const string AdmissionSection = "Rumbo:Admission";

    // A caller that does not read its response can delay the shutdown by this long.
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(5);

    private static readonly Dictionary<string, string?> FreePortSettings = new()
    {
        [Listeners.HttpSetting] = Listeners.LoopbackUrl(0),
        [Listeners.GrpcSetting] = Listeners.LoopbackUrl(0),
    };

    // The frameworks log an error with a stack trace when a caller hangs up while its request is being read. That is
    // routine here: a health check is cancelled if it is slow, or if the command ends. Rumbo logs its own failures.
    private static readonly Dictionary<string, string?> SilentFrameworkSettings = new()
    {
        ["Logging:LogLevel:Grpc"] = nameof(LogLevel.None),
        ["Logging:LogLevel:Microsoft.AspNetCore"] = nameof(LogLevel.None),
    };

    /// <summary>The addresses of the gateway.</summary>
    public Listeners Listeners => gateway.Services.GetRequiredService<Listeners>();

    /// <summary>One token for each host, which is cancelled if a fatal error stops that host.</summary>
    public CancellationToken[] StoppingTokens =>
        [gateway.Services.GetStoppingToken(), .. backendHosts.Select(host => host.Services.GetStoppingToken())];

    public static Limits ReadLimitsFromEnvironment()
    {
        IConfiguration settings = new ConfigurationBuilder().AddEnvironmentVariables(LimitsPrefix).Build();
        return new Limits(name => settings[name]);
    }

    /// <summary>
    /// Starts a server for the use of one command, on free ports and without jobs. Only the limits and the
    /// settings of the road engines are taken from the environment.
    /// </summary>
    public static Task<LocalServer> StartPrivateAsync(FamilyService service, Dictionary<string, string?> roadSettings)
    {
        // Every other family needs the exact service for its proofs.
        FamilyService[] services = service.Family == Family.Mip ? [service] : [service, new Exact.ExactService()];
        var settings = new Dictionary<string, string?>(FreePortSettings.Concat(roadSettings))
        {
            [JobsHost.StoreSetting] = JobsHost.NoStore,
        };
        WebApplicationBuilder gatewayBuilder = CreateBuilder(LogLevel.Error, settings, usesEnvironment: false);
        return StartAsync(services, gatewayBuilder, GatewayHost.BuildForGrpc);
    }

    /// <summary>
    /// Starts a server for other programs. The settings override those that the gateway finds in the environment.
    /// </summary>
    public static Task<LocalServer> ServeAsync(FamilyService[] services, Dictionary<string, string?> settings)
    {
        WebApplicationBuilder gatewayBuilder = CreateBuilder(LogLevel.Warning, settings, usesEnvironment: true);
        return StartAsync(services, gatewayBuilder, GatewayHost.Build);
    }

    /// <summary>
    /// The gateway stops first, so that it can return the best plans of running solves and save those of jobs.
    /// </summary>
    public async ValueTask DisposeAsync()
    {
        using var timeout = new CancellationTokenSource(ShutdownTimeout);
        await gateway.StopAsync(timeout.Token);
        await Task.WhenAll(backendHosts.Select(host => host.StopAsync(timeout.Token)));
        await gateway.DisposeAsync();
        await DisposeAllAsync(backendHosts);
    }

    /// <summary>Returns a request with matrices in place of its roads, as the family's service would get it.</summary>
    public async Task<IMessage> ResolveRoadsAsync(Family family, IMessage request, CancellationToken cancellation)
    {
        IServiceProvider services = gateway.Services;
        var backend = services.GetRequiredKeyedService<Backend>(family);
        var call = new CallContext(DateTime.MaxValue, cancellation);
        using var memory = new MemoryLease(services.GetRequiredService<MemoryBudget>(), call.Caller, isJob: false);
        return await services
            .GetRequiredService<RoadTravelResolver>()
            .ResolveAsync(backend, request, _ => { }, call, memory);
    }

    private static async Task DisposeAllAsync(List<WebApplication> hosts)
    {
        foreach (WebApplication host in hosts)
        {
            await host.DisposeAsync();
        }
    }

    private static async Task<LocalServer> StartAsync(
        FamilyService[] services,
        WebApplicationBuilder gatewayBuilder,
        Func<WebApplicationBuilder, WebApplication> buildGateway
    )
    {
        WebApplication solverHost = BuildSolverHost(services, gatewayBuilder.Configuration);
        List<WebApplication> backendHosts = [solverHost];
        try
        {
            // The solver host starts first, because the gateway needs to know which port it got.
            await solverHost.StartAsync();
            string address = solverHost.Services.GetRequiredService<Listeners>().Grpc.ToString();
            Dictionary<string, string?> backends = Family.All.ToDictionary(
                family => $"{BackendSettings.Section}:{family.Name}",
                string? (_) => address
            );
            if (RoadSettings.Read(gatewayBuilder.Configuration).HasEngine)
            {
                WebApplication roadsHost = BuildRoadsHost(gatewayBuilder.Configuration);
                backendHosts.Add(roadsHost);
                await roadsHost.StartAsync();
                backends[BackendSettings.RoadsSetting] = roadsHost
                    .Services.GetRequiredService<Listeners>()
                    .Grpc.ToString();
            }

            gatewayBuilder.Configuration.AddInMemoryCollection(backends);

            WebApplication gateway = buildGateway(gatewayBuilder);
            await gateway.StartAsync();
            return new LocalServer(backendHosts, gateway);
        }
        catch
        {
            await DisposeAllAsync(backendHosts);
            throw;
        }
    }

    /// <summary>Builds the host of the services, with the same limits and admission settings as the gateway.</summary>
    internal static WebApplication BuildSolverHost(FamilyService[] services, ConfigurationManager gatewaySettings)
    {
        WebApplicationBuilder builder = CreateBuilder(LogLevel.Error, FreePortSettings, usesEnvironment: false);
        builder.Configuration.AddInMemoryCollection(gatewaySettings.GetSection(LimitsSection).AsEnumerable());
        builder.Configuration.AddInMemoryCollection(gatewaySettings.GetSection(AdmissionSection).AsEnumerable());
        return SolverHost.Build(builder, services);
    }

    /// <summary>Its warnings are logged, because only they say what exactly an engine did wrong.</summary>
    private static WebApplication BuildRoadsHost(ConfigurationManager gatewaySettings)
    {
        WebApplicationBuilder builder = CreateBuilder(LogLevel.Warning, FreePortSettings, usesEnvironment: false);
        builder.Configuration.AddInMemoryCollection(gatewaySettings.GetSection(LimitsSection).AsEnumerable());
        builder.Configuration.AddInMemoryCollection(gatewaySettings.GetSection(RoadSettings.Section).AsEnumerable());
        return RoadsHost.Build(builder);
    }

    private static WebApplicationBuilder CreateBuilder(
        LogLevel logLevel,
        Dictionary<string, string?> settings,
        bool usesEnvironment
    )
    {
        // The empty builder reads no settings file from the folder that the user happens to be in.
        var options = new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory };
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(options);
        builder.WebHost.UseKestrelCore();
        if (usesEnvironment)
        {
            builder.WebHost.UseKestrelHttpsConfiguration();
        }

        // The limits and the road engines are always taken from the environment.
        IConfiguration environment = new ConfigurationBuilder().AddEnvironmentVariables().Build();
        builder.Configuration.AddInMemoryCollection(
            environment.AsEnumerable().Where(setting => usesEnvironment || IsAlwaysRead(setting.Key))
        );
        builder.Configuration.AddInMemoryCollection(settings);
        if (!usesEnvironment)
        {
            builder.Configuration.AddInMemoryCollection(SilentFrameworkSettings);
        }

        // All logs go to standard error, because standard output is only for results.
        builder.Logging.SetMinimumLevel(logLevel).AddConfiguration(builder.Configuration.GetSection("Logging"));
        builder.Logging.AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);

        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, CommandLifetime>();
        RequestMemory.ShareProcess(builder);
        return builder;
    }

    private static bool IsAlwaysRead(string settingName) =>
        settingName.StartsWith(LimitsPrefix, StringComparison.OrdinalIgnoreCase)
        || settingName.StartsWith($"{RoadSettings.Section}:", StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// Replaces the default lifetime, which would stop the host on Ctrl-C. Here the command decides what Ctrl-C does.
    /// </summary>
    private sealed class CommandLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
