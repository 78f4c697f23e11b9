using Google.Protobuf;
using Grpc.Core;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Logging;
using Polly;
using Polly.Retry;
using Prometheus;
using Rumbo.Common;
using Rumbo.Hosting;

namespace Rumbo.Gateway.Backends;

/// <summary>
/// The gateway's client for one family's service. It sends each call to one of the service's replicas, and retries when
/// replicas are unavailable or busy.
/// </summary>
internal sealed partial class Backend(Family family, ReplicaSet replicas, IMetricFactory metrics, ILogger log)
    : IDisposable
{
    // The delay doubles with each retry. The delays add up to about 3.5 s, which is enough for a service to restart.
    private const int MaxRetries = 7;
    private const int FirstRetryDelayMilliseconds = 50;
    private const int MaxRetryDelayMilliseconds = 1000;

    private static readonly ResiliencePropertyKey<Func<TimeSpan>> RetryTimeLeftKey = new("RetryTimeLeft");

    private static readonly ResiliencePipeline RetryPipeline = CreateRetryPipeline();

    public Family Family => family;

    public ReplicaSet Replicas => replicas;

    public Counter.Child FailoverCounter { get; } =
        metrics
            .CreateCounter("rumbo_failovers_total", "Solves whose replica died or drained under them.", ["family"])
            .WithLabels(family.Name);

    /// <summary>
    /// Tries the replicas one after another until one is neither unavailable nor busy. If all are unavailable, it waits
    /// and tries them all again.
    /// </summary>
    /// <param name="attempt">Makes the whole call to one replica.</param>
    /// <param name="getRetryTimeLeft">Returns how much longer it is worth waiting for a replica.</param>
    /// <param name="cancellation">Ends the wait between retries.</param>
    public async Task<T> CallAsync<T>(
        Func<Replica, Task<T>> attempt,
        Func<TimeSpan> getRetryTimeLeft,
        CancellationToken cancellation
    )
    {
        ResilienceContext context = ResilienceContextPool.Shared.Get(cancellation);
        context.Properties.Set(RetryTimeLeftKey, getRetryTimeLeft);
        try
        {
            return await RetryPipeline.ExecuteAsync(async _ => await TryEachReplicaAsync(attempt), context);
        }
        catch (RpcException error)
        {
            throw ToCallerError(error);
        }
        finally
        {
            ResilienceContextPool.Shared.Return(context);
        }
    }

    /// <summary>Makes a unary call. The RPC must have no side effects, because it may be sent several times.</summary>
    public Task<IMessage> CallUnaryAsync(Rpc rpc, Func<IMessage> createRequest, CallContext call)
    {
        return CallAsync(CallReplicaAsync, () => TimeSpan.MaxValue, call.Cancellation);

        Task<IMessage> CallReplicaAsync(Replica replica) =>
            replicas.WatchAsync(replica, token => SendAsync(replica, token), canWait: () => true, call.Cancellation);

        Task<IMessage> SendAsync(Replica replica, CancellationToken cancellation)
        {
            CallOptions options = call.ToCallOptions().WithCancellationToken(cancellation);
            return replica.StartCallAsync(invoker =>
                invoker.AsyncUnaryCall(rpc.Method, host: null, options, createRequest()).ResponseAsync
            );
        }
    }

    /// <summary>Whether any replica reports that it is serving.</summary>
    public Task<bool> IsServingAsync(CancellationToken cancellation) =>
        replicas.IsAnyServingAsync(family.Service.FullName, except: null, cancellation);

    public void Dispose() => replicas.Dispose();

    private static ResiliencePipeline CreateRetryPipeline()
    {
        var options = new RetryStrategyOptions
        {
            ShouldHandle = attempt => ValueTask.FromResult(ShouldRetry(attempt.Outcome.Exception, attempt.Context)),
            MaxRetryAttempts = MaxRetries,
            DelayGenerator = attempt =>
                ValueTask.FromResult<TimeSpan?>(GetRetryDelay(attempt.AttemptNumber, attempt.Context)),
        };
        return new ResiliencePipelineBuilder().AddRetry(options).Build();
    }

    private static bool ShouldRetry(Exception? error, ResilienceContext context) =>
        error is RpcException rpcError
        && GrpcChannels.IsUnavailable(rpcError)
        && GetRetryTimeLeft(context) > TimeSpan.Zero;

    /// <summary>Returns an exponential backoff with 25% jitter, cut to the time that the call has left.</summary>
    private static TimeSpan GetRetryDelay(int attemptNumber, ResilienceContext context)
    {
        double millisecondsLeft = GetRetryTimeLeft(context).TotalMilliseconds;
        int backoff = Math.Min(MaxRetryDelayMilliseconds, FirstRetryDelayMilliseconds << attemptNumber);
        double jitter = 0.75 + (Random.Shared.NextDouble() / 2);
        return TimeSpan.FromMilliseconds(Math.Clamp(millisecondsLeft, 0, backoff * jitter));
    }

    private static TimeSpan GetRetryTimeLeft(ResilienceContext context)
    {
        Func<TimeSpan> getTimeLeft = context.Properties.GetValue(RetryTimeLeftKey, () => TimeSpan.Zero);
        return getTimeLeft();
    }

    private async Task<T> TryEachReplicaAsync<T>(Func<Replica, Task<T>> attempt)
    {
        List<Replica> tried = [];
        RpcException? errorToReport = null;
        while (await replicas.AcquireAsync(tried) is { } replica)
        {
            tried.Add(replica);
            try
            {
                return await attempt(replica);
            }
            catch (RpcException error) when (GrpcChannels.IsUnavailable(error) || ErrorMapper.IsBusy(error))
            {
                if (GrpcChannels.IsUnavailable(error))
                {
                    replica.Deprioritise();
                }

                // "Busy" takes precedence over "unavailable", because it tells the caller when to try again. A
                // replica that falls silent may have had the call for long, so the busy ones deserve another try.
                if (errorToReport is null || !ErrorMapper.IsBusy(errorToReport) || ReplicaSet.IsSilenceError(error))
                {
                    errorToReport = error;
                }
            }
            finally
            {
                replica.Dispose();
            }
        }

        throw errorToReport ?? ReplicaSet.CreateNoAddressError();
    }

    /// <summary>
    /// Passes on the service's errors with their status and details. A transport error is logged and replaced, because
    /// its text contains internal addresses.
    /// </summary>
    private RpcException ToCallerError(RpcException error)
    {
        if (GrpcChannels.IsUnavailable(error))
        {
            LogUnavailable(log, Family.Name, error.Status.Detail);
            return ErrorMapper.CreateError(
                StatusCode.Unavailable,
                $"The {Family.Name} service is not available. Try again shortly."
            );
        }

        return ErrorMapper.PassOn(error);
    }

    [LoggerMessage(LogLevel.Warning, "The {Family} back end is not available: {Cause}", EventName = "Unreachable")]
    private static partial void LogUnavailable(ILogger log, string family, string cause);
}

/// <summary>
/// A health check that passes while at least one of the back ends is serving. One family that is down must not make the
/// gateway unready for the other families.
/// </summary>
internal sealed class BackendHealthCheck(Backend[] backends) : IHealthCheck
{
    public async Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    )
    {
        IEnumerable<Task<bool>> checks = backends.Select(backend => backend.IsServingAsync(cancellationToken));
        await foreach (Task<bool> check in Task.WhenEach(checks))
        {
            if (await check)
            {
                return HealthCheckResult.Healthy();
            }
        }

        return HealthCheckResult.Unhealthy();
    }
}
