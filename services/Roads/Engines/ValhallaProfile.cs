using System.Text.Json;

namespace Rumbo.Roads.Engines;

/// <summary>The client for one of Valhalla's costing models. Valhalla answers in kilometres and seconds.</summary>
internal sealed class ValhallaProfile(EngineConnection engine, string costing) : RoadProfile(engine)
{
    private const double MetresPerKilometre = 1000;
    private const int DefaultMaxPairs = 2500;

    // If the nearest road is a dead end or is cut off, Valhalla also names the nearest well-connected one, up to 35 km
    // away. That gets a place out of a car park with no exit on the map. But it would also move a place from an island
    // to the mainland, so that road is used only if it is at most this much farther away.
    private const double MaxExtraSnapKilometres = 0.2;

    // Tables and routes get the position on the chosen road, and may look for no other road. Otherwise a vehicle could
    // arrive on one road and leave from another.
    private const int SearchCutoffMetres = 10;

    // With its default settings, Valhalla uses the one-way search for walking and cycling up to this many sources.
    private const int MaxThinSide = 5;

    // The algorithm "costmatrix" searches from every source and every target at once, so its memory grows with both.
    private static readonly BlockShape Square = new(MaxShortSide: 50, MaxLongSide: 50, DefaultMaxPairs);

    // The algorithm "timedistancematrix" makes one search for each place on the short side, however long the other is.
    private static readonly BlockShape Wide = new(MaxShortSide: 250, MaxLongSide: DefaultMaxPairs, DefaultMaxPairs);
    private static readonly BlockShape Thin = Wide with { MaxShortSide = MaxThinSide };

    public static IReadOnlyDictionary<string, string> CostingByProfile { get; } =
        new Dictionary<string, string>
        {
            ["car"] = "auto",
            ["truck"] = "truck",
            ["bicycle"] = "bicycle",
            ["foot"] = "pedestrian",
        };

    public override Task<Waypoint[]> LocateAsync(Coordinate[] positions, CancellationToken cancellation)
    {
        var request = new
        {
            costing,
            locations = positions.Select(position => new { lat = position.Latitude, lon = position.Longitude, radius = 0 }),
        };
        return Engine.AskAsync("locate", JsonSerializer.Serialize(request), ReadWaypoints, cancellation);

        Waypoint[] ReadWaypoints(JsonElement answer) => [.. positions.Zip(ReadList(answer, positions.Length), ReadWaypoint)];
    }

    /// <summary>Valhalla's settings choose its algorithm, and each answer names it. Two tiny tables reveal it.</summary>
    public override async Task<BlockShape> ChooseBlockShapeAsync(Waypoint sample, int maxSide, CancellationToken cancellation)
    {
        if (maxSide <= Square.MaxLongSide || !await UsesOneWaySearchAsync(sample, side: 1, cancellation))
        {
            return Square;
        }

        return await UsesOneWaySearchAsync(sample, MaxThinSide + 1, cancellation) ? Wide : Thin;
    }

    public override async Task<RoadCost[,]?> GetBlockAsync(Waypoint[] sources, Waypoint[] targets, CancellationToken cancellation)
    {
        MatrixAnswer answer = await AskMatrixAsync(sources, targets, cancellation);
        return answer.Error == ValhallaError.UnconnectedRegions
            ? await GetBlockByRegionAsync(sources, targets, cancellation)
            : answer.Costs;
    }

    public override Task<RoadLine> GetLineAsync(Waypoint from, Waypoint to, CancellationToken cancellation)
    {
        var request = new
        {
            costing,
            locations = ToLocations([from, to]),
            units = "kilometers",
            directions_type = "none",
        };
        return Engine.AskAsync("route", JsonSerializer.Serialize(request), ReadLine, cancellation);
    }

    private static IEnumerable<object> ToLocations(Waypoint[] waypoints) =>
        waypoints.Select(waypoint => new
        {
            lat = waypoint.RequestPosition.Latitude,
            lon = waypoint.RequestPosition.Longitude,
            search_cutoff = SearchCutoffMetres,
        });

    private static Waypoint ReadWaypoint(Coordinate position, JsonElement location)
    {
        // The list is null or empty if no road is near.
        JsonElement edges = location.GetProperty("edges");
        if (edges.ValueKind == JsonValueKind.Null || edges.GetArrayLength() == 0)
        {
            return new Waypoint(position, double.PositiveInfinity);
        }

        Coordinate[] candidates =
        [
            .. edges.EnumerateArray().Select(edge => Coordinate.Read(edge.GetProperty("correlated_lat"), edge.GetProperty("correlated_lon"))),
        ];
        Coordinate nearest = candidates.MinBy(position.MeasureKilometresTo);
        Coordinate wellConnected = candidates.MaxBy(position.MeasureKilometresTo);
        double extraKilometres = position.MeasureKilometresTo(wellConnected) - position.MeasureKilometresTo(nearest);
        Coordinate chosen = extraKilometres <= MaxExtraSnapKilometres ? wellConnected : nearest;
        return new Waypoint(position, position.MeasureKilometresTo(chosen)) { RequestPosition = chosen };
    }

    private static RoadLine ReadLine(JsonElement answer)
    {
        if (ValhallaErrors.Read(answer) is ValhallaError.NoPath or ValhallaError.UnconnectedRegions)
        {
            return RoadLine.NoRoad;
        }

        JsonElement leg = ReadList(answer.GetProperty("trip").GetProperty("legs"), 1)[0];
        JsonElement summary = leg.GetProperty("summary");
        var cost = RoadCost.Read(summary.GetProperty("length"), MetresPerKilometre, summary.GetProperty("time"));
        return RoadLine.Read(cost, leg.GetProperty("shape"));
    }

