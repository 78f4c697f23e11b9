using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;

namespace Rumbo.Benchmarks;

/// <summary>Measures planning on real roads, with Valhalla on the map of Porto Alegre.</summary>
internal sealed class RoadBenchmarks(string program, string folder, LocalValhalla engine, int size)
{
    private const string CellFile = "porto-alegre-hexgrid.csv";
    private const int TableRuns = 3;
    private const int AddedStopCount = 5;

    // A place that the engine has to move farther than this is not used as a stop.
    private const double MaxStopSnapKilometres = 0.25;

    public static string[] Names { get; } = ["road-table", "road-change", "road-legs", "road-siting"];

    public static async Task RunAsync(string program, string name, string folder, int size)
    {
        using LocalValhalla engine = await LocalValhalla.StartAsync(Path.Combine(folder, "porto-alegre.osm.pbf"));
        var benchmarks = new RoadBenchmarks(program, folder, engine, size);
        Console.WriteLine($"{name}:");
        await (
            name switch
            {
                "road-table" => benchmarks.CompareTableAsync(),
                "road-change" => benchmarks.CountPairsAfterChangeAsync(),
                "road-legs" => benchmarks.CompareLegsAsync(),
                _ => benchmarks.DrawSitingAsync(),
            }
        );
    }

    private static ToursSolveRequest CreateRequest(Location[] locations, int tourCount) =>
        new ToursProblem
        {
            Depot = new Place { Id = "0", Location = locations[0] },
            Stops =
            {
                locations.Index().Skip(1).Select(stop => new Stop { Id = $"{stop.Index}", Location = stop.Item }),
            },
            TourCount = tourCount,
            Travel = new Travel { Roads = new RoadOptions() },
        }.ToRequest(seconds: 1);

    private static async Task<TimeSpan> TimeAsync(Func<Task> work)
    {
        long start = Stopwatch.GetTimestamp();
        await work();
        return Stopwatch.GetElapsedTime(start);
    }

    private static async Task<double> ReadEnginePairsAsync(ServerProcess roads)
    {
        const string Metric = "rumbo_road_pairs_total{source=\"engine\"} ";
        using var http = new HttpClient { BaseAddress = roads.HttpAddress };
        string[] lines = (await http.GetStringAsync("/metrics")).Split('\n');
        string line = lines.Single(line => line.StartsWith(Metric, StringComparison.Ordinal));
        return double.Parse(line[Metric.Length..], CultureInfo.InvariantCulture);
    }

    /// <summary>
    /// Compares a table through the gateway, without a cache, with several ways to ask the engine directly.
    /// </summary>
    private async Task CompareTableAsync()
    {
        Location[] stops = await ChooseStopsAsync(size);
        using ServerProcess server = await ServeAsync("0");
        var client = new RoadsService.RoadsServiceClient(server.Invoker);
        await client.TableAsync(new RoadTableRequest { Locations = { stops.Take(20) } });

        // Each way cuts the rows into so many requests, which are sent at once.
        Dictionary<int, Timings> directTimes = Enumerable
            .Range(0, 4)
            .ToDictionary(power => 1 << power, _ => new Timings());
        var rumboTimes = new Timings();
        for (int run = 0; run < TableRuns; run++)
        {
            foreach ((int requestCount, Timings times) in directTimes)
            {
                IEnumerable<Location[]> blocks = stops.Chunk((size + requestCount - 1) / requestCount);
                times.Add(
                    await TimeAsync(() => Task.WhenAll(blocks.Select(block => engine.AskTableAsync(block, stops))))
                );
            }

            rumboTimes.Add(await TimeAsync(() => client.TableAsync(new() { Locations = { stops } }).ResponseAsync));
        }

        foreach ((int requestCount, Timings times) in directTimes)
        {
            Console.WriteLine($"  {size} stops, the engine directly, requests at once {requestCount}: {times}");
        }

        double ratio = rumboTimes.Median / directTimes.Values.Min(times => times.Median);
        Console.WriteLine($"  {size} stops, through Rumbo: {rumboTimes}, {ratio:0.00} times the best direct way");
    }

    private async Task CountPairsAfterChangeAsync()
    {
        Location[] stops = await ChooseStopsAsync(size + AddedStopCount);
        using ServerProcess roads = await ServerProcess.StartHostAsync(
            program,
            "Rumbo.Roads",
            $"--Rumbo:Roads:Valhalla={engine.Address}"
        );
        using ServerProcess tours = await ServerProcess.StartHostAsync(program, "Rumbo.Tours");
        using ServerProcess gateway = await ServerProcess.StartGatewayAsync(
            program,
            tours,
            $"--Rumbo:Backends:roads={roads.GrpcAddress}"
        );

        await gateway.Tours.SolveAsync(CreateRequest(stops[..size], tourCount: 1));
        double firstCount = await ReadEnginePairsAsync(roads);
        await gateway.Tours.SolveAsync(CreateRequest(stops, tourCount: 1));
        double secondCount = await ReadEnginePairsAsync(roads) - firstCount;

        double percent = 100 * secondCount / stops.Length / stops.Length;
        Console.WriteLine(
            $"  {size} stops: {firstCount} pairs. "
                + $"With {AddedStopCount} more: {secondCount} pairs, {percent:0.00} % of all"
        );
    }

