namespace Rumbo.Common;

/// <summary>What the roads service and the gateway both need to know about a request for a table.</summary>
internal static class RoadTables
{
    /// <summary>The memory that a pair takes in a host: its two figures, and their copies in messages.</summary>
    public const int BytesPerPair = 64;

    public const string NoEngineMessage =
        "Roads need a road engine, and none is set up. On the command line, add --road-engine valhalla=URL or "
        + "--road-engine osrm=URL. On a server, set Rumbo__Roads__Valhalla or Rumbo__Roads__Osrm__car to the engine's "
        + "address, and in a cluster also set Rumbo__Backends__roads at the gateway.";

    /// <summary>Counts the pairs that a request lists. A pair that it lists twice is counted twice.</summary>
    public static long CountPairs(this RoadTableRequest request) =>
        request.Pairs.Count == 0
            ? (long)request.Locations.Count * request.Locations.Count
            : request.Pairs.Sum(CountPairs);

    public static long CountPairs(this RoadPairs pairs) => (long)pairs.Sources.Count * pairs.Targets.Count;

    /// <summary>Throws if there are too many pairs to ask the engine for.</summary>
    public static void CheckPairCount(long pairCount, string path, Limits limits)
    {
        if (pairCount > limits.RoadPairs.Max)
        {
            throw ValidationErrors.CreateException(
                path,
                $"the roads of at least {pairCount} pairs of places are needed, "
                    + $"which is {limits.RoadPairs.ExceededText}"
            );
        }
    }
}
