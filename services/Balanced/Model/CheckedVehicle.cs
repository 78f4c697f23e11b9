using System.Collections.Frozen;
using Rumbo.Core.Geometry;

namespace Rumbo.Balanced.Model;

/// <summary>
/// A kind of vehicle with its defaults filled in. Depots and customers are given by their numbers as places, and a
/// limit that the caller left out is infinite.
/// </summary>
internal record CheckedVehicle
{
    /// <summary>The position in the problem's list of vehicles.</summary>
    public required int Index { get; init; }

    public string Id { get; init; } = "";

    public string Type { get; init; } = "";

    public int Count { get; init; } = int.MaxValue;

    public required int StartDepot { get; init; }

    public required int EndDepot { get; init; }

    /// <summary>Whether the leg from the start depot takes no distance and no time.</summary>
    public bool HasOpenStart { get; init; }

    /// <summary>Whether the leg to the end depot takes no distance and no time, and that depot never closes.</summary>
    public bool IsOpenEnded { get; init; }

    /// <summary>The capacity for each of the problem's <see cref="CheckedProblem.LoadKinds"/>.</summary>
    public required double[] Capacities { get; init; }

    public IReadOnlySet<string> Skills { get; init; } = FrozenSet<string>.Empty;

    public TimeWindow Shift { get; init; } = new(0, double.PositiveInfinity);

    /// <summary>
    /// The times at which the shift and the start depot allow the vehicle to leave. If the depot closes before the
    /// shift starts, this window ends before it starts.
    /// </summary>
    public required TimeWindow DepartureWindow { get; init; }

    /// <summary>The time by which the shift and the end depot require the route to have ended.</summary>
    public required double Deadline { get; init; }

    public bool HasFlexibleStart { get; init; }

    public double MaxDuration { get; init; } = double.PositiveInfinity;

    public double MaxDistance { get; init; } = double.PositiveInfinity;

    public double MaxTravelTime { get; init; } = double.PositiveInfinity;

    public int MaxStops { get; init; } = int.MaxValue;

    public double FixedCost { get; init; }

    public double DistanceCost { get; init; } = 1;

    public double DurationCost { get; init; }

    public double TravelTimeCost { get; init; }

    public double ServiceTimeCost { get; init; }

    public required TravelCosts Travel { get; init; }

    public double SpeedFactor { get; init; } = 1;

    public int[] Pinned { get; init; } = [];

    public int[] ReloadDepots { get; init; } = [];

    /// <summary>The maximum number of reloads. It is 0 if there are no reload depots.</summary>
    public int MaxReloads { get; init; }

    /// <summary>The breaks, sorted by <see cref="CheckedBreak.LatestStart"/>.</summary>
    public CheckedBreak[] Breaks { get; init; } = [];

    public double GetTravelTime(int from, int to) => Travel.Duration(from, to) / SpeedFactor;
}

/// <summary>One of a driver's breaks.</summary>
/// <param name="Id">The caller's id.</param>
/// <param name="Windows">
/// The windows in which it may start. There is at least one, and they are sorted and apart.
/// </param>
/// <param name="Duration">How long it takes.</param>
/// <param name="IsRequired">Whether even a route that is not under way at its latest start needs it.</param>
/// <param name="MaxLoads">The maximum load of each kind during the break, or null if there is no limit.</param>
internal sealed record CheckedBreak(
    string Id,
    TimeWindow[] Windows,
    double Duration,
    bool IsRequired,
    double[]? MaxLoads
)
{
    public double LatestStart { get; } = Windows[^1].End;

    /// <summary>The earliest time at which the break is over, or at which a route may depart without it.</summary>
    public double EarliestDone { get; } = Math.Min(Windows[0].Start + Duration, Windows[^1].End);
}
