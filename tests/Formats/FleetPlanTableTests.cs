using System.Text;
using Rumbo.Common;
using Rumbo.Formats;
using Rumbo.Formats.Output;

namespace Rumbo.Tests.Formats;

/// <summary>
/// Checks that a table holds every decision of a fleet's plan, and that a planner's own table is read.
/// </summary>
public sealed class FleetPlanTableTests
{
    private const string Decisions = """
        {"front": [
          {"routes": [
            {"vehicle": "chiller", "customers": ["butcher", "dairy"], "departure": 7.25,
             "breaks": [{"id": "lunch", "after": 0}]},
            {"vehicle": "van", "customers": ["inn", "cafe", "school"], "departure": 8.5,
             "reloads": [{"after": 2, "depot": "south"}]}]},
          {}]}
        """;

    [Fact]
    public void A_saved_table_gives_back_every_decision_and_a_plan_without_routes()
    {
        BalancedSolution expected = BalancedSolution.Parser.ParseJson(Decisions);
        BalancedSolution saved = expected.Clone();
        saved.Front[0].Unserved.Add(new UnservedCustomer { Customer = "farm" });
        saved
            .Front[1]
            .Unserved.Add(
                new UnservedCustomer
                {
                    Customer = "farm",
                    Reasons =
                    {
                        new Violation { Rule = "penalty", Message = "Too far." },
                    },
                }
            );

        string csv = Write(OpenExample().ReadProblem<BalancedProblem>(), saved);

        Assert.Equal(expected, OpenExample().ReadPlan<BalancedSolution>("plan.csv", csv));
        Assert.EndsWith("penalty: Too far.\r\n", csv);
    }

    [Fact]
    public void A_problem_without_a_fleet_has_no_columns_for_one()
    {
        BalancedProblem problem = BalancedProblem.Parser.ParseJson(File.ReadAllText(Examples.PathOf("balanced")));

        string csv = Write(problem, new BalancedSolution { Front = { new BalancedPlan() } });

        Assert.EndsWith("plan_imbalance,recommended\r\n", csv);
    }

    [Theory]
    [InlineData("vehicle,customer\nvan 1,inn\nvan 2,cafe\nChiller,dairy\n", "van:inn van:cafe chiller:dairy")]
    [InlineData("route,stop\ncourier,kiosk\nvan,inn\n", "courier:kiosk van:inn")]
    [InlineData("vehicle,route,stop\nvan,1,inn\ncourier,1,kiosk\n", "van:inn courier:kiosk")]
    [InlineData("vehicle,stop number,customer\nvan,2,inn\nvan,1,cafe\n", "van:cafe,inn")]
    [InlineData("vehicle,Stop no,customer\nvan,2,inn\nvan,1,cafe\n", "van:cafe,inn")]
    [InlineData("vehicle,stop,customer\nvan,2,inn\nvan,1,cafe\n", "van:cafe,inn")]
    [InlineData("vehicle,stop,customer id\nvan,2,inn\nvan,1,cafe\n", "van:cafe,inn")]
    [InlineData("vehicle,stop,customer\nvan,West St,inn\nvan,East St,cafe\n", "van:inn,cafe")]
    [InlineData("Fahrzeug,Kunde\nvan,inn\n,farm\n", "van:inn")]
    [InlineData("route,kind,vehicle,customer\n1,customer,van,inn\n1,unserved,,farm\n", "van:inn,farm")]
    public void A_planners_table_names_the_vehicles_in_its_own_way(string csv, string expected)
    {
        BalancedPlan plan = OpenExample().ReadPlan<BalancedSolution>("plan.csv", csv).Front[0];

        Assert.Equal(
            expected,
            string.Join(' ', plan.Routes.Select(route => $"{route.Vehicle}:{string.Join(',', route.Customers)}"))
        );
    }

    [Fact]
    public void Depots_among_a_planners_stops_are_reloads_and_the_times_at_stops_are_no_departure()
    {
        const string Csv =
            "vehicle,stop,departure\nvan,south,8:00\nvan,inn,9:00\nvan,south,10:00\nvan,cafe,11:00\nvan,south,\n";

        BalancedRoute route = OpenExample().ReadPlan<BalancedSolution>("plan.csv", Csv).Front[0].Routes[0];

        FleetAssert.Equal(
            "{'vehicle': 'van', 'customers': ['inn', 'cafe'], 'reloads': [{'after': 1, 'depot': 'south'}]}",
            route
        );
    }

    [Theory]
    [InlineData("route,customer\n1,inn\n", "the vehicle of each route")]
    [InlineData(
        "route,kind,vehicle,customer\n1,customer,van,inn\n1,customer,courier,cafe\n",
        "differs from the vehicle"
    )]
    [InlineData("vehicle,stop\nvan,north\nvan,inn\n", "is not the depot of this vehicle")]
    public void A_table_that_leaves_the_vehicle_in_doubt_is_refused(string csv, string expected)
    {
        InvalidInputException exception = Assert.Throws<InvalidInputException>(() =>
            OpenExample().ReadPlan<BalancedSolution>("plan.csv", csv)
        );

        Assert.Contains(expected, Assert.Single(exception.Violations).Description);
    }

    private static InMemoryFiles OpenExample() =>
        new InMemoryFiles(Family.Balanced, "--flexible-start true").WithFile(
            "fleet.json",
            File.ReadAllBytes(RepositoryFiles.PathOf("examples/fleet.json"))
        );

    private static string Write(BalancedProblem problem, BalancedSolution solution)
    {
        using var output = new MemoryStream();
        FamilyFormat.ForFamily(Family.Balanced).WritePlan(new PlanResult(problem, solution), OutputFormat.Csv, output);
        return Encoding.UTF8.GetString(output.ToArray());
    }
}
