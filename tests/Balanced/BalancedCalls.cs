using Rumbo.Balanced.Model;
using Rumbo.Common;

namespace Rumbo.Tests.Balanced;

/// <summary>Calls the balanced service without a network, and compares the fronts that it returns.</summary>
internal static class BalancedCalls
{
    public static BalancedSolveResponse Solve(
        this BalancedProblem problem,
        Options? options = null,
        BalancedSolution? initialSolution = null
    )
    {
        var request = new BalancedSolveRequest
        {
            Problem = problem,
            Options = options ?? MipModels.IterationOptions(20_000),
            InitialSolution = initialSolution,
        };
        return request.Solve();
    }

    /// <summary>Solves, and asserts that the response is a true front and that Validate agrees with it.</summary>
    public static BalancedSolveResponse Solve(this BalancedSolveRequest request)
    {
        var response = InProcess.Solve<BalancedSolveResponse>(new Rumbo.Balanced.BalancedService(), request);
        Assert.Equal(response.Solution is null, response.Summary.Reasons.Count > 0);
        if (response.Solution is not { } solution)
        {
            return response;
        }

        BalancedValidateResponse validation = request.Problem.Validate(solution);
        Assert.Empty(validation.Violations);
        Assert.Equal(response.Summary.Objective, validation.Summary.Objective);
        Assert.Equal(solution, validation.Solution);

        foreach ((BalancedPlan plan, BalancedPlan next) in solution.Front.Zip(solution.Front.Skip(1)))
        {
            Assert.True(plan.Cost < next.Cost - 9e-7);
            Assert.True(plan.Imbalance > next.Imbalance + 9e-7);
        }

        return response;
    }

    public static BalancedValidateResponse Validate(
        this BalancedProblem problem,
        BalancedSolution solution,
        Options? options = null
    )
    {
        var request = new BalancedValidateRequest
        {
            Problem = problem,
            Solution = solution,
            Options = options,
        };
        return InProcess.Validate<BalancedValidateResponse>(new Rumbo.Balanced.BalancedService(), request);
    }

    public static CheckedProblem ToChecked(this BalancedProblem problem) =>
        ProblemChecker.Check(problem, new ValidationContext("auto", Limits.Default, new ValidationErrors()))!;

    /// <summary>Returns the objectives of each plan in the response's front.</summary>
    public static (double Distance, double Imbalance)[] GetPoints(this BalancedSolveResponse response) =>
        [.. response.Solution?.Front.Select(plan => (plan.Cost, plan.Imbalance)) ?? []];

    /// <summary>
    /// Whether the front has a point as good as each of the targets, within the contract's tolerances.
    /// </summary>
    public static bool WeaklyDominates(
        this IEnumerable<(double Distance, double Imbalance)> front,
        IEnumerable<(double Distance, double Imbalance)> targets
    )
    {
        return targets.All(IsMatched);

        bool IsMatched((double Distance, double Imbalance) target)
        {
            double maxDistance = (target.Distance * (1 + 1e-6)) + 3e-6;
            double maxImbalance = target.Imbalance + 3e-6;
            return front.Any(point => point.Distance <= maxDistance && point.Imbalance <= maxImbalance);
        }
    }
}