    private static MatrixAnswer ReadMatrix(JsonElement answer, int sourceCount, int targetCount)
    {
        ValhallaError error = ValhallaErrors.Read(answer);
        if (error is ValhallaError.TooManyLocations or ValhallaError.UnconnectedRegions)
        {
            return new MatrixAnswer(error, Costs: null, IsOneWaySearch: false);
        }

        if (error == ValhallaError.NoPath)
        {
            return new MatrixAnswer(error, CreateBlockWithoutRoads(sourceCount, targetCount), IsOneWaySearch: false);
        }

        JsonElement table = answer.GetProperty("sources_to_targets");
        RoadCost[,] costs = table.ValueKind == JsonValueKind.Array
            ? ReadVerboseMatrix(table, sourceCount, targetCount)
            : ReadMatrices(table, MetresPerKilometre, sourceCount, targetCount);
        bool isOneWaySearch = answer.TryGetProperty("algorithm", out JsonElement name) && name.ValueEquals("timedistancematrix");
        return new MatrixAnswer(error, costs, isOneWaySearch);
    }

    /// <summary>An old version of Valhalla ignores the option <c>verbose</c>, and sends an object for each pair.</summary>
    private static RoadCost[,] ReadVerboseMatrix(JsonElement rows, int sourceCount, int targetCount)
    {
        var costs = new RoadCost[sourceCount, targetCount];
        foreach ((int source, JsonElement row) in ReadList(rows, sourceCount).Index())
        {
            foreach ((int target, JsonElement pair) in ReadList(row, targetCount).Index())
            {
                costs[source, target] = RoadCost.Read(pair.GetProperty("distance"), MetresPerKilometre, pair.GetProperty("time"));
            }
        }

        return costs;
    }

    private static RoadCost[,] CreateBlockWithoutRoads(int sourceCount, int targetCount)
    {
        var costs = new RoadCost[sourceCount, targetCount];
        for (int source = 0; source < sourceCount; source++)
        {
            for (int target = 0; target < targetCount; target++)
            {
                costs[source, target] = RoadCost.NoRoad;
            }
        }

        return costs;
    }

    private async Task<bool> UsesOneWaySearchAsync(Waypoint sample, int side, CancellationToken cancellation)
    {
        Waypoint[] copies = [.. Enumerable.Repeat(sample, side)];
        MatrixAnswer answer = await AskMatrixAsync(copies, copies, cancellation);
        return answer.IsOneWaySearch;
    }

    private Task<MatrixAnswer> AskMatrixAsync(Waypoint[] sources, Waypoint[] targets, CancellationToken cancellation)
    {
        var request = new
        {
            costing,
            sources = ToLocations(sources),
            targets = ToLocations(targets),
            units = "kilometers",
            verbose = false,
        };
        string json = JsonSerializer.Serialize(request);
        return Engine.AskAsync("sources_to_targets", json, answer => ReadMatrix(answer, sources.Length, targets.Length), cancellation);
    }

    /// <summary>
    /// Valhalla refuses a whole block if its places lie in parts of the map that do not touch. This asks for the block
    /// of each such region by itself. The other pairs have no road.
    /// </summary>
    private async Task<RoadCost[,]?> GetBlockByRegionAsync(Waypoint[] sources, Waypoint[] targets, CancellationToken cancellation)
    {
        RoadCost[,] costs = CreateBlockWithoutRoads(sources.Length, targets.Length);
        Waypoint[] remaining = [.. sources.Union(targets)];
        while (Array.Find(remaining, sources.Contains) is { } pivot)
        {
            HashSet<Waypoint> region = [pivot, .. await FindConnectedAsync(pivot, remaining, cancellation)];
            remaining = [.. remaining.Except(region)];
            int[] rows = [.. Enumerable.Range(0, sources.Length).Where(row => region.Contains(sources[row]))];
            int[] columns = [.. Enumerable.Range(0, targets.Length).Where(column => region.Contains(targets[column]))];
            if (columns.Length == 0)
            {
                continue;
            }

            MatrixAnswer answer = await AskMatrixAsync(
                Array.ConvertAll(rows, row => sources[row]),
                Array.ConvertAll(columns, column => targets[column]),
                cancellation
            );

            // The caller tries again with smaller blocks.
            if (answer.Costs is null)
            {
                return null;
            }

            for (int row = 0; row < rows.Length; row++)
            {
                for (int column = 0; column < columns.Length; column++)
                {
                    costs[rows[row], columns[column]] = answer.Costs[row, column];
                }
            }
        }

        return costs;
    }

    /// <summary>Finds the candidates that are in the region of a waypoint, by bisection.</summary>
    private async Task<Waypoint[]> FindConnectedAsync(Waypoint pivot, Waypoint[] candidates, CancellationToken cancellation)
    {
        if (candidates.Length <= Square.MaxLongSide)
        {
            MatrixAnswer answer = await AskMatrixAsync([pivot], candidates, cancellation);
            if (answer.Costs is not null)
            {
                return candidates;
            }
        }

        if (candidates.Length == 1)
        {
            return [];
        }

        int half = candidates.Length / 2;
        return
        [
            .. await FindConnectedAsync(pivot, candidates[..half], cancellation),
            .. await FindConnectedAsync(pivot, candidates[half..], cancellation),
        ];
    }

    /// <summary>Valhalla's answer to a request for a table. The costs are null if it refused the request.</summary>
    private sealed record MatrixAnswer(ValhallaError Error, RoadCost[,]? Costs, bool IsOneWaySearch);
}
