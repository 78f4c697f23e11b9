using System.Text.Json;

namespace Rumbo.Roads.Engines;

/// <summary>Reads the lists and matrices that the answers of both engines have.</summary>
internal static class JsonLists
{
    /// <summary>Returns the entries of a JSON list, and throws unless it has the expected length.</summary>
    public static JsonElement[] ReadList(JsonElement list, int expectedLength) =>
        list.GetArrayLength() == expectedLength
            ? [.. list.EnumerateArray()]
            : throw new FormatException($"A list has {list.GetArrayLength()} entries instead of {expectedLength}.");

    /// <summary>Reads an object that has the matrices <c>distances</c> and <c>durations</c>, in seconds.</summary>
    public static RoadCost[,] ReadMatrices(JsonElement table, double metresPerUnit, int rowCount, int columnCount)
    {
        JsonElement[] distanceRows = ReadList(table.GetProperty("distances"), rowCount);
        JsonElement[] durationRows = ReadList(table.GetProperty("durations"), rowCount);
        var costs = new RoadCost[rowCount, columnCount];
        for (int row = 0; row < rowCount; row++)
        {
            JsonElement[] distances = ReadList(distanceRows[row], columnCount);
            JsonElement[] durations = ReadList(durationRows[row], columnCount);
            for (int column = 0; column < columnCount; column++)
            {
                costs[row, column] = RoadCost.Read(distances[column], metresPerUnit, durations[column]);
            }
        }

        return costs;
    }
}
