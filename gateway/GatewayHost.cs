using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Prometheus;
using Rumbo.Common;
using Rumbo.Gateway.Backends;
using Rumbo.Gateway.Callers;
using Rumbo.Gateway.Dashboard;
using Rumbo.Gateway.Jobs;
using Rumbo.Gateway.Json;
using Rumbo.Gateway.Roads;
using Rumbo.Gateway.Vroom;
using Rumbo.Gateway.Watching;
using Rumbo.Hosting;

namespace Rumbo.Gateway;

/// <summary>
/// Builds the gateway, which is the one public entry point to all the services. It serves every family's API, the jobs
/// API and the watch API over gRPC, gRPC-Web and JSON, and it serves the dashboard.
/// </summary>
internal static class GatewayHost
{
    public const int DefaultPort = 8080;

    public static WebApplication Build(WebApplicationBuilder builder)
    {
        Compression.AddForHttp(builder);
        WebApplication app = BuildForGrpc(builder);
        Compression.UseForHttp(app);
        JsonRoutes.Map(app);
        VroomRoutes.Map(app);
        DashboardFiles.Map(app);

        var dashboardRoutes = new DashboardRoutes(
            app.Services.GetRequiredService<ProgressHub>(),
            app.Services.GetService<JobRepository>,
            app.Services.GetRequiredService<RoadsClient>(),
            CreateQuota(builder),
            app.Services.GetRequiredService<Limits>(),
            app.Logger
        );
        dashboardRoutes.Map(app);
        return app;
    }

    /// <summary>Builds the gateway without JSON and the dashboard, whose many routes slow down the start.</summary>
    public static WebApplication BuildForGrpc(WebApplicationBuilder builder)
    {
        Limits limits = RumboHost.AddServiceDefaults(builder, "gateway", DefaultPort);
        RequestMemory.AddBudget(builder);
        Compression.AddForGrpc(builder);
        var allowedOrigins = new AllowedOrigins(builder.Configuration);
        allowedOrigins.AddCors(builder);
        var authenticator = new Authenticator(builder.Configuration, allowedOrigins);
        var hub = new ProgressHub();
        builder.Services.AddSingleton(hub);

        // Watches stay open for a long time, so they do not share the quota of solves.
        CallQuota solveQuota = CreateQuota(builder);
        CallQuota watchQuota = CreateQuota(builder);

        AddFamilies(builder, limits, solveQuota, hub);
        RoadsRelay.AddRoads(builder, limits, solveQuota);
        builder.Services.AddSingleton(services => CreateWatchService(hub, watchQuota, services.GetStoppingToken()));
        ConditionCheck.AddForService(builder, WatchService.Descriptor, _ => true);
        JobsHost.AddJobs(builder, authenticator.KeyCount, watchQuota);

        WebApplication app = builder.Build();
        allowedOrigins.UseCors(app);
        app.Use(authenticator.InvokeAsync);
        Compression.UseForGrpc(app);
        app.UseGrpcWeb(new GrpcWebOptions { DefaultEnabled = true });
        RequestMemory.UseBudget(app, separatesModels: false);
        RumboHost.MapDefaultEndpoints(app);
        return app;
    }

    /// <summary>Registers a back end, a forwarding endpoint and a health check for each family.</summary>
    private static void AddFamilies(WebApplicationBuilder builder, Limits limits, CallQuota quota, ProgressHub hub)
    {
        IHealthChecksBuilder healthChecks = builder.Services.AddHealthChecks();
        foreach ((Family family, Uri[] addresses) in BackendSettings.Read(builder.Configuration))
        {
            builder.Services.AddKeyedSingleton(family, (services, _) =>
                new Backend(
                    family,
                    new ReplicaSet(addresses, limits),
                    services.GetRequiredService<IMetricFactory>(),
                    services.CreateLogger(LogCategories.Backends)
                )
            );
            RumboHost.AddEndpoint(builder, family, services => new ForwardingEndpoint(
                GetBackend(services, family),
                services.GetRequiredService<RoadTravelResolver>(),
                quota,
                hub,
                services.GetStoppingToken()
            ));
            healthChecks.Add(CreateHealthCheck(family.Name, [family], tags: [family.Name]));
        }

        healthChecks.Add(CreateHealthCheck("any back end", Family.All, tags: null));
    }

    private static HealthCheckRegistration CreateHealthCheck(string name, IEnumerable<Family> families, string[]? tags)
    {
        return new HealthCheckRegistration(name, CreateCheck, failureStatus: null, tags);

        BackendHealthCheck CreateCheck(IServiceProvider services) =>
            new([.. families.Select(family => GetBackend(services, family))]);
    }

    private static RpcService CreateWatchService(ProgressHub hub, CallQuota quota, CancellationToken shutdown)
    {
        var endpoint = new WatchEndpoint(hub, quota, shutdown);
        var handlers = new Dictionary<string, RpcHandler>
        {
            ["Watch"] = (request, send, call) => endpoint.WatchAsync((WatchRequest)request, send, call),
        };
        return new RpcService(WatchService.Descriptor, handlers);
    }

    private static CallQuota CreateQuota(WebApplicationBuilder builder) => CallQuota.Read(builder.Configuration);

    private static Backend GetBackend(IServiceProvider services, Family family) =>
        services.GetRequiredKeyedService<Backend>(family);
}
