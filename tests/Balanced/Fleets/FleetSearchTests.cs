using Rumbo.Balanced.Model;
using Rumbo.Balanced.Search;
using Rumbo.Balanced.Search.Fleets;
using Rumbo.Core.Search;
using static Rumbo.Tests.Balanced.Fleets.FleetProblems;

namespace Rumbo.Tests.Balanced.Fleets;

/// <summary>Tests the search and the evaluator on fleet problems, mostly against a brute force.</summary>
public sealed class FleetSearchTests
{
    [Fact]
    [Trait(Traits.Speed, Traits.Slow)]
    public void Auto_finds_a_plan_exactly_if_there_is_one_and_nearly_always_the_true_front()
    {
        int caseCount = CaseCount.AtLeast(300);
        int infeasibleCount = 0;
        int dearerCount = 0;
        int incompleteCount = 0;
        for (int seed = 0; seed < caseCount; seed++)
        {
            BalancedProblem problem = RandomFleets.Create(seed, customerCount: 2 + (seed / 4 % 4));
            (double Cost, double Imbalance)[] front = FleetBruteForce.FindFront(problem);

            BalancedSolveResponse response = problem.Solve(MipModels.IterationOptions(3000, seed: seed));

            Assert.True(front.Length == 0 == response.Solution is null, $"Seed {seed}: {problem}");
            Assert.True(front.WeaklyDominates(response.GetPoints()), $"Seed {seed}: {problem}");

            // The front leaves out the plans that pay a prohibitive penalty for fairness.
            infeasibleCount += front.Length == 0 ? 1 : 0;
            dearerCount += response.GetPoints().WeaklyDominates(front.Take(1)) ? 0 : 1;
            incompleteCount += response
                .GetPoints()
                .WeaklyDominates(front.Where(point => point.Cost < front[0].Cost + 1e5))
                ? 0
                : 1;
        }

        Assert.InRange(infeasibleCount, 0.1 * caseCount, 0.4 * caseCount);
        Assert.InRange(dearerCount, 0, caseCount / 500);
        Assert.InRange(incompleteCount, 0, 0.02 * caseCount);
    }

    [Fact]
    public void The_evaluator_gives_every_route_the_verdict_and_the_cost_of_its_best_schedule()
    {
        int feasibleCount = 0;
        for (int seed = 0; seed < CaseCount.AtLeast(300); seed++)
        {
            BalancedProblem problem = RandomFleets.Create(seed, customerCount: 3);
            CheckedProblem checkedProblem = problem.ToChecked();
            foreach ((int index, BalancedVehicle vehicle) in problem.Vehicles.Index())
            {
                var bruteForce = new RouteBruteForce(problem, vehicle);
                foreach (object[] stops in FleetBruteForce.ListRoutes(problem, vehicle))
                {
                    var route = new Route(Array.ConvertAll(stops, stop => GetNumber(checkedProblem, stop)), index);
                    var violations = new List<Violation>();

                    BalancedRoute message = Evaluator.EvaluateRoute(
                        checkedProblem,
                        route,
                        new(violations, () => ""),
                        includesDetails: false
                    );

                    Assert.Equal(bruteForce.Evaluate(stops)?.Cost, violations.Count == 0 ? message.Cost : null);
                    feasibleCount += violations.Count == 0 ? 1 : 0;
                }
            }
        }

        Assert.InRange(feasibleCount, 1000, int.MaxValue);
    }

    [Fact]
    public void After_every_move_the_evaluator_agrees_with_the_search()
    {
        for (int seed = 0; seed < CaseCount.AtLeast(200); seed++)
        {
            CheckRandomMoves(RandomFleets.Create(seed, customerCount: 6 + (seed % 61)), seed);
        }
    }

    [Fact]
    public void Two_threads_give_the_same_front_for_the_same_seed_and_iteration_limit()
    {
        BalancedProblem problem = RandomFleets.Create(seed: 7, customerCount: 30);
        problem.Balance = Balance.Range;
        problem.DefaultPenalty = 30;
        Options options = MipModels.IterationOptions(4000, threads: 2);

        BalancedSolution first = problem.Solve(options).Solution;

        Assert.NotEmpty(first.Front);
        Assert.Equal(first, problem.Solve(options).Solution);
    }

    [Fact]
    public void A_large_fleet_gets_a_plan_even_with_a_tiny_time_limit()
    {
        BalancedProblem problem = BalancedProblems.Scattered(2000);
        problem.Vehicles.Add([
            new() { Id = "small", Count = 2000 },
            new()
            {
                Id = "large",
                Count = 50,
                Capacity = 60,
                FixedCost = 10,
            },
        ]);

        BalancedSolveResponse response = problem.Solve(MipModels.TimedOptions(1e-3));

        Assert.NotEmpty(response.Solution.Front);
    }

