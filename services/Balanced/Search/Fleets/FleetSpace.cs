using System.Runtime.CompilerServices;
using Rumbo.Balanced.Model;

namespace Rumbo.Balanced.Search.Fleets;

/// <summary>What one visit does to one kind of load.</summary>
/// <param name="Demand">The amount that is on board from the start of the trip until the visit.</param>
/// <param name="Pickup">The amount that is on board from the visit until the end of the trip.</param>
/// <param name="Shipment">The amount of the customer's shipment. It is negative at the shipment's delivery.</param>
internal readonly record struct VisitLoad(double Demand, double Pickup, double Shipment);

/// <summary>
/// The part of a <see cref="SearchSpace"/> that only a fleet problem has. Its arrays are in the search's numbering, and
/// its flags let the search skip the rules that the problem does not use.
/// <para>
/// The search inserts and removes <i>requests</i>. A request is a single customer, or a shipment, which its pickup
/// stands for. A pinned customer never moves, so it is in no request, and the delivery for a pinned pickup is a request
/// by itself.
/// </para>
/// </summary>
internal sealed class FleetSpace
{
    // The distance of a customer from the depots considers at most this many kinds of vehicle.
    private const int MaxVehiclesForDepotDistance = 32;

    private readonly Requirements[] requirements;

    public FleetSpace(SearchSpace space)
    {
        Problem = space.Problem;
        requirements = space.Requirements;
        int[] numbers = [.. Enumerable.Range(0, space.CustomerCount)];
        Customers = Array.ConvertAll(numbers, customer => Problem.Customers[space.ToProblemNumber(customer)]);
        Partners = Array.ConvertAll(numbers, customer => FindPartner(space, customer));
        IsPickup = Array.ConvertAll(numbers, customer =>
            Customers[customer].Shipment?.Pickup == space.ToProblemNumber(customer)
        );
        IsPinned = Array.ConvertAll(Customers, customer => customer.IsPinned);
        Penalties = Array.ConvertAll(numbers, FindPenalty);
        ReleaseTimes = Array.ConvertAll(Customers, customer => customer.ReleaseTime);
        RestrictedCustomers = Array.FindAll(numbers, customer =>
            IsRestricted(customer) || IsRestricted(Partners[customer])
        );
        MissingRoadCost =
            (
                4
                * (
                    Problem.IsPlain
                        ? space.MissingRoadDistance
                        : Problem.MaxRouteCosts + Penalties.Where(double.IsFinite).Sum()
                )
            ) + 1;

        LoadKinds = [.. Enumerable.Range(0, Problem.LoadKinds.Length).Where(IsLimited)];
        Loads = [.. numbers.SelectMany(customer => LoadKinds.Select(kind => CreateVisitLoad(customer, kind)))];
        Vehicles = SearchVehicleFactory.Create(space, this);
        VehicleMasks = CreateVehicleMasks();
        DepotDistances = Array.ConvertAll(numbers, ComputeDepotDistance);

        MinDistanceCost = Vehicles.Min(vehicle => vehicle.DistanceCost);

        HasShipments = Partners.Any(partner => partner != LinkedPlan.None);
        HasReloads = Vehicles.Any(vehicle => vehicle.MaxReloads > 0);
        HasReleaseTimes = ReleaseTimes.Any(time => time > 0);
        HasSeveralWindows = Customers.Any(customer => customer.Windows.Length > 1);
        HasSharedAddresses =
            Customers.DistinctBy(customer => customer.Address).Count() < Customers.Length
            && Customers.Any(customer => customer.SetupTime > 0 || customer.SetupTimeByType.Count > 0);
        HasFixedCosts = Vehicles.Any(vehicle => vehicle.FixedCost > 0);
        HasAlternatives = Vehicles.Any(vehicle => vehicle.Alternatives.Length > 0);
        HasOptionalCustomers = Penalties.Any(double.IsFinite);
        HasBreakLoadLimits = Vehicles.Any(vehicle =>
            vehicle.Breaks.Any(driverBreak => driverBreak.MaxLoads is not null)
        );
        IsOverloaded = HasOptionalCustomers && !CanCarry(numbers, Problem.MaxRoutes);
        HasOnlyDemands = !HasReloads && !HasBreakLoadLimits && Loads.All(load => load is { Pickup: 0, Shipment: 0 });
    }

    public CheckedProblem Problem { get; }

    /// <summary>The customers. The numbers within their shipments are still those of the problem.</summary>
    public CheckedCustomer[] Customers { get; }

    public SearchVehicle[] Vehicles { get; }

    /// <summary>For each customer, the other end of its shipment, or <see cref="LinkedPlan.None"/>.</summary>
    public int[] Partners { get; }

    /// <summary>Whether each customer is the pickup of a shipment.</summary>
    public bool[] IsPickup { get; }

    public bool[] IsPinned { get; }

    /// <summary>
    /// The cost of leaving each customer out, which is infinite if it must be served. The pickup of a shipment that may
    /// be left out has its penalty, and the delivery has 0.
    /// </summary>
    public double[] Penalties { get; }

    public double[] ReleaseTimes { get; }

    /// <summary>The customers that some vehicles may be barred from.</summary>
    public int[] RestrictedCustomers { get; }

    /// <summary>For each customer, the <see cref="SearchVehicle.Bit"/> of every kind that may serve it.</summary>
    public ulong[] VehicleMasks { get; }

    /// <summary>The distance to each customer from the nearest depot where vehicles start.</summary>
    public double[] DepotDistances { get; }

    /// <summary>The problem's numbers of the kinds of load that some vehicle or break limits.</summary>
    public int[] LoadKinds { get; }

    /// <summary>For each customer in turn, one entry for each of the <see cref="LoadKinds"/>.</summary>
    public VisitLoad[] Loads { get; }

