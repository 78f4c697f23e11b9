using System.Text.Json.Nodes;
using System.Xml.Linq;
using Rumbo.Formats;
using Rumbo.Formats.Balanced;
using Rumbo.Formats.Output;

namespace Rumbo.Tests.Formats;

/// <summary>Tests the GeoJSON and the picture of the balanced family.</summary>
public sealed class FleetMapTests
{
    private readonly FleetSample sample = new();

    [Fact]
    public async Task A_line_runs_from_its_own_start_through_its_reloads_to_its_own_end()
    {
        ILookup<string, JsonNode> features = ReadFeatures(await sample.ValidateAsync());

        JsonNode[] routes = [.. features["route"]];
        Assert.Equal("[[0,0],[3,0],[0,0],[4,0],[6,0],[8,0],[10,0]]", GetCoordinates(routes[0]));
        Assert.Equal("van home 92 60 150", GetProperties(routes[0], "vehicle end_depot cost cost_fixed load_kg"));
        Assert.Equal("[[0,5],[0,5]]", GetCoordinates(routes[1]));
    }

    [Fact]
    public async Task Depots_reloads_breaks_shipments_and_unserved_customers_are_points()
    {
        ILookup<string, JsonNode> features = ReadFeatures(await sample.ValidateAsync());

        Assert.Equal(["north", "home"], features["depot"].Select(depot => GetProperties(depot, "id")));
        Assert.Equal("north 9 10", GetProperties(features["reload"].Single(), "id start departure"));
        Assert.Equal("lunch 14 16", GetProperties(features["break"].Single(), "id start end_time"));
        Assert.Equal("[4,0]", GetCoordinates(features["break"].Single()));
        Assert.Equal("q crate delivery", GetProperties(features["customer"].ElementAt(3), "id shipment shipment_end"));
        Assert.Equal("piano capacity", GetProperties(features["unserved"].Single(), "id rules"));
    }

    [Fact]
    public void An_answer_of_the_first_release_gets_its_times_and_cost_from_the_problem()
    {
        PlanResult result = FleetSample.CreateOldResult();

        ILookup<string, JsonNode> features = ReadFeatures(result);
        string[] texts = ReadPictureTexts(result);

        Assert.Equal("[[0,0],[3,0],[0,0]]", GetCoordinates(features["route"].Single()));
        Assert.Equal("7 16 2 6", GetProperties(features["route"].Single(), "departure end_time wait cost"));
        Assert.Equal("12 13", GetProperties(features["customer"].Single(), "start departure"));
        Assert.Contains("Plan 0 of a front of 1: distance 6, imbalance 0, 1 route", texts);
    }

    [Fact]
    public async Task The_picture_names_vehicles_events_windows_and_unserved_customers()
    {
        string[] texts = ReadPictureTexts(await sample.ValidateAsync());

        string[] expected =
        [
            "Plan: cost 132, distance 16, 1 unserved, 2 routes",
            "home",
            "piano",
            "Unserved (1)",
            "1: van, 4 stops, 1 reload",
            "2 bike",
            "p: collect crate",
            "a at 5, open from 0 to 1 and from 5 to 9",
            "Reload at north from 9 to 10",
            "Break lunch from 14 to 16",
        ];
        Assert.Empty(expected.Except(texts));
    }

    [Theory]
    [InlineData(40, "Total cost")]
    [InlineData(1e12, "Total route cost")]
    public async Task The_axis_of_a_front_is_its_cost_without_prohibitive_penalties(double penalty, string title)
    {
        sample.Problem.Customers[^1].Penalty = penalty;
        sample.Solution.Front.Add(sample.Solution.Front[0].Clone());

        string[] texts = ReadPictureTexts(await sample.ValidateAsync());

        Assert.Contains(title, texts);
    }

    [Fact]
    public async Task Places_without_coordinates_are_laid_out_from_a_profile()
    {
        var matrixSample = new FleetSample
        {
            Problem = BalancedProblem.Parser.ParseJson(
                """
                {"depot": {"id": "base", "location": {"index": 0}}, "vehicles": [{"id": "van", "profile": "car"}],
                 "customers": [{"id": "a", "location": {"index": 1}}, {"id": "b", "location": {"index": 2}}],
                 "profiles": {"car": {"durations": [{"values": [0, 3, 4]}, {"values": [3, 0, 5]},
                                                    {"values": [4, 5, 0]}]}}}
                """
            ),
            Solution = BalancedSolution.Parser.ParseJson("""{"routes": [{"customers": ["a", "b"]}]}"""),
        };

        string[] texts = ReadPictureTexts(await matrixSample.ValidateAsync());

        Assert.Contains("The places have no coordinates, so they are sketched from the matrix.", texts);
    }

    [Fact]
    public void Profiles_are_not_sent_for_drawing_if_the_places_have_coordinates()
    {
        sample.Problem.Profiles.Add("car", new Travel { Speed = 2 });

        var trimmed = (BalancedProblem)new BalancedFormat().TrimForDrawing(sample.Problem);

        Assert.Empty(trimmed.Profiles);
        Assert.Equal(sample.Problem.Vehicles, trimmed.Vehicles);
    }

    [Fact]
    public void A_plan_without_figures_and_with_impossible_positions_is_still_drawn()
    {
        BalancedRoute route = sample.Solution.Front[0].Routes[0];
        route.Reloads.Add([new Reload { After = -1, Depot = "home" }, new Reload { After = 99, Depot = "<moon>" }]);
        route.Breaks.Add(
            new TakenBreak
            {
                Id = "nap",
                After = int.MaxValue,
                Start = double.NaN,
            }
        );
        var result = new PlanResult(sample.Problem, sample.Solution);

        string[] texts = ReadPictureTexts(result);
        ILookup<string, JsonNode> features = ReadFeatures(result);

        Assert.Contains("1: van, 4 stops, 3 reloads", texts);
        Assert.Contains("On no route (1)", texts);
        Assert.Equal(3, features["reload"].Count());
    }

    private static ILookup<string, JsonNode> ReadFeatures(PlanResult result)
    {
        JsonNode collection = JsonNode.Parse(FleetSample.WritePlan(result, OutputFormat.GeoJson))!;
        return collection["features"]!
            .AsArray()
            .ToLookup(feature => GetProperties(feature!, "role"), feature => feature!);
    }

    private static string GetCoordinates(JsonNode feature) => feature["geometry"]!["coordinates"]!.ToJsonString();

    /// <summary>
    /// Returns the values of some properties. Both the names and the values have spaces between them.
    /// </summary>
    private static string GetProperties(JsonNode feature, string names) =>
        string.Join(' ', names.Split(' ').Select(name => feature["properties"]![name]));

    /// <summary>Returns the visible texts and the tooltips of the picture.</summary>
    private static string[] ReadPictureTexts(PlanResult result)
    {
        XDocument picture = XDocument.Parse(FleetSample.WritePlan(result, OutputFormat.Svg));
        return [.. picture.DescendantNodes().OfType<XText>().Select(text => text.Value)];
    }
}
