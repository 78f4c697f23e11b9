using Rumbo.Common;

namespace Rumbo.Tests.Formats;

/// <summary>Checks the dialects of VRPLIB for fleets, Li and Lim's format, and their solution files.</summary>
public sealed class FleetBenchmarkFileTests
{
    private const string Nodes =
        "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 9 9\n3 1 2\n4 3 4\n";
    private const string TwoDepots =
        $"TYPE: MDVRPTW\nVEHICLES: 3\nCAPACITY: 8\nVEHICLES_MAX_DURATION: 50\n{Nodes}DEPOT_SECTION\n1\n2\n"
        + "VEHICLES_DEPOT_SECTION\n1 1\n2 1\n3 2\nVEHICLES_RELOAD_DEPOT_SECTION\n1\n2\n3 1 2\n";
    private const string LiLim = "3 20 1\n0 0 0 0 0 99 0 0 0\n1 0 3 -5 10 60 2 2 0\n2 1 1 5 0 50 2 0 1\n";

    [Fact]
    public void Equal_vehicles_become_one_kind_with_their_depot_and_limits()
    {
        BalancedProblem problem = Create(TwoDepots).ReadProblem<BalancedProblem>();

        const string Shared = "'capacity': 8, 'maxDuration': 50, 'flexibleStart': true";
        FleetAssert.Equal($"{{'id': 'v1', 'count': 2, 'start': '1', {Shared}}}", problem.Vehicles[0]);
        FleetAssert.Equal(
            $"{{'id': 'v3', 'count': 1, 'start': '2', 'reloadDepots': ['1', '2'], {Shared}}}",
            problem.Vehicles[1]
        );
        Assert.Equal(Rounding.None, problem.Travel.Rounding);
    }

    [Theory]
    [InlineData("HFVRP", 2.5, 0.5)]
    [InlineData("CVRP", 250, 50)]
    public void Only_the_type_for_mixed_fleets_has_its_costs_in_hundredths(
        string type,
        double fixedCost,
        double distanceCost
    )
    {
        string text =
            $"TYPE: {type}\n{Nodes}VEHICLES_FIXED_COST_SECTION\n1 250\nVEHICLES_UNIT_DISTANCE_COST_SECTION\n1 50\n";

        BalancedVehicle vehicle = Create(text).ReadProblem<BalancedProblem>().Vehicles[0];

        Assert.Equal((fixedCost, distanceCost), (vehicle.FixedCost, vehicle.DistanceCost));
    }

    [Fact]
    public void Prizes_release_times_and_allowed_clients_belong_to_the_customers()
    {
        string text =
            $"{Nodes}PRIZE_SECTION\n1 0\n2 7\n3 0\n4 1\nRELEASE_TIME_SECTION\n1 0\n2 5\n3 0\n4 0\n"
            + "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 3\n2 3 4\n";

        BalancedProblem problem = Create(text).ReadProblem<BalancedProblem>();

        FleetAssert.Equal(
            "{'id': '2', 'location': {'x': 9, 'y': 9}, 'allowedVehicles': ['v1'], 'releaseTime': 5, 'penalty': 7}",
            problem.Customers[0]
        );
        FleetAssert.Equal(
            "{'id': '3', 'location': {'x': 1, 'y': 2}, 'allowedVehicles': ['v1', 'v2']}",
            problem.Customers[1]
        );
    }

    [Theory]
    [InlineData($"VEHICLES: 2\n{Nodes}CAPACITY_SECTION\n1 5\n", "one line for each of the 2 vehicles")]
    [InlineData($"{Nodes}CAPACITY_SECTION\n1 5\n1 6\n", "line 10: the vehicle 1")]
    [InlineData($"{Nodes}VEHICLES_DEPOT_SECTION\n1 3\n", "the node 3 is not a depot")]
    [InlineData($"{Nodes}VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 3\n", "no vehicle serve the node \"4\"")]
    [InlineData($"{Nodes}MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 2 3\n", "is not supported")]
    [InlineData("3 20 1\n0 0 0 0 0 99 0 0 0\n1 0 3 5 10 60 2 0 7\n", "line 3: a pickup and its delivery")]
    [InlineData("3 20 1\n0 0 0 0 0 99 0 0 0\n1 0 3 -4 0 60 2 2 0\n2 1 1 5 0 50 2 0 1\n", "must be the opposite")]
    public void A_file_that_contradicts_itself_is_refused(string text, string expected) =>
        Assert.Contains(expected, Create(text).ReadErrors());

    [Fact]
    public void A_solution_numbers_its_routes_by_vehicle_and_has_depots_for_reloads()
    {
        BalancedSolution plan = Create(TwoDepots).ReadPlan<BalancedSolution>("a.sol", "Route #3: 3 0 2\nCost: 9\n");

        FleetAssert.Equal(
            "{'routes': [{'vehicle': 'v3', 'customers': ['4', '3'], 'reloads': [{'after': 1, 'depot': '1'}]}]}",
            plan
        );
    }

    [Fact]
    public void A_route_beyond_the_fleet_is_refused() =>
        Assert.Throws<InvalidInputException>(() =>
            Create(TwoDepots).ReadPlan<BalancedSolution>("a.sol", "Route #4: 2 3\n")
        );

    [Fact]
    public void Li_and_Lims_pairs_become_shipments_and_each_vehicle_has_a_cost()
    {
        BalancedProblem problem = Create(LiLim).ReadProblem<BalancedProblem>();

        FleetAssert.Equal(
            "{'id': 's2', 'pickup': '2', 'delivery': '1', 'amount': 5}",
            Assert.Single(problem.Shipments)
        );
        FleetAssert.Equal("{'id': 'van', 'count': 3, 'capacity': 20, 'fixedCost': 1000}", problem.Vehicles[0]);
        FleetAssert.Equal(
            "{'id': '1', 'location': {'x': 0, 'y': 3}, 'serviceTime': 2, 'window': {'start': 10, 'end': 60}}",
            problem.Customers[0]
        );
    }

    private static InMemoryFiles Create(string text) => new InMemoryFiles(Family.Balanced).WithFile("a.txt", text);
}
