using Rumbo.Balanced.Model;

namespace Rumbo.Balanced.Search;

/// <summary>
/// Builds a first plan for a plain problem in about linear time and without <see cref="SearchSpace.TryPrepare"/>, so
/// that even a very short time limit gives an answer. It takes the customers in the search's order, in which
/// consecutive customers tend to be near each other. Each goes to the cheapest position near the end of a recent route,
/// or to a new route.
/// </summary>
internal static class GreedyConstruction
{
    // A customer is tried in this many of the newest routes, at this many positions in each.
    private const int RoutesTried = 12;
    private const int PositionsTried = 24;

    // Each insertion recomputes a whole route, so routes are kept to this size unless the fleet needs longer ones.
    private const int PreferredMaxRouteSize = 200;

    /// <summary>Builds a plan in the problem's numbering. With a tight fleet, it may leave customers out.</summary>
    public static Plan Build(CheckedProblem problem)
    {
        var space = new SearchSpace(problem);
        return space.ToPlan(Build(space).Routes);
    }

    /// <summary>Builds a plan in the search's numbering. With a tight fleet, it may leave customers out.</summary>
    public static SearchPlan Build(SearchSpace space)
    {
        var plan = new LinkedPlan(space);
        int maxRouteSize = Math.Max(PreferredMaxRouteSize, 1 + (space.CustomerCount / space.Problem.MaxRoutes));
        for (int customer = 0; customer < space.CustomerCount; customer++)
        {
            int customersLeft = space.CustomerCount - customer;
            bool mustOpenRoute = space.Problem.MinVehicles - plan.UsedRouteCount >= customersLeft;
            ReadOnlySpan<int> routes = mustOpenRoute ? [] : SelectRoutesToTry(plan);

            int after = FindCheapestPosition(plan, customer, routes, maxRouteSize);
            if (after != LinkedPlan.None)
            {
                plan.Insert(customer, after);
                plan.Refresh();
            }
        }

        return plan.ToSearchPlan();
    }

    /// <summary>Returns the newest routes, or all routes if no vehicle is left to open another.</summary>
    private static ReadOnlySpan<int> SelectRoutesToTry(LinkedPlan plan)
    {
        bool isFleetFull = plan.EmptyRouteDepot == LinkedPlan.None;
        int first = isFleetFull ? 0 : Math.Max(0, plan.UsedRouteCount - RoutesTried);
        return plan.UsedRoutes[first..];
    }

    /// <summary>
    /// Returns the node that the customer should follow, or <see cref="LinkedPlan.None"/> if none fits.
    /// </summary>
    private static int FindCheapestPosition(LinkedPlan plan, int customer, ReadOnlySpan<int> routes, int maxRouteSize)
    {
        int bestAfter = LinkedPlan.None;
        double bestDetour = double.PositiveInfinity;
        foreach (int route in routes)
        {
            int routeSize = plan.Routes[route].CustomerCount;
            if (!plan.HasCapacityFor(route, customer) || routeSize >= maxRouteSize)
            {
                continue;
            }

            // This tries the start of the route first, and then goes backwards from its end.
            int after = plan.GetDepotNode(route);
            int positionCount = Math.Min(routeSize + 1, PositionsTried);
            for (int tried = 0; tried < positionCount; tried++)
            {
                if (plan.CanInsertInTime(customer, after, out double detour, out _) && detour < bestDetour)
                {
                    bestAfter = after;
                    bestDetour = detour;
                }

                after = plan.Nodes[after].Previous;
            }
        }

        int emptyDepot = plan.EmptyRouteDepot;
        bool isNewRouteCheaper =
            emptyDepot != LinkedPlan.None
            && plan.CanInsertInTime(customer, emptyDepot, out double roundTrip, out _)
            && roundTrip < bestDetour;
        return isNewRouteCheaper ? emptyDepot : bestAfter;
    }
}
