using System.Runtime.CompilerServices;
using Rumbo.Balanced.Model;
using Rumbo.Balanced.Search.Fleets;
using Rumbo.Common;
using Rumbo.Core.Geometry;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search;

/// <summary>
/// The problem in the form that the searches use. Customers with coordinates are renumbered along a Hilbert curve, so
/// that customers who are near on the map are also near in memory. Depots keep their numbers. What only a fleet problem
/// needs is in <see cref="Fleet"/>.
/// </summary>
internal sealed class SearchSpace
{
    /// <summary>
    /// This is a little less than the contract's tolerance, because the search adds up times in a different order than
    /// the evaluator, and must never accept a plan that the evaluator refuses.
    /// </summary>
    public const double Tolerance = 0.99 * Feasibility.Tolerance;

    private const int NeighbourCount = 64;
    private const int MaxCorrelatedCustomers = 24;

    // The weight of forced waiting in the correlation measure, relative to driving for the same time.
    private const double WaitWeight = 0.2;

    // To limit memory, only this many profiles get a table of arcs.
    private const int MaxArcTables = 4;

    private readonly int[] problemNumbers;
    private readonly int[] searchNumbers;
    private readonly Dictionary<TravelCosts, ArcLookup> profiles;
    private readonly ArcLookup arcs;
    private readonly int depot;

    // The innermost loops of a plain problem read the table through these fields, which saves them one indirection.
    private readonly int tableRowLength;
    private Arc[]? outgoingArcs;
    private Arc[]? incomingArcs;

    /// <param name="problem">A problem with at least one customer.</param>
    /// <param name="forcesFleet">Whether to treat even a plain problem as a fleet problem.</param>
    public SearchSpace(CheckedProblem problem, bool forcesFleet = false)
    {
        Problem = problem;
        depot = problem.Depot;

        IEnumerable<int> customerOrder = problem.Travel.Distances is ComputedDistances computed
            ? HilbertCurve.Order(computed.Points.AsSpan(0, depot))
            : Enumerable.Range(0, depot);
        problemNumbers = [.. customerOrder, .. Enumerable.Range(depot, problem.Depots.Length)];
        searchNumbers = new int[problemNumbers.Length];
        for (int place = 0; place < problemNumbers.Length; place++)
        {
            searchNumbers[problemNumbers[place]] = place;
        }

        TravelCosts[] travels = [.. problem.Vehicles.Select(vehicle => vehicle.Travel).Distinct()];
        MissingRoadDistance = (4.0 * (depot + 1) * travels.Max(travel => travel.Distances.MaxDistance)) + 1;
        profiles = travels.ToDictionary(
            travel => travel,
            travel => new ArcLookup(travel, problemNumbers, MissingRoadDistance)
        );
        arcs = profiles[problem.Travel];
        tableRowLength = arcs.Nowhere + 1;

        Capacity = problem.Capacity + Tolerance;
        Requirements = Array.ConvertAll(problemNumbers, place => AddTolerance(problem.Requirements[place]));
        HasWindows = problem
            .Requirements.Take(depot)
            .Any(place => place.WindowStart > problem.DepartureTime || double.IsFinite(place.WindowEnd));

        Fleet = problem.IsPlain && !forcesFleet ? null : new FleetSpace(this);
        MissingRoadThreshold = (Fleet?.MissingRoadCost ?? MissingRoadDistance) / 2;
    }

    public CheckedProblem Problem { get; }

    /// <summary>The vehicles and the further rules of a fleet problem. It is null for a plain problem.</summary>
    public FleetSpace? Fleet { get; }

    public int CustomerCount => depot;

    /// <summary>The number of the first depot.</summary>
    public int Depot => depot;

    /// <summary>The requirements of each place, with the tolerance added to the end of each window.</summary>
    public Requirements[] Requirements { get; }

    /// <summary>In a plain problem, the capacity of a vehicle, with the tolerance added.</summary>
    public double Capacity { get; }

    /// <summary>
    /// The distance of a missing road, which is over twice that of any plan that uses only real roads.
    /// </summary>
    public double MissingRoadDistance { get; }

    /// <summary>
    /// Routes or a detour cost at least this much if they use a missing road, and less if they do not.
    /// </summary>
    public double MissingRoadThreshold { get; }

    /// <summary>Whether any customer's window can restrict a route.</summary>
    public bool HasWindows { get; }

    /// <summary>The nearest customers to each customer, by distance. <see cref="TryPrepare"/> sets this.</summary>
    public NeighbourLists Neighbours { get; private set; } = null!;

    /// <summary>
    /// For each customer, the customers that are best suited to come directly before or after it, given both distances
    /// and windows. The best come first. <see cref="TryPrepare"/> sets this.
    /// </summary>
    public int[][] CorrelatedCustomers { get; private set; } = [];

