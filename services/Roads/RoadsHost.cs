using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Prometheus;
using Rumbo.Hosting;
using Rumbo.Roads.Engines;

namespace Rumbo.Roads;

/// <summary>
/// Builds the web host of the roads service. Its health does not depend on the engine, so that a caller learns that
/// the engine is down, and still gets the answers that are in the cache.
/// </summary>
internal static class RoadsHost
{
    public const int DefaultPort = 5160;

    private const string LogCategory = "Rumbo.Roads";

    public static WebApplication Build(WebApplicationBuilder builder)
    {
        RumboHost.AddServiceDefaults(builder, "roads", DefaultPort);
        RequestMemory.AddBudget(builder);
        var settings = RoadSettings.Read(builder.Configuration);

        IServiceCollection services = builder.Services;
        services.AddSingleton(provider => new RoadMetrics(provider.GetRequiredService<IMetricFactory>()));
        services.AddSingleton(_ => new RoadCache(settings.CacheBytes));
        services.AddSingleton(provider => new ProfileCatalogue(
            settings,
            provider.GetRequiredService<RoadMetrics>(),
            provider.GetRequiredService<ILoggerFactory>().CreateLogger(LogCategory)
        ));
        services.AddSingleton<RoadsEndpoint>();
        services.AddSingleton(provider => provider.GetRequiredService<RoadsEndpoint>().ToService());
        services.AddGrpcHealthChecks(health =>
        {
            health.Services.Map("", _ => true);
            health.Services.Map(RoadsService.Descriptor.FullName, _ => true);
        });

        WebApplication app = builder.Build();
        RequestMemory.UseBudget(app, separatesModels: false);
        RumboHost.MapDefaultEndpoints(app);
        return app;
    }
}
