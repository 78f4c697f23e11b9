using System.Diagnostics;
using System.Text.Json.Nodes;
using Google.Protobuf;

namespace Rumbo.Benchmarks;

/// <summary>Measures <c>rumbo solve</c> as a user meets it: from the start of the process to its exit.</summary>
internal static class CommandBenchmarks
{
    public static async Task StartUpAsync(string rumbo)
    {
        foreach (int stops in (int[])[10, 25])
        {
            var walls = new Timings();
            for (int seed = 1; seed <= 11; seed++)
            {
                walls.Add((await SolveAsync(rumbo, "tours", Generated.Tours(stops, 2, seed: seed))).Wall);
            }
            Console.WriteLine($"  {stops} stops, no limit given: {walls}");
        }
    }

    public static async Task LargeAsync(string rumbo)
    {
        foreach (string kind in Generated.Kinds)
        {
            foreach (string seconds in (string[])["0.5", "8"])
            {
                (Summary summary, TimeSpan wall, long peak) =
                    await SolveAsync(rumbo, "tours", Generated.Tours(100_000, 50, kind), "--time-limit", seconds);
                Console.WriteLine($"  100,000 stops, 50 tours, {kind}, limit {seconds} s: {Line(summary, wall, peak)}");
            }
        }
    }

    public static Task LargeCoveringAsync(string rumbo) =>
        AtTwoLimitsAsync(rumbo, "covering", Generated.Covering(3000, 20_000, 12), "3,000 facilities, 20,000 customers, 12 vehicles");

    public static Task LargeBalancedAsync(string rumbo) => AtTwoLimitsAsync(rumbo, "balanced", Generated.Balanced(5000), "5,000 customers");

    public static Task LargeDistributionAsync(string rumbo) => AtTwoLimitsAsync(
        rumbo, "distribution", Generated.Distribution(12, 2000, 3, 4000), "12 plants, 2,000 centres, 3 products, 4,000 vehicles", "0.5");

    public static async Task LargeSitingAsync(string rumbo)
    {
        await AtTwoLimitsAsync(rumbo, "siting", Generated.Siting(1500, 6000), "1,500 sites, 6,000 points");
        await AtTwoLimitsAsync(rumbo, "siting", Generated.Siting(10_000, 200_000), "10,000 sites, 200,000 points");
    }

    /// <summary>The notes on standard error come when the files have been read. The solve has next to no time.</summary>
    public static async Task RoadListAsync(string rumbo)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("rumbo-benchmark-");
        try
        {
            Stop[] stops = [.. Generated.Tours(1000, 1).Stops];
            await File.WriteAllLinesAsync(Path.Combine(folder.FullName, "stops.csv"), ["id", .. stops.Select(stop => $"stop-{stop.Id}")]);
            await File.WriteAllLinesAsync(
                Path.Combine(folder.FullName, "distances.csv"),
                (from one in stops
                 from other in stops
                 let distance = double.Hypot(one.Location.X - other.Location.X, one.Location.Y - other.Location.Y)
                 select $"stop-{one.Id},stop-{other.Id},{distance:0.###},{distance / 40:0.###}").Prepend("from,to,distance,duration"));
            (Timings reads, Timings walls, long most) = ([], [], 0);
            for (int run = 0; run < 5; run++)
            {
                (_, TimeSpan wall, long peak) = await RunAsync(rumbo, ["tours", folder.FullName, "--time-limit", "0.01"], reads);
                walls.Add(wall);
                most = Math.Max(most, peak);
            }
            Console.WriteLine($"  a million rows, until read: {reads}; until the exit: {walls}; at most {most >> 20} MiB");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static async Task AtTwoLimitsAsync(string rumbo, string family, IMessage problem, string name, string shortLimit = "0.1")
    {
        foreach (string seconds in (string[])[shortLimit, "7"])
        {
            (Summary summary, TimeSpan wall, long peak) = await SolveAsync(rumbo, family, problem, "--time-limit", seconds);
            Console.WriteLine($"  {name}, limit {seconds} s: {Line(summary, wall, peak)}");
        }
    }

    private static string Line(Summary summary, TimeSpan wall, long peak) =>
        $"{summary.Status} {summary.Objective:G7} after {summary.Elapsed.ToTimeSpan().TotalSeconds:0.00} s; " +
        $"{wall.TotalSeconds:0.0} s and {peak >> 20} MiB in all";

    private static async Task<(Summary Summary, TimeSpan Wall, long PeakBytes)> SolveAsync(
        string rumbo, string family, IMessage problem, params string[] flags)
    {
        string file = Path.GetTempFileName();
        try
        {
            await File.WriteAllTextAsync(file, problem.ToString());
            return await RunAsync(rumbo, [family, file, .. flags], []);
        }
        finally
        {
            File.Delete(file);
        }
    }

    private static async Task<(Summary Summary, TimeSpan Wall, long PeakBytes)> RunAsync(
        string rumbo, string[] words, Timings firstNotes)
    {
        long start = Stopwatch.GetTimestamp();
        using Process process = Process.Start(
            new ProcessStartInfo(rumbo, ["solve", .. words, "--json"])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            })!;
        Task<long> peak = PeakMemoryAsync(process);
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        if (await process.StandardError.ReadLineAsync() is not null) firstNotes.Add(Stopwatch.GetElapsedTime(start));
        await process.WaitForExitAsync();
        TimeSpan wall = Stopwatch.GetElapsedTime(start);
        return (Summary.Parser.ParseJson(JsonNode.Parse(await output)!["summary"]!.ToJsonString()), wall, await peak);
    }

    // The system keeps the peak, but only while the process lives.
    private static async Task<long> PeakMemoryAsync(Process process)
    {
        for (long peak = 0; ; await Task.Delay(20))
        {
            try
            {
                process.Refresh();
                peak = Math.Max(peak, process.PeakWorkingSet64);
            }
            catch (InvalidOperationException)
            {
                return peak;
            }
        }
    }
}
