using Google.Protobuf;
using Grpc.Core;
using Rumbo.Contracts;
using Rumbo.Hosting.Serving;
using Rumbo.Hosting.Solving;

namespace Rumbo.Tests.Hosting;

public sealed class SolvingEndpointTests
{
    private readonly ToursProblem problem = Problems.Scattered(100, 3);

    [Fact]
    public void Bad_options_are_all_named_and_an_unknown_method_gets_the_list()
    {
        var options = new Options
        {
            TimeLimit = new() { Seconds = -1 },
            IterationLimit = -1,
            Threads = -1,
            GapLimit = double.NaN,
            Method = "lkh",
        };
        ILookup<string, string> refusal = new ToursSolveRequest { Problem = problem, Options = options }.Refusal();
        Assert.Equal(
            ["options.gapLimit", "options.iterationLimit", "options.method", "options.threads", "options.timeLimit"], refusal.Fields());
        Assert.EndsWith("the methods are auto, exact, two-phase", refusal["options.method"].Single());
    }

    [Fact]
    public void A_time_limit_past_the_servers_longest_names_the_setting() =>
        Assert.Contains("86400 (setting Rumbo:Limits:TimeLimitSeconds)", problem.ForSeconds(1e9).Refusal()["options.timeLimit"].Single());

    [Fact]
    public void Options_have_the_contracts_defaults()
    {
        static CheckedOptions Read(Options? options) => CheckedOptions.Read(options, ["auto"], Limits.Default, new Faults());
        (TimeSpan limit, long? iterations, long seed, int threads, string method) = Read(null);
        Assert.Equal((10, null, 1, 0, "auto"), (limit.TotalSeconds, iterations, seed, threads, method));
        Assert.Equal((true, false), (Read(null).MayEndEarly, Read(null).WantsBound));
        (limit, iterations, seed, threads, _) = Read(new() { IterationLimit = 5, Seed = 0, Threads = 9999 });
        Assert.Equal((TimeSpan.FromDays(1), 5, 0, 9999), (limit, iterations, seed, threads));
        Assert.False(Read(new() { IterationLimit = 5 }).MayEndEarly);
    }

    [Fact]
    public async Task A_stream_has_plans_that_never_get_worse_and_then_one_result()
    {
        var events = new List<ToursStreamResponse>();
        await Direct.Endpoint().StreamSolveAsync(Problems.Scattered(2000, 4).ForSeconds(1), Collect(events), Direct.NoBounds);

        ToursProgress[] progress =
        [
            .. events[..^1].Select(message => Assert.IsType<ToursProgress>(message.Progress)).Where(step => step.HasObjective),
        ];
        Assert.Equal(progress[0].Objective, progress[0].Solution.TotalDistance);
        foreach ((ToursProgress earlier, ToursProgress later) in progress.Zip(progress.Skip(1)))
        {
            Assert.Equal(later.Objective < earlier.Objective ? later.Objective : null, later.Solution?.TotalDistance);
            Assert.True(later.Objective <= earlier.Objective && later.Iterations >= earlier.Iterations && later.Phase.Length > 0);
        }
        Assert.InRange(events[^1].Result.Summary.Objective, 0, progress[^1].Objective);
    }

    [Fact]
    public async Task A_reader_that_takes_nothing_does_not_hold_up_the_search()
    {
        var ended = new TaskCompletionSource();
        var service = new WatchedService(ended);
        var events = new List<ToursStreamResponse>();
        await Direct.Endpoint(service).StreamSolveAsync(
            problem.For(iterations: 300_000), message => Task.WhenAll(Collect(events)(message), ended.Task), Direct.NoBounds);
        Assert.Equal(
            [ToursStreamResponse.EventOneofCase.Progress, ToursStreamResponse.EventOneofCase.Result],
            events.Select(message => message.EventCase));
    }

    [Fact]
    public async Task A_shutdown_hands_back_the_best_plan_and_admits_no_more()
    {
        using var shutdown = new CancellationTokenSource();
        SolvingEndpoint endpoint = Direct.Endpoint(shutdown: shutdown.Token);
        var events = new List<ToursStreamResponse>();
        await endpoint.StreamSolveAsync(
            problem.ForSeconds(600), message => Task.WhenAll(Collect(events)(message), shutdown.CancelAsync()), Direct.NoBounds);

        Assert.Equal((PlanStatus.Feasible, StopReason.Shutdown), (events[^1].Result.Summary.Status, events[^1].Result.Summary.StopReason));
        Assert.Equal(
            StatusCode.Unavailable,
            (await Assert.ThrowsAsync<RpcException>(() => endpoint.SolveAsync(problem.For(1), Direct.NoBounds))).StatusCode);
    }

    [Fact]
    public async Task A_nearer_deadline_shortens_the_time_limit()
    {
        var answer = (ToursSolveResponse)await Direct.Endpoint()
            .SolveAsync(problem.ForSeconds(600), new Call(DateTime.UtcNow.AddSeconds(0.4), default));
        Assert.Equal((PlanStatus.Feasible, StopReason.TimeLimit), (answer.Summary.Status, answer.Summary.StopReason));
    }

    private static Func<IMessage, Task> Collect(List<ToursStreamResponse> events) => message =>
    {
        events.Add((ToursStreamResponse)message);
        return Task.CompletedTask;
    };

    private sealed class WatchedService(TaskCompletionSource ended) : WrappedTours
    {
        public override Solver? Prepare(IMessage request, Intake intake) => (context, exact) =>
            base.Prepare(request, intake)!(context, exact).Changed(_ => Task.Delay(200).ContinueWith(_ => ended.SetResult()));
    }
}
