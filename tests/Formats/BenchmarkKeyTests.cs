using System.Text;
using Rumbo.Common;
using Rumbo.Formats;
using Rumbo.Formats.Input;

namespace Rumbo.Tests.Formats;

/// <summary>Checks that every part of a benchmark file is used, harmless, refused or named in a warning.</summary>
public sealed class BenchmarkKeyTests
{
    private const string Nodes =
        "DIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 30 40\n3 9 2\n";
    private const string LateWindows = "TIME_WINDOW_SECTION\n1 0 500\n2 70 90\n3 0 400\n";
    private const string Deadlines = "TIME_WINDOW_SECTION\n1 20 500\n2 0 90\n3 20 400\n";
    private const string Solomon =
        "TOWN 2\nVEHICLE\nNUMBER CAPACITY\n3 20\nCUSTOMER\n0 0 0 0 0 99 0\n1 1 1 5 10 20 2\n";

    [Theory]
    [InlineData("VEHICLES_MAX_DISTANCE : 120", "", 120)]
    [InlineData("VEHICLES_MAX_DISTANCE : 120", "--speed 40", 3)]
    [InlineData("VEHICLES_MAX_DURATION : 130\nSERVICE_TIME : 5", "", 130)]
    [InlineData("DISTANCE : 140\nSERVICE_TIME : 5", "", 140)]
    [InlineData("VEHICLES_MAX_DURATION : 130\nVEHICLES_MAX_DISTANCE : 150", "", 130)]
    [InlineData(Deadlines + "VEHICLES_MAX_DISTANCE : 120", "", 140)]
    [InlineData(LateWindows + "VEHICLES_MAX_DURATION : 500", "", 500)]
    public void A_limit_on_routes_closes_the_depot_where_that_is_the_same_rule(string keys, string flags, double end)
    {
        InMemoryFiles files = new InMemoryFiles(Family.Balanced, flags).WithFile("a.vrp", Nodes + keys);

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        Assert.Equal(end, problem.Depot.Window.End);
    }

    [Theory]
    [InlineData("SERVICE_TIME : 5\nVEHICLES_MAX_DISTANCE : 120", "'maxDistance': 120")]
    [InlineData(LateWindows + "VEHICLES_MAX_DISTANCE : 120", "'maxDistance': 120")]
    [InlineData(LateWindows + "VEHICLES_MAX_DURATION : 120", "'maxDuration': 120, 'flexibleStart': true")]
    [InlineData(LateWindows + "DISTANCE : 120", "'maxTravelTime': 120")]
    public void Any_other_limit_on_routes_becomes_a_limit_of_the_vehicles(string keys, string limits)
    {
        InMemoryFiles files = new InMemoryFiles(Family.Balanced).WithFile("a.vrp", Nodes + keys);

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        FleetAssert.Equal($"{{'id': 'vehicle', 'count': 2, {limits}}}", Assert.Single(problem.Vehicles));
    }

    [Theory]
    [InlineData(LateWindows + "SERVICE_TIME : 5\nDISTANCE : 120", "line 12: DISTANCE")]
    [InlineData("VEHICLES_MAX_DURATION : -1", "0 or more")]
    [InlineData("Max_Stops: 4", "line 7: MAX_STOPS is not supported")]
    [InlineData("VEHICLES : 2\nSALESMEN : 3", "differs from VEHICLES")]
    [InlineData("SCALE : 100", "SCALE")]
    [InlineData("EDGE_WEIGHT_SECTION\n1 2 3", "would ignore the EDGE_WEIGHT_SECTION")]
    [InlineData("DEPOT_SECTION\n1\n-1\nMAX LOAD 7", "\"MAX LOAD 7\" follows")]
    [InlineData("EOF\nCAPACITY : 7", "CAPACITY follows EOF")]
    [InlineData("DEMAND_SECTION\n1 0\n2 4 kg\n3 1", "should have 1 value in DEMAND_SECTION")]
    public void What_cannot_be_honoured_is_refused_by_name(string keys, string expectedText)
    {
        string errors = new InMemoryFiles(Family.Balanced).WithFile("a.vrp", Nodes + keys).ReadErrors();

        Assert.Contains(expectedText, errors);
    }

