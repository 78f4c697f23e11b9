using Rumbo.Balanced.Model;
using Rumbo.Balanced.Reporting;

namespace Rumbo.Tests.Balanced;

/// <summary>Tests the rules of the problem, the Pareto front, and unusual or invalid input.</summary>
public sealed class ModelTests
{
    [Theory]
    [InlineData(Balance.Unspecified, 10)]
    [InlineData(Balance.LongestRoute, 16)]
    [InlineData(Balance.None, 0)]
    public void Waiting_counts_as_duration_and_each_visit_has_its_times(Balance balance, double imbalance)
    {
        BalancedProblem problem = BalancedProblems.Line(4, -3);
        problem.Balance = balance;
        problem.Depot.Window = new Window { Start = 8 };
        problem.Customers[0].Window = new Window { Start = 19 };
        problem.Customers[0].ServiceTime = 1;

        BalancedPlan plan = problem.Validate(BalancedProblems.CreatePlan("s1", "s2")).Solution.Front[0];

        Assert.Equal(14, plan.Distance);
        Assert.Equal(imbalance, plan.Imbalance);
        Assert.Equal(16, plan.Routes[0].Duration);
        Assert.Equal(1, plan.Routes[0].Load);
        Assert.Equal(
            new Visit
            {
                Customer = "s1",
                Arrival = 12,
                Wait = 7,
                Start = 19,
                Departure = 20,
                Distance = 4,
                TravelTime = 4,
            },
            plan.Routes[0].Visits[0]
        );
    }

    [Fact]
    public void Validate_reports_each_violation_with_its_amount_and_its_plan()
    {
        BalancedProblem problem = BalancedProblems.Line(4, -3, 1);
        problem.Capacity = 1.5;
        problem.MinVehicles = 2;
        problem.Depot.Window = new Window { End = 12 };
        problem.Customers[1].Window = new Window { End = 5 };
        var feasiblePlan = new BalancedPlan { Routes = { BalancedProblems.CreatePlan("s1", "s2", "s3").Routes } };
        var infeasiblePlan = new BalancedPlan { Routes = { BalancedProblems.CreatePlan("s1 gone s2").Routes } };

        BalancedValidateResponse response = problem.Validate(
            new BalancedSolution { Front = { feasiblePlan, infeasiblePlan } }
        );

        string[] expected =
        [
            "unknown-customer gone 1",
            "missed-customer s3 1",
            "window s2 6",
            "depot-window depot 2",
            "capacity s1,s2 0.5",
            "min-vehicles  1",
        ];
        Assert.Equal(expected, response.Violations.Select(Describe));
        Assert.All(response.Violations, violation => Assert.StartsWith("front[1]: ", violation.Message));
    }

    [Fact]
    public void A_front_drops_dominated_and_equal_points()
    {
        ParetoFront<Evaluation> front = CreateExampleFront();

        Assert.Equal([10, 11, 12, 15, 20], front.Points.Select(point => point.Cost));
    }

    [Fact]
    public void The_recommended_plan_is_the_one_nearest_to_the_ideal_point()
    {
        ParetoFront<Evaluation> front = CreateExampleFront();

        BalancedSolution solution = SolutionMessages.Create(
            BalancedProblems.Line().ToChecked(),
            [.. front.Points],
            maxPlans: 100
        );

        Assert.Equal(2, solution.Recommended);
    }

    [Fact]
    public void Thinning_drops_the_points_that_add_least_hypervolume()
    {
        ParetoFront<Evaluation> front = CreateExampleFront();

        front.Thin(3);

        Assert.Equal([10, 12, 20], front.Points.Select(point => point.Cost));
    }

    [Fact]
    public void A_limit_of_two_plans_keeps_both_ends_of_the_front()
    {
        var request = new BalancedSolveRequest
        {
            Problem = BalancedProblems.Scattered(20),
            Options = MipModels.IterationOptions(20_000),
        };
        var wholeFront = request.Solve().GetPoints();
        request.MaxPlans = 2;

        var thinnedFront = request.Solve().GetPoints();

        Assert.Equal([wholeFront[0], wholeFront[^1]], thinnedFront);
    }

    [Theory]
    [InlineData("capacity", "capacity s2 2")]
    [InlineData("window", "window s1 1")]
    [InlineData("depot-window", "depot-window s1 3")]
    [InlineData("max-vehicles", "max-vehicles  1")]
    [InlineData("min-vehicles", "min-vehicles  1")]
    public void A_simple_infeasibility_is_reported_with_its_ids_and_amount(string rule, string expectedReason)
    {
        BalancedProblem problem = CreateProblemThatBreaks(rule);

        Summary summary = problem.Solve(MipModels.TimedOptions(3600)).Summary;

        Assert.Equal(PlanStatus.Infeasible, summary.Status);
        Assert.Equal(expectedReason, Describe(Assert.Single(summary.Reasons)));
    }

    [Fact]
    public void An_infeasibility_without_a_simple_reason_is_unknown_to_auto_and_proven_by_exact()
    {
        BalancedProblem problem = BalancedProblems.Line(4, -4);
        problem.MaxVehicles = 1;
        foreach (BalancedCustomer customer in problem.Customers)
        {
            customer.Window = new Window { End = 5 };
        }

        Summary auto = problem.Solve().Summary;
        Summary exact = problem.Solve(MipModels.TimedOptions(100, "exact")).Summary;

        Assert.Equal(PlanStatus.Unknown, auto.Status);
        Assert.Equal("missed-customer", auto.Reasons[0].Rule);
        Assert.Equal(PlanStatus.Infeasible, exact.Status);
    }

