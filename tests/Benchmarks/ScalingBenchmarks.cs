using System.Diagnostics;
using Google.Protobuf;
using Grpc.Core;
using Rumbo.Common;

namespace Rumbo.Benchmarks;

/// <summary>Measures how each family responds to a larger problem and to a second thread.</summary>
internal static class ScalingBenchmarks
{
    private const double GrowthSeconds = 0.5;
    private const int GrowthRuns = 5;

    private const double OneThreadSeconds = 3;
    private const double TwoThreadSeconds = 0.65 * OneThreadSeconds;
    private const int ThreadSeeds = 6;

    // At this scale, the problems are large enough that more time gives a better plan.
    private const int ThreadScale = 3;

    private static readonly int[] GrowthScales = [1, 10];

    private static readonly Workload[] Workloads =
    [
        new(Family.Tours, "1,000 stops", scale => ProblemGenerator.Tours(1000 * scale, 5, ToursVariant.StopLimits)),
        new(Family.Covering, "300 facilities, 1,000 customers", scale =>
            ProblemGenerator.Covering(300 * scale, 1000 * scale, 4)
        ),
        new(Family.Balanced, "100 customers", scale => ProblemGenerator.Balanced(100 * scale)),
        new(Family.Distribution, "150 centres, 300 vehicles", scale =>
            ProblemGenerator.Distribution(5, 150 * scale, 3, 300 * scale)
        ),
        new(Family.Siting, "200 sites, 600 points", scale => ProblemGenerator.Siting(200 * scale, 600 * scale)),
    ];

    /// <summary>Streams a typical problem of each family, and one that is ten times as large.</summary>
    public static async Task GrowthAsync(string program)
    {
        foreach (Workload workload in Workloads)
        {
            foreach (int scale in GrowthScales)
            {
                await MeasureGrowthAsync(program, workload, scale);
            }
        }
    }

    /// <summary>Streams a problem of 5,000 customers, with eight kinds of vehicle at five depots.</summary>
    public static Task LargeFleetAsync(string program)
    {
        var workload = new Workload(Family.Balanced, "5,000 customers, 8 kinds of vehicle, 5 depots", scale =>
            ProblemGenerator.Fleet(5000 * scale)
        );
        return MeasureGrowthAsync(program, workload, scale: 1);
    }

    /// <summary>Tests whether two threads find as good a plan as one thread does, in 0.65 of the time.</summary>
    public static async Task ThreadsAsync(string program)
    {
        using ServerProcess server = await ServerProcess.ServeWarmAsync(program);
        foreach ((Family family, string size, Func<int, IMessage> generate) in Workloads)
        {
            IMessage problem = generate(ThreadScale);
            async Task<double> SolveForObjectiveAsync(double seconds, int threads, int seed)
            {
                IMessage response = await server.SolveAsync(
                    family,
                    problem,
                    Requests.TimedOptions(seconds, threads, seed)
                );
                return response.GetField<Summary>(MessageFields.Summary)!.Objective;
            }

            // This solve only warms up the family's code.
            await SolveForObjectiveAsync(seconds: 1, threads: 1, seed: 0);

            List<double> differences = [];
            for (int seed = 1; seed <= ThreadSeeds; seed++)
            {
                double withTwoThreads = await SolveForObjectiveAsync(TwoThreadSeconds, threads: 2, seed);
                double withOneThread = await SolveForObjectiveAsync(OneThreadSeconds, threads: 1, seed);
                double excess = 100 * ((withTwoThreads / withOneThread) - 1);
                differences.Add(family.Maximises == true ? -excess : excess);
            }

            Console.WriteLine(
                $"  {family.Name}, {ThreadScale} times {size}: "
                    + $"two threads in {TwoThreadSeconds:0.##} s against one in {OneThreadSeconds} s: "
                    + $"{differences.Average():+0.000;-0.000} % (± {StandardError(differences):0.000})"
            );
        }
    }

    /// <summary>Starts a new server, so that the peak memory is that of this workload alone.</summary>
    private static async Task MeasureGrowthAsync(string program, Workload workload, int scale)
    {
        Family family = workload.Family;
        Options options = Requests.TimedOptions(GrowthSeconds);
        IMessage request = family
            .Solve.CreateRequest()
            .WithField(MessageFields.Problem, workload.Generate(scale))
            .WithField(MessageFields.Options, options);

        // The first solve only warms up the server.
        using ServerProcess server = await ServerProcess.ServeAsync(program);
        await server.SolveAsync(family, workload.Generate(1), options);

        var firstPlanTimes = new Timings();
        var solveTimes = new Timings();
        var callTimes = new Timings();
        for (int run = 0; run < GrowthRuns; run++)
        {
            long start = Stopwatch.GetTimestamp();
            bool hasPlan = false;
            using var call = server.Invoker.AsyncServerStreamingCall(
                family.StreamSolve.Method,
                host: null,
                options: default,
                request
            );
            await foreach (IMessage message in call.ResponseStream.ReadAllAsync())
            {
                IMessage? result = message.GetField<IMessage>(MessageFields.Result);
                IMessage update = result ?? message.GetField<IMessage>(MessageFields.Progress)!;
                if (!hasPlan && update.GetField<IMessage>(MessageFields.Solution) is not null)
                {
                    hasPlan = true;
                    firstPlanTimes.Add(Stopwatch.GetElapsedTime(start));
                }

                if (result?.GetField<Summary>(MessageFields.Summary) is { } summary)
                {
                    solveTimes.Add(summary.Elapsed.ToTimeSpan());
                }
            }

            callTimes.Add(Stopwatch.GetElapsedTime(start));
        }

        Console.WriteLine(
            $"  {family.Name}, {workload.Size}, times {scale}: first plan {firstPlanTimes}; "
                + $"at a limit of {GrowthSeconds} s, solved {solveTimes}, and received {callTimes}; "
                + $"{server.PeakMebibytes} MiB"
        );
    }

    /// <summary>Returns the standard error of the mean of a sample.</summary>
    private static double StandardError(List<double> sample)
    {
        double mean = sample.Average();
        double variance = sample.Sum(value => (value - mean) * (value - mean)) / (sample.Count - 1);
        return Math.Sqrt(variance / sample.Count);
    }

    /// <summary>A family's typical problem, which is about as large as the largest problem in its thesis.</summary>
    /// <param name="Family">The family that solves it.</param>
    /// <param name="Size">A description of the size at scale 1.</param>
    /// <param name="Generate">Generates the problem at a given multiple of that size.</param>
    private sealed record Workload(Family Family, string Size, Func<int, IMessage> Generate);
}
