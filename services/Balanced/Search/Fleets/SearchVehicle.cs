using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Rumbo.Balanced.Model;

namespace Rumbo.Balanced.Search.Fleets;

/// <summary>How long one type of vehicle takes at a customer, and the customer's address.</summary>
internal readonly record struct VisitTimes(double ServiceTime, double SetupTime, int Address)
{
    /// <summary>The address of every depot. No customer has it, so a setup is always needed after a depot.</summary>
    public const int DepotAddress = -1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double GetWorkTime(int previousAddress) =>
        previousAddress == Address ? ServiceTime : SetupTime + ServiceTime;
}

/// <summary>A kind of vehicle, with what the search needs to know about it in the search's numbering.</summary>
internal sealed record SearchVehicle : CheckedVehicle
{
    private readonly ArcLookup arcs;
    private readonly double timeFactor;
    private readonly double missingRoadDistance;
    private readonly double missingRoadCost;

    // This has one bit for each customer that the vehicle must not serve. It is null if there is no such customer.
    private readonly ulong[]? barredCustomers;

    [SetsRequiredMembers]
    public SearchVehicle(CheckedVehicle vehicle, SearchSpace space, FleetSpace fleet, VisitTimes[] visits)
        : base(vehicle)
    {
        arcs = space.GetArcs(Travel);
        timeFactor = 1 / SpeedFactor;
        missingRoadDistance = space.MissingRoadDistance;
        missingRoadCost = fleet.MissingRoadCost;
        barredCustomers = FindBarredCustomers(fleet);

        Pinned = Array.ConvertAll(Pinned, space.ToSearchNumber);
        Visits = visits;
        StartPlace = HasOpenStart ? arcs.Nowhere : StartDepot;
        EndPlace = IsOpenEnded ? arcs.Nowhere : EndDepot;
        EndWindows = [new TimeWindow(0, Deadline)];
        LoadLimits = Array.ConvertAll(fleet.LoadKinds, kind => Capacities[kind] + SearchSpace.Tolerance);
        HasRouteLimits = double.IsFinite(MaxDuration) || double.IsFinite(MaxDistance) || double.IsFinite(MaxTravelTime);
        NeedsTotals = HasRouteLimits || DurationCost > 0 || ServiceTimeCost > 0;

        HasBreaksInFixedOrder =
            Breaks.Length > 0 && !Breaks.SkipWhile(entry => entry.IsRequired).Any(entry => entry.IsRequired);

        // A later departure is of use only if the duration counts, or if it can make a break needless.
        CheckedProblem problem = space.Problem;
        bool isDurationBalanced = problem.Balance != Balance.None && problem.Workload == Workload.Duration;
        bool usesDuration = isDurationBalanced || DurationCost > 0 || double.IsFinite(MaxDuration);
        HasFlexibleStart &= usesDuration || Breaks.Any(driverBreak => !driverBreak.IsRequired);
    }

    /// <summary>The start depot, or <see cref="ArcLookup.Nowhere"/>.</summary>
    public int StartPlace { get; }

    /// <summary>The end depot, or <see cref="ArcLookup.Nowhere"/>.</summary>
    public int EndPlace { get; }

    /// <summary>The deadline, as a list of one window.</summary>
    public TimeWindow[] EndWindows { get; }

    /// <summary>The capacity for each of the <see cref="FleetSpace.LoadKinds"/>, with the tolerance added.</summary>
    public double[] LoadLimits { get; }

    /// <summary>The times at each customer.</summary>
    public VisitTimes[] Visits { get; }

    /// <summary>Whether the duration, the distance or the travel time of a route is limited.</summary>
    public bool HasRouteLimits { get; }

    /// <summary>
    /// Whether the cost or the feasibility of a change depends on more than its detour and the windows.
    /// </summary>
    public bool NeedsTotals { get; }

    /// <summary>Whether there are breaks, and no route can skip one of them and still take a later one.</summary>
    public bool HasBreaksInFixedOrder { get; }

    /// <summary>The other kinds that would drive any route with the same distances and times.</summary>
    public SearchVehicle[] Alternatives { get; set; } = [];

