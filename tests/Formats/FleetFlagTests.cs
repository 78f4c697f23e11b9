using Rumbo.Common;

namespace Rumbo.Tests.Formats;

/// <summary>Checks that each flag of the balanced family has its effect on a fleet, or says why it has none.</summary>
public sealed class FleetFlagTests
{
    [Fact]
    public void A_flexible_start_makes_the_only_kind_explicit_without_limiting_its_number()
    {
        BalancedProblem problem = Create("--flexible-start true --workload stops").ReadProblem<BalancedProblem>();

        FleetAssert.Equal("{'id': 'vehicle', 'count': 3, 'flexibleStart': true}", Assert.Single(problem.Vehicles));
        Assert.Equal(Workload.Stops, problem.Workload);
    }

    [Fact]
    public void The_penalty_for_unserved_customers_outweighs_the_routes_and_all_stated_penalties()
    {
        const string Fields = "'shipments': [{'id': 's', 'pickup': 'a', 'delivery': 'b', 'penalty': 5e8}]";

        BalancedProblem problem = Create("--allow-unserved true", Fields).ReadProblem<BalancedProblem>();

        Assert.InRange(problem.DefaultPenalty, 5e8 + RouteCostBound.Compute(problem), 1e11);
    }

    [Fact]
    public void A_default_penalty_in_the_file_is_kept() =>
        Assert.Equal(
            7,
            Create("--allow-unserved true", "'defaultPenalty': 7").ReadProblem<BalancedProblem>().DefaultPenalty
        );

    [Fact]
    public void Keeping_the_first_customers_drops_split_shipments_and_their_pins()
    {
        const string Fields =
            "'shipments': [{'id': 's', 'pickup': 'b', 'delivery': 'c'}], "
            + "'vehicles': [{'id': 'v', 'pinned': ['a', 'b']}]";

        BalancedProblem problem = Create("--customers 2", Fields).ReadProblem<BalancedProblem>();

        Assert.Equal("a", Assert.Single(problem.Customers).Id);
        Assert.Empty(problem.Shipments);
        Assert.Equal(["a"], problem.Vehicles[0].Pinned);
    }

    [Theory]
    [InlineData("'capacity': 3", "{'id': 'v'}")]
    [InlineData("'capacities': {'kg': 3}", "{'id': 'v', 'capacities': {'kg': 9}}")]
    public void The_capacity_replaces_that_of_every_vehicle(string capacity, string expected)
    {
        InMemoryFiles files = Create("--capacity 9", $"'vehicles': [{{'id': 'v', {capacity}}}]");

        FleetAssert.Equal(expected, files.ReadProblem<BalancedProblem>().Vehicles[0]);
    }

    [Fact]
    public void The_capacity_is_refused_if_it_could_mean_several_loads()
    {
        InMemoryFiles files = Create("--capacity 9", "'vehicles': [{'id': 'v', 'capacities': {'kg': 3, 'm3': 1}}]");

        Assert.Contains("--capacity: could mean any of the loads", files.ReadErrors());
    }

    [Fact]
    public void Speed_and_rounding_reach_the_profiles_and_one_with_its_own_speed_gets_a_warning()
    {
        InMemoryFiles files = Create("--speed 40 --rounding up", "'profiles': {'van': {}, 'bike': {'speed': 15}}");

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        FleetAssert.Equal("{'rounding': 'ROUNDING_UP', 'speed': 40}", problem.Profiles["van"]);
        FleetAssert.Equal("{'rounding': 'ROUNDING_UP', 'speed': 15}", problem.Profiles["bike"]);
        Assert.Contains("\"bike\"", Assert.Single(files.Context.Warnings));
    }

    [Fact]
    public void More_routes_than_vehicles_get_a_warning()
    {
        InMemoryFiles files = Create("--max-vehicles 3", "'vehicles': [{'id': 'v', 'count': 2}]");

        files.ReadProblem<BalancedProblem>();

        Assert.Contains("the fleet has only 2", Assert.Single(files.Context.Warnings));
    }

    private static InMemoryFiles Create(string flags, string fields = "'balance': 'BALANCE_NONE'")
    {
        IEnumerable<string> customers = "abc".Select((id, x) => $"{{'id': '{id}', 'location': {{'x': {x}, 'y': 1}}}}");
        string json =
            $"{{'depot': {{'id': 'd', 'location': {{'x': 0, 'y': 0}}}}, "
            + $"'customers': [{string.Join(',', customers)}], {fields}}}";
        return new InMemoryFiles(Family.Balanced, flags).WithFile("a.json", json.Replace('\'', '"'));
    }
}