    /// <summary>
    /// Returns an arc of the first kind of vehicle. Every number from <see cref="Depot"/> upwards means the first
    /// depot, because a <see cref="LinkedPlan"/> has one depot node for each route.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Arc GetArc(int from, int to)
    {
        from = Math.Min(from, depot);
        to = Math.Min(to, depot);
        return outgoingArcs is { } table ? table[(from * tableRowLength) + to] : arcs.Compute(from, to);
    }

    /// <inheritdoc cref="ArcLookup.GetIncoming"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Arc GetIncomingArc(int from, int to)
    {
        from = Math.Min(from, depot);
        to = Math.Min(to, depot);
        return incomingArcs is { } table ? table[(to * tableRowLength) + from] : arcs.Compute(from, to);
    }

    public ArcLookup GetArcs(TravelCosts profile) => profiles[profile];

    public int ToProblemNumber(int place) => problemNumbers[place];

    public int ToSearchNumber(int place) => searchNumbers[place];

    /// <summary>Converts a plan from the search's numbering to the problem's.</summary>
    public Plan ToPlan(Route[] routes) => new(Renumber(routes, problemNumbers));

    /// <summary>Converts a plan from the problem's numbering to the search's, without departures and breaks.</summary>
    public Route[] ToSearchRoutes(Plan plan) => Renumber(plan.Routes, searchNumbers);

    /// <summary>
    /// Does the slow part of the set-up: the arc table, the neighbours and the correlated customers. Returns false if
    /// the budget was interrupted.
    /// </summary>
    public bool TryPrepare(WorkerPool workers, Budget budget)
    {
        if (Neighbours is not null)
        {
            return true;
        }

        foreach (ArcLookup profile in profiles.Values.Take(MaxArcTables))
        {
            profile.BuildTable(workers, budget);
        }

        outgoingArcs = arcs.Table?.Outgoing;
        incomingArcs = arcs.Table?.Incoming;
        if (NeighbourLists.Build(arcs.Distances, depot, NeighbourCount, workers, budget) is not var (neighbours, _))
        {
            return false;
        }

        var correlated = new int[CustomerCount][];
        workers.Run(CustomerCount, (customer, _) =>
        {
            correlated[customer] = budget.IsInterrupted ? [] : FindCorrelatedCustomers(customer, neighbours);
        });
        if (budget.IsInterrupted)
        {
            return false;
        }

        Neighbours = neighbours;
        CorrelatedCustomers = correlated;
        return true;
    }

    private static Requirements AddTolerance(Requirements place) =>
        place with
        {
            WindowEnd = place.WindowEnd + Tolerance,
        };

    private static Route[] Renumber(Route[] routes, int[] newNumbers) =>
        Array.ConvertAll(routes, route => new Route(
            Array.ConvertAll(route.Stops, place => newNumbers[place]),
            route.Vehicle
        ));

    private int[] FindCorrelatedCustomers(int customer, NeighbourLists neighbours)
    {
        var nearest = new NearestK(new int[MaxCorrelatedCustomers], new double[MaxCorrelatedCustomers]);
        nearest.Clear();

        // A problem that is small enough for a table is also small enough to rank all pairs.
        ReadOnlySpan<int> candidates = !arcs.HasTable ? neighbours[customer] : [.. Enumerable.Range(0, CustomerCount)];
        foreach (int candidate in candidates)
        {
            if (candidate == customer)
            {
                continue;
            }

            double costAfter = ComputeSuccessionCost(customer, candidate);
            double costBefore = ComputeSuccessionCost(candidate, customer);
            nearest.Offer(candidate, Math.Min(costAfter, costBefore));
        }

        return [.. nearest.Places.ToArray().Where(place => place != NearestK.None)];
    }

    /// <summary>
    /// Measures how poorly one customer is suited to follow another: the distance plus a share of the waiting that the
    /// two windows force (after the correlation measure of Vidal et al. 2013). It is infinite if the order is
    /// impossible.
    /// </summary>
    private double ComputeSuccessionCost(int from, int to)
    {
        Requirements first = Requirements[from];
        Requirements second = Requirements[to];
        Arc arc = GetArc(from, to);
        double earliestArrival = first.WindowStart + first.ServiceTime + arc.Time;
        bool sharesVehicle = Fleet is null || (Fleet.VehicleMasks[from] & Fleet.VehicleMasks[to]) != 0;
        if (earliestArrival > second.WindowEnd || arc.Distance >= MissingRoadDistance || !sharesVehicle)
        {
            return double.PositiveInfinity;
        }

        double minWait = Math.Max(0, second.WindowStart - first.WindowEnd - first.ServiceTime - arc.Time);
        double speed = arc.Time > 0 ? arc.Distance / arc.Time : 0;
        return arc.Distance + (WaitWeight * minWait * speed);
    }
}