    /// <summary>The bit of this kind in a mask of vehicles. Beyond 64 kinds, several share a bit.</summary>
    public ulong Bit => 1UL << Index;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayServe(int customer) =>
        barredCustomers is null || (barredCustomers[customer >> 6] & (1UL << customer)) == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Arc GetArc(int from, int to) => AtOwnSpeed(arcs.Get(from, to));

    /// <inheritdoc cref="ArcLookup.GetIncoming"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Arc GetIncomingArc(int from, int to) => AtOwnSpeed(arcs.GetIncoming(from, to));

    /// <summary>
    /// Computes the cost of driving, or of a change in it. Each missing road in the distance has the same high cost,
    /// whatever the vehicle's rates are.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double PriceTravel(double distance, double time)
    {
        double cost = TravelTimeCost * time;
        if (2 * Math.Abs(distance) < missingRoadDistance)
        {
            return cost + (DistanceCost * distance);
        }

        double missingRoadCount = Math.Round(distance / missingRoadDistance);
        return cost + (DistanceCost * WithoutMissingRoads(distance)) + (missingRoadCount * missingRoadCost);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Price(in RouteTotals totals) =>
        FixedCost
        + PriceTravel(totals.Distance, totals.TravelTime)
        + (DurationCost * totals.Duration)
        + (ServiceTimeCost * totals.ServiceTime);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsWithinLimits(in RouteTotals totals) =>
        !HasRouteLimits
        || (
            totals.Duration <= MaxDuration + SearchSpace.Tolerance
            && totals.TravelTime <= MaxTravelTime + SearchSpace.Tolerance
            && (
                totals.Distance <= MaxDistance
                || WithoutMissingRoads(totals.Distance) <= MaxDistance + SearchSpace.Tolerance
            )
        );

    /// <summary>Whether another kind would drive any route with the same distances and times as this one.</summary>
    public bool HasSameTimesAs(SearchVehicle other) =>
        (StartPlace, EndPlace, DepartureWindow, Deadline)
            == (other.StartPlace, other.EndPlace, other.DepartureWindow, other.Deadline)
        && HasSameSpeedAs(other)
        && HasFlexibleStart == other.HasFlexibleStart
        && ReloadDepots.SequenceEqual(other.ReloadDepots)
        && Breaks.Select(DescribeBreak).SequenceEqual(other.Breaks.Select(DescribeBreak));

    /// <summary>
    /// Whether another kind drives the same roads at the same speed, and takes as long at each customer.
    /// </summary>
    public bool HasSameSpeedAs(SearchVehicle other) =>
        (arcs, timeFactor, Visits) == (other.arcs, other.timeFactor, other.Visits);

    private static (double, double, double) DescribeBreak(CheckedBreak driverBreak) =>
        (driverBreak.Windows[0].Start, driverBreak.LatestStart, driverBreak.Duration);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Arc AtOwnSpeed(Arc arc) => new(arc.Distance, arc.Time * timeFactor);

    private double WithoutMissingRoads(double distance) =>
        distance - (Math.Round(distance / missingRoadDistance) * missingRoadDistance);

    private ulong[]? FindBarredCustomers(FleetSpace fleet)
    {
        ulong[]? barred = null;
        foreach (int customer in fleet.RestrictedCustomers)
        {
            if (!IsOpenTo(fleet, customer))
            {
                barred ??= new ulong[(fleet.Customers.Length >> 6) + 1];
                barred[customer >> 6] |= 1UL << customer;
            }
        }

        return barred;
    }

    /// <summary>The ends of a shipment share a route, so the vehicle must be open to both.</summary>
    private bool IsOpenTo(FleetSpace fleet, int customer)
    {
        int partner = fleet.Partners[customer];
        return IsOpenTo(fleet.Customers[customer])
            && (partner == LinkedPlan.None || IsOpenTo(fleet.Customers[partner]));
    }

    private bool IsOpenTo(CheckedCustomer customer) =>
        customer.HasSkillsIn(this) && customer.Allows(this) && (!customer.IsPinned || customer.PinnedVehicle == Index);
}
