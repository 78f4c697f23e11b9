namespace Rumbo.Balanced.Model;

/// <summary>The decisions alone: each route's customers in order. It need not be valid.</summary>
internal sealed record Plan(int[][] Routes)
{
    /// <summary>A caller's routes, without the ids that the problem lacks.</summary>
    public static Plan From(IEnumerable<BalancedRoute> routes, CheckedProblem problem) => new(
        [.. routes.Select(route => route.Customers.Where(problem.CustomerById.ContainsKey).Select(id => problem.CustomerById[id])
            .ToArray())]);

    /// <summary>The plans of a caller's solution, which is one plan or a front. With neither, it is one plan without routes.</summary>
    public static IList<BalancedRoute>[] Given(BalancedSolution solution) =>
    [
        .. solution.Front.Select(plan => plan.Routes),
        .. solution.Routes.Count > 0 || solution.Front.Count == 0 ? [solution.Routes] : (IList<BalancedRoute>[])[],
    ];
}
