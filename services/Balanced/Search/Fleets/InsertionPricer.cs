using System.Runtime.CompilerServices;

namespace Rumbo.Balanced.Search.Fleets;

/// <summary>One way to insert a request.</summary>
/// <param name="After">The node that the request follows, or <see cref="LinkedPlan.None"/> if there is no way.</param>
/// <param name="Vehicle">The index of the kind of vehicle that then drives the route.</param>
/// <param name="DeliveryAfter">For a shipment, the node that its delivery follows. This may be its pickup.</param>
/// <param name="ReloadDepot">If the customer gets a trip of its own, the depot of the new reload.</param>
internal readonly record struct Insertion(
    int After,
    int Vehicle,
    int DeliveryAfter = LinkedPlan.None,
    int ReloadDepot = LinkedPlan.None
)
{
    public static readonly Insertion None = new(LinkedPlan.None, Vehicle: 0);

    public bool IsNone => After == LinkedPlan.None;
}

/// <summary>
/// Estimates in constant time whether a request fits into a route of a fleet problem, and what it adds to the penalised
/// cost. If the route's vehicle cannot take the request, a free one of its <see cref="SearchVehicle.Alternatives"/> may
/// take over the route. The estimate errs towards a fit, so an insertion is checked again once it has been made.
/// </summary>
internal sealed class InsertionPricer(FleetSpace fleet, LinkedPlan plan)
{
    private readonly Node[] nodes = plan.Nodes;
    private readonly FleetRoutes routes = plan.Fleet!;
    private readonly FleetNode[] fleetNodes = plan.Fleet!.Nodes;
    private readonly LoadSummaries loads = plan.Fleet!.Loads;

    // Each route's offer is computed once for each request, when it is first needed.
    private readonly Offer[] offers = new Offer[plan.Routes.Length];
    private long requestNumber;
    private WorkloadPenalty penalty;
    private int stopCount;

    /// <summary>The insertions of the current request that have turned out to break a rule.</summary>
    public List<Insertion> Rejected { get; } = [];

    /// <summary>Begins the pricing of a request.</summary>
    public void Start(int request, in WorkloadPenalty workloadPenalty)
    {
        requestNumber++;
        penalty = workloadPenalty;
        stopCount = fleet.GetDelivery(request) == LinkedPlan.None ? 1 : 2;
        Rejected.Clear();
    }

    /// <summary>Whether the route's vehicle, or an alternative to it, might take the request.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool CanJoin(int route, int request)
    {
        ref Offer offer = ref offers[route];
        if (offer.RequestNumber != requestNumber)
        {
            MakeOffer(route, request, ref offer);
        }

        return offer.Vehicle != LinkedPlan.None;
    }

    /// <summary>Returns the vehicle for a route that the request can join.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SearchVehicle GetVehicle(int route) => fleet.Vehicles[offers[route].Vehicle];

    /// <summary>
    /// Returns the part of the cost that is the same for all positions on a route that the request can join. Adding the
    /// price of the detour gives a lower bound on the cost of a position.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double GetBaseCost(int route) => offers[route].BaseCost;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsRejected(in Insertion insertion) => Rejected.Count > 0 && Rejected.Contains(insertion);

    /// <inheritdoc cref="IPositionRules.TryPrice"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryPricePosition(int customer, int after, int route, double maxCost, out double cost)
    {
        SearchVehicle vehicle = GetVehicle(route);
        ref readonly FleetNode previous = ref fleetNodes[after];
        Arc incoming = vehicle.GetIncomingArc(previous.Place, customer);
        Arc outgoing = vehicle.GetArc(customer, previous.NextPlace);
        Arc detour = Arc.Detour(incoming, outgoing, nodes[after].ArcToNext);
        cost = GetBaseCost(route) + vehicle.PriceTravel(detour.Distance, detour.Time);
        if (cost >= maxCost)
        {
            return false;
        }

        RouteHead head = previous.Head;
        return (!fleet.HasReleaseTimes || head.TryWaitForRelease(fleet.ReleaseTimes[customer], previous))
            && head.TryServe(fleet, vehicle, customer, incoming.Time)
            && loads.HasRoomAfter(after, customer, vehicle)
            && TryRejoin(head, after, outgoing.Time, detour, ref cost)
            && !IsRejected(new Insertion(after, vehicle.Index));
    }

