using Rumbo.Balanced.Model;

namespace Rumbo.Balanced.Search;

/// <summary>The settings of one run of the <see cref="Annealer"/>.</summary>
/// <param name="StartRoutes">The routes to start from. Customers that they leave out are inserted first.</param>
/// <param name="Iterations">The length of the run.</param>
/// <param name="StartTemperature">The first temperature, in units of cost.</param>
/// <param name="EndTemperature">The last temperature.</param>
/// <param name="Penalty">The target workloads, and the weight that their penalty starts with.</param>
/// <param name="RecentreFrom">
/// The fraction of the run after which the target interval drifts towards the routes' workloads. At 1 it stays fixed.
/// </param>
internal sealed record AnnealingTask(
    Route[] StartRoutes,
    long Iterations,
    double StartTemperature,
    double EndTemperature,
    WorkloadPenalty Penalty = default,
    double RecentreFrom = 1
)
{
    /// <summary>
    /// The factor on the penalties of the customers that are not pressing, at the start of the run. A factor above 1
    /// lets routes grow into areas that pay only when many of their customers are served.
    /// </summary>
    public double StartPenaltyFactor { get; init; } = 1;

    /// <summary>The factor that the penalties have come down to by the end of the run.</summary>
    public double EndPenaltyFactor { get; init; } = 1;

    /// <summary>How many vehicles of each kind the run may use, or null if it may use the whole fleet.</summary>
    public int[]? VehicleCounts { get; init; }

    /// <summary>No route is opened beyond this number.</summary>
    public int MaxRouteCount { get; init; } = int.MaxValue;

    /// <summary>
    /// Whether the run is only to make room for all pressing customers. It treats them as if they had to be served, and
    /// ends as soon as they are.
    /// </summary>
    public bool OnlyCompletes { get; init; }
}

/// <summary>The plans that one run of the <see cref="Annealer"/> ends with. They need not be feasible.</summary>
/// <param name="Last">The plan after the last iteration.</param>
/// <param name="Cheapest">The cheapest plan of the final part of the run.</param>
/// <param name="IsComplete">Whether the last plan serves every customer that the run required.</param>
internal sealed record AnnealingResult(SearchPlan Last, SearchPlan Cheapest, bool IsComplete);
