using Rumbo.Distribution.Model;
using Rumbo.Distribution.Search;

namespace Rumbo.Distribution.Exact;

/// <summary>Rounds a relaxation's values to a draft, which the search then repairs and improves.</summary>
internal static class Drafts
{
    public static Draft Of(Network network, Master master, Money money)
    {
        double[] values = master.Values;
        long[] trips = Trips(network, values);
        List<Shift> shifts = [];
        foreach (var post in master.Patterns.Where(pattern => pattern.Variable < values.Length).GroupBy(pattern => pattern.Slots))
        {
            IEnumerable<(int, int[])> days = post.GroupBy(pattern => pattern.Stage).SelectMany(stage =>
            {
                Pattern[] used = [.. stage.Where(pattern => values[pattern.Variable] > 1e-6)];
                return used.Zip(Apportion([.. used.Select(pattern => values[pattern.Variable])]))
                    .SelectMany(it => Enumerable.Repeat((stage.Key, it.First.Kinds), (int)Math.Min(it.Second, network.Problem.TripLimit)));
            });
            shifts.AddRange(post.Key.Fill(days, trips));
        }
        var prices = new double[network.Problem.Inventory.Length];
        foreach ((int shelf, int row) in master.Counts.StockRows)
        {
            prices[shelf] = money.Back(Math.Max(0, -master.Duals[row])) / master.Counts.Crate;
        }
        return Of(network, master.Counts, values, trips) with { Shifts = shifts, Prices = prices };
    }

    /// <summary>From counts alone.</summary>
    public static Draft Of(Network network, CountModel counts, double[] values) => Of(network, counts, values, Trips(network, values));

    private static Draft Of(Network network, CountModel counts, double[] values, long[] loose)
    {
        var quota = new int[network.Problem.Plants.Length * network.Problem.Fleets.Length];
        foreach (var fleet in counts.Posts.Where(post => counts.Homed.ContainsKey(post.Number)).GroupBy(post => post.Fleet))
        {
            long[] shares = Apportion([.. fleet.Select(post => values[counts.Homed[post.Number]])]);
            foreach ((Post post, long share) in fleet.Zip(shares)) quota[post.Number] = (int)share;
        }
        return new Draft([], counts.LoadsOf(values))
        {
            Quota = quota,
            Loose = network.Hauls.OrderBy(haul => (haul.Link.Stage, -haul.Link.Duration))
                .SelectMany(haul => Enumerable.Repeat(haul, (int)Math.Min(loose[haul.Index], network.Problem.TripLimit))),
        };
    }

    // Trucks of one size stand in for each other, so each centre keeps its number of them.
    private static long[] Trips(Network network, double[] values)
    {
        var trips = new long[network.Hauls.Length];
        foreach (var alike in network.Hauls.Where(haul => values[haul.Index] > 1e-6).GroupBy(haul => (haul.Link.Centre, haul.Capacity)))
        {
            foreach ((Haul haul, long count) in alike.Zip(Apportion([.. alike.Select(haul => values[haul.Index])])))
            {
                trips[haul.Index] = count;
            }
        }
        return trips;
    }

    // Whole numbers with nearly the same sum, by the largest remainders.
    private static long[] Apportion(double[] shares)
    {
        long[] whole = Array.ConvertAll(shares, share => (long)Math.Max(0, share));
        int left = (int)(Math.Round(shares.Sum()) - whole.Sum());
        foreach (int at in Enumerable.Range(0, shares.Length).OrderBy(at => whole[at] - shares[at]).Take(left)) whole[at]++;
        return whole;
    }
}
