namespace Rumbo.Balanced.Search.Fleets;

/// <summary>
/// Finds the cheapest way to give a customer a new trip on a used route, by adding a reload. The trip goes before the
/// route's first trip, or after any of its trips. Other customers can then join it.
/// </summary>
internal sealed class TripInsertion(FleetSpace fleet, LinkedPlan plan, InsertionPricer pricer)
{
    private readonly Node[] nodes = plan.Nodes;
    private readonly FleetRoutes routes = plan.Fleet!;

    public Insertion Best { get; private set; }

    public double BestCost { get; private set; }

    /// <summary>Scans some routes for a trip that costs less than a limit.</summary>
    public void Scan(int customer, ReadOnlySpan<int> routesToScan, double maxCost)
    {
        Best = Insertion.None;
        BestCost = maxCost;
        foreach (int route in routesToScan)
        {
            if (!pricer.CanJoin(route, customer))
            {
                continue;
            }

            SearchVehicle vehicle = pricer.GetVehicle(route);
            if (routes.Routes[route].ReloadCount >= vehicle.MaxReloads || !routes.Loads.FitsAlone(customer, vehicle))
            {
                continue;
            }

            foreach (int depot in vehicle.ReloadDepots)
            {
                ScanRoute(customer, route, vehicle, depot);
            }
        }
    }

    private void ScanRoute(int customer, int route, SearchVehicle vehicle, int reloadDepot)
    {
        int start = plan.GetDepotNode(route);
        TryFirstTrip(customer, start, vehicle, reloadDepot);

        // Without a reload, the only other place for a trip is at the end.
        int node = routes.Routes[route].ReloadCount == 0 ? nodes[start].Previous : nodes[start].Next;
        while (plan.IsStop(node) && nodes[node].Departure <= fleet.GetWindowEnd(customer))
        {
            if (!plan.IsCustomer(nodes[node].Next))
            {
                TryTripAfter(customer, node, vehicle, reloadDepot);
            }

            node = nodes[node].Next;
        }
    }

    /// <summary>Tries the customer and then a reload, at the start of a route.</summary>
    private void TryFirstTrip(int customer, int start, SearchVehicle vehicle, int reloadDepot)
    {
        ref readonly FleetNode details = ref routes.Nodes[start];
        Arc toCustomer = vehicle.GetIncomingArc(details.Place, customer);
        Arc toDepot = vehicle.GetArc(customer, reloadDepot);
        var head = RouteHead.AtStart(vehicle, fleet.ReleaseTimes[customer]);
        if (
            head.TryServe(fleet, vehicle, customer, toCustomer.Time)
            && head.TryReload(fleet, reloadDepot, toDepot.Time, details.ReleaseTime)
        )
        {
            Arc outgoing = vehicle.GetArc(reloadDepot, details.NextPlace);
            Consider(
                head,
                toCustomer + toDepot,
                outgoing,
                new Insertion(start, vehicle.Index, ReloadDepot: reloadDepot)
            );
        }
    }

    /// <summary>Tries a reload and then the customer, after the last customer of a trip.</summary>
    private void TryTripAfter(int customer, int after, SearchVehicle vehicle, int reloadDepot)
    {
        ref readonly FleetNode details = ref routes.Nodes[after];
        Arc toDepot = vehicle.GetIncomingArc(details.Place, reloadDepot);
        Arc toCustomer = vehicle.GetIncomingArc(reloadDepot, customer);
        RouteHead head = details.Head;
        if (
            head.TryReload(fleet, reloadDepot, toDepot.Time, fleet.ReleaseTimes[customer])
            && head.TryServe(fleet, vehicle, customer, toCustomer.Time)
        )
        {
            Arc outgoing = vehicle.GetArc(customer, details.NextPlace);
            Consider(
                head,
                toDepot + toCustomer,
                outgoing,
                new Insertion(after, vehicle.Index, ReloadDepot: reloadDepot)
            );
        }
    }

    private void Consider(in RouteHead head, Arc incoming, Arc outgoing, in Insertion insertion)
    {
        ref readonly Node previous = ref nodes[insertion.After];
        Arc detour = Arc.Detour(incoming, outgoing, previous.ArcToNext);
        double cost =
            pricer.GetBaseCost(previous.Route)
            + fleet.Vehicles[insertion.Vehicle].PriceTravel(detour.Distance, detour.Time);
        double reloadTime = fleet.Problem.GetDepot(insertion.ReloadDepot).ReloadTime;
        bool fits =
            cost < BestCost && pricer.TryRejoin(head, insertion.After, outgoing.Time, detour, ref cost, reloadTime);
        if (fits && cost < BestCost && !pricer.IsRejected(insertion))
        {
            Best = insertion;
            BestCost = cost;
        }
    }
}
