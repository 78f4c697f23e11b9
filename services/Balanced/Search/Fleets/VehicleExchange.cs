using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search.Fleets;

/// <summary>
/// The moves that change which kind of vehicle drives a route, and with it the route's depots. A route can take a free
/// vehicle, or two routes can swap theirs. A route with pinned customers keeps its vehicle.
/// </summary>
internal sealed class VehicleExchange(FleetSpace fleet, LinkedPlan plan, Rng random)
{
    // One move draws this many changes, and tries the first whose estimate is cheap enough.
    private const int DrawsPerMove = 3;

    private readonly FleetRoutes routes = plan.Fleet!;

    /// <summary>
    /// Tries a random change. Returns true if it was feasible and cheap enough, and the caller must then commit it or
    /// roll it back. Otherwise the plan is unchanged.
    /// </summary>
    public bool TryMove(in WorkloadPenalty penalty, double maxCostIncrease)
    {
        for (int draw = 0; draw < DrawsPerMove && plan.UsedRouteCount > 0; draw++)
        {
            int route = plan.UsedRoutes[random.NextInt(plan.UsedRouteCount)];
            SearchVehicle vehicle = fleet.Vehicles[random.NextInt(fleet.Vehicles.Length)];
            int otherRoute = LinkedPlan.None;
            if (!routes.IsAvailable(vehicle))
            {
                otherRoute = plan.UsedRoutes[random.NextInt(plan.UsedRouteCount)];
                vehicle = routes.Routes[otherRoute].Vehicle;
            }

            double costChange = EstimateCostChange(route, vehicle);
            if (otherRoute != LinkedPlan.None)
            {
                costChange += EstimateCostChange(otherRoute, routes.Routes[route].Vehicle);
            }

            if (costChange <= maxCostIncrease)
            {
                double maxCost = penalty.ComputePenalisedCost(plan) + maxCostIncrease;
                if (TryChange(route, vehicle, otherRoute) && penalty.ComputePenalisedCost(plan) <= maxCost)
                {
                    return true;
                }

                plan.Rollback();
                return false;
            }
        }

        return false;
    }

    /// <summary>
    /// Gives a route the cheapest free one of its vehicle's alternatives, if that is cheaper than its own.
    /// </summary>
    public void ChooseCheapestAlternative(int route)
    {
        if (plan.Routes[route].CustomerCount == 0)
        {
            return;
        }

        ref readonly FleetRoute summary = ref routes.Routes[route];
        SearchVehicle? cheapest = null;
        double minCost = plan.Routes[route].Cost;
        foreach (SearchVehicle vehicle in summary.Vehicle.Alternatives)
        {
            double cost = vehicle.Price(summary.Totals);
            if (
                cost < minCost
                && routes.IsAvailable(vehicle)
                && routes.MayDrive(vehicle, route)
                && vehicle.IsWithinLimits(summary.Totals)
            )
            {
                cheapest = vehicle;
                minCost = cost;
            }
        }

        if (cheapest is not null)
        {
            TryChange(route, cheapest, LinkedPlan.None);
        }
    }

    /// <summary>
    /// Gives one of some routes a random vehicle, whatever that costs: a free one, or that of another of these routes.
    /// After a ruin, this lets the recreate step fill routes whose vehicles would not pay for themselves as they are.
    /// </summary>
    public void ChangeAtRandom(ReadOnlySpan<int> ruinedRoutes)
    {
        int route = ruinedRoutes[random.NextInt(ruinedRoutes.Length)];
        SearchVehicle vehicle = fleet.Vehicles[random.NextInt(fleet.Vehicles.Length)];
        int otherRoute = LinkedPlan.None;
        if (!routes.IsAvailable(vehicle))
        {
            otherRoute = ruinedRoutes[random.NextInt(ruinedRoutes.Length)];
            vehicle = routes.Routes[otherRoute].Vehicle;
        }

        bool canSwap = otherRoute == LinkedPlan.None || CanChange(otherRoute, routes.Routes[route].Vehicle);
        if (canSwap && CanChange(route, vehicle))
        {
            TryChange(route, vehicle, otherRoute);
        }
    }

    private bool CanChange(int route, SearchVehicle vehicle)
    {
        SearchVehicle current = routes.Routes[route].Vehicle;
        return vehicle.Index != current.Index
            && plan.Routes[route].CustomerCount > 0
            && current.Pinned.Length + vehicle.Pinned.Length == 0
            && routes.MayDrive(vehicle, route);
    }

    /// <summary>Prices the route's first and last leg afresh, and assumes that the rest stays as it is.</summary>
    private double EstimateCostChange(int route, SearchVehicle vehicle)
    {
        if (!CanChange(route, vehicle))
        {
            return double.PositiveInfinity;
        }

        ref readonly Node depot = ref plan.Nodes[plan.GetDepotNode(route)];
        Arc oldEnds = depot.ArcToNext + plan.Nodes[depot.Previous].ArcToNext;
        Arc change = Arc.Detour(
            vehicle.GetArc(vehicle.StartPlace, depot.Next),
            vehicle.GetArc(depot.Previous, vehicle.EndPlace),
            oldEnds
        );
        RouteTotals totals = routes.Routes[route].Totals;
        totals.Distance += change.Distance;
        totals.TravelTime += change.Time;

        // Another shift, profile or speed can make the route cheaper than its old totals suggest.
        SearchVehicle current = routes.Routes[route].Vehicle;
        double cost = vehicle.HasSameSpeedAs(current)
            ? vehicle.Price(totals with { Duration = routes.Routes[route].WorkingTime + change.Time })
            : vehicle.FixedCost;
        return cost - plan.Routes[route].Cost;
    }

    /// <summary>
    /// Gives a route a vehicle, and its old one to the other route, if any. An infeasible change is undone.
    /// </summary>
    private bool TryChange(int route, SearchVehicle vehicle, int otherRoute)
    {
        int changeCount = plan.ChangeCount;
        if (otherRoute != LinkedPlan.None)
        {
            plan.ChangeVehicle(otherRoute, routes.Routes[route].Vehicle);
        }

        plan.ChangeVehicle(route, vehicle);
        plan.Refresh();
        if (plan.Routes[route].IsInfeasible || (otherRoute != LinkedPlan.None && plan.Routes[otherRoute].IsInfeasible))
        {
            plan.Rollback(changeCount);
            return false;
        }

        return true;
    }
}
