using Rumbo.Balanced.Exact;
using Rumbo.Balanced.Model;
using Rumbo.Balanced.Reporting;
using Rumbo.Core.Search;

namespace Rumbo.Tests.Balanced;

/// <summary>Tests every method and every kind of bound, mostly against <see cref="BalancedBruteForce"/>.</summary>
[Trait(Traits.Speed, Traits.Slow)]
public sealed class BruteForceTests
{
    [Fact]
    public void Auto_finds_the_shortest_plan_and_nearly_always_the_whole_front()
    {
        int incompleteCount = 0;
        double caseCount = BalancedProblems
            .GenerateEdgeCases(1, 5)
            .CheckAll(200, (problem, seed) =>
            {
                var allPoints = BalancedBruteForce.FindAllPoints(problem);

                BalancedSolveResponse response = problem.Solve(MipModels.IterationOptions(40_000, seed: seed));

                Assert.Equal(allPoints.Count == 0, response.Solution is null);
                if (allPoints.Count == 0)
                {
                    return;
                }

                double distance = response.Summary.Objective;
                Assert.Equal(allPoints.Min().Distance, distance, 3e-6 + (1e-9 * distance));
                if (!response.GetPoints().WeaklyDominates(allPoints))
                {
                    incompleteCount++;
                }
            });

        Assert.InRange(incompleteCount / caseCount, 0, 0.03);
    }

    [Fact]
    public void Exact_finds_the_whole_front_or_proves_infeasibility()
    {
        BalancedProblems
            .GenerateEdgeCases(1, 5)
            .CheckAll(150, (problem, _) =>
            {
                var allPoints = BalancedBruteForce.FindAllPoints(problem);

                BalancedSolveResponse response = problem.Solve(MipModels.TimedOptions(100, "exact"));

                // A front treats distances within the tolerance as equal, so its first plan may be that much longer.
                double? optimum =
                    allPoints.Count == 0 ? null : Math.Min(allPoints.Min().Distance + 1e-6, response.Summary.Objective);
                OptimumAssert.Proves(optimum, response.Summary);
                Assert.True(response.GetPoints().WeaklyDominates(allPoints));
            });
    }

    [Theory]
    [InlineData("scatter-search", 100)]
    [InlineData("moamp", 100)]
    [InlineData("weighted-sum", 20)]
    public void A_published_method_makes_no_false_claim(string method, int caseCount)
    {
        BalancedProblems
            .GenerateEdgeCases(1, 4)
            .CheckAll(caseCount, (problem, seed) =>
            {
                var allPoints = BalancedBruteForce.FindAllPoints(problem);
                Options options =
                    method == "weighted-sum"
                        ? MipModels.TimedOptions(100, method)
                        : MipModels.IterationOptions(20, 1, seed, method);
                var request = new BalancedSolveRequest
                {
                    Problem = problem,
                    Options = options,
                    WeightedSum = new() { Solves = 3 },
                };

                BalancedSolveResponse response = request.Solve();

                OptimumAssert.IsConsistent(allPoints.Count == 0 ? null : allPoints.Min().Distance, response.Summary);
                if (response.Summary.Status == PlanStatus.Optimal)
                {
                    Assert.True(response.GetPoints().WeaklyDominates(allPoints));
                }
            });
    }

    // Without a search, the proof must find every plan itself, so a skipped step cannot hide behind a good start.
    [Theory]
    [InlineData(true, 6, 150)]
    [InlineData(false, 4, 60)]
    public void The_proof_alone_finds_the_front_and_no_bound_exceeds_the_optimum(
        bool enumeratesRoutes,
        int maxCustomers,
        int caseCount
    )
    {
        BalancedProblems
            .GenerateEdgeCases(2, maxCustomers)
            .CheckAll(caseCount, (message, seed) =>
            {
                CheckedProblem problem = message.ToChecked();
                var allPoints = BalancedBruteForce.FindAllPoints(message);
                if (InfeasibilityChecks.FindReasons(problem, InProcess.AmpleBudget()).Count > 0)
                {
                    Assert.Empty(allPoints);
                    return;
                }

                double highestBound = 0;
                var context = new SolveContext(InProcess.AmpleBudget(), seed, 1);
                context.State.Changed += snapshot => highestBound = Math.Max(highestBound, snapshot.Bound ?? 0);

                (SolveOutcome outcome, var front) = RunProof(problem, context, provesFront: true, enumeratesRoutes);

                double maxBound =
                    allPoints.Count == 0 ? double.MaxValue : (allPoints.Min().Distance * (1 + 1e-9)) + 1e-6;
                Assert.InRange(highestBound, 0, maxBound);

                // The flow model does not try to prove a problem that is beyond a back end's tolerances.
                if (enumeratesRoutes || FlowProof.IsNumericallySafe(problem))
                {
                    Assert.True(outcome.IsProven || context.State.Snapshot.IsOptimal);
                    Assert.True(front.WeaklyDominates(allPoints));
                }
            });
    }

    [Fact]
    public void No_plan_is_lost_in_a_model_that_HiGHS_alone_calls_infeasible()
    {
        (double Latitude, double Longitude)[] places = [(-7, -178), (42, -106), (84, -65), (-59, 139)];
        IEnumerable<Location> locations = places.Select(place => new Location
        {
            Latitude = place.Latitude,
            Longitude = place.Longitude,
        });
        BalancedProblem problem = BalancedProblems.FromMap(ToursProblems.At(1, locations));
        problem.MinVehicles = 2;
        problem.Travel = new Travel { Speed = 0.3 };
        problem.Customers[1].ServiceTime = 7559.638705783879;
        problem.Customers[2].Window = new Window { Start = 16162.850301703287 };
        var context = new SolveContext(InProcess.AmpleBudget(), 2, 1);
        MipProblem model = FlowModel.Export(problem.ToChecked(), new())!;
        model.Rows.Single(row => row.Name == "imbalance").Upper = 15;

        (_, var front) = RunProof(problem.ToChecked(), context, provesFront: true, enumeratesRoutes: false);
        double scipObjective = model.Solve("scip").Summary.Objective;
        double highsObjective = model.Solve("highs").Summary.Objective;

        Assert.True(front.WeaklyDominates(BalancedBruteForce.FindAllPoints(problem)));
        Assert.Equal(scipObjective, highsObjective, 1e-3);
    }

