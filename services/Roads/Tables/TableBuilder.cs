using System.Diagnostics;
using System.Runtime.InteropServices;
using Rumbo.Common;
using Rumbo.Roads.Engines;

namespace Rumbo.Roads.Tables;

/// <summary>
/// Answers one checked request for a table. It takes what it can from the cache, and asks the engine for the rest in
/// blocks. Sources that lack the same targets share blocks, so a few new places cost a few new rows and columns.
/// </summary>
internal sealed class TableBuilder(RoadTableRequest request, RoadProfile profile, RoadCache cache, RoadMetrics metrics)
{
    // A block should take this part of the timeout when it has the engine to itself.
    private const double BlockShareOfTimeout = 1 / 6.0;

    private Waypoint[] waypoints = [];
    private long missingPairCount;
    private long answeredPairCount;

    /// <summary>The part of the missing pairs that the engine has answered. Any thread may read it.</summary>
    public double Progress => Volatile.Read(ref answeredPairCount) / Math.Max(1.0, Volatile.Read(ref missingPairCount));

    public async Task<RoadTableResponse> BuildAsync(CancellationToken cancellation)
    {
        waypoints = await WaypointFinder.FindAsync(request.Locations, request.Roads, profile, cache, cancellation);
        Block[] wantedParts = ListWantedParts();
        var table = new SparseTable(waypoints.Length, wantedParts);
        FillFromCache(table);

        Block[] missingParts = [.. wantedParts.SelectMany(part => QueueMissingPairs(part, table))];
        Volatile.Write(ref missingPairCount, missingParts.Sum(part => part.PairCount));
        try
        {
            if (missingParts.Length > 0)
            {
                await FillFromEngineAsync(missingParts, table, cancellation);
            }
        }
        finally
        {
            // After a failure or a deadline, the next call goes on from here.
            AddToCache(table);
        }

        return CreateResponse(table);
    }

    private Block[] ListWantedParts()
    {
        if (request.Pairs.Count == 0)
        {
            int[] all = [.. Enumerable.Range(0, waypoints.Length)];
            return [new Block(all, all)];
        }

        return
        [
            .. request
                .Pairs.Where(pairs => pairs.CountPairs() > 0)
                .Select(pairs => new Block(pairs.Sources.Distinct().ToArray(), pairs.Targets.Distinct().ToArray())),
        ];
    }

    private void FillFromCache(SparseTable table)
    {
        long cachedPairCount = 0;
        for (int source = 0; source < waypoints.Length; source++)
        {
            IReadOnlyDictionary<Coordinate, RoadCost> row = cache.FindRow(profile, waypoints[source].Position);
            foreach (int target in table.GetTargets(source))
            {
                if (row.TryGetValue(waypoints[target].Position, out RoadCost cost))
                {
                    table.Set(source, target, PairState.Cached, cost);
                    cachedPairCount++;
                }
            }
        }

        metrics.CountCachedPairs(cachedPairCount);
    }

    /// <summary>Marks the pairs of a part that are still missing as queued, and returns them as rectangles.</summary>
    private static List<Block> QueueMissingPairs(Block part, SparseTable table)
    {
        var sourcesByTargets = new Dictionary<int[], List<int>>(new SequenceComparer());
        foreach (int source in part.Sources)
        {
            int[] targets = [.. part.Targets.Where(target => table.GetState(source, target) == PairState.Missing)];
            foreach (int target in targets)
            {
                table.Set(source, target, PairState.Queued);
            }

            if (targets.Length > 0 && !sourcesByTargets.TryAdd(targets, [source]))
            {
                sourcesByTargets[targets].Add(source);
            }
        }

        return [.. sourcesByTargets.Select(group => new Block(group.Value.ToArray(), group.Key))];
    }

