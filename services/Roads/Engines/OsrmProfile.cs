using System.Text.Json;
using Rumbo.Common;

namespace Rumbo.Roads.Engines;

/// <summary>
/// The client for one OSRM server, which has one profile and ignores the profile in a request's path. OSRM takes the
/// longitude first, and answers in metres and seconds.
/// </summary>
internal sealed class OsrmProfile(EngineConnection engine) : RoadProfile(engine)
{
    private const double MetresPerKilometre = 1000;

    // This is OSRM's default limit. It keeps a request near 5 kB, and OSRM drops one of more than about 25 kB.
    private static readonly BlockShape Shape = new(MaxShortSide: 100, MaxLongSide: 100, DefaultMaxPairs: 10_000);

    /// <summary>OSRM's nearest service takes one position at a time, so a table of one row is used instead.</summary>
    public override async Task<Waypoint[]> LocateAsync(Coordinate[] positions, CancellationToken cancellation)
    {
        string target = CreateTableTarget([positions[0]], positions);
        if (await Engine.AskAsync(target, json: null, ReadWaypoints, cancellation) is { } waypoints)
        {
            return waypoints;
        }

        if (positions is [Coordinate position])
        {
            return [new Waypoint(position, double.PositiveInfinity)];
        }

        // The error does not say reliably which position has no road.
        int half = positions.Length / 2;
        return
        [
            .. await LocateAsync(positions[..half], cancellation),
            .. await LocateAsync(positions[half..], cancellation),
        ];

        Waypoint[]? ReadWaypoints(JsonElement answer)
        {
            bool mustSplit = HasError(answer, "NoSegment", "TooBig");
            return mustSplit
                ? null
                :
                [
                    .. positions.Zip(
                        JsonLists.ReadList(answer.GetProperty("destinations"), positions.Length),
                        ReadWaypoint
                    ),
                ];
        }
    }

    public override Task<BlockShape> ChooseBlockShapeAsync(
        Waypoint sample,
        int maxSide,
        CancellationToken cancellation
    ) => Task.FromResult(Shape);

    public override Task<RoadCost[,]?> GetBlockAsync(
        Waypoint[] sources,
        Waypoint[] targets,
        CancellationToken cancellation
    )
    {
        string target = CreateTableTarget(
            Array.ConvertAll(sources, source => source.RequestPosition),
            Array.ConvertAll(targets, destination => destination.RequestPosition)
        );
        return Engine.AskAsync(target, json: null, ReadBlock, cancellation);

        RoadCost[,]? ReadBlock(JsonElement answer) =>
            HasError(answer, "TooBig")
                ? null
                : JsonLists.ReadMatrices(answer, metresPerUnit: 1, sources.Length, targets.Length);
    }

    public override Task<RoadLine> GetLineAsync(Waypoint from, Waypoint to, CancellationToken cancellation)
    {
        string target =
            $"route/v1/driving/{Format([from.RequestPosition, to.RequestPosition])}?overview=full&geometries=polyline6";
        return Engine.AskAsync(target, json: null, ReadLine, cancellation);
    }

    private static string CreateTableTarget(Coordinate[] sources, Coordinate[] destinations) =>
        $"table/v1/driving/{Format([.. sources, .. destinations])}"
        + $"?sources={string.Join(';', Enumerable.Range(0, sources.Length))}"
        + $"&destinations={string.Join(';', Enumerable.Range(sources.Length, destinations.Length))}"
        + "&annotations=duration,distance&generate_hints=false";

    // OSRM does not read a number with an exponent.
    private static string Format(Coordinate[] positions) =>
        string.Join(';', positions.Select(position => $"{position.Longitude:F6},{position.Latitude:F6}"));

    /// <summary>Whether the answer has one of the expected error codes. Throws if it has any other.</summary>
    private static bool HasError(JsonElement answer, params string[] expectedCodes)
    {
        string code = answer.GetProperty("code").GetString() ?? "";
        if (code != "Ok" && !expectedCodes.Contains(code))
        {
            throw new FormatException($"The answer has the code {MessageText.Quote(code)}.");
        }

        return code != "Ok";
    }

    /// <summary>An old version of OSRM gives the position on the road, but not the distance to it.</summary>
    private static Waypoint ReadWaypoint(Coordinate position, JsonElement waypoint)
    {
        if (waypoint.TryGetProperty("distance", out JsonElement metres))
        {
            return new Waypoint(position, Math.Abs(metres.GetDouble()) / MetresPerKilometre);
        }

        JsonElement[] snapped = JsonLists.ReadList(waypoint.GetProperty("location"), 2);
        return new Waypoint(
            position,
            position.MeasureKilometresTo(Coordinate.Read(latitude: snapped[1], longitude: snapped[0]))
        );
    }

    private static RoadLine ReadLine(JsonElement answer)
    {
        if (HasError(answer, "NoRoute"))
        {
            return RoadLine.NoRoad;
        }

        JsonElement route = JsonLists.ReadList(answer.GetProperty("routes"), 1)[0];
        var cost = RoadCost.Read(route.GetProperty("distance"), metresPerUnit: 1, route.GetProperty("duration"));
        return RoadLine.Read(cost, route.GetProperty("geometry"));
    }
}
