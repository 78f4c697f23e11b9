using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search.Fleets;

/// <summary>
/// Finds the cheapest pair of positions for the two ends of a shipment. For each position of the pickup, it carries the
/// route's head forwards through the later positions of the delivery. It stops as soon as the delay breaks a window,
/// the shipment does not fit on board, or even the cheapest remaining detour for the delivery is too dear.
/// </summary>
internal sealed class ShipmentInsertion(SearchSpace space, LinkedPlan plan, InsertionPricer pricer, Rng random)
{
    // The promising routes are those of this many correlated customers of each end.
    private const int CorrelatedTried = 8;

    // The probability of overlooking a better pair of positions.
    private const double BlinkProbability = 0.03;

    private readonly FleetSpace fleet = space.Fleet!;
    private readonly Node[] nodes = plan.Nodes;
    private readonly FleetNode[] fleetNodes = plan.Fleet!.Nodes;
    private readonly LoadSummaries loads = plan.Fleet!.Loads;
    private readonly Position[] positions = new Position[space.Fleet!.HasShipments ? plan.Nodes.Length + 1 : 0];

    // For each route, the number of the last search that has scanned it.
    private readonly long[] scanNumbers = new long[plan.Routes.Length];
    private long scanNumber;
    private int pickup;
    private int delivery;

    public Insertion Best { get; private set; }

    public double BestCost { get; private set; }

    /// <summary>Whether better positions are sometimes overlooked.</summary>
    public bool Blinks { get; set; }

    /// <summary>Begins the search for the shipment from a pickup, with a cost to beat.</summary>
    public void Start(int request, double maxCost)
    {
        pickup = request;
        delivery = fleet.GetDelivery(request);
        Best = Insertion.None;
        BestCost = maxCost;
        scanNumber++;
    }

    /// <summary>Scans the routes that pass near either end, and those from which customers were just removed.</summary>
    public void ScanPromisingRoutes(ReadOnlySpan<int> removalPoints)
    {
        ScanRoutesOf(removalPoints);
        foreach (int end in (ReadOnlySpan<int>)[pickup, delivery])
        {
            ReadOnlySpan<int> correlated = space.CorrelatedCustomers[end];
            ScanRoutesOf(correlated[..Math.Min(correlated.Length, CorrelatedTried)]);
        }
    }

    /// <summary>Scans those of the routes that this search has not scanned yet.</summary>
    public void ScanRoutes(ReadOnlySpan<int> routes)
    {
        foreach (int route in routes)
        {
            ScanRoute(route);
        }
    }

    private void ScanRoutesOf(ReadOnlySpan<int> nodesOnRoutes)
    {
        foreach (int node in nodesOnRoutes)
        {
            int route = nodes[node].Route;
            if (route != LinkedPlan.None && plan.Routes[route].CustomerCount > 0)
            {
                ScanRoute(route);
            }
        }
    }

    private void ScanRoute(int route)
    {
        if (scanNumbers[route] == scanNumber)
        {
            return;
        }

        scanNumbers[route] = scanNumber;
        if (!pricer.CanJoin(route, pickup))
        {
            return;
        }

        SearchVehicle vehicle = pricer.GetVehicle(route);
        int positionCount = ListPositions(route, vehicle);
        double earliestDeparture = space.Requirements[pickup].WindowStart + space.Requirements[pickup].ServiceTime;
        for (int index = 0; index < positionCount; index++)
        {
            ref readonly Node previous = ref nodes[positions[index].After];
            if (previous.Departure > fleet.GetWindowEnd(pickup))
            {
                break;
            }

            if (nodes[previous.Next].LatestArrival >= earliestDeparture)
            {
                TryPickupAt(index, positionCount, vehicle, pricer.GetBaseCost(route));
            }
        }
    }

    /// <summary>
    /// Lists the positions of a route up to the end of the delivery's window, and returns their number.
    /// </summary>
    private int ListPositions(int route, SearchVehicle vehicle)
    {
        double earliestDeparture = space.Requirements[delivery].WindowStart + space.Requirements[delivery].ServiceTime;
        int depot = plan.GetDepotNode(route);
        int count = 0;
        int after = depot;
        do
        {
            ref Position position = ref positions[count];
            position.After = after;
            position.Cost = double.PositiveInfinity;
            if (nodes[nodes[after].Next].LatestArrival >= earliestDeparture)
            {
                position.Incoming = vehicle.GetIncomingArc(fleetNodes[after].Place, delivery);
                position.Outgoing = vehicle.GetArc(delivery, fleetNodes[after].NextPlace);
                Arc detour = Arc.Detour(position.Incoming, position.Outgoing, nodes[after].ArcToNext);
                position.Cost = vehicle.PriceTravel(detour.Distance, detour.Time);
            }

            count++;
            after = nodes[after].Next;
        } while (after != depot && nodes[after].Departure <= fleet.GetWindowEnd(delivery));

        positions[count].MinCostFromHere = double.PositiveInfinity;
        for (int index = count - 1; index >= 0; index--)
        {
            positions[index].MinCostFromHere = double.MinNative(
                positions[index].Cost,
                positions[index + 1].MinCostFromHere
            );
        }

        return count;
    }

