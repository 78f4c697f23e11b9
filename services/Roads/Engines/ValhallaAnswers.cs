using System.Text.Json;

namespace Rumbo.Roads.Engines;

/// <summary>Valhalla's answer to a request for a table. The costs are null if it refused the request.</summary>
internal sealed record MatrixAnswer(ValhallaError Error, RoadCost[,]? Costs, bool IsOneWaySearch);

/// <summary>Reads Valhalla's answers, which are in kilometres and seconds.</summary>
internal static class ValhallaAnswers
{
    private const double MetresPerKilometre = 1000;

    // If the nearest road is a dead end or is cut off, Valhalla also names the nearest well-connected one, up to 35 km
    // away. That gets a place out of a car park with no exit on the map. But it would also move a place from an island
    // to the mainland, so that road is used only if it is at most this much farther away.
    private const double MaxExtraSnapKilometres = 0.2;

    public static Waypoint ReadWaypoint(Coordinate position, JsonElement location)
    {
        // The list is null or empty if no road is near.
        JsonElement edges = location.GetProperty("edges");
        if (edges.ValueKind == JsonValueKind.Null || edges.GetArrayLength() == 0)
        {
            return new Waypoint(position, double.PositiveInfinity);
        }

        Coordinate[] candidates =
        [
            .. edges
                .EnumerateArray()
                .Select(edge =>
                    Coordinate.Read(edge.GetProperty("correlated_lat"), edge.GetProperty("correlated_lon"))
                ),
        ];
        Coordinate nearest = candidates.MinBy(position.MeasureKilometresTo);
        Coordinate wellConnected = candidates.MaxBy(position.MeasureKilometresTo);
        double extraKilometres = position.MeasureKilometresTo(wellConnected) - position.MeasureKilometresTo(nearest);
        Coordinate chosen = extraKilometres <= MaxExtraSnapKilometres ? wellConnected : nearest;
        return new Waypoint(position, position.MeasureKilometresTo(chosen)) { RequestPosition = chosen };
    }

    public static RoadLine ReadLine(JsonElement answer)
    {
        if (ValhallaErrors.Read(answer) is ValhallaError.NoPath or ValhallaError.UnconnectedRegions)
        {
            return RoadLine.NoRoad;
        }

        JsonElement leg = JsonLists.ReadList(answer.GetProperty("trip").GetProperty("legs"), 1)[0];
        JsonElement summary = leg.GetProperty("summary");
        var cost = RoadCost.Read(summary.GetProperty("length"), MetresPerKilometre, summary.GetProperty("time"));
        return RoadLine.Read(cost, leg.GetProperty("shape"));
    }

    public static MatrixAnswer ReadMatrix(JsonElement answer, int sourceCount, int targetCount)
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
        RoadCost[,] costs =
            table.ValueKind == JsonValueKind.Array
                ? ReadVerboseMatrix(table, sourceCount, targetCount)
                : JsonLists.ReadMatrices(table, MetresPerKilometre, sourceCount, targetCount);
        bool isOneWaySearch =
            answer.TryGetProperty("algorithm", out JsonElement name) && name.ValueEquals("timedistancematrix");
        return new MatrixAnswer(error, costs, isOneWaySearch);
    }

    public static RoadCost[,] CreateBlockWithoutRoads(int sourceCount, int targetCount)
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

    /// <summary>
    /// An old version of Valhalla ignores the option <c>verbose</c>, and sends an object for each pair.
    /// </summary>
    private static RoadCost[,] ReadVerboseMatrix(JsonElement rows, int sourceCount, int targetCount)
    {
        var costs = new RoadCost[sourceCount, targetCount];
        foreach ((int source, JsonElement row) in JsonLists.ReadList(rows, sourceCount).Index())
        {
            foreach ((int target, JsonElement pair) in JsonLists.ReadList(row, targetCount).Index())
            {
                costs[source, target] = RoadCost.Read(
                    pair.GetProperty("distance"),
                    MetresPerKilometre,
                    pair.GetProperty("time")
                );
            }
        }

        return costs;
    }
}