    [Fact]
    public void An_initial_plan_keeps_its_departure_if_it_is_valid_and_is_repaired_if_not()
    {
        BalancedProblem problem = Line(
            "'flexibleStart': true, 'capacity': 1, 'reloadDepots': ['base']",
            a: "'demand': 1",
            c: "'demand': 1"
        );
        BalancedSolution valid = CreatePlan(fields: "'departure': 5, 'reloads': [{'after': 1, 'depot': 'base'}]");

        BalancedSolveResponse kept = problem.Solve(MipModels.IterationOptions(100), valid);
        BalancedSolveResponse repaired = problem.Solve(
            MipModels.IterationOptions(1),
            CreatePlan(fields: "'vehicle': 'bus'")
        );

        Assert.Equal((16, 5), (kept.Summary.Objective, kept.Solution.Front[0].Routes[0].Departure));
        Assert.Equal(16, repaired.Summary.Objective);
        Assert.Contains("repaired", Assert.Single(repaired.Summary.Warnings));
    }

    [Fact]
    public void A_group_of_customers_is_served_although_none_would_pay_for_the_trip_alone()
    {
        BalancedProblem problem = BalancedProblems.Line([
            .. Enumerable.Range(100, 12).Select(position => (double)position),
        ]);
        problem.DefaultPenalty = 25;
        problem.Balance = Balance.None;

        BalancedPlan plan = problem.Solve(MipModels.IterationOptions(5000)).Solution.Front[0];

        Assert.Equal((222, 0), (plan.Cost, plan.Unserved.Count));
    }

    [Fact]
    public void An_overloaded_fleet_carries_the_orders_that_are_worth_most_for_their_size()
    {
        BalancedProblem problem = BalancedProblems.Line([
            .. Enumerable.Range(1, 200).Select(position => (double)position),
        ]);
        problem.Vehicles.Add(
            new BalancedVehicle
            {
                Id = "van",
                Count = 2,
                Capacity = 50,
            }
        );
        problem.Balance = Balance.None;
        foreach ((int index, BalancedCustomer customer) in problem.Customers.Index())
        {
            customer.Demand = index % 2 == 0 ? 1 : 5;
            customer.Penalty = index % 2 == 0 ? 1e6 : 2e6;
        }

        BalancedPlan plan = problem.Solve(MipModels.IterationOptions(2000)).Solution.Front[0];

        Assert.Equal(100 * 2e6, plan.CostParts.Penalties);
    }

    private static int GetNumber(CheckedProblem problem, object stop) =>
        stop is BalancedCustomer customer
            ? problem.CustomerById[customer.Id]
            : problem.DepotById[((BalancedDepot)stop).Id];

    private static void CheckRandomMoves(BalancedProblem problem, int seed)
    {
        // With a penalty for every customer, most plans are feasible.
        problem.DefaultPenalty = 40;
        CheckedProblem checkedProblem = problem.ToChecked();
        if (InfeasibilityChecks.FindReasons(checkedProblem, InProcess.AmpleBudget()).Count > 0)
        {
            return;
        }

        var space = new SearchSpace(checkedProblem);
        using var workers = new WorkerPool(1);
        Assert.True(space.TryPrepare(workers, InProcess.AmpleBudget()));

        var random = new Rng(seed);
        var plan = new LinkedPlan(space);
        var penalty = new WorkloadPenalty(MinWorkload: 2, MaxWorkload: 20, Weight: seed % 2);
        var ruinAndRecreate = new RuinAndRecreate(space, plan, random);
        var tailExchange = new TailExchange(space, plan, random);
        var vehicleExchange = new VehicleExchange(space.Fleet!, plan, random);
        PlanLoader.Load(space, plan, routes: []);
        ruinAndRecreate.CompletePlan(penalty, InProcess.AmpleBudget());

        for (int iteration = 0; iteration < 30; iteration++)
        {
            string routesBefore = DescribeRoutes(plan);
            if (!ruinAndRecreate.TryMove(penalty, maxCostIncrease: 30 * random.NextDouble()))
            {
                plan.Rollback();
                Assert.Equal(routesBefore, DescribeRoutes(plan));
            }

            plan.Commit();
            tailExchange.TryMove(penalty, maxCostIncrease: 100);
            plan.Commit();
            vehicleExchange.TryMove(penalty, maxCostIncrease: 100);
            plan.Commit();

            SearchPlan copy = plan.ToSearchPlan();
            Evaluation evaluation = Evaluator.Evaluate(checkedProblem, space.ToPlan(copy.Routes));
            Assert.True(plan.IsFeasible == evaluation.IsFeasible, $"Seed {seed}: {Describe(evaluation.Violations)}");
            if (plan.IsFeasible)
            {
                Assert.Equal(evaluation.Cost, plan.Cost, 1e-6);
                Assert.Equal(evaluation.Cost, copy.Cost, 1e-6);
                Assert.Equal(evaluation.Imbalance, copy.Imbalance, 1e-6);
            }
        }
    }

    private static string DescribeRoutes(LinkedPlan plan) =>
        string.Join(
            '|',
            plan.ToSearchPlan().Routes.Select(route => $"{route.Vehicle}: {string.Join(' ', route.Stops)}").Order()
        );
}