    private void TryPickupAt(int index, int positionCount, SearchVehicle vehicle, double baseCost)
    {
        int after = positions[index].After;
        ref readonly FleetNode previous = ref fleetNodes[after];
        Arc incoming = vehicle.GetIncomingArc(previous.Place, pickup);
        RouteHead head = previous.Head;
        bool fits =
            (!fleet.HasReleaseTimes || head.TryWaitForRelease(fleet.ReleaseTimes[pickup], previous))
            && head.TryServe(fleet, vehicle, pickup, incoming.Time)
            && loads.CanCarryShipment(after, pickup, vehicle);
        if (!fits)
        {
            return;
        }

        // The delivery may follow the pickup at once.
        if (positions[index].Cost < double.PositiveInfinity)
        {
            Arc between = vehicle.GetArc(pickup, delivery);
            Arc detourOfBoth = Arc.Detour(incoming + between, positions[index].Outgoing, nodes[after].ArcToNext);
            TryDelivery(
                head,
                between.Time,
                positions[index],
                detourOfBoth,
                new Insertion(after, vehicle.Index, pickup)
            );
        }

        Arc outgoing = vehicle.GetArc(pickup, previous.NextPlace);
        Arc pickupDetour = Arc.Detour(incoming, outgoing, nodes[after].ArcToNext);
        double pickupCost = baseCost + vehicle.PriceTravel(pickupDetour.Distance, pickupDetour.Time);
        double travelTime = outgoing.Time;
        for (
            int later = index + 1;
            later < positionCount && pickupCost + positions[later].MinCostFromHere < BestCost;
            later++
        )
        {
            ref readonly Position position = ref positions[later];
            if (!TryPass(ref head, position.After, travelTime, vehicle))
            {
                return;
            }

            Arc replaced = nodes[position.After].ArcToNext;
            if (pickupCost + position.Cost < BestCost)
            {
                Arc detour = pickupDetour + Arc.Detour(position.Incoming, position.Outgoing, replaced);
                TryDelivery(
                    head,
                    position.Incoming.Time,
                    position,
                    detour,
                    new Insertion(after, vehicle.Index, position.After)
                );
            }

            travelTime = replaced.Time;
        }
    }

    /// <summary>Extends a head through a stop of the route, with the shipment on board.</summary>
    private bool TryPass(ref RouteHead head, int stop, double travelTime, SearchVehicle vehicle)
    {
        ref readonly FleetNode details = ref fleetNodes[stop];
        bool isInTime = plan.IsCustomer(stop)
            ? head.TryServe(fleet, vehicle, stop, travelTime)
            : head.TryReload(fleet, details.Place, travelTime, details.ReleaseTime);
        return isInTime && head.Time <= details.LatestDeparture && loads.CanCarryShipment(stop, pickup, vehicle);
    }

    private void TryDelivery(
        RouteHead head,
        double travelTime,
        in Position position,
        Arc detour,
        in Insertion insertion
    )
    {
        SearchVehicle vehicle = fleet.Vehicles[insertion.Vehicle];
        double cost =
            pricer.GetBaseCost(nodes[position.After].Route) + vehicle.PriceTravel(detour.Distance, detour.Time);
        bool isBetter =
            cost < BestCost
            && head.TryServe(fleet, vehicle, delivery, travelTime)
            && pricer.TryRejoin(head, position.After, position.Outgoing.Time, detour, ref cost)
            && cost < BestCost
            && !pricer.IsRejected(insertion);
        if (isBetter && (Best.IsNone || !Blinks || random.NextDouble() >= BlinkProbability))
        {
            Best = insertion;
            BestCost = cost;
        }
    }

    /// <summary>A position on the route that is being scanned, and what the delivery alone would cost there.</summary>
    private struct Position
    {
        public int After;
        public Arc Incoming;
        public Arc Outgoing;

        /// <summary>The price of the delivery's detour. It is infinite if the position is too early for it.</summary>
        public double Cost;

        public double MinCostFromHere;
    }
}
