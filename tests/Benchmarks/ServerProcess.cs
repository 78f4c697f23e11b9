using System.ComponentModel;
using System.Diagnostics;
using System.Text.RegularExpressions;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;
using Rumbo.Common;
using Rumbo.Hosting;
using Rumbo.Tests.Support;

namespace Rumbo.Benchmarks;

/// <summary>A server in a process of its own, on free loopback ports, together with clients that call it.</summary>
internal sealed partial class ServerProcess : IDisposable
{
    // The operating system counts CPU time in ticks of 10 ms, so a sample must span several of them.
    private static readonly TimeSpan CpuSampleInterval = TimeSpan.FromMilliseconds(30);

    // The server counts as idle once it has been quiet for this long.
    private static readonly TimeSpan IdleTime = 10 * CpuSampleInterval;

    private readonly Process process;
    private readonly GrpcChannel channel;

    private ServerProcess(Process process, Uri httpAddress, Uri grpcAddress)
    {
        this.process = process;
        channel = GrpcChannels.Create(grpcAddress, Limits.Default);
        HttpAddress = httpAddress;
        Invoker = channel.CreateCallInvoker();
    }

    public Uri HttpAddress { get; }

    public string GrpcAddress => $"http://{channel.Target}";

    public CallInvoker Invoker { get; }

    public ToursService.ToursServiceClient Tours => new(Invoker);

    public BalancedService.BalancedServiceClient Balanced => new(Invoker);

    public ExactService.ExactServiceClient Exact => new(Invoker);

    public long Mebibytes => RefreshedProcess().WorkingSet64 >> 20;

    /// <summary>The sum of the peak memory of the server and of each worker process that it still has.</summary>
    public long PeakMebibytes => SumWithWorkers(member => member.PeakWorkingSet64) >> 20;

    /// <summary>Starts <c>rumbo serve</c>, which runs the gateway and all services.</summary>
    public static async Task<ServerProcess> ServeAsync(string program, params string[] flags)
    {
        (Process process, List<Uri> addresses) = await StartAsync(program, ["serve", "--port", "0", .. flags]);
        return new ServerProcess(process, httpAddress: addresses[0], grpcAddress: addresses[1]);
    }

    /// <summary>
    /// Starts <c>rumbo serve</c>, and solves a few problems so that the runtime has compiled the code.
    /// </summary>
    public static async Task<ServerProcess> ServeWarmAsync(string program)
    {
        ServerProcess server = await ServeAsync(program);
        foreach (ToursVariant variant in Enum.GetValues<ToursVariant>())
        {
            ToursProblem problem = ProblemGenerator.Tours(stopCount: 500, tourCount: 5, variant);
            await server.Tours.SolveAsync(problem.ToRequest(seconds: 1));
        }

        return server;
    }

    /// <summary>
    /// Starts one of the executables that are published beside the program, such as <c>Rumbo.Tours</c>.
    /// </summary>
    public static async Task<ServerProcess> StartHostAsync(string program, string executable, params string[] settings)
    {
        string path = Path.Combine(Path.GetDirectoryName(program)!, executable);
        (Process process, List<Uri> addresses) = await StartAsync(
            path,
            ["--urls", Listeners.LoopbackUrl(0), .. settings]
        );

        // Unlike rumbo serve, a host logs its gRPC address first.
        return new ServerProcess(process, httpAddress: addresses[1], grpcAddress: addresses[0]);
    }

    /// <summary>Starts the gateway alone. It forwards the calls of every family to the given service.</summary>
    public static Task<ServerProcess> StartGatewayAsync(string program, ServerProcess service, params string[] settings)
    {
        string[] backends = [.. Family.All.Select(family => $"--Rumbo:Backends:{family.Name}={service.GrpcAddress}")];
        return StartHostAsync(program, "Rumbo.Gateway", [.. backends, .. settings]);
    }

    public Task<IMessage> SolveAsync(Family family, IMessage problem, Options options) =>
        CallAsync(family.Solve, problem, MessageFields.Options, options);

    public Task<IMessage> ValidateAsync(Family family, IMessage problem, IMessage plan) =>
        CallAsync(family.Validate, problem, MessageFields.Solution, plan);

    /// <summary>Measures for how long from now the server and its workers use more than half a core.</summary>
    public async Task<TimeSpan> MeasureBusyTimeAsync()
    {
        long start = Stopwatch.GetTimestamp();
        TimeSpan busyTime = TimeSpan.Zero;
        while (Stopwatch.GetElapsedTime(start) < busyTime + IdleTime)
        {
            TimeSpan cpuBefore = GetProcessorTime();
            await Task.Delay(CpuSampleInterval);
            TimeSpan cpuUsed = GetProcessorTime() - cpuBefore;
            if (cpuUsed > CpuSampleInterval / 2)
            {
                busyTime = Stopwatch.GetElapsedTime(start);
            }
        }

        return busyTime;
    }

    public void Dispose()
    {
        channel.Dispose();
        process.Kill();
        process.Dispose();
    }

    /// <summary>Starts a process without a job store, and waits until it has printed its two addresses.</summary>
    private static async Task<(Process Process, List<Uri> Addresses)> StartAsync(string path, string[] arguments)
    {
        var startInfo = new ProcessStartInfo(path, arguments)
        {
            RedirectStandardOutput = true,
            Environment = { ["Rumbo__Jobs__Store"] = "none" },
        };
        Process process = Process.Start(startInfo)!;

        List<Uri> addresses = [];
        while (addresses.Count < 2)
        {
            string line = await process.StandardOutput.ReadLineAsync()
                ?? throw new InvalidOperationException($"{path} ended before it printed its addresses.");
            addresses.AddRange(LoopbackAddress().Matches(line).Select(match => new Uri(match.Value)));
        }

        // A server that logs into a full pipe would block, so the rest of its output is read and dropped.
        _ = process.StandardOutput.BaseStream.CopyToAsync(Stream.Null);
        return (process, addresses);
    }

    [GeneratedRegex(@"http://127\.0\.0\.1:\d+")]
    private static partial Regex LoopbackAddress();

    private async Task<IMessage> CallAsync(Rpc rpc, IMessage problem, string fieldName, IMessage fieldValue)
    {
        IMessage request = rpc.CreateRequest()
            .WithField(MessageFields.Problem, problem)
            .WithField(fieldName, fieldValue);
        return await Invoker.AsyncUnaryCall(rpc.Method, host: null, options: default, request);
    }

    private TimeSpan GetProcessorTime() => new(SumWithWorkers(member => member.TotalProcessorTime.Ticks));

    private long SumWithWorkers(Func<Process, long> measure)
    {
        long sum = measure(RefreshedProcess());
        foreach (int workerId in ChildProcesses.FindIds(process.Id))
        {
            try
            {
                using var worker = Process.GetProcessById(workerId);
                sum += measure(worker);
            }
            catch (Exception error) when (error is ArgumentException or InvalidOperationException or Win32Exception)
            {
                // The worker has ended since it was listed.
            }
        }

        return sum;
    }

    private Process RefreshedProcess()
    {
        process.Refresh();
        return process;
    }
}
