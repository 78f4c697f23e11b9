using Google.Protobuf;
using Grpc.Core;
using Rumbo.Common;
using Rumbo.Gateway.Callers;
using Rumbo.Gateway.Roads;
using Rumbo.Gateway.Watching;
using Rumbo.Hosting;

namespace Rumbo.Gateway.Backends;

/// <summary>
/// Serves one family's RPCs at the gateway by forwarding them to the family's service, with the caller's deadline and
/// cancellation. Even a unary solve is streamed from the service, so that the gateway has a plan if the replica fails.
/// </summary>
internal sealed class ForwardingEndpoint(
    Backend backend,
    RoadTravelResolver roads,
    CallQuota quota,
    ProgressHub hub,
    CancellationToken shutdown
) : IFamilyEndpoint
{
    public Family Family => backend.Family;

    public Task<IMessage> SolveAsync(IMessage request, CallContext call) =>
        SolveWithFailoverAsync(request, progressBuffer: null, call);

    public async Task StreamSolveAsync(IMessage request, Func<IMessage, Task> send, CallContext call)
    {
        var progressBuffer = new ProgressBuffer(snapshot =>
            send(Family.CreateProgressMessage(snapshot.Progress, snapshot.Plan))
        );

        IMessage response;
        try
        {
            response = await SolveWithFailoverAsync(request, progressBuffer, call);
        }
        finally
        {
            await progressBuffer.CompleteAsync();
        }

        await send(Family.StreamSolve.CreateResponse().WithField(MessageFields.Result, response));
    }

    public async Task<IMessage> ValidateAsync(IMessage request, CallContext call)
    {
        using IDisposable slot = await AcquireSlotAsync(request, call);
        request = await ResolveRoadsAsync(request, _ => { }, call);

        // A validation has a time limit too, from which a retry must deduct the time already spent.
        var solve = new ResumableSolve(Family, request);
        return await TurnTaking.RunAsync(call, turn: null, offer =>
            backend.CallUnaryAsync(Family.Validate, solve.PrepareNextRequest, offer)
        );
    }

    public async Task SessionAsync(IAsyncStreamReader<IMessage> rounds, Func<IMessage, Task> send, CallContext call)
    {
        using IDisposable slot = await AcquireSlotAsync(request: null, call);
        await SessionRelay.RunAsync(backend, rounds, send, call);
    }

    private static IMessage CreateInterruptedResponse(ResumableSolve solve)
    {
        if (solve.Latest.Plan is null)
        {
            throw ErrorMapper.CreateError(
                StatusCode.Unavailable,
                "The solve was interrupted before it found a plan. Try again."
            );
        }

        IMessage response = solve.CreatePartialResponse(StopReason.Shutdown);
        Summary summary = response.GetField<Summary>(MessageFields.Summary)!;
        summary.Warnings.Add("A server stopped during the solve and no other took over, so this is the last plan.");
        return response;
    }

    /// <summary>Waits for a slot of the caller's key, and keeps enough of the deadline for the time limit.</summary>
    private ValueTask<IDisposable> AcquireSlotAsync(IMessage? request, CallContext call)
    {
        // The limit has not been checked yet. It is rounded up, which also leaves time for the response.
        long? seconds = request?.GetField<Options>(MessageFields.Options)?.TimeLimit?.Seconds;
        TimeSpan workTime = seconds is >= 0 and < int.MaxValue
            ? TimeSpan.FromSeconds(seconds.Value + 1)
            : TimeSpan.MaxValue;
        return quota.AcquireAsync(call, workTime);
    }

    private static IMessage CreateDeadlineResponse(ResumableSolve solve)
    {
        IMessage response = solve.CreatePartialResponse(StopReason.TimeLimit);
        Summary summary = response.GetField<Summary>(MessageFields.Summary)!;
        summary.Warnings.Add("The server did not finish before the deadline, so this is the last plan that it sent.");
        return response;
    }

    private async Task<IMessage> SolveWithFailoverAsync(
        IMessage request,
        ProgressBuffer? progressBuffer,
        CallContext call
    )
    {
        using IDisposable slot = await AcquireSlotAsync(request, call);
        using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(call.Cancellation, shutdown);

        string solveId = Guid.NewGuid().ToString("N");
        IMessage? problem = request.GetField<IMessage>(MessageFields.Problem);
        using ProgressHub.Publisher publisher = hub.RegisterSolve(call.Caller, solveId, Family, problem);

        request = await ResolveRoadsAsync(request, ReportProgress, call);

        var solve = new ResumableSolve(Family, request);
        var failover = new FailoverRunner(backend, solve, ReportProgress);
        try
        {
            var guard = new DeadlineGuard(call.Deadline, request);
            CallContext cancellableCall = call with { Cancellation = cancellation.Token };
            Task<IMessage> solving = TurnTaking.RunAsync(cancellableCall, TurnTaking.SolveTurn, failover.RunAsync);
            if (await guard.WaitAsync(solving, solve))
            {
                publisher.Response = await solving;
            }
            else
            {
                await cancellation.CancelAsync();
                await solving.IgnoreErrors();
                publisher.Response = solving.IsCompletedSuccessfully ? await solving : CreateDeadlineResponse(solve);
            }
        }
        catch (Exception error) when (!call.Cancellation.IsCancellationRequested && MayBeInterruption(error))
        {
            // The last plan is returned only if a server stopped. If a live replica aborted the solve, as the method
            // "exact" does without the exact service, the caller gets that error even if there is a plan.
            bool replicaStopped = failover.WasInterrupted && !failover.WasAbortedByReplica;
            if (!shutdown.IsCancellationRequested && !replicaStopped)
            {
                throw;
            }

            publisher.Response = CreateInterruptedResponse(solve);
        }

        return publisher.Response;

        void ReportProgress(SolveSnapshot snapshot)
        {
            progressBuffer?.Post(snapshot);
            publisher.Publish(snapshot);
        }
    }

    private async Task<IMessage> ResolveRoadsAsync(IMessage request, Action<SolveSnapshot> onProgress, CallContext call)
    {
        using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(call.Cancellation, shutdown);
        try
        {
            return await roads.ResolveAsync(
                backend,
                request,
                onProgress,
                call with
                {
                    Cancellation = cancellation.Token,
                }
            );
        }
        catch (Exception error) when (shutdown.IsCancellationRequested && MayBeInterruption(error))
        {
            throw ErrorMapper.CreateError(StatusCode.Unavailable, "The server is shutting down.");
        }
    }

    /// <summary>Whether the error can mean that no replica took the solve, or that the gateway is stopping.</summary>
    private bool MayBeInterruption(Exception error)
    {
        if (error is not RpcException rpcError)
        {
            return error is OperationCanceledException;
        }

        return rpcError.StatusCode == StatusCode.Unavailable
            || ErrorMapper.IsBusy(rpcError)
            || shutdown.IsCancellationRequested;
    }
}
