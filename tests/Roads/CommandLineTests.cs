using System.Text.Json.Nodes;
using System.Xml.Linq;
using Microsoft.AspNetCore.Http;
using Rumbo.Formats;
using static Rumbo.Tests.Roads.RoadProblems;
using static Rumbo.Tests.Support.StandInEngine;

namespace Rumbo.Tests.Roads;

/// <summary>Tests the flags for roads, and the maps and pictures of the command line and the dashboard.</summary>
public sealed class CommandLineTests : IAsyncLifetime
{
    private const string Stops = "id,lat,lon\ndepot,10,20\nshop,10.01,20.02\n";

    // This is the tour there and back, with the corner that each leg turns.
    private const string TourLine =
        "[[20,10],[20,10],[20.02,10],[20.02,10.01],[20.02,10.01],[20.02,10.01],[20,10.01],[20,10],[20,10]]";

    private readonly CliRunner cli = new();
    private StandInEngine engine = null!;

    private string Valhalla => $"valhalla={engine.Address}";

    public async ValueTask InitializeAsync() => engine = await StartAsync();

    public async ValueTask DisposeAsync()
    {
        await engine.DisposeAsync();
        cli.Dispose();
    }

    [Theory]
    [InlineData("valhalla")]
    [InlineData("osrm")]
    public async Task A_map_and_a_picture_follow_the_roads_and_give_their_credit(string kind)
    {
        string map = Path.Combine(cli.Folder, "plan.geojson");
        string picture = Path.Combine(cli.Folder, "plan.svg");

        CliRunner.Result result = await SolveToursAsync(
            "--road-engine",
            $"{kind}={engine.Address}",
            "--profile",
            "foot",
            "--output",
            map,
            "--plot",
            picture
        );

        Assert.Equal(0, result.Status);
        Assert.DoesNotContain("straight", result.Output);
        AssertMapFollowsRoads(await File.ReadAllTextAsync(map));
        AssertPictureFollowsRoads(await File.ReadAllTextAsync(picture));
    }

    [Fact]
    public async Task The_dashboard_draws_along_the_roads_from_the_problem_that_it_is_given()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync();
        ToursProblem problem = CreateTours(At(10, 20), At(10.01, 20.02));
        ToursSolution plan = (await cluster.SolveAsync(problem)).Solution;

        AssertMapFollowsRoads(await ExportAsync(".geojson"));
        AssertPictureFollowsRoads(await ExportAsync(".svg"));

