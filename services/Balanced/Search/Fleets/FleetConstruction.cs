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

    // After about this many positions, the construction ends as soon as the budget is interrupted.
    private const long MaxUninterruptedPositions = 10_000_000;

    /// <summary>Builds a plan in the search's numbering. With a tight fleet, it may leave customers out.</summary>
    public static SearchPlan Build(SearchSpace space, Budget budget)
    {
        FleetSpace fleet = space.Fleet!;
        var plan = new LinkedPlan(space);
        PlanLoader.Load(space, plan, routes: []);
        var insertion = new FleetInsertion(space, plan, new Rng(seed: 0));

        // The requests that few vehicles may serve come early, while those vehicles are still free.
        int[] requests =
        [
            .. Enumerable
                .Range(0, space.CustomerCount)
                .Where(fleet.IsRequest)
                .OrderBy(request => double.IsFinite(fleet.Penalties[request]))
                .ThenBy(request => ulong.PopCount(fleet.VehicleMasks[request])),
        ];
        List<int> recentRoutes = [.. plan.UsedRoutes];
        long positionCount = 0;
        foreach ((int index, int request) in requests.Index())
        {
            if (positionCount > MaxUninterruptedPositions && budget.IsInterrupted)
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
}
