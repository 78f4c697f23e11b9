namespace Rumbo.Tests.Support;

/// <summary>What an exact method owes to brute force.</summary>
internal static class Truth
{
    /// <summary>The same optimum, or with none the verdict of infeasible, and no bound past it.</summary>
    public static void Holds(double? optimum, Summary summary, bool maximises = false)
    {
        Assert.Equal(
            (optimum is null ? PlanStatus.Infeasible : PlanStatus.Optimal, StopReason.Completed), (summary.Status, summary.StopReason));
        if (optimum is not double best) return;
        Assert.Equal(best, summary.Objective, 1e-6 * Math.Max(1, best));
        Assert.True((maximises ? best - summary.Bound : summary.Bound - best) <= 1e-9 * best, $"{summary.Bound} is past {best}.");
    }
}