        async Task<string> ExportAsync(string extension)
        {
            using var form = new MultipartFormDataContent
            {
                {
                    new StringContent($"{FamilyFormat.ForFamily(Rumbo.Common.Family.Tours).TrimForDrawing(problem)}"),
                    "problem",
                    "blob"
                },
                { new StringContent($"{plan}"), "solution", "blob" },
            };
            using HttpResponseMessage response = await cluster.Gateway.Http.PostAsync(
                $"/dashboard/tours/plan{extension}",
                form
            );
            return await response.Content.ReadAsStringAsync();
        }
    }

    [Fact]
    public async Task If_the_lines_cannot_be_fetched_the_plan_is_still_saved_with_a_warning()
    {
        string picture = Path.Combine(cli.Folder, "plan.svg");
        engine.Intercept = async http =>
        {
            bool isRoute = http.Request.Path == "/route";
            await (isRoute ? http.Response.WriteAsync("nonsense") : Task.CompletedTask);
            return isRoute;
        };

        CliRunner.Result result = await SolveToursAsync("--road-engine", Valhalla, "--plot", picture, "--json");

        Assert.Equal(7, result.Answer.Summary.Objective);
        Assert.Contains("drawn with straight lines", result.Error);
        Assert.Contains("Lines are drawn straight", await File.ReadAllTextAsync(picture));
    }

    [Fact]
    public async Task Without_an_engine_a_report_says_that_its_distances_are_straight()
    {
        CliRunner.Result straight = await SolveToursAsync();
        CliRunner.Result winding = await SolveToursAsync("--detour", "1.4");
        CliRunner.Result planar = await cli.RunAsync(
            "solve",
            "tours",
            cli.Save("plane.csv", "id,x,y\ndepot,0,0\nshop,300,400\n")
        );
        CliRunner.Result refused = await SolveToursAsync("--profile", "car");

        Assert.Single(straight.Output.Split('\n'), line =>
            line.StartsWith("Distances are straight lines. ", StringComparison.Ordinal)
        );
        Assert.Contains("--road-engine", straight.Output);
        Assert.Contains("Distances are straight lines times 1.4.", winding.Output);
        Assert.DoesNotContain("straight", planar.Output);
        Assert.Contains("FailedPrecondition", refused.Error);
    }

    [Theory]
    [InlineData("--road-engine", "graphhopper=ADDRESS")]
    [InlineData("--road-engine", "valhalla=file:///tmp")]
    [InlineData("--road-engine", "valhalla=ADDRESS", "--server", "ADDRESS")]
    [InlineData("--max-snap", "2")]
    public async Task A_flag_that_cannot_work_is_named(params string[] flags)
    {
        CliRunner.Result result = await SolveToursAsync([
            .. flags.Select(flag => flag.Replace("ADDRESS", engine.Address)),
        ]);

        Assert.Equal(2, result.Status);
        Assert.StartsWith($"rumbo: {flags[0]}: ", result.Error.Split('\n')[^2]);
        Assert.Equal(0, engine.RequestCount);
    }

    [Fact]
    public async Task An_exported_model_has_the_distances_of_the_roads()
    {
        CliRunner.Result result = await cli.RunAsync(
            "convert",
            "tours",
            cli.Save("stops.csv", Stops),
            "--mps",
            "--road-engine",
            Valhalla
        );
        cli.Input = result.Output;
        CliRunner.Result solved = await cli.RunAsync("solve", "mip", "-", "--json");

        Assert.Equal(7, MipSolveResponse.Parser.ParseJson(solved.Output).Summary.Objective, 1e-6);
    }

    [Fact]
    public async Task Distribution_needs_no_table_of_lanes_if_its_fleets_have_a_cost_per_kilometre()
    {
        cli.Save("plants.csv", "id,lat,lon,beer\nbrewery,10,20,9\n");
        cli.Save("centres.csv", "id,lat,lon,beer\nshop,10.01,20.02,5\n");
        cli.Save("fleets.csv", "id,count,capacity,cost per km\ntruck,1,5,2\n");

        CliRunner.Result result = await cli.RunAsync(
            "solve",
            "distribution",
            cli.Folder,
            "--road-engine",
            Valhalla,
            "--json"
        );

        Assert.True(result.Status == 0, result.Error);
        Assert.Equal(14, DistributionSolveResponse.Parser.ParseJson(result.Output).Summary.Objective);
    }

    private static void AssertMapFollowsRoads(string geoJson)
    {
        JsonNode map = JsonNode.Parse(geoJson)!;
        JsonNode tour = map["features"]!
            .AsArray()
            .Single(feature => (string?)feature!["properties"]!["role"] == "tour")!;
        Assert.Equal(TourLine, tour["geometry"]!["coordinates"]!.ToJsonString());
        Assert.Contains("© OpenStreetMap contributors", (string?)map["attribution"]);
    }

    /// <summary>The two legs of the tour go round a rectangle, so they pass four different points.</summary>
    private static void AssertPictureFollowsRoads(string svg)
    {
        IEnumerable<string> paths = XDocument.Parse(svg).Descendants().Attributes("d").Select(path => path.Value);
        Assert.Contains(paths, path => path.Count('M') == 2 && path.Split(['M', 'L'])[1..].Distinct().Count() == 4);
        Assert.Contains("© OpenStreetMap contributors", svg);
        Assert.DoesNotContain("drawn straight", svg);
    }

    private Task<CliRunner.Result> SolveToursAsync(params string[] flags) =>
        cli.RunAsync(["solve", "tours", cli.Save("stops.csv", Stops), .. flags]);
}
