using Rumbo.Roads;
using static Rumbo.Tests.Roads.RoadProblems;
using static Rumbo.Tests.Roads.ValhallaTown;

namespace Rumbo.Tests.Roads;

/// <summary>Tests the roads service and the command line against the real Valhalla.</summary>
[Trait(Traits.Needs, Traits.Tools)]
public sealed class ValhallaTests(ValhallaTown town) : IClassFixture<ValhallaTown>
{
    [Fact]
    public async Task A_car_goes_round_the_block_against_a_one_way_street()
    {
        RoadTableResponse table = await GetTableAsync("car", At(OneWayRow, 2), At(OneWayRow, 3));

        AssertBlocks(1, table.Distances[0].Values[1]);
        AssertBlocks(3, table.Distances[1].Values[0]);
    }

    [Theory]
    [InlineData("car", LastRow + 2 + LastRow)]
    [InlineData("truck", LastRow + 2 + LastRow)]
    [InlineData("foot", 2)]
    public async Task Each_profile_crosses_the_river_where_it_may(string profile, int blocks)
    {
        RoadTableResponse table = await GetTableAsync(profile, At(LastRow, WestBank), At(LastRow, EastBank));

        AssertBlocks(blocks, table.Distances[0].Values[1]);
    }

    [Theory]
    [InlineData("car", 25, 60)]
    [InlineData("bicycle", 10, 25)]
    [InlineData("foot", 4, 6)]
    public async Task Each_profile_has_a_plausible_speed(string profile, double minSpeed, double maxSpeed)
    {
        RoadTableResponse table = await GetTableAsync(profile, At(1, 1), At(1, 6));

        Assert.InRange(table.Distances[0].Values[1] / table.Durations[0].Values[1], minSpeed, maxSpeed);
    }

    [Fact]
    public async Task A_route_follows_the_streets_over_the_bridge()
    {
        await using TestHost host = await StartServiceAsync();
        var request = new RoadRouteRequest { Locations = { At(2, WestBank), At(2, EastBank), At(IslandRow, 1) } };

        RoadRouteResponse route = await new RoadsService.RoadsServiceClient(host.Channel).RouteAsync(request);

        AssertBlocks(6, route.Legs[0].Distance);
        Assert.Contains(At(0, WestBank), route.Legs[0].Points);
        Assert.Contains(At(0, EastBank), route.Legs[0].Points);
        Assert.Equal(double.PositiveInfinity, route.Legs[1].Distance);
    }

    [Fact]
    public async Task The_island_has_roads_of_its_own_but_none_to_the_town()
    {
        Location[] corners = [.. Enumerable.Range(0, 56).Select(index => At(index / 8, index % 8))];

        RoadTableResponse table = await GetTableAsync("car", [At(IslandRow, 0), At(IslandRow, 2), .. corners]);

        AssertBlocks(2, table.Distances[0].Values[1]);
        Assert.All(table.Distances[0].Values.Skip(2), distance => Assert.Equal(double.PositiveInfinity, distance));
        Assert.All(table.Distances.Skip(2), row => Assert.Equal(double.PositiveInfinity, row.Values[0]));
        Assert.All(table.Distances.Skip(2), row =>
            Assert.All(row.Values.Skip(2), distance => Assert.InRange(distance, 0, 4))
        );
    }

    [Fact]
    public async Task A_location_on_a_street_with_no_way_back_uses_the_next_road_in_both_directions()
    {
        RoadTableResponse table = await GetTableAsync("car", At(LastRow + 0.5, 4), At(LastRow, 6));

        AssertBlocks(2, table.Distances[0].Values[1]);
        AssertBlocks(2, table.Distances[1].Values[0]);
        AssertBlocks(1, 2 * table.SnapDistances[0]);
    }

    [Fact]
    public async Task A_location_in_the_fields_or_off_the_map_is_refused()
    {
        Dictionary<string, string> errors = await ListErrorsAsync(
            GetTableAsync("car", At(0, 0), At(-9, 2), At(9000, 0))
        );

        Assert.Equal(2, errors.Count);
        Assert.StartsWith("is 2.001 km from the nearest road", errors["locations[1]"]);
        Assert.StartsWith("is far from every road", errors["locations[2]"]);
    }

    [Fact]
    public async Task The_command_line_plans_on_the_streets_and_names_a_stop_on_the_island()
    {
        using var cli = new CliRunner();
        string engine = $"valhalla={await town.GetAddressAsync()}";
        string rows = $"id,lat,lon\n{Row("depot", At(2, WestBank))}{Row("school", At(2, EastBank))}";

        var plan = await cli.RunAsync("solve", "tours", cli.Save("town.csv", rows), "--road-engine", engine, "--json");
        string withIsland = cli.Save("island.csv", rows + Row("lighthouse", At(IslandRow, 1)));
        var noPlan = await cli.RunAsync("solve", "tours", withIsland, "--road-engine", engine, "--json");

        AssertBlocks(12, plan.Answer.Summary.Objective);
        Assert.Equal(PlanStatus.Infeasible, noPlan.Answer.Summary.Status);
        Assert.Contains("lighthouse", noPlan.Answer.Summary.Reasons[0].Ids);

        static string Row(string id, Location location) => $"{id},{location.Latitude},{location.Longitude}\n";
    }

    private static void AssertBlocks(int expectedBlocks, double kilometres) =>
        Assert.Equal(expectedBlocks, kilometres / BlockKilometres, tolerance: 0.01 * expectedBlocks);

    private async Task<TestHost> StartServiceAsync() =>
        await TestHost.StartAsync(RoadsHost.Build, $"{RoadSettings.ValhallaSetting}={await town.GetAddressAsync()}");

    private async Task<RoadTableResponse> GetTableAsync(string profile, params Location[] locations)
    {
        await using TestHost host = await StartServiceAsync();
        var request = new RoadTableRequest
        {
            Roads = new RoadOptions { Profile = profile },
            Locations = { locations },
        };
        return await new RoadsService.RoadsServiceClient(host.Channel).TableAsync(request);
    }
}
