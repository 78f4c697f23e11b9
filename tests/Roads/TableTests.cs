using Grpc.Core;
using Rumbo.Common;
using Rumbo.Tests.Gateway.Jobs;
using static Rumbo.Tests.Roads.RoadProblems;
using static Rumbo.Tests.Support.StandInEngine;

namespace Rumbo.Tests.Roads;

/// <summary>Tests the tables and routes of the roads service, with both engines' protocols.</summary>
public sealed class TableTests
{
    public static TheoryData<string> Engines => ["Valhalla", "Osrm:car"];

    [Theory]
    [InlineData("Valhalla", "costmatrix", null)]
    [InlineData("Valhalla", "timedistancematrix", null)]
    [InlineData("Valhalla", "timedistancematrix", 1_000_000)]
    [InlineData("Valhalla", "costmatrix", 700)]
    [InlineData("Osrm:car", "", null)]
    [InlineData("Osrm:car", "", 700)]
    public async Task A_large_table_is_put_together_from_blocks_that_the_engine_accepts(
        string engine,
        string algorithm,
        int? maxPairs
    )
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync(engine);
        cluster.Engine.Algorithm = algorithm;
        cluster.Engine.MaxPairs = maxPairs;
        Location[] locations = [.. Scatter(129), At(61, 20)];

        RoadTableResponse table = await cluster.GetTableAsync(locations);

        AssertMatchesRoads(locations, table);
        Assert.InRange(cluster.Engine.PairCount, 130 * 130, (130 * 130) + 130);
    }

    [Fact]
    public async Task Regions_that_Valhalla_refuses_to_mix_have_roads_within_them_and_none_between()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync();
        cluster.Engine.RefusesUnconnectedRegions = true;
        Location[] locations = [At(61, 20), .. Scatter(6), At(61.01, 20.02)];

        RoadTableResponse table = await cluster.GetTableAsync(locations);

        AssertMatchesRoads(locations, table);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_table_has_the_units_and_the_pairs_that_were_asked_for(string engine)
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync(engine);
        var request = new RoadTableRequest
        {
            Roads = new RoadOptions { DistanceUnit = DistanceUnit.Miles, TimeUnit = TimeUnit.Minutes },
            Locations = { At(0.000001, 0), At(0.000001, 0.03), At(1, 1) },
            Pairs =
            {
                new RoadPairs { Sources = { 0, 0 }, Targets = { 1 } },
            },
        };

        RoadTableResponse table = await cluster.Roads.TableAsync(request);

        Assert.Equal([1], table.Distances[0].Columns);
        Assert.Equal(3 / 1.609344, table.Distances[0].Values.Single(), 1e-12);
        Assert.Equal(5, table.Durations[0].Values.Single());
        Assert.Empty(table.Distances[1].Values);
    }

    [Fact]
    public async Task After_a_small_change_only_the_new_pairs_are_asked_for()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync();
        Location[] locations = Scatter(42);
        await cluster.GetTableAsync(locations[..40]);
        int requestsBefore = cluster.Engine.RequestCount;

        Location[] reordered = [.. Enumerable.Reverse(locations)];
        RoadTableResponse table = await cluster.GetTableAsync(reordered);

        AssertMatchesRoads(reordered, table);
        Assert.Equal(42 * 42, cluster.Engine.PairCount);
        Assert.Equal(3, cluster.Engine.RequestCount - requestsBefore);
        await cluster.RoadsService.WaitForMetricAsync("rumbo_road_pairs_total{source=\"cache\"} 1600");
        Assert.True(await cluster.RoadsService.IsServingAsync(RoadsService.Descriptor.FullName));
    }

    [Fact]
    public async Task A_table_that_is_larger_than_the_cache_is_right_and_is_not_kept_whole()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync("Osrm:car", "Rumbo:Roads:CacheMebibytes=1");
        Location[] locations = Scatter(250);
        await cluster.GetTableAsync(locations);
        int pairsBefore = cluster.Engine.PairCount;

        RoadTableResponse table = await cluster.GetTableAsync(locations);

        AssertMatchesRoads(locations, table);
        Assert.True(cluster.Engine.PairCount - pairsBefore > 250 * 100);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_route_has_a_line_for_each_leg_that_has_a_road(string engine)
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync(engine);
        var request = new RoadRouteRequest
        {
            Locations = { At(-10, 20), At(-10.01, 20.02), At(-10.01, 20.02), At(61, 20) },
        };

        RoadRouteResponse route = await cluster.Roads.RouteAsync(request);

        Assert.Equal([3, 0, double.PositiveInfinity], route.Legs.Select(leg => leg.Distance));
        Assert.Equal(300 / 3600.0, route.Legs[0].Duration);
        Assert.Equal([At(-10, 20), At(-10, 20.02), At(-10.01, 20.02)], route.Legs[0].Points);
        Assert.Empty(route.Legs[2].Points);
    }

    [Fact]
    public async Task A_malformed_request_names_its_fields_and_the_engine_is_not_asked()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync("Osrm:car");
        var request = new RoadTableRequest
        {
            Roads = new RoadOptions { Profile = "../foot", MaxSnap = -1 },
            Locations =
            {
                At(91, 0),
                new Location { X = 1, Y = 2 },
            },
            Pairs =
            {
                new RoadPairs { Sources = { 0 }, Targets = { 2 } },
            },
        };

        Dictionary<string, string> errors = await ListErrorsAsync(cluster.Roads.TableAsync(request).ResponseAsync);

        Assert.Equal(
            ["locations[0]", "locations[1]", "pairs[0].targets[0]", "roads.maxSnap", "roads.profile"],
            errors.Keys.Order()
        );
        Assert.EndsWith("the profiles are car", errors["roads.profile"]);
        Assert.Equal(0, cluster.Engine.RequestCount);
    }

    [Fact]
    public async Task A_roads_service_without_an_engine_says_how_to_set_one()
    {
        await using TestHost host = await TestHost.StartAsync(Rumbo.Roads.RoadsHost.Build);
        var client = new RoadsService.RoadsServiceClient(host.Channel);

        string message = await AssertFailsAsync(StatusCode.FailedPrecondition, client.TableAsync(new()).ResponseAsync);

        Assert.Contains("Rumbo__Roads__Valhalla", message);
    }

    [Fact]
    public void A_polyline_is_written_and_read_as_in_the_example_of_its_specification()
    {
        const string Encoded = "_p~iF~ps|U_ulLnnqC_mqNvxq`@";
        Location[] points = [At(38.5, -120.2), At(40.7, -120.95), At(43.252, -126.453)];

        Assert.Equal(Encoded, EncodedPolyline.Encode(points, precision: 5));
        Assert.Equal(points, EncodedPolyline.Decode(Encoded, precision: 5));
        Assert.Throws<FormatException>(() => EncodedPolyline.Decode(Encoded[..^1], precision: 5));
    }

    private static void AssertMatchesRoads(Location[] locations, RoadTableResponse table)
    {
        foreach ((int row, Location from) in locations.Index())
        {
            double[] kilometres = Array.ConvertAll(locations, to => MeasureKilometres(from, to));
            Assert.Equal(kilometres, table.Distances[row].Values);
            Assert.Equal(kilometres, table.Durations[row].Values.Select(hours => Math.Round(36 * hours, 3)));
        }
    }
}
