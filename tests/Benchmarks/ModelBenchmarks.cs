using System.Diagnostics;
using Google.Protobuf.WellKnownTypes;
using Rumbo.Contracts;

namespace Rumbo.Benchmarks;

/// <summary>Measures the exact service of a warm server, through its gateway.</summary>
internal static class ModelBenchmarks
{
    // Doing nothing is optimal, so the time is that of carrying, checking and loading the model, and of the answer.
    public static async Task LargeAsync(string rumbo)
    {
        using Server server = await Server.StartAsync(rumbo);
        foreach ((int variables, int rows) in ((int, int)[])[(20_000, 10_000), (250_000, 200_000)])
        {
            var request = new MipSolveRequest { Problem = Packing(variables, rows, 1_000_000 / rows, gain: -1) };
            var waits = new Timings();
            for (int run = 0; run < 5; run++)
            {
                long start = Stopwatch.GetTimestamp();
                await server.Exact.SolveAsync(request);
                waits.Add(Stopwatch.GetElapsedTime(start));
            }
            Console.WriteLine($"  a million non-zeros in {rows} rows, from the call to the answer: {waits}; peak {server.PeakBytes >> 20} MiB");
        }
    }

    public static async Task StopAsync(string rumbo)
    {
        using Server server = await Server.StartAsync(rumbo);
        MipProblem model = Packing(5000, 3000, 30, gain: 1);
        foreach (string method in (string[])["highs", "cp-sat", "scip"])
        {
            (Timings pastLimit, Timings busy) = (new(), new());
            foreach (double seconds in (double[])[0.1, 0.3, 0.6, 1.2, 2.4])
            {
                var options = new Options { Method = method, TimeLimit = TimeSpan.FromSeconds(seconds).ToDuration() };
                MipSolveResponse answer = await server.Exact.SolveAsync(new() { Problem = model, Options = options });
                pastLimit.Add(answer.Summary.Elapsed.ToTimeSpan() - TimeSpan.FromSeconds(seconds));
                busy.Add(await server.BusyForAsync());
            }
            Console.WriteLine($"  {method}, past the time limit: {pastLimit}; busy after the answer: {busy}");
        }
    }

    private static MipProblem Packing(int variables, int rows, int entriesInRow, double gain)
    {
        var random = new Random(1);
        var model = new MipProblem { Maximize = true };
        while (model.Variables.Count < variables) model.Variables.Add(new MipVariable { Integer = true, Upper = 1, Cost = gain * random.Next(1, 99) });
        while (model.Rows.Count < rows)
        {
            var chosen = new HashSet<int>();
            while (chosen.Count < entriesInRow) chosen.Add(random.Next(variables));
            model.Rows.Add(chosen.Aggregate(new MipRow { Upper = 2 * entriesInRow }, (row, variable) => row.Plus(variable, random.Next(1, 9))));
        }
        return model;
    }
}
