using Rumbo.Balanced.Model;

namespace Rumbo.Balanced.Exact;

/// <summary>
/// Finds the shortest plan under a limit on the imbalance, among listed routes. The limit is kept by which routes are allowed, and not by
/// rows: a node is a range for the least duration in the plan, and is split where its relaxation or its plan spreads too far.
/// </summary>
internal sealed class ListedProof(CheckedProblem problem, RouteList list, Partitioning partitioning, Findings findings)
{
    // Distances are scaled to the cutoff, so a plan this many times shorter is looked for again on a finer scale.
    private const double MostShrinkage = 100;

    private readonly double[] durations = Array.ConvertAll(list.Routes, route => route.Duration);

    /// <summary>False if the budget was interrupted. Otherwise the findings hold the shortest such plan, if there is one.</summary>
    public bool Shortest(double limit)
    {
        // For the longest route, and without a limit, the least duration does not matter.
        bool isRange = problem.Balance == Balance.Range && double.IsFinite(limit);
        var open = new Stack<(int First, int End)>(durations.Length == 0 ? [] : [(0, durations.Length)]);
        while (open.TryPop(out (int First, int End) node) && findings.Cutoff(limit) is > 0 and double cutoff)
        {
            var routes = new ArraySegment<ListedRoute>(
                list.Routes, node.First, CountUpTo(isRange ? durations[node.End - 1] + limit : limit) - node.First);
            if (partitioning.Relax(routes, cutoff) is not { } relaxed) return false;
            if (double.IsInfinity(limit)) findings.Prove(Math.Min(relaxed.Bound, cutoff));
            if (relaxed.Bound >= cutoff) continue;

            ListedRoute[]? used = relaxed.Used;
            if (!isRange || !Spreads(used, limit))
            {
                if ((used = partitioning.Solve(routes, relaxed, cutoff)) is null) return false;
                if (used.Length > 0) findings.Offer(new Plan(Array.ConvertAll(used, list.OrderOf)));
                if (findings.Cutoff(limit) * MostShrinkage < cutoff) open.Push(node);
                if (!isRange || !Spreads(used, limit)) continue;
            }
            // Either the least duration is above this, which bars the shortest route used, or it is not, which bars the longest.
            (double least, double most) = (used.Min(route => route.Duration), used.Max(route => route.Duration));
            int middle = Math.Clamp(CountUpTo((least + most - limit) / 2), node.First + 1, node.End - 1);
            open.Push((node.First, middle));
            open.Push((middle, node.End));
        }
        return true;
    }

    private static bool Spreads(ListedRoute[] used, double limit) =>
        used.Length > 0 && used.Max(route => route.Duration) > used.Min(route => route.Duration) + limit;

    private int CountUpTo(double duration) => ~Array.BinarySearch(durations, duration, Below.Instance);
}