    /// <summary>
    /// Larger blocks are faster, because the engine finds each place on its map again for every block. But how long a
    /// pair takes depends on the map. So a first block of the default size is timed, and sets the size of the others.
    /// </summary>
    private async Task FillFromEngineAsync(Block[] parts, SparseTable table, CancellationToken cancellation)
    {
        int maxSide = parts.Max(part => part.LongSide);
        BlockShape shape = await profile.ChooseBlockShapeAsync(waypoints[0], maxSide, cancellation);
        var queue = new BlockQueue(parts, shape);

        Block firstBlock = queue.Take()!.Value;
        long start = Stopwatch.GetTimestamp();
        await FillBlockAsync(firstBlock, queue, table, cancellation);
        double growth = BlockShareOfTimeout * profile.Engine.Timeout / Stopwatch.GetElapsedTime(start);
        long evenShare = missingPairCount / profile.Engine.Concurrency;
        queue.AllowPairs((long)Math.Min(growth * firstBlock.PairCount, evenShare));

        await profile.ForEachAsync(Enumerable.Range(0, profile.Engine.Concurrency), DrainQueueAsync, cancellation);

        async ValueTask DrainQueueAsync(int worker, CancellationToken workerCancellation)
        {
            while (queue.Take() is { } block)
            {
                await FillBlockAsync(block, queue, table, workerCancellation);
            }
        }
    }

    private async Task FillBlockAsync(Block block, BlockQueue queue, SparseTable table, CancellationToken cancellation)
    {
        Waypoint[] sources = [.. block.Sources.Select(source => waypoints[source])];
        Waypoint[] targets = [.. block.Targets.Select(target => waypoints[target])];
        if (await profile.GetBlockAsync(sources, targets, cancellation) is not { } costs)
        {
            if (block.PairCount == 1)
            {
                throw profile.Engine.CreateError("refuses even a table of one pair");
            }

            queue.ReturnRefused(block);
            return;
        }

        for (int row = 0; row < sources.Length; row++)
        {
            for (int column = 0; column < targets.Length; column++)
            {
                // An engine can drive round the block to get from a place to itself.
                bool isSamePlace = sources[row].Position == targets[column].Position;
                RoadCost cost = isSamePlace ? RoadCost.Zero : costs[row, column];
                table.Set(block.Sources[row], block.Targets[column], PairState.Answered, cost);
            }
        }

        Interlocked.Add(ref answeredPairCount, block.PairCount);
        metrics.CountEnginePairs(block.PairCount);
    }

    private void AddToCache(SparseTable table)
    {
        List<(Coordinate Target, RoadCost Cost)> answers = [];
        for (int source = 0; source < waypoints.Length; source++)
        {
            answers.Clear();
            foreach (int target in table.GetTargets(source))
            {
                if (table.GetState(source, target) == PairState.Answered)
                {
                    answers.Add((waypoints[target].Position, table.GetCost(source, target)));
                }
            }

            if (answers.Count > 0)
            {
                cache.AddToRow(profile, waypoints[source].Position, answers);
            }
        }
    }

    private RoadTableResponse CreateResponse(SparseTable table)
    {
        RoadOptions roads = request.Roads;
        var response = new RoadTableResponse();
        for (int source = 0; source < waypoints.Length; source++)
        {
            response.Distances.Add(table.ToRow(source, cost => cost.GetDistance(roads)));
            response.Durations.Add(table.ToRow(source, cost => cost.GetDuration(roads)));
            response.SnapDistances.Add(roads.FromKilometres(waypoints[source].SnapKilometres));
        }

        return response;
    }

    /// <summary>Compares arrays by their contents.</summary>
    private sealed class SequenceComparer : IEqualityComparer<int[]>
    {
        public bool Equals(int[]? first, int[]? second) => first.AsSpan().SequenceEqual(second);

        public int GetHashCode(int[] values)
        {
            var hash = new HashCode();
            hash.AddBytes(MemoryMarshal.AsBytes(values.AsSpan()));
            return hash.ToHashCode();
        }
    }
}
