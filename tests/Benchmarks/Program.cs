using System.Globalization;
using Rumbo.Benchmarks;

// These benchmarks generate their own problems. Each takes the path of the published program.
Dictionary<string, Func<string, Task>> benchmarks = new()
{
    ["start-up"] = CommandBenchmarks.StartUpAsync,
    ["large"] = CommandBenchmarks.LargeToursAsync,
    ["large-covering"] = CommandBenchmarks.LargeCoveringAsync,
    ["large-balanced"] = CommandBenchmarks.LargeBalancedAsync,
    ["large-fleet"] = ScalingBenchmarks.LargeFleetAsync,
    ["large-distribution"] = CommandBenchmarks.LargeDistributionAsync,
    ["large-siting"] = CommandBenchmarks.LargeSitingAsync,
    ["road-list"] = CommandBenchmarks.RoadListAsync,
    ["order-list"] = CommandBenchmarks.OrderListAsync,
    ["fronts"] = FrontBenchmarks.CompareAsync,
    ["growth"] = ScalingBenchmarks.GrowthAsync,
    ["frozen"] = FreezeBenchmarks.RunAsync,
    ["chaos"] = ChaosBenchmark.RunAsync,
    ["hang-up"] = CancellationBenchmarks.HangUpAsync,
    ["threads"] = ScalingBenchmarks.ThreadsAsync,
    ["tiny"] = LoadBenchmarks.TinyCallsAsync,
    ["crowd"] = LoadBenchmarks.OverloadAsync,
    ["many-jobs"] = StoreBenchmarks.ManyJobsAsync,
    ["burst"] = AdmissionBenchmarks.BurstAsync,
    ["priority"] = AdmissionBenchmarks.PriorityAsync,
    ["large-requests"] = AdmissionBenchmarks.LargeRequestsAsync,
    ["large-model"] = ModelBenchmarks.LargeModelAsync,
    ["model-stop"] = ModelBenchmarks.StopAsync,
};

if (args is not [string program, .. string[] arguments] || !File.Exists(program))
{
    return PrintUsage();
}

if (arguments is ["gaps", string instanceFolder, string seedText, .. string[] selection])
{
    if (!Directory.Exists(instanceFolder) || !int.TryParse(seedText, out int seedCount) || seedCount < 1)
    {
        return PrintUsage();
    }

    bool succeeded = await GapBenchmarks.RunAsync(program, instanceFolder, seedCount, selection);
    return succeeded ? 0 : 1;
}

if (arguments is ["peers", string folder, string secondsText])
{
    if (!Directory.Exists(folder) || !double.TryParse(secondsText, CultureInfo.InvariantCulture, out double seconds))
    {
        return PrintUsage();
    }

    await PeerBenchmarks.CompareAsync(program, folder, seconds);
    return 0;
}

if (
    arguments is [string roadBenchmark, string roadFolder, string sizeText]
    && RoadBenchmarks.Names.Contains(roadBenchmark)
)
{
    if (!Directory.Exists(roadFolder) || !int.TryParse(sizeText, out int size) || size < 2)
    {
        return PrintUsage();
    }

    await RoadBenchmarks.RunAsync(program, roadBenchmark, roadFolder, size);
    return 0;
}

if (!arguments.All(benchmarks.ContainsKey))
{
    return PrintUsage();
}

string[] names = arguments.Length > 0 ? arguments : [.. benchmarks.Keys];
foreach (string name in names)
{
    Console.WriteLine($"{name}:");
    await benchmarks[name](program);
}

return 0;

int PrintUsage()
{
    Console.Error.WriteLine(
        $"""
        Give the path of the published rumbo program, followed by one of these:
          gaps FOLDER SEEDS [SUITE or FILE ...]  Compares plans for public files with their reference values.
          peers FOLDER SECONDS                   Compares Rumbo's methods with OR-Tools on every file in the folder.
          ROAD-BENCHMARK FOLDER SIZE             Runs one of {string.Join(", ", RoadBenchmarks.Names)}.
          [NAME ...]                             Runs the named benchmarks on generated problems, or all of them.
        The names are: {string.Join(", ", benchmarks.Keys)}.
        """
    );
    return 2;
}
