namespace Rumbo.Balanced.Search;

/// <summary>
/// A first plan in O(n), with no set-up: customers in their order, each put in one of the latest routes or else a new one.
/// </summary>
internal static class QuickPlan
{
    private const int RoutesTried = 12, PlacesTried = 24;

    public static Model.Plan Of(Model.CheckedProblem problem)
    {
        var space = new SearchSpace(problem);
        return space.ToPlan(Build(space).Routes);
    }

    /// <summary>With a tight fleet it may leave customers out.</summary>
    public static Draft Build(SearchSpace space)
    {
        var plan = new LinkedPlan(space);
        // A route is timed anew after each insertion, so its length is capped while other vehicles are free.
        int mostInRoute = Math.Max(200, 1 + (space.Count / space.Problem.MostRoutes));
        for (int customer = 0; customer < space.Count; customer++)
        {
            (int best, double least) = (LinkedPlan.Absent, double.PositiveInfinity);
            bool mustOpen = space.Problem.MinVehicles - plan.Used >= space.Count - customer;
            foreach (int route in mustOpen ? []
                : plan.UsedRoutes[(plan.Spare == LinkedPlan.Absent ? 0 : Math.Max(0, plan.Used - RoutesTried))..])
            {
                if (!plan.HasRoom(route, customer) || plan.Routes[route].Size >= mostInRoute) continue;
                for (int after = space.Count + route, left = Math.Min(plan.Routes[route].Size + 1, PlacesTried); left > 0; left--, after =
                    plan.Nodes[after].Previous)
                {
                    if (plan.Fits(customer, after, out double detour, out _) && detour < least) (best, least) = (after, detour);
                }
            }
            if (plan.Spare != LinkedPlan.Absent && plan.Fits(customer, plan.Spare, out double trip, out _) && trip < least)
            {
                best = plan.Spare;
            }
            if (best == LinkedPlan.Absent) continue;
            plan.Insert(customer, best);
            plan.Refresh();
        }
        return plan.ToDraft();
    }
}
