using Rumbo.Balanced.Model;
using Rumbo.Balanced.Published;
using Rumbo.Balanced.Search;
using Rumbo.Core.Search;

namespace Rumbo.Tests.Balanced;

/// <summary>Tests the moves, the method "auto" and the published methods.</summary>
public sealed class SearchTests
{
    [Fact]
    public void Each_move_changes_the_plan_as_it_predicts_and_the_evaluator_agrees()
    {
        BalancedProblems.GenerateEdgeCases(3, 30).CheckAll(300, CheckRandomMoves);
    }

    [Theory]
    [InlineData("auto", 1, 30_000)]
    [InlineData("auto", 2, 30_000)]
    [InlineData("scatter-search", 1, 210)]
    [InlineData("moamp", 1, 40)]
    public void The_same_seed_and_iteration_limit_give_the_same_front(string method, int threads, long iterations)
    {
        Options options = MipModels.IterationOptions(iterations, threads, 7, method);

        BalancedSolveResponse first = BalancedProblems.Scattered(30).Solve(options);
        BalancedSolveResponse second = BalancedProblems.Scattered(30).Solve(options);

        Assert.Equal(StopReason.IterationLimit, first.Summary.StopReason);
        Assert.Equal(iterations, first.Summary.Iterations);
        Assert.Equal(first.Solution, second.Solution);
    }

    [Fact]
    public void Auto_finds_a_plan_for_a_fleet_that_is_too_tight_for_greedy_insertion()
    {
        BalancedProblem problem = BalancedProblems.FromMap(ToursProblems.Scattered(30, 1));
        problem.Capacity = 101;
        problem.MaxVehicles = 10;

        // The demands form ten triples that each add up to exactly 100, scattered over the map.
        var random = new Random(5);
        foreach (BalancedCustomer[] triple in problem.Customers.Chunk(3))
        {
            triple[0].Demand = random.Next(26, 40);
            triple[1].Demand = random.Next(26, 40);
            triple[2].Demand = 100 - triple[0].Demand - triple[1].Demand;
        }

        SearchPlan greedyPlan = GreedyConstruction.Build(new SearchSpace(problem.ToChecked()));
        BalancedSolveResponse response = problem.Solve(MipModels.IterationOptions(100_000));

        Assert.True(greedyPlan.ViolationCount > 0);
        Assert.Equal(10, response.Solution.Front[0].Routes.Count);
    }

    [Theory]
    [InlineData(1e-5, 0.001)]
    [InlineData(1, 1e7)]
    [Trait(Traits.Speed, Traits.Slow)]
    public void The_plan_is_equally_good_at_any_scale(double scale, double shift)
    {
        double scaledDistance = BalancedProblems.Scattered(20, scale, shift).Solve().Summary.Objective;
        double referenceDistance = BalancedProblems.Scattered(20).Solve().Summary.Objective;

        Assert.InRange(scaledDistance / scale / referenceDistance, 0.99, 1.01);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("scatter-search")]
    [InlineData("moamp")]
    public void A_large_problem_gets_a_feasible_plan_even_with_a_tiny_time_limit(string method)
    {
        BalancedSolveResponse response = BalancedProblems.Scattered(3000).Solve(MipModels.TimedOptions(1e-3, method));

        Assert.NotEmpty(response.Solution.Front);
    }

    [Fact]
    public void Without_a_limit_a_small_problem_returns_when_it_stops_improving()
    {
        BalancedSolveResponse response = BalancedProblems.Scattered(5).Solve(new Options());

        Assert.Equal(StopReason.NoImprovement, response.Summary.StopReason);
    }

    [Fact]
    public void A_feasible_initial_front_is_never_made_worse()
    {
        BalancedProblem problem = BalancedProblems.Scattered(40);
        BalancedSolveResponse initial = problem.Solve(MipModels.IterationOptions(60_000));

        BalancedSolveResponse resumed = problem.Solve(MipModels.IterationOptions(1), initial.Solution);

        Assert.True(resumed.GetPoints().WeaklyDominates(initial.GetPoints()));
    }

    [Fact]
    public void An_initial_plan_with_an_unknown_customer_is_repaired()
    {
        BalancedProblem problem = BalancedProblems.Scattered(40);
        BalancedSolveResponse initial = problem.Solve(MipModels.IterationOptions(60_000));
        var outdatedPlan = new BalancedSolution { Routes = { initial.Solution.Front[0].Routes } };
        outdatedPlan.Routes[0].Customers[0] = "gone";

        Summary repaired = problem.Solve(MipModels.IterationOptions(1), outdatedPlan).Summary;

        Assert.Contains("repaired", Assert.Single(repaired.Warnings));
        Assert.InRange(repaired.Objective, 0, 1.02 * initial.Summary.Objective);
    }

    [Theory]
    [InlineData("scatter-search", 1.1)]
    [InlineData("moamp", 1.1)]
    [InlineData("weighted-sum", 1 + 1e-6)]
    public void A_published_method_completes_with_a_front_that_the_exact_front_dominates(
        string method,
        double maxDistanceRatio
    )
    {
        BalancedProblem problem = BalancedProblems.Scattered(7);
        problem.Capacity = 18;

        BalancedSolveResponse published = problem.Solve(MipModels.TimedOptions(600, method));
        BalancedSolveResponse exact = problem.Solve(MipModels.TimedOptions(600, "exact"));

        Assert.Equal(PlanStatus.Feasible, published.Summary.Status);
        Assert.Equal(StopReason.Completed, published.Summary.StopReason);
        Assert.True(exact.GetPoints().WeaklyDominates(published.GetPoints()));
        Assert.InRange(published.GetPoints().Length, 2, 100);
        Assert.InRange(published.Summary.Objective, 0, maxDistanceRatio * exact.Summary.Objective);
    }

