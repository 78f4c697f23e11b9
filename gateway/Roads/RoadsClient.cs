using Grpc.Core;
using Microsoft.Extensions.Logging;
using Polly;
using Polly.Retry;
using Rumbo.Common;
using Rumbo.Hosting;

namespace Rumbo.Gateway.Roads;

/// <summary>
/// The gateway's client for the roads service. It retries while the service cannot be reached. An error that the
/// service itself sends, such as that its engine is down, is passed on at once, because the service has already
/// retried.
/// </summary>
/// <param name="replicas">The replicas of the roads service, or null if the operator has set up none.</param>
/// <param name="log">Receives the cause when the service cannot be reached.</param>
internal sealed partial class RoadsClient(ReplicaSet? replicas, ILogger log) : IDisposable
{
    // The delays add up to about 3.5 s, which is enough for the service to restart.
    private static readonly ResiliencePipeline RetryPipeline = new ResiliencePipelineBuilder()
        .AddRetry(
            new RetryStrategyOptions
            {
                ShouldHandle = new PredicateBuilder().Handle<RpcException>(IsUnreachable),
                MaxRetryAttempts = 7,
                Delay = TimeSpan.FromMilliseconds(50),
                MaxDelay = TimeSpan.FromSeconds(1),
                BackoffType = DelayBackoffType.Exponential,
            }
        )
        .Build();

    public bool IsSetUp => replicas is not null;

    /// <param name="request">The locations and the pairs.</param>
    /// <param name="onProgress">Receives the part of the work that is done, about twice a second.</param>
    /// <param name="call">Gives the deadline and the cancellation.</param>
    public Task<RoadTableResponse> GetTableAsync(
        RoadTableRequest request,
        Func<double, Task> onProgress,
        CallContext call
    )
    {
        return CallAsync(ReadTableAsync, call);

        async Task<RoadTableResponse> ReadTableAsync(Replica replica, CallOptions options)
        {
            using var stream = new RoadsService.RoadsServiceClient(replica.Invoker).StreamTable(request, options);
            RoadTableResponse? table = null;
            await foreach (RoadTableStreamResponse message in stream.ResponseStream.ReadAllAsync())
            {
                replica.Monitor.RecordAnswer();
                table = message.Result;
                if (table is null)
                {
                    await onProgress(message.Progress);
                }
            }

            return table ?? throw ErrorMapper.CreateError(StatusCode.Unavailable, "The roads service sent no table.");
        }
    }

    public Task<RoadRouteResponse> GetRouteAsync(RoadRouteRequest request, CallContext call) =>
        CallAsync(
            (replica, options) =>
                new RoadsService.RoadsServiceClient(replica.Invoker).RouteAsync(request, options).ResponseAsync,
            call
        );

    public void Dispose() => replicas?.Dispose();

    /// <summary>A status that a server has sent has no exception attached.</summary>
    private static bool IsUnreachable(RpcException error) =>
        GrpcChannels.IsUnavailable(error) && error.Status.DebugException is not null;

    private async Task<T> CallAsync<T>(Func<Replica, CallOptions, Task<T>> send, CallContext call)
    {
        if (replicas is null)
        {
            throw ErrorMapper.CreateError(StatusCode.FailedPrecondition, RoadTables.NoEngineMessage);
        }

        try
        {
            return await RetryPipeline.ExecuteAsync(CallReplicaAsync, call.Cancellation);
        }
        catch (RpcException error) when (IsUnreachable(error))
        {
            LogUnreachable(log, error.Status.Detail);
            throw CreateUnavailableError();
        }
        catch (RpcException error)
        {
            throw ErrorMapper.PassOn(error);
        }

        async ValueTask<T> CallReplicaAsync(CancellationToken cancellation)
        {
            using Replica replica = await replicas.AcquireAsync(tried: []) ?? throw CreateUnavailableError();
            try
            {
                return await replicas.WatchAsync(
                    replica,
                    token => send(replica, call.ToCallOptions().WithCancellationToken(token)),
                    canWait: () => true,
                    cancellation
                );
            }
            catch (RpcException error) when (IsUnreachable(error))
            {
                replica.Deprioritise();
                throw;
            }
        }
    }

    private static RpcException CreateUnavailableError() =>
        ErrorMapper.CreateError(StatusCode.Unavailable, "The roads service is not available. Try again shortly.");

    [LoggerMessage(LogLevel.Warning, "The roads service is not available: {Cause}", EventName = "RoadsUnreachable")]
    private static partial void LogUnreachable(ILogger log, string cause);
}