    /// <summary>
    /// Compares a plan's distance with the engine's routes for its legs, which are asked for directly.
    /// </summary>
    private async Task CompareLegsAsync()
    {
        Location[] stops = await ChooseStopsAsync(size);
        using ServerProcess server = await ServeAsync("256");
        ToursSolveResponse response = await server.Tours.SolveAsync(CreateRequest(stops, tourCount: 1 + (size / 100)));

        double kilometres = 0;
        foreach (Tour tour in response.Solution.Tours)
        {
            Location[] path =
            [
                stops[0],
                .. tour.Stops.Select(id => stops[int.Parse(id, CultureInfo.InvariantCulture)]),
                stops[0],
            ];
            foreach ((Location from, Location to) in path.Zip(path.Skip(1)))
            {
                kilometres += await engine.AskRouteLengthAsync(from, to);
            }
        }

        double stated = response.Solution.TotalDistance;
        Console.WriteLine(
            $"  {size} stops: the plan states {stated:0.000} km, "
                + $"and the engine's routes add up to {kilometres:0.000} km, "
                + $"a difference of {100 * Math.Abs(stated - kilometres) / kilometres:0.00} %"
        );
    }

    /// <summary>Every cell is both a site and a point, as the command reads the file by default.</summary>
    private async Task DrawSitingAsync()
    {
        string output = Directory.CreateTempSubdirectory("rumbo-siting-").FullName;
        string cells = Path.Combine(output, CellFile);
        string picture = Path.Combine(output, "map.svg");
        await File.WriteAllLinesAsync(cells, File.ReadLines(Path.Combine(folder, CellFile)).Take(1 + size));
        string[] arguments =
        [
            "solve",
            "siting",
            cells,
            "--road-engine",
            $"valhalla={engine.Address}",
            "--plot",
            picture,
            .. "--profile foot --open 20 --base-radius 1 --mobility 0.5 --time-limit 5".Split(' '),
        ];

        long start = Stopwatch.GetTimestamp();
        using Process command = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true }
        )!;
        string report = await command.StandardOutput.ReadToEndAsync();
        await command.WaitForExitAsync();
        Console.WriteLine(string.Join('\n', report.Split('\n').Take(4).Select(line => $"  {line}")));
        Console.WriteLine(
            $"  {File.ReadLines(cells).Count() - 1} cells: exit status {command.ExitCode} after "
                + $"{Stopwatch.GetElapsedTime(start).TotalSeconds:0.0} s, with a map in {picture}"
        );
    }

    private Task<ServerProcess> ServeAsync(string cacheMebibytes)
    {
        Environment.SetEnvironmentVariable("Rumbo__Roads__CacheMebibytes", cacheMebibytes);
        return ServerProcess.ServeAsync(program, "--road-engine", $"valhalla={engine.Address}");
    }

    /// <summary>
    /// Chooses cells at random. A few lie on roads that the edge of the map has cut off, and are left out.
    /// </summary>
    private async Task<Location[]> ChooseStopsAsync(int count)
    {
        Location[] cells =
        [
            .. File.ReadLines(Path.Combine(folder, CellFile))
                .Skip(1)
                .Select(line => line.Split(','))
                .Select(fields => new Location
                {
                    Longitude = double.Parse(fields[1], CultureInfo.InvariantCulture),
                    Latitude = double.Parse(fields[2], CultureInfo.InvariantCulture),
                }),
        ];
        new Random(1).Shuffle(cells);
        JsonArray located = await engine.LocateAsync(cells);
        Location[] stops =
        [
            .. cells.Where((cell, index) => located[index]!["edges"]!.AsArray().All(edge => IsNear(cell, edge!))),
        ];
        return count <= stops.Length
            ? stops[..count]
            : throw new ArgumentException($"There are only {stops.Length} stops.");

        static bool IsNear(Location cell, JsonNode edge)
        {
            var road = new Location
            {
                Latitude = (double)edge["correlated_lat"]!,
                Longitude = (double)edge["correlated_lon"]!,
            };
            return Common.GreatCircle.MeasureKilometres(cell, road) <= MaxStopSnapKilometres;
        }
    }
}
