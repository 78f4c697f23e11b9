using Rumbo.Common;
using static Rumbo.Tests.Balanced.Fleets.FleetProblems;

namespace Rumbo.Tests.Balanced.Fleets;

/// <summary>Tests which fleet problems are refused, and what the answers say about the others.</summary>
public sealed class FleetRequestTests
{
    [Theory]
    [InlineData("'start': 'moon'", "", "", "problem.vehicles[0].start")]
    [InlineData("'count': -1", "", "", "problem.vehicles[0].count")]
    [InlineData("'speedFactor': 0", "", "", "problem.vehicles[0].speedFactor")]
    [InlineData("'fixedCost': 'NaN'", "", "", "problem.vehicles[0].fixedCost")]
    [InlineData("'profile': 'boat'", "", "", "problem.vehicles[0].profile")]
    [InlineData("'shift': {'start': 5, 'end': 4}", "", "", "problem.vehicles[0].shift.end")]
    [InlineData("'pinned': ['a'], 'count': 2", "", "", "problem.vehicles[0].pinned")]
    [InlineData("'pinned': ['a', 'a']", "", "", "problem.vehicles[0].pinned")]
    [InlineData("'breaks': [{'id': 'x'}, {'id': 'x'}]", "", "", "problem.vehicles[0].breaks[1].id")]
    [InlineData("'breaks': [{'id': 'x', 'maxLoads': {'kg': 1}}]", "", "", "problem.vehicles[0].breaks[0].maxLoads")]
    [InlineData("'capacities': {'kg': 5}", "'demands': {'kgs': 1}", "", "problem.vehicles[0].capacities")]
    [InlineData("", "'allowedVehicles': ['bus']", "", "problem.customers[0].allowedVehicles")]
    [InlineData("", "'window': {}, 'windows': [{}]", "", "problem.customers[0].windows")]
    [InlineData("", "'penalty': -1", "", "problem.customers[0].penalty")]
    [InlineData("", "", "'defaultPenalty': 'NaN'", "problem.defaultPenalty")]
    [InlineData("", "", "'depot': {'id': 'base', 'location': {'x': 0, 'y': 0}}", "problem.depots[0].id")]
    [InlineData("", "", "'profiles': {'slow': {'speed': 0}}", "problem.profiles[\"slow\"].speed")]
    [InlineData("", "", "'shipments': [{'id': 's', 'pickup': 'a', 'delivery': 'a'}]", "problem.shipments[0].delivery")]
    [InlineData(
        "",
        "",
        "'shipments': [{'id': 's', 'pickup': 'a', 'delivery': 'b'}, {'id': 't', 'pickup': 'b', 'delivery': 'c'}]",
        "problem.shipments[1].pickup"
    )]
    public void An_invalid_field_is_named(string van, string a, string problem, string expectedField)
    {
        var errors = InProcess.InputErrors(() => Line(van, a, problem: problem).Solve());

        Assert.Equal([expectedField], errors.Fields());
    }

    [Theory]
    [InlineData("exact")]
    [InlineData("scatter-search")]
    [InlineData("moamp")]
    [InlineData("weighted-sum")]
    public void A_method_for_plain_problems_refuses_the_fleet_fields_by_name(string method)
    {
        BalancedProblem problem = Line("'maxStops': 3", a: "'releaseTime': 1");

        var error = Assert.Throws<InvalidInputException>(() => problem.Solve(MipModels.TimedOptions(100, method)));

        Assert.Contains("problem.depots, problem.vehicles.maxStops, problem.customers.releaseTime", error.Message);
    }

    [Fact]
    public void One_kind_of_vehicle_with_only_a_count_and_a_capacity_can_be_proven()
    {
        BalancedProblem problem = Line(
            "'count': 2, 'capacity': 2",
            a: "'demand': 1",
            b: "'demand': 1",
            c: "'demand': 1"
        );
        problem.Depots.RemoveAt(1);

        BalancedSolveResponse response = problem.Solve(MipModels.TimedOptions(100, "exact"));

        Assert.Equal((PlanStatus.Optimal, 16), (response.Summary.Status, response.Summary.Objective));
        Assert.All(response.Solution.Front[0].Routes, route => Assert.Equal("van", route.Vehicle));
    }

    [Fact]
    public void Certify_gives_a_warning_and_no_bound_for_a_fleet()
    {
        Options options = MipModels.IterationOptions(100);
        options.Certify = true;

        Summary summary = Line("'openEnded': true").Solve(options).Summary;

        Assert.Equal((PlanStatus.Feasible, false), (summary.Status, summary.HasBound));
        Assert.Contains("vehicles.openEnded", Assert.Single(summary.Warnings));
    }