    /// <summary>The cost of a missing road, which is over twice that of any plan that uses only real roads.</summary>
    public double MissingRoadCost { get; }

    /// <summary>
    /// Every reload is followed by a customer, and one more node may be in use in the middle of a move.
    /// </summary>
    public int ReloadNodeCount => HasReloads ? Customers.Length + 1 : 0;

    public double MinDistanceCost { get; }

    public bool HasShipments { get; }

    public bool HasReloads { get; }

    public bool HasReleaseTimes { get; }

    public bool HasSeveralWindows { get; }

    /// <summary>Whether a customer's setup time can depend on the customer before it.</summary>
    public bool HasSharedAddresses { get; }

    public bool HasFixedCosts { get; }

    public bool HasAlternatives { get; }

    public bool HasOptionalCustomers { get; }

    public bool HasBreakLoadLimits { get; }

    /// <summary>Whether every route is fullest at its start, and no other load matters.</summary>
    public bool HasOnlyDemands { get; }

    /// <summary>
    /// Whether some optional customers have to be left out, because the fleet cannot carry all demands.
    /// </summary>
    public bool IsOverloaded { get; }

    /// <summary>Whether the largest vehicles, up to a number of them, might carry the demands of some stops.</summary>
    public bool CanCarry(IEnumerable<int> stops, int routeCount) =>
        HasReloads
        || LoadKinds.All(kind =>
            stops.Sum(customer => Customers[customer].Demands[kind])
            <= Problem.SumLargestCapacities(kind, routeCount) + SearchSpace.Tolerance
        );

    public bool IsRequest(int customer) => !IsPinned[customer] && GetRequest(customer) == customer;

    /// <summary>Whether a customer has a demand or a pickup, which a depot has to load or unload.</summary>
    public bool HasDepotLoads(int customer) =>
        Customers[customer].Demands.Concat(Customers[customer].Pickups).Any(amount => amount > 0);

    /// <summary>Returns the request that a customer, which must not be pinned, belongs to.</summary>
    public int GetRequest(int customer)
    {
        int partner = Partners[customer];
        return partner == LinkedPlan.None || IsPickup[customer] || IsPinned[partner] ? customer : partner;
    }

    /// <summary>Returns the delivery that is inserted with a request, or <see cref="LinkedPlan.None"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int GetDelivery(int request) => IsPickup[request] ? Partners[request] : LinkedPlan.None;

    /// <summary>
    /// Finds when work at a customer starts after an arrival. It is infinite if the arrival is too late.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double FindStart(int customer, double arrival)
    {
        ref readonly Requirements place = ref requirements[customer];
        if (arrival > place.WindowEnd)
        {
            return double.PositiveInfinity;
        }

        double opening = HasSeveralWindows
            ? TimeWindow.FindNext(Customers[customer].Windows, arrival, SearchSpace.Tolerance).Start
            : place.WindowStart;
        return double.MaxNative(arrival, opening);
    }

    /// <summary>Finds the latest arrival at a customer after which work starts by a given time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double FindLatestArrival(int customer, double latestStart)
    {
        if (!HasSeveralWindows)
        {
            return double.MinNative(requirements[customer].WindowEnd, latestStart);
        }

        TimeWindow[] windows = Customers[customer].Windows;
        int index = windows.Length - 1;
        while (index > 0 && windows[index].Start > latestStart)
        {
            index--;
        }

        return double.MinNative(windows[index].End + SearchSpace.Tolerance, latestStart);
    }

    /// <summary>The end of a place's last window, with the tolerance added.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double GetWindowEnd(int place) => requirements[place].WindowEnd;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double GetWindowStart(int place) => requirements[place].WindowStart;

    private int FindPartner(SearchSpace space, int customer)
    {
        if (Customers[customer].Shipment is not { } shipment)
        {
            return LinkedPlan.None;
        }

        int pickup = space.ToSearchNumber(shipment.Pickup);
        return pickup == customer ? space.ToSearchNumber(shipment.Delivery) : pickup;
    }

    private double FindPenalty(int customer)
    {
        int partner = Partners[customer];
        if (Customers[customer].IsRequired)
        {
            return double.PositiveInfinity;
        }

        return partner == LinkedPlan.None || IsPickup[customer] ? Customers[customer].Penalty : 0;
    }

    private bool IsRestricted(int customer) =>
        customer != LinkedPlan.None
        && (
            Customers[customer].Skills.Count > 0
            || Customers[customer].AllowedVehicles is not null
            || IsPinned[customer]
        );

    private bool IsLimited(int kind) =>
        Problem.Vehicles.Any(vehicle =>
            double.IsFinite(vehicle.Capacities[kind])
            || vehicle.Breaks.Any(driverBreak => driverBreak.MaxLoads?[kind] < double.PositiveInfinity)
        );

    private VisitLoad CreateVisitLoad(int number, int kind)
    {
        CheckedCustomer customer = Customers[number];
        double amount = customer.Shipment?.Amounts[kind] ?? 0;
        return new VisitLoad(customer.Demands[kind], customer.Pickups[kind], IsPickup[number] ? amount : -amount);
    }

    private ulong[] CreateVehicleMasks()
    {
        ulong[] masks = Array.ConvertAll(Customers, _ => ulong.MaxValue);
        foreach (int customer in RestrictedCustomers)
        {
            masks[customer] = 0;
            foreach (SearchVehicle vehicle in Vehicles)
            {
                masks[customer] |= vehicle.MayServe(customer) ? vehicle.Bit : 0;
            }
        }

        return masks;
    }

    private double ComputeDepotDistance(int customer) =>
        Vehicles
            .Take(MaxVehiclesForDepotDistance)
            .Min(vehicle => vehicle.GetArc(vehicle.StartDepot, customer).Distance);
}
