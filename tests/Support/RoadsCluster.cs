using Rumbo.Gateway;
using Rumbo.Roads;
using Rumbo.Runtime.Solving;

namespace Rumbo.Tests.Support;

/// <summary>
/// Runs a gateway, all families, the roads service and a <see cref="StandInEngine"/>, each on loopback.
/// </summary>
internal sealed record RoadsCluster(StandInEngine Engine, TestHost RoadsService, TestHost Services, TestHost Gateway)
    : IAsyncDisposable
{
    public V1.RoadsService.RoadsServiceClient Roads => new(Gateway.Channel);

    /// <summary>The settings with which another gateway reaches the same services.</summary>
    public string[] BackendSettings =>
        [.. Services.BackendSettings, $"{Rumbo.Hosting.BackendSettings.RoadsSetting}={RoadsService.Listeners.Grpc}"];

    /// <param name="engineKind">
    /// The setting under <c>Rumbo:Roads</c> that names the engine, such as <c>Osrm:car</c>.
    /// </param>
    /// <param name="settings">More settings for the roads service and the gateway.</param>
    public static async Task<RoadsCluster> StartAsync(string engineKind = "Valhalla", params string[] settings)
    {
        StandInEngine engine = await StandInEngine.StartAsync();
        TestHost roads = await TestHost.StartAsync(
            RoadsHost.Build,
            [$"{RoadSettings.Section}:{engineKind}={engine.Address}", .. settings]
        );
        TestHost services = await StartServicesAsync();
        var cluster = new RoadsCluster(engine, roads, services, Gateway: null!);
        return cluster with
        {
            Gateway = await TestHost.StartAsync(GatewayHost.Build, [.. cluster.BackendSettings, .. settings]),
        };
    }

    /// <summary>Starts one host for all families and the exact service.</summary>
    public static Task<TestHost> StartServicesAsync() =>
        TestHost.StartAsync(builder =>
            SolverHost.Build(
                builder,
                new Rumbo.Tours.ToursService(),
                new Rumbo.Covering.CoveringService(),
                new Rumbo.Balanced.BalancedService(),
                new Rumbo.Distribution.DistributionService(),
                new Rumbo.Siting.SitingService(),
                new Rumbo.Exact.ExactService()
            )
        );

    public async ValueTask DisposeAsync()
    {
        await Gateway.DisposeAsync();
        await Services.DisposeAsync();
        await RoadsService.DisposeAsync();
        await Engine.DisposeAsync();
    }
}
