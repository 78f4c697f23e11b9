using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Rumbo.Common;

namespace Rumbo.Gateway.Jobs;

/// <summary>
/// Reads and updates jobs in the store, and keeps their records and blobs consistent. A record holds a job's state, and
/// its blobs hold the request and the best response. It is used by the jobs API, the dispatcher and the runners.
/// </summary>
/// <param name="store">The store that holds the jobs.</param>
/// <param name="retention">How long a job is kept after it ends.</param>
/// <param name="metrics">Counts the jobs that end.</param>
internal sealed class JobRepository(IJobStore store, TimeSpan retention, JobMetrics metrics)
{
    private TaskCompletionSource nextWrite = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public IJobStore Store => store;

    /// <summary>
    /// Completes when this gateway next writes or deletes a record. Other gateways' writes are found only by polling.
    /// </summary>
    public Task NextLocalWrite => Volatile.Read(ref nextWrite).Task;

    public static Family GetFamily(JobRecord record) => Family.All.Single(family => family.Name == record.FamilyName);

    /// <summary>Returns null if a later release stored the job, with a family that this one does not know.</summary>
    public static Family? FindFamily(JobRecord record) =>
        Family.All.FirstOrDefault(family => family.Name == record.FamilyName);

    public bool HasExpired(JobRecord record) => record.EndTime + retention < DateTime.UtcNow;

    /// <summary>Returns a job's record, or null if it does not exist, has expired or is another caller's.</summary>
    public async Task<JobRecord?> FindForCallerAsync(string caller, string id)
    {
        JobRecord? record = await store.FindAsync(id);
        bool isVisible = record is not null && record.Caller == caller && !HasExpired(record);
        return isVisible ? record : null;
    }

    /// <inheritdoc cref="IJobStore.TrySaveAsync"/>
    public async Task<JobRecord?> TrySaveAsync(JobRecord record)
    {
        JobRecord? savedRecord = await store.TrySaveAsync(record);

        // A record is never written again once its job has ended.
        if (savedRecord is { HasEnded: true })
        {
            metrics.CountFinished(savedRecord.State);
        }

        SignalWrite();
        return savedRecord;
    }

    /// <summary>Reads a record, updates it and saves it, and starts again if another writer came first.</summary>
    /// <param name="id">The id of the job.</param>
    /// <param name="update">Returns the new record, or null to leave the record as it is.</param>
    /// <returns>The record after the update, or null if the job no longer exists.</returns>
    public async Task<JobRecord?> UpdateAsync(string id, Func<JobRecord, JobRecord?> update)
    {
        while (await store.FindAsync(id) is { } record)
        {
            if (update(record) is not { } updatedRecord)
            {
                return record;
            }

            if (await TrySaveAsync(updatedRecord) is { } savedRecord)
            {
                return savedRecord;
            }
        }

        return null;
    }

    /// <summary>Deletes a job with its blobs. Returns false if its record has changed since it was read.</summary>
    public async Task<bool> TryDeleteAsync(JobRecord record)
    {
        bool isDeleted;
        try
        {
            // The record is deleted first, so that no job is left without its blobs.
            isDeleted = await store.TryDeleteAsync(record);
        }
        catch (JobStoreException error) when (error.IsFull)
        {
            // The store needs space to note the deletion, and only the blobs can give it.
            await DeleteBlobsAsync(record);
            isDeleted = await store.TryDeleteAsync(record);
        }

        if (isDeleted)
        {
            SignalWrite();
            await DeleteBlobsAsync(record);
        }

        return isDeleted;
    }

    /// <summary>Deletes expired jobs, until there are none or another gateway turns out to be deleting them.</summary>
    public async Task DeleteExpiredAsync(CancellationToken cancellation)
    {
        int deletedCount;
        do
        {
            deletedCount = 0;
            foreach (JobRecord record in await store.ListEndedAsync(DateTime.UtcNow - retention))
            {
                cancellation.ThrowIfCancellationRequested();
                if (await TryDeleteAsync(record))
                {
                    deletedCount++;
                }
            }
        } while (deletedCount > 0);
    }

