namespace Rumbo.Tours.Exact;

/// <summary>Disjoint sets of places, by union and find.</summary>
internal sealed class Groups(int places)
{
    private readonly int[] parent = [.. Enumerable.Range(0, places)];

    public int Leader(int place)
    {
        while (parent[place] != place) place = parent[place] = parent[parent[place]];
        return place;
    }

    /// <summary>False if they were already together.</summary>
    public bool Join(int one, int other)
    {
        (one, other) = (Leader(one), Leader(other));
        parent[Math.Max(one, other)] = Math.Min(one, other);
        return one != other;
    }

    /// <summary>Each group's places, rising.</summary>
    public int[][] Members() => [.. Enumerable.Range(0, parent.Length).GroupBy(Leader, (_, members) => members.ToArray())];
}
