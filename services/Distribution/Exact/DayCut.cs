using Rumbo.Contracts;
using Rumbo.Distribution.Model;

namespace Rumbo.Distribution.Exact;

/// <summary>
/// Rows which say that a post's trips, at any weights, weigh no more than its days can hold. With the duals of the
/// <see cref="Master"/> as weights they are cuts in the sense of Benders (1962), and carry its bound into a small model.
/// </summary>
internal static class DayCut
{
    // Smaller parts of the largest weight are left out, which only weakens the row.
    private const double LeastWeight = 1e-4;

    /// <summary>The number and the duration of the trips that are due by each stage.</summary>
    public static IEnumerable<MipRow> Plain(Network network, CountModel model, Post post, Timings timings) =>
        post.Hauls.Select(haul => haul.Link.Stage).Distinct().SelectMany(stage => (MipRow?[])
        [
            Of(network, model, post, timings, haul => haul.Link.Stage <= stage ? 1 : 0),
            Of(network, model, post, timings, haul => haul.Link.Stage <= stage ? DayLimits.Shortened(haul.Link.Duration) : 0),
        ]).OfType<MipRow>();

    /// <summary>Null if nothing has a weight.</summary>
    public static MipRow? Of(Network network, CountModel model, Post post, Timings timings, Func<Haul, double> weightOf)
    {
        double largest = post.Hauls.Max(weightOf), most = 0;
        if (largest <= 1e-9) return null;
        ILookup<int, Haul> weighed = post.Hauls.Where(haul => weightOf(haul) >= LeastWeight * largest).ToLookup(haul => haul.Link.Stage);
        (var row, var prizes) = (new MipRow { Upper = 0 }, new double[timings.Kinds.Length]);
        for (int stage = network.Stages - 1; stage >= 0; stage--)
        {
            foreach (Haul haul in weighed[stage])
            {
                row.Plus(haul.Index, weightOf(haul) / largest);
                prizes[timings.KindOf(haul)] = Math.Max(prizes[timings.KindOf(haul)], weightOf(haul) / largest);
            }
            if (weighed.Contains(stage)) most = DayPricing.Most(timings, prizes);
            row.Plus(model.Days(post, stage), -most);
        }
        return row;
    }
}
