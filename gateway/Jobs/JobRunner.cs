using System.Diagnostics;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Rumbo.Common;
using Rumbo.Gateway.Backends;
using Rumbo.Gateway.Roads;
using Rumbo.Gateway.Watching;
using Rumbo.Hosting;

namespace Rumbo.Gateway.Jobs;

/// <summary>
/// Performs one run of one job. The run starts from the job's last saved plan, and saves a checkpoint at every
/// heartbeat, which also renews its lease. Afterwards the job has either ended or returned to the queue.
/// </summary>
/// <param name="claimedJob">The job's record as it was when the dispatcher claimed it.</param>
/// <param name="backend">The service of the job's family.</param>
/// <param name="roads">Gets the figures of a problem with roads.</param>
/// <param name="repository">Stores the job.</param>
/// <param name="settings">Gives the heartbeat interval.</param>
/// <param name="hub">Receives the job's progress.</param>
/// <param name="memory">The budget in which the job's request must fit.</param>
/// <param name="log">Receives a line when the job ends.</param>
internal sealed partial class JobRunner(
    JobRecord claimedJob,
    Backend backend,
    RoadTravelResolver roads,
    JobRepository repository,
    JobSettings settings,
    ProgressHub hub,
    MemoryBudget memory,
    ILogger log
)
{
    private const string SpanName = "job";

    // A longer error is cut, to keep the record small.
    private const int MaxErrorLength = 4000;

    // This update changes nothing but the record's revision, which renews the lease.
    private static readonly JobUpdate Heartbeat = new(JobState.Running, Response: null);

    private static readonly JobUpdate Requeue = new(JobState.Queued, Response: null);

    private readonly TaskCompletionSource stopRequested = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private string? savedBlobName = claimedJob.ResponseBlobName;
    private IMessage? savedPlan;

    public bool IsStopping => stopRequested.Task.IsCompleted;

    private string RunBlobName => claimedJob.GetResponseBlobName(claimedJob.RunNumber);

    /// <summary>
    /// Whether a record still belongs to this run. The creation time is compared too, because a job can be deleted and
    /// submitted again under the same id.
    /// </summary>
    public bool Owns(JobRecord job) =>
        job.State == JobState.Running
        && job.CreateTime == claimedJob.CreateTime
        && job.RunNumber == claimedJob.RunNumber;

    /// <summary>Stops the solve, because the job was cancelled, deleted, preempted or claimed elsewhere.</summary>
    public void RequestStop() => stopRequested.TrySetResult();

    /// <summary>Runs the job and saves the outcome. It never throws.</summary>
    public async Task RunAsync(CancellationToken shutdown)
    {
        using Activity span = StartSpan();
        using ProgressHub.Publisher publisher = hub.RegisterJob(claimedJob.Caller, claimedJob.Id, backend.Family);

        JobUpdate outcome = await GetOutcomeAsync(publisher, shutdown);
        JobRecord? finalRecord = await SaveOutcomeAsync(outcome, shutdown);
        if (finalRecord is { HasEnded: true } && finalRecord.RunNumber == claimedJob.RunNumber)
        {
            // The record's summary has the final stop reason.
            if (finalRecord.SummaryBytes is not null)
            {
                Summary summary = Summary.Parser.ParseFrom(finalRecord.SummaryBytes);
                if (outcome.Response?.GetField<Summary>(MessageFields.Summary) is { } wholeSummary)
                {
                    summary = ShortSummary.WithLists(summary, wholeSummary.Warnings, wholeSummary.Reasons);
                }

                publisher.Response = outcome.Response?.WithField(MessageFields.Summary, summary);
            }

            LogJobEnded(log, claimedJob.Id, claimedJob.FamilyName, finalRecord.State);
        }

        if (finalRecord is not null)
        {
            await WithdrawFalseCrashAsync(finalRecord);
        }

        // The record names at most one of these two blobs.
        if (claimedJob.ResponseBlobName is not null)
        {
            await DeleteBlobIfUnusedAsync(claimedJob.ResponseBlobName);
        }

        await DeleteBlobIfUnusedAsync(RunBlobName);
    }

    /// <summary>Whether a later run could succeed where this one failed.</summary>
    private static bool IsTransient(RpcException error) =>
        error.StatusCode is StatusCode.Unavailable or StatusCode.Cancelled || ErrorMapper.IsBusy(error);

    /// <summary>Returns the response so far, or null if the solve has not progressed since the run started.</summary>
    private static IMessage? CreateCheckpoint(ResumableSolve solve, SolveSnapshot initialSnapshot) =>
        solve.Latest == initialSnapshot ? null : solve.CreatePartialResponse(StopReason.Unspecified);

    /// <summary>Ends a job whose run has stopped early if it must not run again, and otherwise queues it.</summary>
    private static JobRecord RequeueOrEnd(JobRecord job)
    {
        if (job.IsCancelRequested)
        {
            return job.ToEnded(JobState.Cancelled);
        }

        if (job.CrashCount >= FailoverRunner.MaxCrashes)
        {
            string error =
                $"A server died {job.CrashCount} times while it ran this job, "
                + "which may need more memory than there is.";
            return job.ToEnded(JobState.Failed) with { Error = error };
        }

        return job with
        {
            State = JobState.Queued,
        };
    }

    /// <summary>
    /// Continues the trace of the Submit call. If no exporter is listening, a plain activity still carries the trace id
    /// to the logs and the services.
    /// </summary>
    private Activity StartSpan() =>
        Telemetry.Source.StartActivity(SpanName, ActivityKind.Consumer, claimedJob.TraceParent)
        ?? new Activity(SpanName).SetParentId(claimedJob.TraceParent ?? "").Start();

    private async Task<JobUpdate> GetOutcomeAsync(ProgressHub.Publisher publisher, CancellationToken shutdown)
    {
        // Such a job was claimed only to be ended, which RequeueOrEnd does.
        if (claimedJob.IsCancelRequested || claimedJob.CrashCount >= FailoverRunner.MaxCrashes)
        {
            return Requeue;
        }

        try
        {
            return await SolveAsync(publisher, shutdown);
        }
        catch (Exception error) when (error is JobStoreException or OperationCanceledException or OutOfMemoryException)
        {
            return Requeue;
        }
        catch (RpcException error) when (IsTransient(error))
        {
            return Requeue;
        }
        catch (Exception error)
        {
            string message = ErrorMapper.ToRpcException(error, new CallContext(), log).Status.Detail;
            return new JobUpdate(JobState.Failed, Response: null, Error: message);
        }
    }

    private async Task<JobUpdate> SolveAsync(ProgressHub.Publisher publisher, CancellationToken shutdown)
    {
        using var lease = new MemoryLease(memory, claimedJob.Caller, isJob: true);
        ResumableSolve solve = await WaitForLoadAsync(lease, publisher, shutdown);
        SolveSnapshot initialSnapshot = solve.Latest;
        savedPlan = initialSnapshot.Plan;

        using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(shutdown);
        var call = new CallContext(DateTime.MaxValue, cancellation.Token) { Caller = claimedJob.Caller, IsJob = true };
        var failover = new FailoverRunner(backend, solve, publisher.Publish);
        Task<IMessage> solveTask = failover.RunAsync(call);

        await SaveCheckpointsAsync(solveTask, solve, initialSnapshot);
        await cancellation.CancelAsync();
        try
        {
            IMessage response = await solveTask;
            return new JobUpdate(JobState.Succeeded, response, failover.CrashCount);
        }
        catch (Exception error) when (error is OperationCanceledException or RpcException)
        {
            IMessage? checkpoint = CreateCheckpoint(solve, initialSnapshot);
            if (failover.WasAbortedByReplica && checkpoint is not null)
            {
                // An aborted run does not count against the job's time limit. The blob holds the elapsed time too, so
                // the saved plan is forgotten to have the blob written again.
                Summary summary = checkpoint.GetField<Summary>(MessageFields.Summary)!;
                summary.Elapsed = initialSnapshot.Progress.Elapsed ?? new Duration();
                savedPlan = null;
            }

            return error is RpcException rpcError && !IsTransient(rpcError)
                ? new JobUpdate(JobState.Failed, checkpoint, failover.CrashCount, rpcError.Status.Detail)
                : new JobUpdate(JobState.Queued, checkpoint, failover.CrashCount);
        }
    }

    /// <summary>Loads the job once it has memory and its roads, and sends heartbeats to the store until then.</summary>
    private async Task<ResumableSolve> WaitForLoadAsync(
        MemoryLease lease,
        ProgressHub.Publisher publisher,
        CancellationToken shutdown
    )
    {
        using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(shutdown);
        Task<ResumableSolve> loading = LoadSolveAsync(lease, publisher, cancellation.Token);
        Task end = Task.WhenAny(loading, stopRequested.Task);
        while (await Task.WhenAny(end, Task.Delay(settings.HeartbeatInterval, CancellationToken.None)) != end)
        {
            await TrySaveAsync(Heartbeat);
        }

        await cancellation.CancelAsync();
        return await loading;
    }

    private async Task<ResumableSolve> LoadSolveAsync(
        MemoryLease lease,
        ProgressHub.Publisher publisher,
        CancellationToken cancellation
    )
    {
        // A blob is missing only if the job has just been deleted, or if the store is electing a new leader.
        byte[] requestBytes = await lease.LoadAsync(
            async () =>
                await repository.Store.FindBlobAsync(claimedJob.RoadsBlobName ?? claimedJob.RequestBlobName)
                ?? throw new JobStoreException("The job's request is missing."),
            cancellation
        );
        IMessage? savedResponse = await repository.LoadResponseAsync(claimedJob);
        if (savedResponse is null && claimedJob.ResponseBlobName is not null)
        {
            throw new JobStoreException("The job's saved response is missing.");
        }

        // A newer gateway has stored such a job. It goes back to the queue, for a gateway that can read all of it.
        if (RequestParser.HasUnknownField(requestBytes, backend.Family.Solve.Descriptor.InputType))
        {
            throw new JobStoreException("The job's request has a field that this gateway does not know.");
        }

        IMessage request = backend.Family.Solve.Descriptor.InputType.Parser.ParseFrom(requestBytes);
        if (RoadTravelResolver.HasRoads(request))
        {
            var call = new CallContext(DateTime.MaxValue, cancellation) { Caller = claimedJob.Caller, IsJob = true };
            request = await roads.ResolveAsync(backend, request, publisher.Publish, call, lease);
            await SaveRoadsAsync(request);
        }

        return new ResumableSolve(backend.Family, request, savedResponse) { IsJob = true };
    }

    /// <summary>Stores the request with the road engine's figures, before any plan that is based on them.</summary>
    private async Task SaveRoadsAsync(IMessage request)
    {
        string blobName = claimedJob.GetRoadsBlobName(claimedJob.RunNumber);
        try
        {
            await repository.Store.PutBlobAsync(blobName, request.ToByteArray());
            await repository.UpdateAsync(claimedJob.Id, job =>
                Owns(job) ? job with { RoadsBlobName = blobName } : null
            );
        }
        finally
        {
            await DeleteBlobIfUnusedAsync(blobName);
        }
    }

    /// <summary>Saves a checkpoint at every heartbeat, until the solve ends or a stop is requested.</summary>
    private async Task SaveCheckpointsAsync(Task solveTask, ResumableSolve solve, SolveSnapshot initialSnapshot)
    {
        // The first checkpoint comes early, so that the first plan is stored soon.
        TimeSpan delay = settings.HeartbeatInterval / 4;
        while (true)
        {
            await Task.WhenAny(solveTask, stopRequested.Task).WaitAsync(delay, CancellationToken.None).IgnoreErrors();
            if (solveTask.IsCompleted || stopRequested.Task.IsCompleted)
            {
                return;
            }

            var checkpoint = new JobUpdate(JobState.Running, CreateCheckpoint(solve, initialSnapshot));
            bool isSaved = await TrySaveAsync(checkpoint);

            // A store that is too full for the plan may still have space for a heartbeat.
            if (!isSaved)
            {
                await TrySaveAsync(Heartbeat);
            }

            delay = settings.HeartbeatInterval;
        }
    }

    /// <summary>
    /// Saves the outcome of the run. While the store is down or full, it keeps trying, until the gateway shuts down or
    /// the job no longer belongs to this run. Returns the last record that it saw.
    /// </summary>
    private async Task<JobRecord?> SaveOutcomeAsync(JobUpdate outcome, CancellationToken shutdown)
    {
        JobRecord? lastRecord = null;
        while (true)
        {
            try
            {
                return await SaveAsync(outcome);
            }
            catch (JobStoreException)
            {
                if (shutdown.IsCancellationRequested)
                {
                    return lastRecord;
                }
            }

            try
            {
                lastRecord = await SaveAsync(Heartbeat);
                if (lastRecord is null || !Owns(lastRecord))
                {
                    return lastRecord;
                }
            }
            catch (JobStoreException)
            {
                // The outcome is tried again after the delay.
            }

            await Task.Delay(settings.HeartbeatInterval, shutdown).IgnoreErrors();
        }
    }

    /// <summary>Saves an update. Returns false if the store fails.</summary>
    private async Task<bool> TrySaveAsync(JobUpdate update)
    {
        try
        {
            await SaveAsync(update);
            return true;
        }
        catch (JobStoreException)
        {
            return false;
        }
    }

    /// <summary>
    /// Writes the response's blob if the record cannot hold what is new in it, and then updates the record if this run
    /// owns it. Returns the record, or null if the job has been deleted.
    /// </summary>
    private async Task<JobRecord?> SaveAsync(JobUpdate update)
    {
        IMessage? plan = update.Response?.GetField<IMessage>(MessageFields.Solution);
        bool hasNewPlan = plan is not null && !ReferenceEquals(plan, savedPlan);
        Summary? summary = update.Response?.GetField<Summary>(MessageFields.Summary);
        bool endsWithLargeSummary =
            update.State != JobState.Running && summary is not null && ShortSummary.IsTooLarge(summary);
        if (update.State == JobState.Succeeded || hasNewPlan || endsWithLargeSummary)
        {
            await repository.Store.PutBlobAsync(RunBlobName, update.Response.ToByteArray());
            savedBlobName = RunBlobName;
            savedPlan = plan;
        }

        return await repository.UpdateAsync(claimedJob.Id, job => Owns(job) ? ApplyUpdate(job, update) : null);
    }

    private JobRecord ApplyUpdate(JobRecord job, JobUpdate update)
    {
        Summary? summary = update.Response?.GetField<Summary>(MessageFields.Summary);
        byte[]? summaryBytes = summary is null ? null : ShortSummary.Create(summary).ToByteArray();
        string error = update.Error.Length > MaxErrorLength ? $"{update.Error[..MaxErrorLength]}..." : update.Error;
        JobRecord updatedJob = job with
        {
            ResponseBlobName = savedBlobName,
            SummaryBytes = summaryBytes ?? job.SummaryBytes,
            CrashCount = job.CrashCount + update.CrashCount,
        };
        return update.State switch
        {
            JobState.Running => updatedJob,
            JobState.Queued => RequeueOrEnd(updatedJob),
            _ => updatedJob.ToEnded(update.State) with { Error = error },
        };
    }

    /// <summary>
    /// If another gateway has taken the job over, it has counted a crash of this one. But this gateway is alive, and
    /// only could not reach the store in time, which must not count against the job.
    /// </summary>
    private async Task WithdrawFalseCrashAsync(JobRecord finalRecord)
    {
        if (Withdraw(finalRecord) is not null)
        {
            await repository.UpdateAsync(claimedJob.Id, Withdraw).IgnoreErrors();
        }

        JobRecord? Withdraw(JobRecord job)
        {
            bool wasTakenOver = job.CreateTime == claimedJob.CreateTime && job.RunNumber > claimedJob.RunNumber;
            bool wasCounted = job.CrashCount > claimedJob.CrashCount;
            return wasTakenOver && wasCounted && !job.HasEnded ? job with { CrashCount = job.CrashCount - 1 } : null;
        }
    }

    private async Task DeleteBlobIfUnusedAsync(string blobName)
    {
        try
        {
            JobRecord? job = await repository.Store.FindAsync(claimedJob.Id);
            if (job?.ResponseBlobName != blobName && job?.RoadsBlobName != blobName)
            {
                await repository.Store.DeleteBlobAsync(blobName);
            }
        }
        catch (JobStoreException)
        {
            // An unused blob only wastes space.
        }
    }

    [LoggerMessage(LogLevel.Information, "Job {Job} of {Family} has ended as {State}.", EventName = "Ended")]
    private static partial void LogJobEnded(ILogger log, string job, string family, JobState state);

    /// <summary>A change that this run makes to its job.</summary>
    /// <param name="State">The state that the run asks for.</param>
    /// <param name="Response">The latest response, or null to keep the saved one.</param>
    /// <param name="CrashCount">The number of replica crashes to add to the job's count.</param>
    /// <param name="Error">The reason why the job failed.</param>
    private sealed record JobUpdate(JobState State, IMessage? Response, int CrashCount = 0, string Error = "");
}
