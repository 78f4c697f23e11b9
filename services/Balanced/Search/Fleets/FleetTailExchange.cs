namespace Rumbo.Balanced.Search.Fleets;

/// <summary>
/// Estimates a <see cref="TailExchange"/> in a fleet problem. Each route keeps its vehicle, so a tail may get another
/// end depot and other rates. The summaries of a tail hold only for its present vehicle, so an exchange that passes
/// these tests is checked again once it has been made.
/// </summary>
internal sealed class FleetTailExchange(FleetSpace fleet, LinkedPlan plan)
{
    private readonly Node[] nodes = plan.Nodes;
    private readonly FleetRoutes routes = plan.Fleet!;

    /// <summary>Whether swapping the tails after two nodes of used routes might be feasible and cheap enough.</summary>
    public bool IsPromising(int firstCut, int secondCut, in WorkloadPenalty penalty, double maxCostIncrease)
    {
        if (routes.Nodes[firstCut].OpenShipmentCount + routes.Nodes[secondCut].OpenShipmentCount > 0)
        {
            return false;
        }

        double firstChange = EstimateCostChange(firstCut, secondCut, penalty);
        return firstChange < double.PositiveInfinity
            && firstChange + EstimateCostChange(secondCut, firstCut, penalty) <= maxCostIncrease;
    }

    /// <summary>
    /// Estimates how the penalised cost of a route changes if it goes on from a node with the tail after a node of
    /// another route. The result is infinite if the route cannot do that.
    /// </summary>
    private double EstimateCostChange(int cut, int otherCut, in WorkloadPenalty penalty)
    {
        int route = nodes[cut].Route;
        int otherRoute = nodes[otherCut].Route;
        int next = nodes[otherCut].Next;
        SearchVehicle vehicle = routes.Routes[route].Vehicle;
        double costBefore = plan.Routes[route].Cost + penalty.Compute(plan.Routes[route].Workload);
        bool hasTail = plan.IsStop(next);
        if (!hasTail && !plan.IsStop(cut))
        {
            return plan.UsedRouteCount > fleet.Problem.MinVehicles ? -costBefore : double.PositiveInfinity;
        }

        ref readonly FleetNode head = ref routes.Nodes[cut];
        ref readonly Node tail = ref nodes[hasTail ? next : plan.GetDepotNode(route)];
        Arc link = vehicle.GetArc(head.Place, hasTail ? routes.Nodes[next].Place : vehicle.EndPlace);
        if (head.Head.Time + link.Time > tail.LatestArrival || !MayCarry(vehicle, cut, otherCut))
        {
            return double.PositiveInfinity;
        }

        double distance = head.Distance + link.Distance;
        if (hasTail)
        {
            int last = nodes[plan.GetDepotNode(otherRoute)].Previous;
            distance +=
                routes.Nodes[last].Distance
                - routes.Nodes[next].Distance
                + vehicle.GetArc(last, vehicle.EndPlace).Distance;
        }

        // The nodes do not keep their travel times, so these are taken to be in proportion to the distances.
        RouteTotals totals = routes.Routes[route].Totals;
        totals.TravelTime *= totals.Distance > 0 ? distance / totals.Distance : 0;
        totals.Distance = distance;
        totals.Duration = head.Head.ComputeDuration(link.Time, tail, routes.Routes[route].BreakTime);
        if (totals.Duration > vehicle.MaxDuration + SearchSpace.Tolerance)
        {
            return double.PositiveInfinity;
        }

        double workingTime = head.Head.BusyTime + link.Time + tail.TailDuration;
        double workload = fleet.Problem.SelectWorkload(totals.Duration, workingTime, plan.Routes[route].CustomerCount);
        return vehicle.Price(totals) + penalty.Compute(workload) - costBefore;
    }

    /// <summary>Checks the demands of the first kind of load. With reloads, the nodes do not have their sums.</summary>
    private bool MayCarry(SearchVehicle vehicle, int cut, int otherCut)
    {
        if (fleet.HasReloads || fleet.LoadKinds.Length == 0)
        {
            return true;
        }

        int otherLast = nodes[plan.GetDepotNode(nodes[otherCut].Route)].Previous;
        double load = nodes[cut].CumulativeLoad + nodes[otherLast].CumulativeLoad - nodes[otherCut].CumulativeLoad;
        return load <= vehicle.LoadLimits[0];
    }
}