    [Theory]
    [InlineData("", "'skills': ['cold']", "skills c 1")]
    [InlineData("'capacity': 1", "'pickup': 3", "capacity c 2")]
    [InlineData("'shift': {'start': 2}", "'window': {'end': 7}", "window c 1")]
    [InlineData("'shift': {'end': 11}", "'serviceTime': 1", "shift c 2")]
    [InlineData("'maxDistance': 9", "'serviceTime': 1", "max-distance c 3")]
    public void A_customer_that_no_vehicle_can_serve_has_the_same_reason_with_a_penalty_and_without(
        string van,
        string c,
        string expected
    )
    {
        Summary withoutPenalty = Line(van, c: c).Solve().Summary;
        BalancedPlan plan = Line(van, c: $"{c}, 'penalty': 1000").Solve(MipModels.IterationOptions(500)).Solution.Front[
            0
        ];

        Assert.Equal(PlanStatus.Infeasible, withoutPenalty.Status);
        Assert.Equal(expected, Describe(withoutPenalty.Reasons));
        Assert.Contains("--allow-unserved", Assert.Single(withoutPenalty.Warnings));
        Assert.Equal(expected, Describe(Assert.Single(plan.Unserved).Reasons));
    }

    [Theory]
    [InlineData("", 3, "penalty c 1")]
    [InlineData("'maxStops': 2", 100, "no-room c 0")]
    [InlineData("", 100, "not-planned c 0")]
    public void A_customer_that_could_be_served_alone_is_explained_by_the_plan(string van, int penalty, string expected)
    {
        BalancedPlan plan = Line(van, c: $"'penalty': {penalty}").Validate(CreatePlan("a b")).Solution.Front[0];

        Assert.Equal(expected, Describe(Assert.Single(plan.Unserved).Reasons));
    }

    [Fact]
    public void An_answer_without_a_plan_says_which_customers_had_no_room()
    {
        Summary summary = Line("'maxStops': 2").Solve(MipModels.IterationOptions(500)).Summary;

        Assert.Equal(PlanStatus.Unknown, summary.Status);
        Assert.Equal(["missed-customer", "no-room"], summary.Reasons.Select(reason => reason.Rule));
        Assert.Contains("--allow-unserved", Assert.Single(summary.Warnings));
    }

    [Fact]
    public void A_penalty_that_would_hide_the_costs_of_the_routes_gets_a_warning()
    {
        Summary summary = Line(a: "'penalty': 1e20").Solve(MipModels.IterationOptions(100)).Summary;

        Assert.Contains("lost in rounding", Assert.Single(summary.Warnings));
    }

    [Fact]
    public void Every_customer_may_be_left_out_even_if_there_is_no_vehicle()
    {
        BalancedPlan plan = Line("'count': 0", problem: "'defaultPenalty': 2").Solve().Solution.Front[0];

        Assert.Equal((6, 0, 3), (plan.Cost, plan.Routes.Count, plan.Unserved.Count));
    }

    [Fact]
    public void A_prohibitive_penalty_is_never_paid_for_the_sake_of_fairness()
    {
        BalancedProblem problem = Line("'count': 3", problem: "'balance': 'BALANCE_LONGEST_ROUTE'");
        problem.DefaultPenalty = RouteCostBound.ComputeProhibitivePenalty(problem);

        BalancedSolution solution = problem.Solve().Solution;

        Assert.All(solution.Front, plan => Assert.Empty(plan.Unserved));
    }

    [Fact]
    public void The_recommended_plan_serves_as_many_customers_as_the_cheapest()
    {
        BalancedSolution solution = Line(problem: "'balance': 'BALANCE_LONGEST_ROUTE', 'defaultPenalty': 6")
            .Solve()
            .Solution;

        Assert.Equal([0, 1, 2, 3], solution.Front.Select(plan => plan.Unserved.Count));
        Assert.Equal(0, solution.Recommended);
    }

    [Fact]
    public void A_plan_that_is_fair_only_by_waiting_gets_a_warning_unless_working_time_is_balanced()
    {
        const string Fairness = "'balance': 'BALANCE_RANGE', 'minVehicles': 2";
        BalancedProblem problem = Line(
            "'count': 2",
            a: "'window': {'start': 30, 'end': 30}",
            c: "'serviceTime': 20",
            problem: Fairness
        );
        BalancedProblem byWork = problem.Clone();
        byWork.Workload = Workload.WorkingTime;

        Assert.Contains("--workload working-time", Assert.Single(problem.Solve().Summary.Warnings));
        Assert.Empty(byWork.Solve().Summary.Warnings);
    }
}
