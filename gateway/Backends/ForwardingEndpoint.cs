using System.Diagnostics;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Polly;
using Rumbo.Contracts;
using Rumbo.Hosting.Serving;
using Rumbo.Hosting.Solving;

namespace Rumbo.Gateway.Backends;

/// <summary>
/// Passes each call to the family's back end, with the caller's deadline and hang-up. A call has no effect but its answer, so
/// it is tried again while the back end is unavailable, until any of that answer has been passed on.
/// </summary>
internal sealed partial class ForwardingEndpoint(Backend backend, ILogger log) : IFamilyEndpoint
{
    private const string RichStatusTrailer = "grpc-status-details-bin";

    // A retry gets at least this long, which is enough for a first plan.
    private static readonly TimeSpan ShortestSolve = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan ShortLoss = TimeSpan.FromSeconds(1);

    // About 3.5 s in all: enough for a back end to restart.
    private static readonly ResiliencePipeline Retries = Channels.Retrying(attempts: 7, TimeSpan.FromMilliseconds(100));

    public Family Family => backend.Family;

    public Task<IMessage> SolveAsync(IMessage request, Call call) => AskAsync(Family.Solve, request, call);

    public Task<IMessage> ValidateAsync(IMessage request, Call call) => AskAsync(Family.Validate, request, call);

    public async Task StreamSolveAsync(IMessage request, Func<IMessage, Task> send, Call call)
    {
        using AsyncServerStreamingCall<IMessage> stream = await RetryAsync(request, call, async options =>
        {
            AsyncServerStreamingCall<IMessage> attempt =
                backend.Invoker.AsyncServerStreamingCall(Family.StreamSolve.Method, null, options, request);
            return await attempt.ResponseStream.MoveNext() ? attempt : throw Refusals.Of(StatusCode.Unavailable, "The stream was empty.");
        });
        try
        {
            await LatestFirstRelay.RunAsync(stream.ResponseStream, send);
        }
        catch (RpcException failure)
        {
            throw ForCaller(failure);
        }
    }

    /// <summary>The back end holds the model, so a lost session is not tried again: the caller opens another.</summary>
    public async Task SessionAsync(IAsyncStreamReader<IMessage> rounds, Func<IMessage, Task> send, Call call)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(call.HangUp);
        using AsyncDuplexStreamingCall<IMessage, IMessage> session = backend.Invoker.AsyncDuplexStreamingCall(
            Family.Session!.Method, null, new CallOptions(deadline: call.Deadline, cancellationToken: ended.Token));
        Task asking = PassRoundsAsync(rounds, session.RequestStream, ended);
        try
        {
            while (await session.ResponseStream.MoveNext()) await send(session.ResponseStream.Current);
        }
        catch (RpcException failure)
        {
            // A cancel of our own making stands for a round that could not be read.
            if (ended.IsCancellationRequested) await asking;
            throw ForCaller(failure);
        }
        finally
        {
            await ended.CancelAsync();
            await asking.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static async Task PassRoundsAsync(
        IAsyncStreamReader<IMessage> rounds, IClientStreamWriter<IMessage> onward, CancellationTokenSource ended)
    {
        try
        {
            // If the back end has ended the call, its own stream says why.
            while (await rounds.MoveNext(ended.Token))
            {
                await onward.WriteAsync(rounds.Current).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
            await onward.CompleteAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        catch
        {
            await ended.CancelAsync();
            throw;
        }
    }

    private Task<IMessage> AskAsync(Rpc rpc, IMessage request, Call call) =>
        RetryAsync(request, call, async options => await backend.Invoker.AsyncUnaryCall(rpc.Method, null, options, request));

    private async Task<T> RetryAsync<T>(IMessage request, Call call, Func<CallOptions, Task<T>> attempt)
    {
        long start = Stopwatch.GetTimestamp();
        Options options = request.Get<Options>(Envelope.Options) ?? new Options();
        double given = options.TimeLimit is { } limit ? limit.Seconds + (limit.Nanos / 1e9)
            : options.HasIterationLimit ? 0 : CheckedOptions.UsualTimeLimit.TotalSeconds;
        bool isRetry = false;
        try
        {
            return await Retries.ExecuteAsync(
                async hangUp =>
                {
                    if (isRetry) Shorten(request, options, given, Stopwatch.GetElapsedTime(start));
                    isRetry = true;
                    return await attempt(new CallOptions(deadline: call.Deadline, cancellationToken: hangUp));
                },
                call.HangUp);
        }
        catch (RpcException failure)
        {
            throw ForCaller(failure);
        }
    }

    // The time that failed attempts took comes out of the caller's limit. A bad limit is left for the back end to refuse. The default
    // one is kept through a short loss, since stating it would stop a small problem from returning early.
    private static void Shorten(IMessage request, Options options, double given, TimeSpan lost)
    {
        if (given <= ShortestSolve.TotalSeconds || given >= int.MaxValue || (options.TimeLimit is null && lost < ShortLoss)) return;
        options.TimeLimit = TimeSpan.FromSeconds(Math.Max(given - lost.TotalSeconds, ShortestSolve.TotalSeconds)).ToDuration();
        request.With(Envelope.Options, options);
    }

    // The back end's own refusals pass unchanged. A transport error names addresses that are none of the caller's business.
    private RpcException ForCaller(RpcException failure)
    {
        if (!Channels.IsLost(failure))
        {
            Metadata trailers = [.. failure.Trailers.Where(entry => entry.Key == RichStatusTrailer)];
            return new RpcException(new Status(failure.StatusCode, failure.Status.Detail), trailers);
        }
        Unreachable(log, Family.Word, failure.Status.Detail);
        return Refusals.Of(StatusCode.Unavailable, $"The {Family.Word} service is not available. Try again shortly.");
    }

    [LoggerMessage(LogLevel.Warning, "The {Family} back end is not available: {Cause}")]
    private static partial void Unreachable(ILogger log, string family, string cause);
}
