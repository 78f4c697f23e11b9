using Microsoft.Extensions.Caching.Memory;
using Rumbo.Roads.Engines;

namespace Rumbo.Roads;

/// <summary>
/// Keeps the engines' answers, up to a total size. The entries that were used least recently make room for new ones,
/// and every entry expires after a day, so that an engine's new map takes effect.
/// </summary>
internal sealed class RoadCache(long maxBytes) : IDisposable
{
    // These are estimates of the memory that an entry takes, and that each pair adds to a row.
    private const int BytesPerEntry = 300;
    private const int BytesPerPair = 32;

    private const double CompactionShare = 0.25;

    private static readonly TimeSpan Lifetime = TimeSpan.FromDays(1);
    private static readonly Dictionary<Coordinate, RoadCost> EmptyRow = [];

    private readonly MemoryCache entries = new(
        new MemoryCacheOptions { SizeLimit = maxBytes, CompactionPercentage = CompactionShare }
    );

    public Waypoint? FindWaypoint(RoadProfile profile, Coordinate position) =>
        entries.Get<Waypoint>(new WaypointKey(profile, position));

    public void AddWaypoint(RoadProfile profile, Waypoint waypoint) =>
        Set(new WaypointKey(profile, waypoint.Position), waypoint, extraBytes: 0, DateTimeOffset.UtcNow + Lifetime);

    /// <summary>Returns the known costs from a source, by their target. The result never changes.</summary>
    public IReadOnlyDictionary<Coordinate, RoadCost> FindRow(RoadProfile profile, Coordinate source) =>
        entries.Get<Row>(new RowKey(profile, source))?.Costs ?? EmptyRow;

    /// <summary>
    /// Adds costs to the row of a source. If two calls do so at once, the costs of one may be lost, and are then asked
    /// for again.
    /// </summary>
    public void AddToRow(
        RoadProfile profile,
        Coordinate source,
        IReadOnlyList<(Coordinate Target, RoadCost Cost)> costs
    )
    {
        var key = new RowKey(profile, source);
        Row oldRow = entries.Get<Row>(key) ?? new Row(EmptyRow, DateTimeOffset.UtcNow + Lifetime);
        var merged = new Dictionary<Coordinate, RoadCost>(oldRow.Costs.Count + costs.Count);
        foreach ((Coordinate target, RoadCost cost) in oldRow.Costs)
        {
            merged[target] = cost;
        }

        foreach ((Coordinate target, RoadCost cost) in costs)
        {
            merged[target] = cost;
        }

        Set(key, oldRow with { Costs = merged }, (long)BytesPerPair * merged.Count, oldRow.Expiry);
    }

    public RoadLine? FindLine(RoadProfile profile, Coordinate from, Coordinate to) =>
        entries.Get<RoadLine>(new LineKey(profile, from, to));

    public void AddLine(RoadProfile profile, Coordinate from, Coordinate to, RoadLine line) =>
        Set(
            new LineKey(profile, from, to),
            line,
            sizeof(char) * line.Polyline.Length,
            DateTimeOffset.UtcNow + Lifetime
        );

    public void Dispose() => entries.Dispose();

    private void Set(object key, object value, long extraBytes, DateTimeOffset expiry) =>
        entries.Set(
            key,
            value,
            new MemoryCacheEntryOptions { Size = BytesPerEntry + extraBytes, AbsoluteExpiration = expiry }
        );

    /// <summary>Identifies where a position meets the roads.</summary>
    private sealed record WaypointKey(RoadProfile Profile, Coordinate Position);

    /// <summary>Identifies the costs from one position.</summary>
    private sealed record RowKey(RoadProfile Profile, Coordinate Source);

    /// <summary>Identifies the line of one leg.</summary>
    private sealed record LineKey(RoadProfile Profile, Coordinate From, Coordinate To);

    /// <summary>The costs from one position. They all expire when the oldest does.</summary>
    private sealed record Row(Dictionary<Coordinate, RoadCost> Costs, DateTimeOffset Expiry);
}
