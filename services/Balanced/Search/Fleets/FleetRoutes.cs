using System.Runtime.CompilerServices;

namespace Rumbo.Balanced.Search.Fleets;

/// <summary>
/// The part of a <see cref="LinkedPlan"/> that only a fleet problem has: the vehicle of each route, the penalties of
/// the unassigned customers, and further summaries. Moves read the summaries to estimate a change in constant time.
/// <see cref="Update"/> then walks the changed route, and its verdict on the route's rules and cost is exact.
/// </summary>
internal sealed class FleetRoutes
{
    private readonly FleetSpace fleet;
    private readonly LinkedPlan plan;
    private readonly Node[] nodes;
    private readonly TimeSummaries times;

    // The number of used routes that each kind of vehicle drives, and the number that it may drive.
    private readonly int[] usedCounts;
    private readonly int[] usableCounts;

    // The stops of the route that is being updated.
    private readonly int[] stopBuffer;
    private int lastReloadTaken;

    public FleetRoutes(SearchSpace space, LinkedPlan plan)
    {
        fleet = space.Fleet!;
        this.plan = plan;
        nodes = plan.Nodes;
        Nodes = new FleetNode[nodes.Length];
        Routes = new FleetRoute[plan.Routes.Length];
        Loads = new LoadSummaries(fleet, plan);
        times = new TimeSummaries(fleet, plan, this);
        usedCounts = new int[fleet.Vehicles.Length];
        usableCounts = Array.ConvertAll(fleet.Vehicles, vehicle => vehicle.Count);
        stopBuffer = new int[space.CustomerCount + fleet.ReloadNodeCount];
        for (int customer = 0; customer < space.CustomerCount; customer++)
        {
            Nodes[customer].Place = customer;
        }
    }

    public FleetNode[] Nodes { get; }

    public FleetRoute[] Routes { get; }

    public LoadSummaries Loads { get; }

    /// <summary>The sum of the penalties of the unassigned customers that may be left out.</summary>
    public double Penalties { get; private set; }

    public int UnassignedOptionalCount { get; private set; }

    /// <summary>Whether a vehicle of this kind is not in use.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsAvailable(SearchVehicle vehicle) => usedCounts[vehicle.Index] < usableCounts[vehicle.Index];

    /// <summary>
    /// Makes only so many vehicles of each kind available, or the whole fleet if there are no counts.
    /// </summary>
    public void LimitVehicles(int[]? counts)
    {
        foreach (SearchVehicle vehicle in fleet.Vehicles)
        {
            usableCounts[vehicle.Index] = counts?[vehicle.Index] ?? vehicle.Count;
        }
    }

    /// <summary>
    /// Whether a move may take a stop off its route. Reloads go by themselves when their trip is empty.
    /// </summary>
    public bool IsRemovable(int node) => plan.IsCustomer(node) && !fleet.IsPinned[node];

    /// <summary>
    /// Whether a vehicle passes the quick tests for taking over a route: its customers, stops and loads.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayDrive(SearchVehicle vehicle, int route) =>
        (Routes[route].VehicleMask & vehicle.Bit) != 0
        && plan.Routes[route].CustomerCount <= vehicle.MaxStops
        && Routes[route].ReloadCount <= vehicle.MaxReloads
        && Loads.FitsRoute(route, vehicle);

    /// <summary>Takes a request off its route. The route's summaries are stale until the plan is refreshed.</summary>
    public void RemoveRequest(int request)
    {
        plan.Remove(request);
        int delivery = fleet.GetDelivery(request);
        if (delivery != LinkedPlan.None)
        {
            plan.Remove(delivery);
        }
    }

    /// <summary>Adds up the penalties afresh, without the rounding errors of the running total.</summary>
    public double SumPenalties()
    {
        double sum = 0;
        for (int customer = 0; customer < fleet.Penalties.Length; customer++)
        {
            sum +=
                plan.IsAssigned(customer) || double.IsInfinity(fleet.Penalties[customer])
                    ? 0
                    : fleet.Penalties[customer];
        }

        return sum;
    }

    /// <summary>Follows <see cref="LinkedPlan.Clear"/>.</summary>
    public void Clear()
    {
        Array.Clear(usedCounts);
        Array.Fill(Routes, new FleetRoute { Vehicle = fleet.Vehicles[0] });
        for (int route = 0; route < Routes.Length; route++)
        {
            SetVehicle(route, fleet.Vehicles[0]);
        }

        lastReloadTaken = 0;
        Penalties = SumPenalties();
        UnassignedOptionalCount = fleet.Penalties.Count(double.IsFinite);
    }

    /// <summary>Finds a reload node that is on no route, and puts it at a depot.</summary>
    public int TakeReloadNode(int depot)
    {
        int node;
        do
        {
            lastReloadTaken = (lastReloadTaken + 1) % fleet.ReloadNodeCount;
            node = fleet.Customers.Length + lastReloadTaken;
        } while (plan.IsAssigned(node));

        Nodes[node].Place = depot;
        return node;
    }

    /// <summary>Changes a route's vehicle and its arcs. Only <see cref="LinkedPlan"/> calls this.</summary>
    public void SetVehicle(int route, SearchVehicle vehicle)
    {
        if (plan.Routes[route].CustomerCount > 0)
        {
            usedCounts[Routes[route].Vehicle.Index]--;
            usedCounts[vehicle.Index]++;
        }

        int depot = plan.GetDepotNode(route);
        Routes[route].Vehicle = vehicle;
        Nodes[depot].Place = vehicle.StartPlace;
        int node = depot;
        do
        {
            UpdateArc(node, vehicle);
            node = nodes[node].Next;
        } while (node != depot);
    }

