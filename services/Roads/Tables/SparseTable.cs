using Rumbo.Roads.Engines;

namespace Rumbo.Roads.Tables;

/// <summary>Where the cost of a pair in a <see cref="SparseTable"/> comes from.</summary>
internal enum PairState : byte
{
    Missing,
    Cached,
    Queued,
    Answered,
}

/// <summary>
/// The pairs that a request wants, with their costs. Its memory is proportional to the number of pairs. Different
/// threads may write different pairs at once.
/// </summary>
internal sealed class SparseTable
{
    private readonly int[][] targetsBySource;
    private readonly RoadCost[][] costs;
    private readonly PairState[][] states;

    public SparseTable(int locationCount, IEnumerable<Block> parts)
    {
        ILookup<int, ArraySegment<int>> targetLists = parts
            .SelectMany(part => part.Sources.Select(source => (Source: source, part.Targets)))
            .ToLookup(row => row.Source, row => row.Targets);
        targetsBySource = new int[locationCount][];
        for (int source = 0; source < locationCount; source++)
        {
            targetsBySource[source] = [.. targetLists[source].SelectMany(targets => targets).Distinct().Order()];
        }

        costs = Array.ConvertAll(targetsBySource, targets => new RoadCost[targets.Length]);
        states = Array.ConvertAll(targetsBySource, targets => new PairState[targets.Length]);
    }

    /// <summary>Returns the targets that are wanted from a source, in ascending order.</summary>
    public int[] GetTargets(int source) => targetsBySource[source];

    public PairState GetState(int source, int target) => states[source][FindEntry(source, target)];

    public RoadCost GetCost(int source, int target) => costs[source][FindEntry(source, target)];

    public void Set(int source, int target, PairState state, RoadCost cost = default)
    {
        int entry = FindEntry(source, target);
        states[source][entry] = state;
        costs[source][entry] = cost;
    }

    /// <summary>Converts a row into a message, with one figure of each cost.</summary>
    public MatrixRow ToRow(int source, Func<RoadCost, double> getFigure)
    {
        var row = new MatrixRow { Values = { Array.ConvertAll(costs[source], cost => getFigure(cost)) } };
        if (!IsDense(source))
        {
            row.Columns.Add(targetsBySource[source]);
        }

        return row;
    }

    private bool IsDense(int source) => targetsBySource[source].Length == targetsBySource.Length;

    private int FindEntry(int source, int target) =>
        IsDense(source) ? target : Array.BinarySearch(targetsBySource[source], target);
}
