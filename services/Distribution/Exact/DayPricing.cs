using Rumbo.Distribution.Model;

namespace Rumbo.Distribution.Exact;

/// <summary>The days that collect most, where each kind of trip has a prize. Dynamic programming, one trip at a time.</summary>
internal static class DayPricing
{
    // Past this many, neighbouring labels become one, with the earlier time and the larger prize.
    private const int MostLabels = 200;

    /// <summary>No valid day collects more than this.</summary>
    public static double Most(Timings timings, double[] prizes, bool isRough)
    {
        if (timings.IsTimed && !isRough) return Best(timings, prizes).FirstOrDefault()?.Prize ?? 0;
        double rate = prizes.Zip(timings.Kinds, (prize, kind) => prize > 0 ? prize / DayLimits.Shortened(kind.Duration) : 0).Max();
        return Math.Min(timings.MostTrips * prizes.Max(), timings.Length * rate);
    }

    /// <summary>The best day that ends with each kind of trip, the best first.</summary>
    public static IEnumerable<Label> Best(Timings timings, double[] prizes)
    {
        var best = new Label?[prizes.Length];
        List<Label> layer = [new Label(double.NegativeInfinity, 0, -1, null)];
        for (int trips = 1; trips <= timings.MostTrips && layer.Count > 0; trips++)
        {
            List<Label> next = [];
            for (int kind = 0; kind < prizes.Length; kind++)
            {
                if (prizes[kind] <= 0) continue;
                int before = next.Count;
                Extend(layer, timings.Kinds[kind], kind, prizes[kind], trips == timings.MostTrips, next);
                if (next.Count > before && !(best[kind]?.Prize >= next[^1].Prize)) best[kind] = next[^1];
            }
            layer = Undominated(next);
        }
        return best.OfType<Label>().OrderByDescending(label => label.Prize);
    }

    // Times and prizes both rise along a layer, so of those that must wait only the last matters.
    private static void Extend(List<Label> layer, Timing timing, int kind, double prize, bool isLast, List<Label> next)
    {
        double waitsUntil = isLast ? timing.Latest : timing.Earliest;
        for (int at = 0; at < layer.Count && layer[at].Time <= timing.Latest; at++)
        {
            if (at + 1 < layer.Count && layer[at + 1].Time <= waitsUntil) continue;
            next.Add(new Label(Math.Max(layer[at].Time, timing.Earliest) + timing.Duration, layer[at].Prize + prize, kind, layer[at]));
        }
    }

    private static List<Label> Undominated(List<Label> labels)
    {
        labels.Sort(static (one, other) => one.Time != other.Time ? one.Time.CompareTo(other.Time) : other.Prize.CompareTo(one.Prize));
        List<Label> kept = [];
        foreach (Label label in labels)
        {
            if (kept.Count == 0 || label.Prize > kept[^1].Prize) kept.Add(label);
        }
        return kept.Count <= MostLabels
            ? kept
            : [.. kept.Chunk(1 + (kept.Count / MostLabels)).Select(near => near[^1] with { Time = near[0].Time })];
    }

    /// <summary>A day so far: when it is back, what it has collected, and its last trip.</summary>
    internal sealed record Label(double Time, double Prize, int Kind, Label? Before)
    {
        /// <summary>In order.</summary>
        public int[] Kinds() => Before is null ? [] : [.. Before.Kinds(), Kind];
    }
}
