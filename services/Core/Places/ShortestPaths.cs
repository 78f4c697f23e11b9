using Rumbo.Core.Running;

namespace Rumbo.Core.Places;

/// <summary>
/// The shortest ways between one place and all others (Dijkstra 1959). With a matrix or with rounding, a detour can be shorter
/// than the direct road, so a bound must use these.
/// </summary>
internal static class ShortestPaths
{
    /// <summary>Null if the budget was interrupted.</summary>
    public static double[]? From(Distances distances, int origin, Budget budget) => Spread(distances, origin, distances.Between, budget);

    /// <inheritdoc cref="From"/>
    public static double[]? To(Distances distances, int target, Budget budget) =>
        Spread(distances, target, (near, far) => distances.Between(far, near), budget);

    private static double[]? Spread(Distances distances, int centre, Func<int, int, double> leg, Budget budget)
    {
        double[] lengths = [.. Enumerable.Range(0, distances.Count).Select(place => place == centre ? 0 : leg(centre, place))];
        if (distances.HasNoShortCuts) return lengths;
        int[] open = [.. Enumerable.Range(0, distances.Count).Where(place => place != centre)];
        for (int count = open.Length, settled = centre; count > 0;)
        {
            if (budget.IsInterrupted) return null;
            int nearest = 0;
            for (int slot = 0; slot < count; slot++)
            {
                int place = open[slot];
                lengths[place] = Math.Min(lengths[place], lengths[settled] + leg(settled, place));
                if (lengths[place] < lengths[open[nearest]]) nearest = slot;
            }
            (settled, open[nearest]) = (open[nearest], open[--count]);
        }
        return lengths;
    }
}
