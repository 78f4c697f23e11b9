using System.Globalization;
using Google.Protobuf.Reflection;
using Rumbo.Contracts;

namespace Rumbo.Formats.Covering;

/// <summary>
/// Reads a team orienteering file (Chao, Golden and Wasil 1996): the lines <c>n</c>, <c>m</c> and <c>tmax</c>, and then x, y and a
/// score for each of n points. The first point is the depot and the last the end depot.
/// </summary>
internal static class ChaoFile
{
    private static readonly string[] Keys = ["n", "m", "tmax"];

    public static CoveringProblem Read(string text, Limits limits)
    {
        var header = new Dictionary<string, double>();
        var points = new List<(Location At, double Score)>();
        using var lines = new StringReader(text);
        for (int number = 1; lines.ReadLine() is { } line; number++)
        {
            string[] words = line.Replace(';', ' ').Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            if (words.Length == 0) continue;
            if (header.Count < Keys.Length)
            {
                if (words is not [string key, string value] || !Keys.Contains(key = key.ToLowerInvariant()) || !header.TryAdd(key, Number(value, number)))
                {
                    throw Fault(
                        number, $"{Words.Quote(line.Trim())} is not a line n, m or tmax with a number, as a team orienteering file begins");
                }
                if (key == "n") CheckCount(header[key], 2, CoveringProblem.FacilitiesFieldNumber, limits, number);
                if (key == "m") CheckCount(header[key], 0, CoveringProblem.VehiclesFieldNumber, limits, number);
            }
            else if (words.Length != 3) throw Fault(number, $"a point needs x, y and a score, not {Words.Count(words.Length, "field")}");
            else if (points.Count == header["n"]) throw Fault(number, $"there are more points than n, which is {header["n"]}");
            else points.Add((new Location { X = Number(words[0], number), Y = Number(words[1], number) }, Number(words[2], number)));
        }
        if (header.Count < Keys.Length) throw Faults.Of("", "ends before its lines n, m and tmax");
        if (points.Count < header["n"]) throw Faults.Of("", $"has {Words.Count(points.Count, "point")}, but n is {header["n"]}");

        (string Id, Location At, double Score)[] stops =
            [.. points[1..^1].Select((point, index) => ($"{index + 1}", point.At, point.Score))];
        return new CoveringProblem
        {
            Depot = new Place { Id = "start", Location = points[0].At },
            EndDepot = new Place { Id = "end", Location = points[^1].At },
            Facilities = { stops.Select(stop => new Facility { Id = stop.Id, Location = stop.At, Covers = { stop.Id } }) },
            Customers = { stops.Select(stop => new CoveringCustomer { Id = stop.Id, Weight = stop.Score }) },
            Vehicles = { CoveringFiles.Fleet((int)header["m"], header["tmax"]) },
        };
    }

    private static void CheckCount(double count, int depots, int field, Limits limits, int line)
    {
        FieldDescriptor list = CoveringProblem.Descriptor.Fields[field];
        if (!double.IsInteger(count) || count < depots)
        {
            throw Fault(line, $"the count must be a whole number of at least {depots}, not {count}");
        }
        if (count - depots > limits.On(list)!.Most) throw Fault(line, $"{count - depots} {list.JsonName} are {limits.On(list)!.Exceeded}");
    }

    private static double Number(string word, int line) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number)
            ? number
            : throw Fault(line, $"{Words.Quote(word)} is not a number");

    private static BadInputException Fault(int line, string cause) => Faults.Of($"line {line}", cause);
}
