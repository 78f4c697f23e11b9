using System.Text.Json;

namespace Rumbo.Roads.Engines;

/// <summary>The client for one of Valhalla's costing models.</summary>
internal sealed class ValhallaProfile(EngineConnection engine, string costing) : RoadProfile(engine)
{
    private const int DefaultMaxPairs = 2500;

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
            locations = positions.Select(position => new
            {
                lat = position.Latitude,
                lon = position.Longitude,
                radius = 0,
            }),
        };
        return Engine.AskAsync("locate", JsonSerializer.Serialize(request), ReadWaypoints, cancellation);

        Waypoint[] ReadWaypoints(JsonElement answer) =>
            [.. positions.Zip(JsonLists.ReadList(answer, positions.Length), ValhallaAnswers.ReadWaypoint)];
    }

    /// <summary>
    /// Valhalla's settings choose its algorithm, and each answer names it. Two tiny tables reveal it.
    /// </summary>
    public override async Task<BlockShape> ChooseBlockShapeAsync(
        Waypoint sample,
        int maxSide,
        CancellationToken cancellation
    )
    {
        if (maxSide <= Square.MaxLongSide || !await UsesOneWaySearchAsync(sample, side: 1, cancellation))
        {
            return Square;
        }

        return await UsesOneWaySearchAsync(sample, MaxThinSide + 1, cancellation) ? Wide : Thin;
    }

    public override async Task<RoadCost[,]?> GetBlockAsync(
        Waypoint[] sources,
        Waypoint[] targets,
        CancellationToken cancellation
    )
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
        return Engine.AskAsync("route", JsonSerializer.Serialize(request), ValhallaAnswers.ReadLine, cancellation);
    }

    private static IEnumerable<object> ToLocations(Waypoint[] waypoints) =>
        waypoints.Select(waypoint => new
        {
            lat = waypoint.RequestPosition.Latitude,
            lon = waypoint.RequestPosition.Longitude,
            search_cutoff = SearchCutoffMetres,
        });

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
        return Engine.AskAsync(
            "sources_to_targets",
            json,
            answer => ValhallaAnswers.ReadMatrix(answer, sources.Length, targets.Length),
            cancellation
        );
    }

    /// <summary>
    /// Valhalla refuses a whole block if its places lie in parts of the map that do not touch. This asks for the block
    /// of each such region by itself. The other pairs have no road.
    /// </summary>
    private async Task<RoadCost[,]?> GetBlockByRegionAsync(
        Waypoint[] sources,
        Waypoint[] targets,
        CancellationToken cancellation
    )
    {
        RoadCost[,] costs = ValhallaAnswers.CreateBlockWithoutRoads(sources.Length, targets.Length);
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
    private async Task<Waypoint[]> FindConnectedAsync(
        Waypoint pivot,
        Waypoint[] candidates,
        CancellationToken cancellation
    )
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
}