    [Fact]
    public void The_published_heuristics_give_a_feasible_front_or_a_reason_on_edge_cases()
    {
        BalancedProblems
            .GenerateEdgeCases(2, 12)
            .CheckAll(80, (problem, seed) =>
            {
                string method = seed % 2 == 0 ? "moamp" : "scatter-search";

                // The helper itself checks the front or the reasons.
                BalancedSolveResponse response = problem.Solve(
                    MipModels.IterationOptions(230, seed: seed, method: method)
                );

                Assert.NotEqual(PlanStatus.Unspecified, response.Summary.Status);
            });
    }

    [Fact]
    public void Order_crossover_keeps_a_slice_and_takes_the_rest_in_the_order_of_the_second_parent()
    {
        int[] offspring = GiantTour.OrderCrossover([0, 1, 2, 3, 4, 5], [5, 3, 4, 2, 1, 0], sliceStart: 2, sliceEnd: 4);

        Assert.Equal([5, 4, 2, 3, 1, 0], offspring);
    }

    [Fact]
    public void Split_finds_the_routes_of_least_total_duration()
    {
        BalancedProblem problem = BalancedProblems.Line(1, 9, 10, 2);
        problem.Capacity = 2;
        var space = new SearchSpace(problem.ToChecked());
        int[] tour = space.ToSearchRoutes(new Plan([new Route([0, 1, 2, 3])]))[0].Stops;

        int[][] routes = GiantTour.Split(space, tour, InProcess.AmpleBudget());

        Assert.Equal(
            [
                [0],
                [1, 2],
                [3],
            ],
            space.ToPlan(Plan.FromCustomers(routes).Routes).Routes.Select(route => route.Stops)
        );
    }

    [Fact]
    public void Shared_subroutes_are_found_with_the_longest_first()
    {
        var plan = new SearchPlan([new Route([0, 1, 2, 3, 4]), new Route([5])], 0, 0, 0, 0);

        IEnumerable<int[]> subroutes = Moamp.FindSharedSubroutes(plan, successors: [1, 5, 3, 4, 6, 6]);

        Assert.Equal(
            [
                [2, 3, 4],
                [0, 1],
            ],
            subroutes
        );
    }

    private static void CheckRandomMoves(BalancedProblem problem, int seed)
    {
        var space = new SearchSpace(problem.ToChecked());
        using var workers = new WorkerPool(1);
        Assert.True(space.TryPrepare(workers, InProcess.AmpleBudget()));

        var random = new Rng(seed);
        var plan = new LinkedPlan(space);
        var penalty = new WorkloadPenalty(MinWorkload: 2, MaxWorkload: 5, Weight: seed % 2);
        var ruinAndRecreate = new RuinAndRecreate(space, plan, random);
        var tailExchange = new TailExchange(space, plan, random);
        ruinAndRecreate.CompletePlan(penalty, InProcess.AmpleBudget());

        for (int iteration = 0; iteration < 40; iteration++)
        {
            string routesBefore = DescribeRoutes(plan);
            double maxCostIncrease = space.MissingRoadDistance * random.NextDouble() / 1000;
            if (ruinAndRecreate.TryMove(penalty, maxCostIncrease))
            {
                plan.Commit();
            }
            else
            {
                plan.Rollback();
                Assert.Equal(routesBefore, DescribeRoutes(plan));
            }

            double costBefore = penalty.ComputePenalisedCost(plan);
            if (tailExchange.TryMove(penalty, double.MaxValue) is double predictedChange)
            {
                double tolerance = 1e-9 * (1 + space.MissingRoadDistance + costBefore);
                Assert.Equal(penalty.ComputePenalisedCost(plan) - costBefore, predictedChange, tolerance);
            }

            plan.Commit();
            AssertEvaluatorAgrees(space, plan);
        }
    }

    private static void AssertEvaluatorAgrees(SearchSpace space, LinkedPlan plan)
    {
        SearchPlan copy = plan.ToSearchPlan();
        Evaluation evaluation = Evaluator.Evaluate(space.Problem, space.ToPlan(copy.Routes));
        Assert.Equal(plan.IsFeasible, evaluation.IsFeasible);
        if (plan.IsFeasible)
        {
            Assert.Equal(evaluation.Cost, copy.Cost, 1e-12 * copy.Cost);
            Assert.Equal(evaluation.Imbalance, copy.Imbalance, 1e-12 * (1 + copy.MinWorkload + copy.Imbalance));
        }
    }

    /// <summary>Describes the routes in a way that does not depend on their order.</summary>
    private static string DescribeRoutes(LinkedPlan plan)
    {
        IEnumerable<string> routes = plan.ToSearchPlan()
            .Routes.Select(route => $"{route.Vehicle}: {string.Join(' ', route.Stops)}");
        return string.Join('|', routes.Order());
    }
}
