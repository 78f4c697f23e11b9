using Google.Protobuf;
using Grpc.Core;
using Rumbo.Contracts;
using Rumbo.Gateway.Backends;
using Rumbo.Hosting.Solving;

namespace Rumbo.Tests.Gateway;

public sealed class ResilienceTests
{
    private static readonly RpcException Down = new(new Status(StatusCode.Unavailable, "at 127.0.0.1:5111"));

    private readonly ToursSolveRequest request = Problems.Plane(1, (0, 0), (3, 4)).ForSeconds(60);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task An_unavailable_back_end_is_tried_again_with_the_time_that_is_left(bool streaming)
    {
        var service = new FailingService(Down, times: 2);
        await using TestHost backend = await TestHost.ServiceAsync(service);
        await using TestHost gateway = await TestHost.GatewayAsync(backend);
        ToursSolveResponse answer = streaming
            ? (await gateway.Tours.StreamSolve(request).ResponseStream.ReadAllAsync().LastAsync()).Result
            : await gateway.Tours.SolveAsync(request);
        Assert.Equal((10, 3), (answer.Summary.Objective, service.TimeLimits.Count));
        Assert.True(service.TimeLimits[0] == 60 && service.TimeLimits[2] < service.TimeLimits[1] && service.TimeLimits[1] < 60);
    }

    [Fact]
    public async Task A_back_end_that_stays_down_is_unavailable_and_its_address_is_not_told()
    {
        var service = new FailingService(Down, times: 99);
        await using TestHost backend = await TestHost.ServiceAsync(service);
        await using TestHost gateway = await TestHost.GatewayAsync(backend);
        RpcException failure = await Assert.ThrowsAsync<RpcException>(() => gateway.Tours.SolveAsync(request).ResponseAsync);
        Assert.Equal(
            (StatusCode.Unavailable, "The tours service is not available. Try again shortly.", 8),
            (failure.StatusCode, failure.Status.Detail, service.TimeLimits.Count));
    }

    [Fact]
    public async Task A_long_loss_also_comes_out_of_the_default_time_limit()
    {
        var service = new FailingService(Down, times: 7);
        await using TestHost backend = await TestHost.ServiceAsync(service);
        await using TestHost gateway = await TestHost.GatewayAsync(backend);
        await gateway.Tours.SolveAsync(new() { Problem = request.Problem });
        Assert.Null(service.TimeLimits[0]);
        Assert.InRange(service.TimeLimits[^1]!.Value, 0.05, 9);
    }

    [Fact]
    public async Task A_fault_of_ours_is_logged_not_retried_and_not_explained_to_the_caller()
    {
        var service = new FailingService(new InvalidOperationException("secret"), times: 99);
        await using TestHost backend = await TestHost.ServiceAsync(service);
        await using TestHost gateway = await TestHost.GatewayAsync(backend);
        RpcException failure = await Assert.ThrowsAsync<RpcException>(() => gateway.Tours.SolveAsync(request).ResponseAsync);
        Assert.Equal((StatusCode.Internal, 1), (failure.StatusCode, service.TimeLimits.Count));
        Assert.DoesNotContain("secret", failure.Message);
        Assert.True(backend.Errors.TryDequeue(out string? logged));
        Assert.Contains("secret", logged);
    }

    [Fact]
    public async Task A_slow_caller_gets_the_latest_figures_with_the_latest_plan()
    {
        static IMessage Step(int iterations, ToursSolution? plan) =>
            Family.Tours.ProgressEvent(new Progress { Iterations = iterations }, plan);
        var stream = new ScriptedStream(Step(1, null), Step(2, Problems.PlanOf("old")), Step(3, Problems.PlanOf("new")), Step(4, null));
        var sent = new List<IMessage>();
        await stream.MoveNext(default);
        await LatestFirstRelay.RunAsync(stream, message => stream.Drained.Changed(_ => sent.Add(message)));
        Assert.Equal([Step(1, null), Step(4, Problems.PlanOf("new"))], sent);
    }

    private sealed class ScriptedStream(params IMessage[] messages) : IAsyncStreamReader<IMessage>
    {
        private readonly TaskCompletionSource drained = new();
        private int position = -1;

        public Task Drained => drained.Task;

        public IMessage Current => messages[position];

        public Task<bool> MoveNext(CancellationToken cancellationToken) =>
            Task.FromResult(++position < messages.Length || !drained.TrySetResult());
    }

    private sealed class FailingService(Exception failure, int times) : WrappedTours
    {

        public List<double?> TimeLimits { get; } = [];

        public override Solver? Prepare(IMessage request, Intake intake)
        {
            TimeLimits.Add(((ToursSolveRequest)request).Options?.TimeLimit?.ToTimeSpan().TotalSeconds);
            return TimeLimits.Count <= times ? throw failure : base.Prepare(request, intake);
        }

        public override Judgement? Judge(IMessage problem, IMessage solution, Intake intake) => throw failure;
    }
}