    [Theory]
    [InlineData("BEST_KNOWN : 104\nAUTHOR : Ann\nEDGE_WEIGHT_UNIT_OF_MEASUREMENT : km")]
    [InlineData("SCALE : 1\nCAPACITY : 0\nEDGE_WEIGHT_FORMAT : FUNCTION")]
    [InlineData("EOF\nLength: 104")]
    public void Harmless_keys_change_nothing(string keys)
    {
        Assert.Equal(ReadTours(Nodes), ReadTours(Nodes + keys));
        Assert.Empty(ReadWarnings(Family.Tours, Nodes + keys));
    }

    [Fact]
    public void A_tsp_file_may_give_its_vehicles_and_their_rules()
    {
        ToursProblem problem = ReadTours(
            Nodes + "VEHICLES: 2\nMTSP_MIN_SIZE: 0\nMTSP_MAX_SIZE: 5\nMTSP_OBJECTIVE: MINMAX"
        );

        Assert.Equal(2, problem.TourCount);
        Assert.True(problem is { HasMinStops: true, MinStops: 0, MaxStops: 5 });
        Assert.Equal(Objective.LongestTour, problem.Objective);
    }

    [Fact]
    public void A_tsp_file_with_a_rule_of_another_family_is_refused()
    {
        string errors = new InMemoryFiles(Family.Tours).WithFile("a.tsp", Nodes + "DISTANCE : 80").ReadErrors();

        Assert.Contains("DISTANCE is not supported in a tours problem", errors);
    }

    [Fact]
    public void Names_may_follow_the_coordinates()
    {
        string named = Nodes.Replace("1 0 0", "1 0 0 Évora (old town)").Replace("30 40", "30 40\t25 DE MAYO");

        Assert.Equal(ReadTours(Nodes), ReadTours(named));
    }

    [Theory]
    [InlineData("EUC_2D", "1 4.31 50.8\n2 4.42 51.1\n3 4.7 50.9", "--rounding")]
    [InlineData("CEIL_2D", "1 0.1 0.1\n2 0.2 0.3\n3 0.5 0.1", "--rounding")]
    [InlineData("MAN_2D", "1 0.1 0.1\n2 0.2 0.2\n3 0.4 0.1", "--rounding")]
    [InlineData("GEO", "1 40.75 -3.2\n2 41.1 -4.98\n3 42.2 -3.1", "minutes")]
    [InlineData("GEO", "1 40.59 -3.2\n2 41.1 -4.60\n3 42.2 -3.1", null)]
    [InlineData("GEOM", "1 40.75 -3.2\n2 41.1 -4.98\n3 42.2 -3.1", null)]
    [InlineData("EXACT_2D", "1 0.1 0.1\n2 0.2 0.3\n3 0.5 0.1", null)]
    [InlineData("EUC_2D", "1 0 0\n2 0 0\n3 1 1", null)]
    public void Coordinates_that_do_not_suit_their_type_get_a_warning(string type, string nodes, string? expectedText)
    {
        string file = $"DIMENSION: 3\nEDGE_WEIGHT_TYPE: {type}\nNODE_COORD_SECTION\n{nodes}";

        IReadOnlyList<string> warnings = ReadWarnings(Family.Tours, file);

        Assert.Equal(expectedText is null ? 0 : 1, warnings.Count);
        Assert.All(warnings, warning => Assert.Contains(expectedText!, warning));
    }

    [Fact]
    public void Values_that_a_problem_has_no_place_for_get_a_warning()
    {
        string addedRule = Solomon.Replace("CUSTOMER", "MAX DISTANCE: 80\nCUSTOMER");
        string slowDepot = Nodes + "SERVICE_TIME_SECTION\n1 15\n2 5\n3 5";
        string scoredDepot = "n 3\nm 1\ntmax 9\n0 0 4\n1 1 2\n2 2 0";

        Assert.Empty(ReadWarnings(Family.Balanced, Solomon));
        Assert.Contains("MAX DISTANCE", Assert.Single(ReadWarnings(Family.Balanced, addedRule)));
        Assert.Contains("service time of 15", Assert.Single(ReadWarnings(Family.Balanced, slowDepot)));
        Assert.Contains("scores", Assert.Single(ReadWarnings(Family.Covering, scoredDepot)));
    }

    private static ToursProblem ReadTours(string text) =>
        new InMemoryFiles(Family.Tours).WithFile("a.tsp", text).ReadProblem<ToursProblem>();

    private static IReadOnlyList<string> ReadWarnings(Family family, string text)
    {
        var context = new ReadContext(_ => [], Limits.Default);
        FamilyFormat
            .ForFamily(family)
            .ReadProblem([new InputFile("a.txt", () => Encoding.UTF8.GetBytes(text))], context);
        return context.Warnings;
    }
}