    /// <summary>
    /// Joins a changed head to the rest of its route. Returns whether that keeps the windows and the limits, and adds
    /// the costs that depend on time and workload.
    /// </summary>
    /// <param name="head">The route up to the last new stop.</param>
    /// <param name="after">The last node of the old route that the head includes.</param>
    /// <param name="travelTime">The time from the last new stop to the node that follows.</param>
    /// <param name="detour">The driving that the whole insertion adds.</param>
    /// <param name="cost">The base cost plus the price of the detour.</param>
    /// <param name="reloadTime">The time of a reload that the insertion adds.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryRejoin(
        RouteHead head,
        int after,
        double travelTime,
        Arc detour,
        ref double cost,
        double reloadTime = 0
    )
    {
        int next = nodes[after].Next;
        SearchVehicle vehicle = GetVehicle(nodes[after].Route);

        // The next customer's setup depends on whether the stop before it has the same address.
        double setupChange =
            fleet.HasSharedAddresses && plan.IsCustomer(next)
                ? vehicle.Visits[next].GetWorkTime(head.Address) - fleetNodes[next].WorkTime
                : 0;
        double arrival = head.Time + travelTime;
        bool isInTime =
            setupChange == 0
                ? arrival <= nodes[next].LatestArrival
                : fleet.FindStart(next, arrival) + fleetNodes[next].WorkTime + setupChange
                    <= fleetNodes[next].LatestDeparture;
        if (!isInTime)
        {
            return false;
        }

        bool needsTotals = vehicle.NeedsTotals || penalty.IsActive;
        return !needsTotals || TryPriceTotals(head, after, travelTime + setupChange, detour, reloadTime, ref cost);
    }

    /// <summary>
    /// Estimates the cost of giving a request a route of its own. Returns false if that is not possible.
    /// </summary>
    public bool TryPriceNewRoute(int request, SearchVehicle vehicle, double maxCost, out double cost)
    {
        int delivery = fleet.GetDelivery(request);
        int last = delivery == LinkedPlan.None ? request : delivery;
        Arc outbound = vehicle.GetIncomingArc(vehicle.StartPlace, request);
        Arc between = delivery == LinkedPlan.None ? default : vehicle.GetArc(request, delivery);
        Arc inbound = vehicle.GetArc(last, vehicle.EndPlace);
        var totals = new RouteTotals(
            outbound.Distance + between.Distance + inbound.Distance,
            outbound.Time + between.Time + inbound.Time,
            0,
            0
        );
        cost = vehicle.Price(totals);
        if (
            cost >= maxCost
            || vehicle.MaxStops < stopCount
            || !vehicle.MayServe(request)
            || !loads.FitsAlone(request, vehicle)
        )
        {
            return false;
        }

        var head = RouteHead.AtStart(vehicle, double.MaxNative(fleet.ReleaseTimes[request], fleet.ReleaseTimes[last]));
        bool isInTime =
            head.Time <= vehicle.DepartureWindow.End + SearchSpace.Tolerance
            && head.TryServe(fleet, vehicle, request, outbound.Time)
            && (delivery == LinkedPlan.None || head.TryServe(fleet, vehicle, delivery, between.Time))
            && head.Time + inbound.Time <= vehicle.Deadline + SearchSpace.Tolerance;
        if (!isInTime)
        {
            return false;
        }

        double workingTime = head.BusyTime + inbound.Time;
        var end = new Node { LatestArrival = vehicle.Deadline + SearchSpace.Tolerance };
        totals.ServiceTime = workingTime - totals.TravelTime;
        totals.Duration = head.ComputeDuration(inbound.Time, end, breakTime: 0);
        cost =
            vehicle.Price(totals)
            + penalty.Compute(fleet.Problem.SelectWorkload(totals.Duration, workingTime, stopCount));
        return cost < maxCost && vehicle.IsWithinLimits(totals);
    }

    private bool TryPriceTotals(
        in RouteHead head,
        int after,
        double travelTime,
        Arc detour,
        double reloadTime,
        ref double cost
    )
    {
        ref readonly Node previous = ref nodes[after];
        ref readonly Node next = ref nodes[previous.Next];
        ref readonly FleetRoute route = ref routes.Routes[previous.Route];
        SearchVehicle vehicle = GetVehicle(previous.Route);

        double workingTime = head.BusyTime + travelTime + next.TailDuration;
        double addedService = workingTime - route.WorkingTime - detour.Time - reloadTime;
        double duration = head.ComputeDuration(travelTime, next, route.BreakTime);
        var totals = new RouteTotals(
            route.Totals.Distance + detour.Distance,
            route.Totals.TravelTime + detour.Time,
            0,
            duration
        );
        if (!vehicle.IsWithinLimits(totals))
        {
            return false;
        }

        // Where heads are not exact, the same error is in the estimate for the route as it is, and so cancels out.
        if (vehicle.Breaks.Length > 0 || fleet.HasSeveralWindows)
        {
            double estimateBefore = fleetNodes[after]
                .Head.ComputeDuration(previous.ArcToNext.Time, next, route.BreakTime);
            duration += route.Totals.Duration - estimateBefore;
        }

        int customerCount = plan.Routes[previous.Route].CustomerCount + stopCount;
        cost += (vehicle.DurationCost * (duration - route.Totals.Duration)) + (vehicle.ServiceTimeCost * addedService);
        cost += penalty.Compute(fleet.Problem.SelectWorkload(duration, workingTime, customerCount));
        return true;
    }

    private void MakeOffer(int route, int request, ref Offer offer)
    {
        ref readonly RouteSummary summary = ref plan.Routes[route];
        ref readonly FleetRoute details = ref routes.Routes[route];
        double penaltyBefore = penalty.Compute(summary.Workload);
        if (CanTake(details.Vehicle, route, request))
        {
            offer = new Offer(requestNumber, details.Vehicle.Index, -penaltyBefore);
            return;
        }

        offer = new Offer(requestNumber, LinkedPlan.None, double.PositiveInfinity);
        foreach (SearchVehicle vehicle in details.Vehicle.Alternatives)
        {
            if (CanTake(vehicle, route, request) && routes.IsAvailable(vehicle) && routes.MayDrive(vehicle, route))
            {
                double baseCost = vehicle.Price(details.Totals) - summary.Cost - penaltyBefore;
                offer = baseCost < offer.BaseCost ? new Offer(requestNumber, vehicle.Index, baseCost) : offer;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool CanTake(SearchVehicle vehicle, int route, int request) =>
        (loads.MayHaveRoom(route, request, vehicle) || routes.Routes[route].ReloadCount < vehicle.MaxReloads)
        && vehicle.MayServe(request)
        && plan.Routes[route].CustomerCount <= vehicle.MaxStops - stopCount;

    /// <summary>The vehicle with which a route might take a request, if any, and the base cost.</summary>
    private readonly record struct Offer(long RequestNumber, int Vehicle, double BaseCost);
}
