using System.Runtime.CompilerServices;

namespace Rumbo.Balanced.Search;

/// <summary>
/// Penalises routes whose workload is outside a target interval. The imbalance depends on all routes at once, so a move
/// cannot be priced against it quickly. This penalty replaces a limit on the imbalance with a sum over routes, so that
/// a move is priced from only the routes that it changes. With the default value, only cost counts.
/// </summary>
/// <param name="MinWorkload">The lower end of the target interval.</param>
/// <param name="MaxWorkload">The upper end of the target interval.</param>
/// <param name="Weight">The cost of each unit of workload by which a route is outside the interval.</param>
internal record struct WorkloadPenalty(double MinWorkload, double MaxWorkload, double Weight)
{
    public readonly bool IsActive => Weight > 0;

    /// <summary>Computes the penalty of one route.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double Compute(double workload)
    {
        double excess = double.MaxNative(workload - MaxWorkload, MinWorkload - workload);
        return Weight * double.MaxNative(0, excess);
    }

    /// <summary>Computes the cost of a plan's routes plus their penalties.</summary>
    public readonly double ComputePenalisedCost(LinkedPlan plan)
    {
        if (Weight == 0)
        {
            return plan.RouteCost;
        }

        double totalPenalty = 0;
        foreach (int route in plan.UsedRoutes)
        {
            totalPenalty += Compute(plan.Routes[route].Workload);
        }

        return plan.RouteCost + totalPenalty;
    }
}
