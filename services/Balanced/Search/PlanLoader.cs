using Rumbo.Balanced.Model;
using Rumbo.Balanced.Search.Fleets;

namespace Rumbo.Balanced.Search;

/// <summary>Fills a <see cref="LinkedPlan"/> from routes that need not be feasible.</summary>
internal static class PlanLoader
{
    /// <summary>
    /// Replaces the plan with these routes. It skips routes beyond the fleet, repeated visits, and customers that would
    /// break a rule.
    /// </summary>
    public static void Load(SearchSpace space, LinkedPlan plan, IReadOnlyList<Route> routes)
    {
        plan.Clear();
        if (space.Fleet is not null)
        {
            new FleetLoader(space.Fleet, plan).Load(routes);
        }
        else
        {
            for (int index = 0; index < routes.Count && plan.EmptyRouteDepot != LinkedPlan.None; index++)
            {
                LoadPlainRoute(space, plan, routes[index].Stops);
            }
        }

        plan.Commit();
    }

    private static void LoadPlainRoute(SearchSpace space, LinkedPlan plan, int[] stops)
    {
        Node[] nodes = plan.Nodes;
        int depot = plan.EmptyRouteDepot;
        double load = 0;
        foreach (int customer in stops.Where(plan.IsCustomer))
        {
            Requirements place = space.Requirements[customer];
            int last = nodes[depot].Previous;
            double start = Math.Max(nodes[last].Departure + space.GetArc(last, customer).Time, place.WindowStart);
            if (plan.IsAssigned(customer) || start > place.WindowEnd || load + place.Demand > space.Capacity)
            {
                continue;
            }

            plan.Insert(customer, last);
            nodes[customer].Departure = start + place.ServiceTime;
            load += place.Demand;
        }

        TrimUntilBackInTime(plan, depot);
        plan.Refresh();
    }

    /// <summary>Removes customers from the end of a route until its vehicle returns before the depot closes.</summary>
    private static void TrimUntilBackInTime(LinkedPlan plan, int depot)
    {
        Node[] nodes = plan.Nodes;
        int last = nodes[depot].Previous;
        while (plan.IsCustomer(last) && nodes[last].Departure + nodes[last].ArcToNext.Time > nodes[depot].LatestArrival)
        {
            plan.Remove(last);
            last = nodes[depot].Previous;
        }
    }
}
