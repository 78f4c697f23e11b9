using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search.Fleets;

/// <summary>
/// Builds a first plan for a fleet problem without <see cref="SearchSpace.TryPrepare"/>, so that even a very short time
/// limit gives an answer. It takes the requests in the search's order, in which consecutive ones tend to be near each
/// other, and those that must be served first. Each goes to a new route or to one of the routes that were used last.
/// </summary>
internal static class FleetConstruction
{
    private const int RoutesTried = 12;

    // Sorting into only a few groups by value keeps consecutive requests near each other.
    private const int ValueGroupCount = 8;

    // After about this many positions or this much time, the construction ends as soon as the budget is interrupted.
    private const long MaxUninterruptedPositions = 10_000_000;
    private static readonly TimeSpan MaxUninterruptedTime = TimeSpan.FromSeconds(2);

    /// <summary>Builds a plan in the search's numbering. With a tight fleet, it may leave customers out.</summary>
    public static SearchPlan Build(SearchSpace space, Budget budget)
    {
        FleetSpace fleet = space.Fleet!;
        var plan = new LinkedPlan(space);
        PlanLoader.Load(space, plan, routes: []);
        var insertion = new FleetInsertion(space, plan, new Rng(seed: 0));

        int[] requests = SortRequests(space);
        List<int> recentRoutes = [.. plan.UsedRoutes];
        long positionCount = 0;
        foreach ((int index, int request) in requests.Index())
        {
            if (
                (positionCount > MaxUninterruptedPositions || budget.Elapsed > MaxUninterruptedTime)
                && budget.IsInterrupted
            )
            {
                break;
            }

            bool mustOpenRoute = plan.MissingRouteCount >= requests.Length - index;
            double maxCost = mustOpenRoute ? double.PositiveInfinity : fleet.Penalties[request];
            int[] routes = mustOpenRoute ? [] : [.. recentRoutes.TakeLast(RoutesTried)];
            positionCount += routes.Sum(route => plan.Routes[route].CustomerCount);
            if (insertion.TryInsertOn(request, routes, maxCost) != true && insertion.IsPressing(request))
            {
                positionCount += plan.AssignedCount;
                insertion.TryInsertOn(request, plan.UsedRoutes, maxCost);
            }

            if (plan.IsAssigned(request))
            {
                recentRoutes.Remove(plan.Nodes[request].Route);
                recentRoutes.Add(plan.Nodes[request].Route);
            }

            plan.Commit();
        }

        return plan.ToSearchPlan();
    }

    /// <summary>
    /// Puts the requests that must be served first and, if the fleet cannot carry everything, those next whose
    /// penalties are high for their size. Within each group, the requests that few vehicles may serve come early.
    /// </summary>
    private static int[] SortRequests(SearchSpace space)
    {
        FleetSpace fleet = space.Fleet!;
        int[] requests = [.. Enumerable.Range(0, space.CustomerCount).Where(fleet.IsRequest)];
        var groups = new int[space.CustomerCount];
        if (fleet.IsOverloaded)
        {
            double[] sizes = InsertionSorter.ComputeSizes(space);
            IEnumerable<int> byValue = requests.OrderByDescending(request =>
                fleet.Penalties[request] / (sizes[request] + double.Epsilon)
            );
            foreach ((int rank, int request) in byValue.Index())
            {
                groups[request] = rank * ValueGroupCount / requests.Length;
            }
        }

        return
        [
            .. requests
                .OrderBy(request => double.IsFinite(fleet.Penalties[request]))
                .ThenBy(request => groups[request])
                .ThenBy(request => ulong.PopCount(fleet.VehicleMasks[request])),
        ];
    }
}
