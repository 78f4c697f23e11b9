using Rumbo.Formats;

namespace Rumbo.Tests.Formats;

/// <summary>Tests the text report of the balanced family.</summary>
public sealed class FleetReportTests
{
    private readonly FleetSample sample = new();

    [Fact]
    public async Task A_route_shows_its_vehicle_times_cost_loads_and_events()
    {
        string report = await ReportAsync();

        const string Expected = """
            Cost 132, distance 16, 1 unserved
            Total cost 132 = 60 fixed + 32 for distance + 40 in penalties

            Route 1 (van): 4 customers, distance 16, duration 22, waiting 2
              Leaves north at 0, and ends at home at 22
              Cost 92 = 60 fixed + 32 for distance
              Highest load 90 of 100 kg
              north > a > north [reload at 9] > b > [break lunch at 14] > p [collect crate] > q [deliver crate]
              > home

            Route 2 (bike): 1 customer, distance 0, duration 0
              Starts at its first customer at 0, and ends at its last customer at 0
              Highest load 5 of 20 kg
              c

            Unserved: 1 customer
              piano
                capacity:
            """;
        Assert.StartsWith(Expected, report);
    }

    [Fact]
    public void An_answer_of_the_first_release_shows_its_distance_and_waiting()
    {
        string report = FleetSample.WriteReport(FleetSample.CreateOldResult());

        const string Expected = """
            Distance 6, imbalance 0

            Route 1: 1 customer, distance 6, duration 9, load 4, waiting 2
              base > a > base

            """;
        Assert.Equal(Expected, report);
    }

    [Fact]
    public async Task A_front_lists_the_cost_of_its_routes_apart_from_prohibitive_penalties()
    {
        sample.Problem.Customers[^1].Penalty = 1e12;
        sample.Problem.Balance = Balance.Range;
        sample.Problem.Workload = Workload.Stops;
        sample.Solution.Front.Add(sample.Solution.Front[0].Clone());

        string report = await ReportAsync();

        Assert.StartsWith(" Plan  Route cost    Distance   Imbalance  Routes  Unserved\n", report);
        Assert.Contains("\n    1          92          16           3       2         1\n", report);
        Assert.Contains("Imbalance is measured in stops.", report);
    }

    [Fact]
    public async Task Many_unserved_customers_are_grouped_by_their_reason()
    {
        for (int number = 1; number <= 200; number++)
        {
            sample.Problem.Customers.Add(new BalancedCustomer(sample.Problem.Customers[5]) { Id = $"safe{number}" });
        }

        string report = await ReportAsync();

        string unserved = report[report.IndexOf("Unserved: 201 customers", StringComparison.Ordinal)..];
        Assert.Contains("capacity (201): \"piano\", \"safe1\", \"safe2\", \"safe3\", \"safe4\" and 196 more", unserved);
        Assert.DoesNotContain("safe5", unserved);
    }

    [Fact]
    public async Task A_plan_that_leaves_everything_out_says_so()
    {
        sample.Problem.DefaultPenalty = 10;
        sample.Solution.Front[0].Routes.Clear();

        string report = await ReportAsync();

        Assert.Contains("Total cost 80 = 80 in penalties", report);
        Assert.Contains("The plan has no routes.", report);
        Assert.Contains("Unserved: 6 customers", report);
    }

    [Fact]
    public async Task A_plan_with_an_unknown_vehicle_and_depot_is_reported_with_its_ids_escaped()
    {
        sample.Solution.Front[0].Routes[0].Reloads[0].Depot = "nowhere";
        sample.Solution.Front[0].Routes[1].Vehicle = "tram\u001b";

        string report = await ReportAsync();

        Assert.Contains("Route 2 (tram\\u001b, an unknown vehicle): 1 customer", report);
        Assert.Contains("  north > a > ", report);
    }

    [Fact]
    public async Task A_route_over_a_missing_road_has_no_end_time()
    {
        var broken = new FleetSample
        {
            Problem = BalancedProblem.Parser.ParseJson(
                """
                {"depot": {"id": "base", "location": {"index": 0}}, "vehicles": [{"id": "van", "fixedCost": 5}],
                 "customers": [{"id": "a", "location": {"index": 1}}],
                 "travel": {"distances": [{"values": [0, "Infinity"]}, {"values": [1, 0]}]}}
                """
            ),
            Solution = BalancedSolution.Parser.ParseJson("""{"routes": [{"customers": ["a"]}]}"""),
        };
        PlanResult result = await broken.ValidateAsync();

        string report = FleetSample.WriteReport(result);

        Assert.Contains("  Leaves base at 0, but a leg has no road\n  base > a > base\n", report);
    }

    private async Task<string> ReportAsync() => FleetSample.WriteReport(await sample.ValidateAsync());
}
