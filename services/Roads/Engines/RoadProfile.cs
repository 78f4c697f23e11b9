namespace Rumbo.Roads.Engines;

/// <summary>How large a part of a table an engine should be asked for at once.</summary>
/// <param name="MaxShortSide">The maximum of the smaller of the numbers of sources and targets.</param>
/// <param name="MaxLongSide">The maximum of the larger of the two.</param>
/// <param name="DefaultMaxPairs">The number of pairs that the engine accepts with its default settings.</param>
internal sealed record BlockShape(int MaxShortSide, int MaxLongSide, int DefaultMaxPairs);

/// <summary>
/// One way of travelling, as one engine serves it. Each method throws an <c>RpcException</c> with a message for the
/// caller if the engine gives no usable answer.
/// </summary>
internal abstract class RoadProfile(EngineConnection engine)
{
    public EngineConnection Engine => engine;

    /// <summary>Does some work for each item, as many at a time as the engine allows. One failure stops all.</summary>
    public Task ForEachAsync<T>(
        IEnumerable<T> items,
        Func<T, CancellationToken, ValueTask> work,
        CancellationToken cancellation
    )
    {
        var options = new ParallelOptions
        {
            MaxDegreeOfParallelism = engine.Concurrency,
            CancellationToken = cancellation,
        };
        return Parallel.ForEachAsync(items, options, work);
    }

    public abstract Task<Waypoint[]> LocateAsync(Coordinate[] positions, CancellationToken cancellation);

    /// <param name="sample">Any waypoint, with which the engine may be tried out.</param>
    /// <param name="maxSide">The largest number of sources or targets that one block could have.</param>
    /// <param name="cancellation">Cancels the requests.</param>
    public abstract Task<BlockShape> ChooseBlockShapeAsync(
        Waypoint sample,
        int maxSide,
        CancellationToken cancellation
    );

    /// <summary>Returns the costs by source and target, or null if the engine refuses so large a block.</summary>
    public abstract Task<RoadCost[,]?> GetBlockAsync(
        Waypoint[] sources,
        Waypoint[] targets,
        CancellationToken cancellation
    );

    public abstract Task<RoadLine> GetLineAsync(Waypoint from, Waypoint to, CancellationToken cancellation);
}
