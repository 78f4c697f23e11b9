using System.Diagnostics;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Rumbo.Common;
using Rumbo.Hosting;

namespace Rumbo.Gateway.Jobs;

/// <summary>
/// Implements <c>JobsService</c>. It reaches a job only through the store, so any gateway can answer for any job.
/// </summary>
internal sealed class JobsEndpoint(
    JobRepository repository,
    JobSubmitter submitter,
    JobSettings settings,
    CancellationToken shutdown
)
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(250);

    private readonly JobLister lister = new(repository);

    // If the job's gateway has crashed, another one takes over when the lease on the job expires, and then ends the
    // job.
    private TimeSpan MaxCancelWait => 2 * settings.Lease;

    public async Task<IMessage> SubmitAsync(SubmitJobRequest request, CallContext call)
    {
        JobRecord record = await submitter.SubmitAsync(request, call);
        return await LoadJobWithPlanAsync(record, call);
    }

    public async Task<IMessage> GetAsync(JobRequest request, CallContext call)
    {
        JobRecord record = await GetCallersRecordAsync(request.Id, call);
        return await LoadJobWithPlanAsync(record, call);
    }

    public async Task<IMessage> ListAsync(ListJobsRequest request, CallContext call) =>
        await lister.ListAsync(request, call.Caller);

    /// <summary>Sends the job whenever its record changes, until it ends.</summary>
    public async Task WatchAsync(JobRequest request, Func<IMessage, Task> send, CallContext call)
    {
        long lastSentRevision = 0;
        IMessage? lastSentPlan = null;
        while (!shutdown.IsCancellationRequested)
        {
            Task nextWrite = repository.NextLocalWrite;
            JobRecord record = await GetCallersRecordAsync(request.Id, call);
            if (record.Revision != lastSentRevision)
            {
                Job job = await LoadJobWithPlanAsync(record, call);
                bool hasEnded = job.EndTime is not null;
                bool isKnownFamily = JobRepository.FindFamily(record) is not null;
                IMessage? response = isKnownFamily ? job.GetField<IMessage>(job.Family) : null;
                IMessage? plan = response?.GetField<IMessage>(MessageFields.Solution);

                // An unchanged plan is left out, except from the last message.
                if (!hasEnded && plan is not null && plan.Equals(lastSentPlan))
                {
                    RemovePlan(response!);
                }

                await send(job);
                if (hasEnded)
                {
                    return;
                }

                lastSentRevision = record.Revision;
                lastSentPlan = plan;
            }

            await WaitForNextPollAsync(nextWrite, call);
        }

        throw ErrorMapper.CreateError(StatusCode.Unavailable, "The gateway is shutting down. The job goes on.");
    }

    /// <summary>
    /// Cancels a job. A queued job ends at once. A running job is only marked, and its runner ends it, because the
    /// runner has the best plan. The call waits for that for a limited time.
    /// </summary>
    public async Task<IMessage> CancelAsync(JobRequest request, CallContext call)
    {
        await GetCallersRecordAsync(request.Id, call);
        await repository.UpdateAsync(request.Id, ApplyCancellation);

        long startTimestamp = Stopwatch.GetTimestamp();
        while (true)
        {
            Task nextWrite = repository.NextLocalWrite;
            JobRecord record = await GetCallersRecordAsync(request.Id, call);
            bool hasTimedOut = Stopwatch.GetElapsedTime(startTimestamp) > MaxCancelWait;
            if (record.HasEnded || shutdown.IsCancellationRequested || hasTimedOut)
            {
                return await LoadJobWithPlanAsync(record, call);
            }

            await WaitForNextPollAsync(nextWrite, call);
        }
    }

    public async Task<IMessage> DeleteAsync(JobRequest request, CallContext call)
    {
        // The deletion fails if the record has just changed, for example by a heartbeat, and is then tried again.
        JobRecord? record = await GetCallersRecordAsync(request.Id, call);
        while (record is not null && !await repository.TryDeleteAsync(record))
        {
            record = await repository.Store.FindAsync(record.Id);
        }

        return new Empty();
    }

    private static JobRecord? ApplyCancellation(JobRecord record) =>
        record.State switch
        {
            JobState.Queued => record.ToEnded(JobState.Cancelled),
            JobState.Running when !record.IsCancelRequested => record with { IsCancelRequested = true },
            _ => null,
        };

    private static void RemovePlan(IMessage response) =>
        response.Descriptor.FindFieldByName(MessageFields.Solution).Accessor.Clear(response);

    /// <summary>Waits for the poll interval, or less if this gateway writes a record.</summary>
    private static async Task WaitForNextPollAsync(Task nextWrite, CallContext call)
    {
        await nextWrite.WaitAsync(PollInterval, call.Cancellation).IgnoreErrors();
        call.Cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>
    /// Returns the record of one of the caller's jobs. Another caller's job gives the same error as an unknown id.
    /// </summary>
    private async Task<JobRecord> GetCallersRecordAsync(string id, CallContext call)
    {
        if (id == "")
        {
            throw ValidationErrors.CreateException("id", "is required");
        }

        return await repository.FindForCallerAsync(call.Caller, id)
            ?? throw ErrorMapper.CreateError(StatusCode.NotFound, $"There is no job {MessageText.Quote(id)}.");
    }

    private async Task<Job> LoadJobWithPlanAsync(JobRecord record, CallContext call)
    {
        if (JobRepository.FindFamily(record) is null)
        {
            return repository.ToJob(record);
        }

        while (true)
        {
            IMessage? response = await repository.LoadResponseAsync(record);
            if (response is not null || record.ResponseBlobName is null)
            {
                return repository.ToJob(record, response);
            }

            // The blob is missing. A later run may just have replaced it, in which case the record names another one.
            JobRecord latestRecord = await GetCallersRecordAsync(record.Id, call);
            if (latestRecord.ResponseBlobName == record.ResponseBlobName)
            {
                throw new JobStoreException("It cannot read this job's answer.");
            }

            record = latestRecord;
        }
    }
}
