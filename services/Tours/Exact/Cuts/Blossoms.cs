namespace Rumbo.Tours.Exact.Cuts;

/// <summary>
/// Finds blossoms (Edmonds 1965): a plan crosses every border an even number of times, so it cannot use just an odd number of
/// ways out of a set. The sets tried are those that part-used ways hold together (Padberg and Hong 1980).
/// </summary>
internal static class Blossoms
{
    private static readonly double[] Margins = [Support.Whole, 0.15, 0.3, 0.45];

    public static IEnumerable<Cut> Find(Support support)
    {
        var tried = new HashSet<(int First, int Size)>();
        var isInside = new bool[support.Places];
        foreach (double margin in Margins)
        {
            var groups = new Groups(support.Places);
            foreach ((Link way, _) in support.Ways.Where(way => way.Use > margin && way.Use < 1 - margin)) groups.Join(way.From, way.To);
            foreach (int[] handle in groups.Members().Where(group => group.Length > 2 && tried.Add((group[0], group.Length))))
            {
                Array.ForEach(handle, place => isInside[place] = true);
                if (Around(handle, isInside, support) is { } cut) yield return cut;
                Array.ForEach(handle, place => isInside[place] = false);
            }
        }
    }

    private static Cut? Around(int[] handle, bool[] isInside, Support support)
    {
        var teeth = new List<Link>();
        (double spare, Link swing, double swingCost) = (0, default, double.PositiveInfinity);
        foreach (int place in handle)
        {
            foreach ((int other, double use) in support[place])
            {
                if (isInside[other]) continue;
                // A way to the depot can be used twice, so it cannot be a tooth.
                bool mayBeTooth = Math.Max(place, other) != support.Depot, isTooth = mayBeTooth && use > 0.5;
                spare += isTooth ? 1 - use : use;
                if (isTooth) teeth.Add(new Link(place, other));
                if (mayBeTooth && Math.Abs(1 - (2 * use)) < swingCost)
                {
                    (swing, swingCost) = (new Link(place, other), Math.Abs(1 - (2 * use)));
                }
            }
        }
        if (teeth.Count % 2 == 0)
        {
            spare += swingCost;
            if (!teeth.Remove(swing)) teeth.Add(swing);
        }
        return spare > 1 - Support.LeastShortfall
            ? null
            : Cut.Around([handle, .. teeth.Select(tooth => (int[])[tooth.From, tooth.To])], (3 * teeth.Count) + 1, support.Places);
    }
}