    [Fact]
    public void The_flow_model_keeps_a_plan_in_which_a_tiny_demand_fills_a_vehicle_exactly()
    {
        ToursProblem map = ToursProblems.Plane(1, (0, 0), (0.01, 0), (0.02, 0.02), (0.01, 0.02), (0.01, 0), (0, 0));
        BalancedProblem problem = BalancedProblems.FromMap(map);
        double[] demands = [18e6, 1, 9e6 - 1, 1, 27e6];
        foreach ((BalancedCustomer customer, double demand) in problem.Customers.Zip(demands))
        {
            customer.Demand = demand;
        }

        problem.Capacity = 27e6;
        problem.MinVehicles = 4;
        problem.Travel = new Travel { Speed = 1 };
        problem.Customers[1].Window = new Window { End = 0.04 };
        problem.Customers[2].ServiceTime = 0.01;
        problem.Customers[3].Window = new Window { Start = 0.06 };
        var context = new SolveContext(InProcess.AmpleBudget(), 1, 1);

        RunProof(problem.ToChecked(), context, provesFront: false, enumeratesRoutes: false);

        double optimum = BalancedBruteForce.FindAllPoints(problem).Min().Distance;
        Assert.Equal(optimum, context.State.Snapshot.Bound!.Value, 1e-6);
    }

    [Fact]
    public void The_optimum_of_the_exported_model_is_the_shortest_distance()
    {
        BalancedProblems
            .GenerateEdgeCases(1, 4)
            .CheckAll(100, (problem, _) =>
            {
                if (!FlowProof.IsNumericallySafe(problem.ToChecked()))
                {
                    return;
                }

                var allPoints = BalancedBruteForce.FindAllPoints(problem);

                Summary summary = new Rumbo.Balanced.BalancedService().ExportViaMps(problem).Solve().Summary;

                Assert.Equal(allPoints.Count == 0 ? PlanStatus.Infeasible : PlanStatus.Optimal, summary.Status);
                Assert.Equal(
                    allPoints.DefaultIfEmpty().Min().Distance,
                    summary.Objective,
                    1e-5 * (1 + summary.Objective)
                );
            });
    }

    [Fact]
    public void Certify_proves_the_shortest_distance_but_does_not_call_a_front_optimal()
    {
        Options options = MipModels.IterationOptions(20_000);
        options.Certify = true;

        Summary summary = BalancedProblems.Scattered(14).Solve(options).Summary;

        Assert.Equal(PlanStatus.Feasible, summary.Status);
        Assert.True(summary.HasGap && summary.Gap < 1e-6);
    }

    [Fact]
    public void Certify_calls_the_shortest_plan_optimal_if_distance_is_the_only_objective()
    {
        BalancedProblem problem = BalancedProblems.Scattered(14);
        problem.Balance = Balance.None;
        Options options = MipModels.TimedOptions(3600);
        options.Certify = true;

        Summary summary = problem.Solve(options).Summary;

        Assert.Equal(PlanStatus.Optimal, summary.Status);
    }

    [Fact]
    public void Validate_with_exact_accepts_a_whole_front_and_completes_a_partial_one()
    {
        BalancedProblem problem = BalancedProblems.Scattered(7);
        Options options = MipModels.TimedOptions(100, "exact");
        BalancedSolution wholeFront = problem.Solve(options).Solution;
        var partialFront = new BalancedSolution { Front = { wholeFront.Front[0] } };

        BalancedValidateResponse wholeResponse = problem.Validate(wholeFront, options);
        BalancedValidateResponse partialResponse = problem.Validate(partialFront, options);

        Assert.Equal(PlanStatus.Optimal, wholeResponse.Summary.Status);
        Assert.Null(wholeResponse.ImprovedSolution);
        Assert.Equal(PlanStatus.Feasible, partialResponse.Summary.Status);
        Assert.Equal(wholeFront.Front.Count, partialResponse.ImprovedSolution.Front.Count);
    }

    [Fact]
    public void A_problem_that_is_too_large_for_a_model_gets_a_weak_bound_and_a_warning()
    {
        Summary summary = BalancedProblems
            .Scattered(200)
            .Solve(MipModels.IterationOptions(2000, method: "exact"))
            .Summary;

        Assert.InRange(summary.Gap, 0.01, 0.7);
        Assert.Contains("weak", Assert.Single(summary.Warnings));
    }

    /// <summary>Runs the proof without a search, and returns its outcome and the front that it found.</summary>
    private static (SolveOutcome Outcome, (double Distance, double Imbalance)[] Front) RunProof(
        CheckedProblem problem,
        SolveContext context,
        bool provesFront,
        bool enumeratesRoutes
    )
    {
        var incumbent = new Incumbent(problem, context.State, plans =>
            SolutionMessages.Create(problem, plans, maxPlans: 100)
        );
        var proof = new Proof(problem, incumbent, InProcess.Exact, provesFront, sharesPlans: true)
        {
            EnumeratesRoutes = enumeratesRoutes,
        };
        SolveOutcome outcome = proof.Run(context);
        return (outcome, [.. incumbent.Plans.Select(plan => (plan.Cost, plan.Imbalance))]);
    }
}
