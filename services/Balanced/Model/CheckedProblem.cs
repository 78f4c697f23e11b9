using Rumbo.Common;
using Rumbo.Core.Geometry;
using Rumbo.Core.Validation;

namespace Rumbo.Balanced.Model;

/// <summary>
/// What a visit to one place requires in a plain problem. A depot has a window, but no demand and no service time. For
/// a customer with several windows, this has the one window that spans them all.
/// </summary>
/// <param name="Demand">The load that is delivered.</param>
/// <param name="ServiceTime">How long the vehicle stays after service has started.</param>
/// <param name="WindowStart">The earliest start of service. A vehicle that arrives before it waits.</param>
/// <param name="WindowEnd">The latest start of service, or infinity if there is no limit.</param>
internal readonly record struct Requirements(double Demand, double ServiceTime, double WindowStart, double WindowEnd);

/// <summary>A depot's opening hours, as a list of one window, and the time that it takes to reload there.</summary>
internal sealed record CheckedDepot(TimeWindow[] Windows, double ReloadTime)
{
    public TimeWindow Window => Windows[0];
}

/// <summary>
/// A problem that has passed the <see cref="ProblemChecker"/>, with its defaults filled in. Places are numbered with
/// the customers first, from 0, and then the depots.
/// <para>
/// A problem is <i>plain</i> if it has one depot, equal vehicles, and no rules but one capacity and one window for each
/// place. Any other is a <i>fleet problem</i>. The published methods and the proofs take only plain problems.
/// </para>
/// </summary>
internal sealed class CheckedProblem
{
    // Keeps a rounding error from raising the number of routes when the demand fills them exactly.
    private const double RouteCountTolerance = 1e-9;

    public required PlaceField[] Places { get; init; }

    /// <summary>The requirements of each place, the depots included.</summary>
    public required Requirements[] Requirements { get; init; }

    public required CheckedCustomer[] Customers { get; init; }

    public required CheckedDepot[] Depots { get; init; }

    /// <summary>The kinds of vehicle. If the caller gave none, there is one with an empty id.</summary>
    public required CheckedVehicle[] Vehicles { get; init; }

    /// <summary>The names of the kinds of load. The first is the plain kind, whose name is empty.</summary>
    public required string[] LoadKinds { get; init; }

    public required IReadOnlyDictionary<string, int> CustomerById { get; init; }

    /// <summary>The number as a place of each depot.</summary>
    public required IReadOnlyDictionary<string, int> DepotById { get; init; }

    public required IReadOnlyDictionary<string, int> VehicleById { get; init; }

    /// <summary>The paths of the fields that make this a fleet problem, such as <c>vehicles.shift</c>.</summary>
    public required IReadOnlyList<string> FleetFields { get; init; }

    /// <summary>Whether the caller gave vehicles or penalties, so that the cost need not be the distance.</summary>
    public required bool HasCosts { get; init; }

    /// <summary>An upper bound on what the routes of any plan cost together. Only a fleet problem has it.</summary>
    public required double MaxRouteCosts { get; init; }

    /// <summary>
    /// The caller's minimum number of routes. It is 0 if there are no customers, and otherwise at least 1 in a plain
    /// problem.
    /// </summary>
    public required int MinVehicles { get; init; }

    /// <summary>The caller's maximum number of routes.</summary>
    public required int MaxVehicles { get; init; }

    /// <summary>The measure of imbalance. It is never <see cref="Balance.Unspecified"/>.</summary>
    public required Balance Balance { get; init; }

    /// <summary>What the imbalance compares. It is never <see cref="Workload.Unspecified"/>.</summary>
    public required Workload Workload { get; init; }

    public bool IsPlain => FleetFields.Count == 0;

    public int CustomerCount => Customers.Length;

    /// <summary>The number as a place of the first depot.</summary>
    public int Depot => CustomerCount;

    /// <summary>The travel of the first kind of vehicle.</summary>
    public TravelCosts Travel => Vehicles[0].Travel;

    /// <summary>In a plain problem, the capacity of every vehicle, or infinity if there is no limit.</summary>
    public double Capacity => Vehicles[0].Capacities[0];

    /// <summary>In a plain problem, the time at which every vehicle leaves the depot.</summary>
    public double DepartureTime => Requirements[Depot].WindowStart;

    /// <summary>In a plain problem, the time by which every vehicle must be back at the depot.</summary>
    public double LatestReturn => Requirements[Depot].WindowEnd;

    public double TotalDemand => Requirements.Sum(place => place.Demand);

    /// <summary>An upper bound on the number of routes, since each needs a vehicle and a customer.</summary>
    public required int MaxRoutes { get; init; }

    /// <summary>
    /// In a plain problem, a lower bound on the number of routes, from the caller's minimum and the total demand.
    /// </summary>
    public int MinRoutes
    {
        get
        {
            double fullLoads = TotalDemand / (Capacity + Feasibility.Tolerance);
            return Math.Max(MinVehicles, (int)Math.Ceiling(fullLoads - RouteCountTolerance));
        }
    }

    /// <summary>
    /// How much more than the cheapest plan another plan of the front may cost. Only a prohibitive penalty can add this
    /// much, and a caller who sets one does not want customers left out for the sake of fairness.
    /// </summary>
    public double MaxCostSpread => IsPlain ? double.PositiveInfinity : MaxRouteCosts + Feasibility.Tolerance;

    public string GetId(int place) => Places[place].Id;

    /// <summary>Whether a place is a customer and not a depot.</summary>
    public bool IsCustomer(int place) => place < Customers.Length;

    public CheckedDepot GetDepot(int place) => Depots[place - CustomerCount];

    /// <summary>Computes how much of one kind of load the largest vehicles can carry together.</summary>
    public double SumLargestCapacities(int kind, int vehicleCount) =>
        Vehicles
            .OrderByDescending(vehicle => vehicle.Capacities[kind])
            .SelectMany(vehicle => Enumerable.Repeat(vehicle.Capacities[kind], vehicle.Count))
            .Take(vehicleCount)
            .Sum();

    /// <summary>Computes a plan's imbalance from the lowest and the highest workload of its routes.</summary>
    public double ComputeImbalance(double minWorkload, double maxWorkload)
    {
        if (Balance == Balance.None)
        {
            return 0;
        }

        // A route with a missing road lasts for ever, and the range between two such routes would be NaN.
        if (Balance == Balance.LongestRoute || double.IsInfinity(maxWorkload))
        {
            return maxWorkload;
        }

        return maxWorkload - minWorkload;
    }

    /// <summary>Chooses the figure of a route that the imbalance compares.</summary>
    public double SelectWorkload(double duration, double workingTime, int customerCount) =>
        Workload switch
        {
            Workload.WorkingTime => workingTime,
            Workload.Stops => customerCount,
            _ => duration,
        };
}
