using System.Runtime.CompilerServices;
using Rumbo.Balanced.Model;

namespace Rumbo.Balanced.Search.Fleets;

/// <summary>
/// Summarises the loads along the routes of a fleet problem, for each limited kind of load. A new demand raises the
/// load from the start of its trip up to its position, and a new pickup from there to the end of the trip, so each node
/// has the highest load of its trip on either side. If the problem has only demands, only the totals of routes are
/// kept.
/// </summary>
internal sealed class LoadSummaries(FleetSpace fleet, LinkedPlan plan)
{
    private readonly int kindCount = fleet.LoadKinds.Length;
    private readonly VisitLoad[] visitLoads = fleet.Loads;
    private readonly Node[] nodes = plan.Nodes;
    private readonly NodeLoad[] nodeLoads = new NodeLoad[
        fleet.HasOnlyDemands ? 0 : plan.Nodes.Length * fleet.LoadKinds.Length
    ];
    private readonly RouteLoad[] routeLoads = new RouteLoad[plan.Routes.Length * fleet.LoadKinds.Length];

    /// <summary>Whether a vehicle could carry what a customer needs on a trip with no other load.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool FitsAlone(int customer, SearchVehicle vehicle)
    {
        for (int kind = 0; kind < kindCount; kind++)
        {
            ref readonly VisitLoad visit = ref visitLoads[(customer * kindCount) + kind];
            if (double.MaxNative(visit.Demand, visit.Pickup + visit.Shipment) > vehicle.LoadLimits[kind])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether a vehicle could carry what a route carries now.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool FitsRoute(int route, SearchVehicle vehicle)
    {
        for (int kind = 0; kind < kindCount; kind++)
        {
            if (routeLoads[(route * kindCount) + kind].Peak > vehicle.LoadLimits[kind])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Whether some trip of a route might have room for a customer. With only demands, this is exact.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayHaveRoom(int route, int customer, SearchVehicle vehicle)
    {
        for (int kind = 0; kind < kindCount; kind++)
        {
            ref readonly VisitLoad visit = ref visitLoads[(customer * kindCount) + kind];
            ref readonly RouteLoad load = ref routeLoads[(route * kindCount) + kind];
            if (
                double.MaxNative(load.MinAtStart + visit.Demand, load.MinAtEnd + visit.Pickup)
                > vehicle.LoadLimits[kind]
            )
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether a customer's demands and pickups fit after a node of a route that may have room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasRoomAfter(int node, int customer, SearchVehicle vehicle)
    {
        if (fleet.HasOnlyDemands)
        {
            return true;
        }

        for (int kind = 0; kind < kindCount; kind++)
        {
            ref readonly VisitLoad visit = ref visitLoads[(customer * kindCount) + kind];
            ref readonly NodeLoad load = ref nodeLoads[(node * kindCount) + kind];
            if (
                double.MaxNative(load.PeakBefore + visit.Demand, load.PeakAfter + visit.Pickup)
                > vehicle.LoadLimits[kind]
            )
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether the shipment from a pickup can also be on board when the vehicle leaves a node.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool CanCarryShipment(int node, int pickup, SearchVehicle vehicle)
    {
        if (fleet.HasOnlyDemands)
        {
            return true;
        }

        for (int kind = 0; kind < kindCount; kind++)
        {
            double load =
                nodeLoads[(node * kindCount) + kind].OnBoard + visitLoads[(pickup * kindCount) + kind].Shipment;
            if (load > vehicle.LoadLimits[kind])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Returns a bit for each of a vehicle's breaks that the load on the leg after a node allows.</summary>
    public ulong FindAllowedBreaks(int node, SearchVehicle vehicle)
    {
        ulong allowed = RouteScheduler.AllBreaks;
        for (int index = 0; index < vehicle.Breaks.Length; index++)
        {
            for (int kind = 0; kind < kindCount; kind++)
            {
                double? maxLoad = vehicle.Breaks[index].MaxLoads?[fleet.LoadKinds[kind]];
                if (nodeLoads[(node * kindCount) + kind].OnBoard > maxLoad + SearchSpace.Tolerance)
                {
                    allowed &= ~(1UL << index);
                }
            }
        }

        return allowed;
    }

    /// <summary>
    /// Recomputes the loads of a route, and returns whether they are within the vehicle's capacities.
    /// </summary>
    public bool Update(int route, SearchVehicle vehicle, ReadOnlySpan<int> stops)
    {
        // The last pass is for the first kind, whose demands the nodes keep for the tail exchange.
        for (int kind = kindCount - 1; kind >= 0; kind--)
        {
            routeLoads[(route * kindCount) + kind] = fleet.HasOnlyDemands
                ? SumDemands(stops, kind)
                : UpdateTrips(route, stops, kind);
        }

        return FitsRoute(route, vehicle);
    }

    private RouteLoad SumDemands(ReadOnlySpan<int> stops, int kind)
    {
        double demand = 0;
        foreach (int customer in stops)
        {
            demand += visitLoads[(customer * kindCount) + kind].Demand;
            nodes[customer].CumulativeLoad = demand;
        }

        return new RouteLoad(Peak: demand, MinAtStart: demand, MinAtEnd: 0);
    }

    private RouteLoad UpdateTrips(int route, ReadOnlySpan<int> stops, int kind)
    {
        var routeLoad = new RouteLoad(Peak: 0, double.PositiveInfinity, double.PositiveInfinity);
        int tripStart = plan.GetDepotNode(route);
        double shipments = 0;
        int first = 0;
        while (first < stops.Length)
        {
            int end = first;
            double load = shipments;
            while (end < stops.Length && plan.IsCustomer(stops[end]))
            {
                load += visitLoads[(stops[end] * kindCount) + kind].Demand;
                end++;
            }

            routeLoad.MinAtStart = double.MinNative(routeLoad.MinAtStart, load);
            ReadOnlySpan<int> customers = stops[first..end];
            double endLoad = WalkForwards(tripStart, customers, kind, load, ref shipments);
            routeLoad.MinAtEnd = double.MinNative(routeLoad.MinAtEnd, endLoad);
            routeLoad.Peak = double.MaxNative(routeLoad.Peak, WalkBackwards(tripStart, customers, kind));

            tripStart = end < stops.Length ? stops[end] : tripStart;
            first = end + 1;
        }

        return routeLoad;
    }

    /// <summary>
    /// Sets the load on board and the peak before it along one trip, and returns the load at its end.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double WalkForwards(int tripStart, ReadOnlySpan<int> customers, int kind, double load, ref double shipments)
    {
        double peak = load;
        double demand = 0;
        nodeLoads[(tripStart * kindCount) + kind] = new NodeLoad(load, peak, PeakAfter: 0);
        foreach (int customer in customers)
        {
            // A shipment counts only once both of its ends are assigned.
            ref readonly VisitLoad visit = ref visitLoads[(customer * kindCount) + kind];
            if (visit.Shipment != 0 && plan.IsAssigned(fleet.Partners[customer]))
            {
                shipments += visit.Shipment;
                load += visit.Shipment;
            }

            demand += visit.Demand;
            load += visit.Pickup - visit.Demand;
            peak = double.MaxNative(peak, load);
            nodes[customer].CumulativeLoad = demand;
            nodeLoads[(customer * kindCount) + kind] = new NodeLoad(load, peak, PeakAfter: 0);
        }

        return load;
    }

    /// <summary>Sets the peak after each node of one trip, and returns the peak of the whole trip.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double WalkBackwards(int tripStart, ReadOnlySpan<int> customers, int kind)
    {
        double peak = 0;
        for (int index = customers.Length - 1; index >= -1; index--)
        {
            int node = index < 0 ? tripStart : customers[index];
            ref NodeLoad load = ref nodeLoads[(node * kindCount) + kind];
            peak = double.MaxNative(peak, load.OnBoard);
            load.PeakAfter = peak;
        }

        return peak;
    }

    /// <summary>The load on the leg after a node, and the highest on its trip up to that leg and from it on.</summary>
    private record struct NodeLoad(double OnBoard, double PeakBefore, double PeakAfter);

    /// <summary>The highest load of a route, and the lowest with which one of its trips starts or ends.</summary>
    private record struct RouteLoad(double Peak, double MinAtStart, double MinAtEnd);
}
