namespace Rumbo.Tours.Exact.Cuts;

/// <summary>A rule that every plan keeps: it crosses the borders of these sets of places, all together, at least so often.</summary>
/// <param name="Sets">Each is rising. A set and the rest of the places have the same border, so it is the smaller of the two.</param>
/// <param name="Crossings">The least number.</param>
internal sealed record Cut(int[][] Sets, int Crossings)
{
    public static Cut Around(IEnumerable<int[]> sets, int crossings, int places) =>
        new([.. sets.Select(set => (2 * set.Length > places ? Enumerable.Range(0, places).Except(set) : set.Order()).ToArray())],
            crossings);

    /// <summary>How many of the borders a link crosses.</summary>
    public int Crossed(Link link)
    {
        int count = 0;
        foreach (int[] set in Sets) count += set.AsSpan().BinarySearch(link.From) < 0 == set.AsSpan().BinarySearch(link.To) < 0 ? 0 : 1;
        return count;
    }
}
