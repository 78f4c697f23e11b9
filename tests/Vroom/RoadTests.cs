using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Rumbo.Common;

namespace Rumbo.Tests.Vroom;

/// <summary>Tests coordinates and geometry. The way to the job is 4 km long, and the way back is 3 km.</summary>
public sealed class RoadTests : IAsyncLifetime
{
    private const string Line = "20 10, 20.02 10, 20.02 10.01, 20 10.01, 20 10";

    private readonly JsonNode input = JsonNode.Parse(
        """
        {"vehicles": [{"id": 1, "start": [20, 10], "start_index": 0, "end": [20, 10], "end_index": 0,
                       "steps": [{"type": "job", "id": 1}]}],
         "jobs": [{"id": 1, "location": [20.02, 10.01], "location_index": 1}], "options": {"g": true, "x": 0}}
        """
    )!;

    private RoadsCluster cluster = null!;

    public async ValueTask InitializeAsync() => cluster = await RoadsCluster.StartAsync();

    public ValueTask DisposeAsync() => cluster.DisposeAsync();

    [Theory]
    [InlineData("car", 700)]
    [InlineData("bike", 1400)]
    public async Task Coordinates_get_the_times_distances_and_geometry_of_their_profile(string profile, long seconds)
    {
        input["vehicles"]![0]!["profile"] = profile;
        input["vehicles"]![0]!["costs"] = new JsonObject { ["per_km"] = 10 };

        JsonNode route = (await PostAsync()).Body["routes"]![0]!;

        Assert.Equal(
            (seconds, 7000, seconds + 70),
            (route.Number("duration"), route.Number("distance"), route.Number("cost"))
        );
        Assert.Equal(Line, DecodeGeometry(route));
    }

    [Fact]
    public async Task A_matrix_keeps_its_times_and_gets_geometry_and_distances_from_the_roads()
    {
        input["matrix"] = JsonNode.Parse("[[0, 50], [60, 0]]");
        using var cli = new CliRunner();
        string path = Path.Combine(cli.Folder, "plan.vroom.json");

        JsonNode served = (await PostAsync()).Body;
        await cli.RunAsync(
            "validate",
            "balanced",
            cli.Save("in.json", input),
            "--road-engine",
            $"valhalla={cluster.Engine.Address}",
            "--output",
            path
        );

        Assert.All([served, JsonNode.Parse(await File.ReadAllTextAsync(path))!], answer =>
        {
            JsonNode route = answer["routes"]![0]!;
            Assert.Equal((110, 7000), (route.Number("duration"), answer["summary"]!.Number("distance")));
            Assert.Equal([0, 4000, 7000], route.Items("steps").Select(step => step.Number("distance")));
            Assert.Equal(Line, DecodeGeometry(route));
        });
    }

    [Fact]
    public async Task One_profile_may_have_a_matrix_while_another_uses_the_roads()
    {
        input["matrices"] = JsonNode.Parse("""{"drone": {"durations": [[0, 50], [60, 0]]}}""");
        input["vehicles"]!
            .AsArray()
            .Add(
                JsonNode.Parse(
                    """
                    {"id": 2, "profile": "drone", "start": [20, 10], "start_index": 0,
                     "steps": [{"type": "job", "id": 2}]}
                    """
                )
            );
        input["jobs"]!.AsArray().Add(JsonNode.Parse("""{"id": 2, "location": [20.02, 10.01], "location_index": 1}"""));
        input["options"] = new JsonObject { ["c"] = true };

        JsonNode[] routes = (await PostAsync()).Body.Items("routes");

        Assert.Equal([700, 50], routes.Select(route => route.Number("duration")));
        Assert.All(routes, route => Assert.Null(route["geometry"]));
    }

    [Fact]
    public async Task A_planned_leg_without_a_road_is_a_routing_error()
    {
        input["jobs"]![0]!["location"] = new JsonArray(20, StandInEngine.IslandLatitude + 1);
        input["options"] = new JsonObject { ["c"] = true };

        (int status, JsonNode error) = await PostAsync();

        Assert.Equal((500, 3), (status, error.Number("code")));
        Assert.Contains("without a road", error.Text("error"));
    }

    [Fact]
    public async Task An_engine_that_fails_is_a_routing_error()
    {
        cluster.Engine.Intercept = async http =>
        {
            await http.Response.WriteAsync("This is not JSON.");
            return true;
        };

        (int status, JsonNode error) = await PostAsync();

        Assert.Equal((500, 3), (status, error.Number("code")));
    }

    private static string DecodeGeometry(JsonNode route) =>
        string.Join(
            ", ",
            EncodedPolyline
                .Decode(route.Text("geometry")!, precision: 5)
                .Select(point => $"{point.Longitude} {point.Latitude}")
        );

    private Task<(int Status, JsonNode Body)> PostAsync() => cluster.Gateway.PostVroomAsync(input);
}
