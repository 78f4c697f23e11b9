using Prometheus;

namespace Rumbo.Roads;

/// <summary>The metrics of the roads service.</summary>
internal sealed class RoadMetrics(IMetricFactory metrics)
{
    private readonly Counter pairs = metrics.CreateCounter(
        "rumbo_road_pairs_total",
        "Pairs of locations in tables, by whether they came from the engine or from the cache.",
        ["source"]
    );

    private readonly Histogram requests = metrics.CreateHistogram(
        "rumbo_road_engine_request_seconds",
        "Wall time of requests to a road engine, by whether it answered or failed.",
        ["engine", "outcome"],
        new() { Buckets = Histogram.ExponentialBuckets(0.004, 4, 8) }
    );

    public void CountEnginePairs(long count) => pairs.WithLabels("engine").Inc(count);

    public void CountCachedPairs(long count) => pairs.WithLabels("cache").Inc(count);

    public void RecordRequest(string engine, bool isAnswered, TimeSpan duration) =>
        requests
            .WithLabels(engine.ToLowerInvariant(), isAnswered ? "answered" : "failed")
            .Observe(duration.TotalSeconds);
}