    /// <summary>Accounts for a stop that has joined a route, before the route's count of customers does.</summary>
    public void OnLinked(int stop)
    {
        int route = nodes[stop].Route;
        UpdateArc(nodes[stop].Previous, Routes[route].Vehicle);
        UpdateArc(stop, Routes[route].Vehicle);
        UpdateCounts(route, stop, countChange: 1);
    }

    /// <summary>Accounts for a stop that has left a route, before the route's count of customers does.</summary>
    public void OnUnlinked(int stop)
    {
        int route = nodes[stop].Route;
        UpdateArc(nodes[stop].Previous, Routes[route].Vehicle);
        UpdateCounts(route, stop, countChange: -1);
    }

    /// <summary>Recomputes the summaries and the totals of a route, and checks all of its rules.</summary>
    public void Update(int route)
    {
        ref FleetRoute summary = ref Routes[route];
        if (summary.ReloadCount > 0)
        {
            RemoveEmptyTrips(route);
        }

        int customerCount = plan.Routes[route].CustomerCount;
        if (customerCount == 0)
        {
            plan.SetTotals(route, cost: 0, workload: 0, isInfeasible: false);
            return;
        }

        SearchVehicle vehicle = summary.Vehicle;
        ReadOnlySpan<int> stops = ListStops(route);
        bool isFeasible = customerCount <= vehicle.MaxStops && summary.ReloadCount <= vehicle.MaxReloads;
        isFeasible &= UpdateAccess(ref summary, stops);
        isFeasible &= Loads.Update(route, vehicle, stops);
        isFeasible &= times.Update(route, stops);
        isFeasible &= vehicle.IsWithinLimits(summary.Totals);
        if (fleet.HasShipments)
        {
            isFeasible &= UpdateShipments(stops);
        }

        double workload = fleet.Problem.SelectWorkload(summary.Totals.Duration, summary.WorkingTime, customerCount);
        plan.SetTotals(route, vehicle.Price(summary.Totals), workload, !isFeasible);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void UpdateArc(int node, SearchVehicle vehicle)
    {
        int next = nodes[node].Next;
        ref FleetNode details = ref Nodes[node];
        details.NextPlace = plan.IsStop(next) ? Nodes[next].Place : vehicle.EndPlace;
        nodes[node].ArcToNext = vehicle.GetArc(details.Place, details.NextPlace);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void UpdateCounts(int route, int stop, int countChange)
    {
        if (!plan.IsCustomer(stop))
        {
            Routes[route].ReloadCount += countChange;
            return;
        }

        int customerCount = plan.Routes[route].CustomerCount;
        if (customerCount == 0 || customerCount + countChange == 0)
        {
            usedCounts[Routes[route].Vehicle.Index] += countChange;
        }

        double penalty = fleet.Penalties[stop];
        if (penalty < double.PositiveInfinity)
        {
            UnassignedOptionalCount -= countChange;
            Penalties = UnassignedOptionalCount == 0 ? 0 : Penalties - (countChange * penalty);
        }
    }

    private ReadOnlySpan<int> ListStops(int route)
    {
        int count = 0;
        for (int node = nodes[plan.GetDepotNode(route)].Next; plan.IsStop(node); node = nodes[node].Next)
        {
            stopBuffer[count] = node;
            count++;
        }

        return stopBuffer.AsSpan(0, count);
    }

    /// <summary>Removes each reload that is not between two customers.</summary>
    private void RemoveEmptyTrips(int route)
    {
        for (int node = nodes[plan.GetDepotNode(route)].Next; plan.IsStop(node); node = nodes[node].Next)
        {
            bool isBetweenCustomers = plan.IsCustomer(nodes[node].Previous) && plan.IsCustomer(nodes[node].Next);
            if (!plan.IsCustomer(node) && !isBetweenCustomers)
            {
                plan.Remove(node);
            }
        }
    }

    /// <summary>Returns whether the vehicle may serve every customer and use every reload depot of the route.</summary>
    private bool UpdateAccess(ref FleetRoute summary, ReadOnlySpan<int> stops)
    {
        summary.VehicleMask = ulong.MaxValue;
        if (fleet.RestrictedCustomers.Length == 0 && summary.ReloadCount == 0)
        {
            return true;
        }

        bool hasAccess = true;
        foreach (int stop in stops)
        {
            if (plan.IsCustomer(stop))
            {
                summary.VehicleMask &= fleet.VehicleMasks[stop];
                hasAccess &= summary.Vehicle.MayServe(stop);
            }
            else
            {
                hasAccess &= summary.Vehicle.ReloadDepots.AsSpan().Contains(Nodes[stop].Place);
            }
        }

        return hasAccess;
    }

    /// <summary>
    /// Counts the shipments on board. Moves keep each pickup before its delivery, but one that cuts routes could part
    /// them, so this returns whether each assigned partner is on the same route.
    /// </summary>
    private bool UpdateShipments(ReadOnlySpan<int> stops)
    {
        bool arePartnersTogether = true;
        int openCount = 0;
        foreach (int stop in stops)
        {
            int partner = plan.IsCustomer(stop) ? fleet.Partners[stop] : LinkedPlan.None;
            if (partner != LinkedPlan.None && plan.IsAssigned(partner))
            {
                openCount += fleet.IsPickup[stop] ? 1 : -1;
                arePartnersTogether &= nodes[partner].Route == nodes[stop].Route;
            }

            Nodes[stop].OpenShipmentCount = openCount;
        }

        return arePartnersTogether;
    }
}