    /// <summary>
    /// Loads the best saved response, with its plan. Returns null if nothing has been saved, or if a later run has just
    /// replaced the blob.
    /// </summary>
    public async Task<IMessage?> LoadResponseAsync(JobRecord record)
    {
        if (record.ResponseBlobName is null)
        {
            return CreateSummaryOnlyResponse(record);
        }

        if (await store.FindBlobAsync(record.ResponseBlobName) is not { } bytes)
        {
            return null;
        }

        IMessage response = GetFamily(record).Solve.Descriptor.OutputType.Parser.ParseFrom(bytes);
        Summary blobSummary = response.GetField<Summary>(MessageFields.Summary)!;
        Summary recordSummary = Summary.Parser.ParseFrom(record.SummaryBytes ?? []);
        if (record.HasEnded && blobSummary.StopReason == StopReason.Unspecified)
        {
            blobSummary.StopReason = recordSummary.StopReason;
        }

        if (ShortSummary.IsTooLarge(blobSummary))
        {
            recordSummary = ShortSummary.WithLists(recordSummary, blobSummary.Warnings, blobSummary.Reasons);
        }

        // Either summary can be the newer one. The record is saved at every heartbeat and the blob only for a new plan,
        // but the blob is written first. The record's summary is used if it describes the same plan and is not older.
        bool isSamePlan = blobSummary.Objective == recordSummary.Objective;
        bool isRecordUpToDate = blobSummary.Elapsed?.ToTimeSpan() <= recordSummary.Elapsed?.ToTimeSpan();
        return isSamePlan && isRecordUpToDate ? response.WithField(MessageFields.Summary, recordSummary) : response;
    }

    /// <summary>Returns the problem of one of the caller's jobs, or null if the caller has no such job.</summary>
    public async Task<IMessage?> FindProblemAsync(string caller, string id)
    {
        if (await FindForCallerAsync(caller, id) is not { } record || FindFamily(record) is null)
        {
            return null;
        }

        if (await store.FindBlobAsync(record.RequestBlobName) is not { } bytes)
        {
            return null;
        }

        IMessage request = GetFamily(record).Solve.Descriptor.InputType.Parser.ParseFrom(bytes);
        return request.GetField<IMessage>(MessageFields.Problem);
    }

    /// <summary>Converts a record to the API's message. Without a response, the job has only its summary.</summary>
    public Job ToJob(JobRecord record, IMessage? response = null)
    {
        var job = new Job
        {
            Id = record.Id,
            RequestId = record.RequestId,
            State = record.State,
            Family = record.FamilyName,
            CreateTime = record.CreateTime.ToTimestamp(),
            StartTime = record.StartTime?.ToTimestamp(),
            EndTime = record.EndTime?.ToTimestamp(),
            ExpireTime = (record.EndTime + retention)?.ToTimestamp(),
            Error = record.Error,
        };

        // The field for the response is named after the family.
        if (FindFamily(record) is not null)
        {
            job.WithField(record.FamilyName, response ?? CreateSummaryOnlyResponse(record));
        }

        return job;
    }

    private static IMessage? CreateSummaryOnlyResponse(JobRecord record)
    {
        if (record.SummaryBytes is null)
        {
            return null;
        }

        IMessage response = GetFamily(record).Solve.CreateResponse();
        return response.WithField(MessageFields.Summary, Summary.Parser.ParseFrom(record.SummaryBytes));
    }

    private async Task DeleteBlobsAsync(JobRecord record)
    {
        // The gateway that claimed the job last may have written a blob that the record does not name yet.
        string?[] blobNames =
        [
            record.RequestBlobName,
            record.ResponseBlobName,
            record.GetResponseBlobName(record.RunNumber),
            record.RoadsBlobName,
        ];
        foreach (string blobName in blobNames.OfType<string>().Distinct())
        {
            await store.DeleteBlobAsync(blobName);
        }
    }

    private void SignalWrite()
    {
        var replacement = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        TaskCompletionSource previous = Interlocked.Exchange(ref nextWrite, replacement);
        previous.SetResult();
    }
}
