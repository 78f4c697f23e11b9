using Rumbo.Benchmarks;

Dictionary<string, Func<string, Task>> benchmarks = new()
{
    ["start-up"] = CommandBenchmarks.StartUpAsync,
    ["large"] = CommandBenchmarks.LargeAsync,
    ["large-covering"] = CommandBenchmarks.LargeCoveringAsync,
    ["large-balanced"] = CommandBenchmarks.LargeBalancedAsync,
    ["large-distribution"] = CommandBenchmarks.LargeDistributionAsync,
    ["large-siting"] = CommandBenchmarks.LargeSitingAsync,
    ["road-list"] = CommandBenchmarks.RoadListAsync,
    ["fronts"] = FrontBenchmarks.CompareAsync,
    ["growth"] = ScalingBenchmarks.GrowthAsync,
    ["hang-up"] = ServerBenchmarks.HangUpAsync,
    ["threads"] = ScalingBenchmarks.ThreadsAsync,
    ["tiny"] = LoadBenchmarks.TinyAsync,
    ["crowd"] = LoadBenchmarks.CrowdAsync,
    ["large-model"] = ModelBenchmarks.LargeAsync,
    ["model-stop"] = ModelBenchmarks.StopAsync,
};
if (args is [string program, "peers", string folder, string limit] && Directory.Exists(folder)
    && double.TryParse(limit, out double seconds))
{
    await PeerBenchmarks.CompareAsync(program, folder, seconds);
    return 0;
}
if (args is not [string rumbo, .. string[] names] || !File.Exists(rumbo) || !names.All(benchmarks.ContainsKey))
{
    Console.Error.WriteLine(
        $"Give the published rumbo program, and then \"peers FOLDER SECONDS\" or any of: {string.Join(", ", benchmarks.Keys)}.");
    return 2;
}
foreach (string name in names.Length > 0 ? names : [.. benchmarks.Keys])
{
    Console.WriteLine($"{name}:");
    await benchmarks[name](rumbo);
}
return 0;