    [Theory]
    [InlineData(0, 5, 0)]
    [InlineData(1, 1, 6)]
    public void A_problem_with_at_most_one_customer_is_solved_at_once(int customers, int minVehicles, double distance)
    {
        BalancedProblem problem = BalancedProblems.Line([.. Enumerable.Repeat(3.0, customers)]);
        problem.MinVehicles = minVehicles;

        Summary summary = problem.Solve(MipModels.TimedOptions(3600)).Summary;

        Assert.Equal(PlanStatus.Optimal, summary.Status);
        Assert.Equal(distance, summary.Objective);
    }

    [Fact]
    public void Many_customers_can_share_a_location_with_each_other_and_with_the_depot()
    {
        double[] positions = [.. Enumerable.Range(0, 90).Select(index => (index % 3) - 1.0)];

        BalancedSolveResponse response = BalancedProblems.Line(positions).Solve();

        Assert.Equal([(4, 0)], response.GetPoints());
    }

    [Theory]
    [InlineData(ToursProblems.NoRoad, 0)]
    [InlineData(1e9, 1)]
    public void A_one_way_ring_is_solved_and_a_huge_distance_for_missing_roads_gives_a_warning(
        double missingRoad,
        int warningCount
    )
    {
        ToursProblem ring = ToursProblems.Matrix(1, 9, (from, to) => to == (from + 2) % 9 ? 1 : missingRoad).Sparse();

        Summary summary = BalancedProblems.FromMap(ring).Solve().Summary;

        Assert.Equal(9, summary.Objective);
        Assert.Equal(warningCount, summary.Warnings.Count);
    }

    [Fact]
    public void A_customer_that_no_road_reaches_is_named()
    {
        ToursProblem map = ToursProblems.Matrix(1, 3, (_, to) => to == 2 ? ToursProblems.NoRoad : 1);

        Summary summary = BalancedProblems.FromMap(map).Solve().Summary;

        Assert.Equal(["s2"], Assert.Single(summary.Reasons).Ids);
    }

    [Fact]
    public void An_id_with_special_characters_comes_back_unchanged()
    {
        BalancedProblem problem = BalancedProblems.Line(1, 2);
        problem.Customers[0].Id = "=Ñuñoa <script>";

        BalancedSolution solution = problem.Solve().Solution;

        Assert.Contains("=Ñuñoa <script>", solution.Front[0].Routes[0].Customers);
    }

    [Fact]
    public void Every_invalid_field_is_named()
    {
        BalancedProblem problem = BalancedProblems.Line(1, 2);
        problem.Capacity = double.NaN;
        problem.MinVehicles = 3;
        problem.MaxVehicles = 2;
        problem.Balance = (Balance)9;
        problem.Customers[0].Window = new Window { Start = 5, End = 4 };
        problem.Customers[0].Demand = -1;
        problem.Customers[1].Id = problem.Customers[0].Id;
        problem.Customers[1].Location = new Location { Latitude = 120, Longitude = 0 };
        var request = new BalancedSolveRequest
        {
            Problem = problem,
            MaxPlans = 0,
            Options = new() { Method = "moamp" },
            Moamp = new() { Alpha1 = 2 },
        };

        var errors = InProcess.InputErrors(() => request.Solve());

        Assert.Equal(
            [
                "maxPlans",
                "moamp.alpha1",
                "problem.balance",
                "problem.capacity",
                "problem.customers[0].demand",
                "problem.customers[0].window.end",
                "problem.customers[1].id",
                "problem.customers[1].location",
                "problem.customers[1].location.latitude",
                "problem.maxVehicles",
            ],
            errors.Fields()
        );
    }

    private static string Describe(Violation violation) =>
        $"{violation.Rule} {string.Join(',', violation.Ids)} {violation.Amount}";

    /// <summary>Adds seven points, of which one is dominated and one equals another within the tolerance.</summary>
    private static ParetoFront<Evaluation> CreateExampleFront()
    {
        (double, double)[] points = [(20, 0), (12, 4), (10, 10), (11, 9.5), (13, 4), (15, 3), (10 + 1e-7, 10)];
        var front = new ParetoFront<Evaluation>();
        foreach ((double distance, double imbalance) in points)
        {
            front.TryAdd(new Evaluation(new Plan([]), distance, imbalance, []));
        }

        return front;
    }

    private static BalancedProblem CreateProblemThatBreaks(string rule)
    {
        BalancedProblem problem = BalancedProblems.Line(4, -1);
        switch (rule)
        {
            case "capacity":
                problem.Capacity = 5;
                problem.Customers[1].Demand = 7;
                break;
            case "window":
                problem.Customers[0].Window = new Window { End = 3 };
                break;
            case "depot-window":
                problem.Depot.Window = new Window { End = 5 };
                break;
            case "max-vehicles":
                problem.Capacity = 1;
                problem.MaxVehicles = 1;
                break;
            case "min-vehicles":
                problem.MinVehicles = 3;
                break;
        }

        return problem;
    }
}
