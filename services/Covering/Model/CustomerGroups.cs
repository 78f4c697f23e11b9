namespace Rumbo.Covering.Model;

/// <summary>Merges the customers that the same facilities cover, in time that follows the number of pairs.</summary>
internal static class CustomerGroups
{
    /// <summary>For each of these facilities its groups, and each group's weight. Customers without weight are left out.</summary>
    public static (int[][] Groups, double[] Weights) Of(CheckedProblem problem, int[] facilities)
    {
        int[][] coverers = Invert(Array.ConvertAll(facilities, facility => problem.Covers[facility]), problem.Customers.Length);
        var weights = new Dictionary<int[], double>(
            EqualityComparer<int[]>.Create((one, other) => one.AsSpan().SequenceEqual(other), Hash));
        foreach ((int[] its, (_, double weight, _)) in coverers.Zip(problem.Customers))
        {
            if (its.Length > 0 && weight > 0) weights[its] = weights.GetValueOrDefault(its) + weight;
        }
        return (Invert([.. weights.Keys], facilities.Length), [.. weights.Values]);
    }

    /// <summary>For each item, the lists that hold it, rising.</summary>
    public static int[][] Invert(int[][] lists, int items)
    {
        var counts = new int[items];
        foreach (int[] list in lists)
        {
            foreach (int item in list) counts[item]++;
        }
        int[][] holders = Array.ConvertAll(counts, count => count == 0 ? [] : new int[count]);
        for (int list = lists.Length - 1; list >= 0; list--)
        {
            foreach (int item in lists[list]) holders[item][--counts[item]] = list;
        }
        return holders;
    }

    private static int Hash(int[] facilities)
    {
        var hash = new HashCode();
        hash.AddBytes(System.Runtime.InteropServices.MemoryMarshal.AsBytes(facilities.AsSpan()));
        return hash.ToHashCode();
    }
}
