using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Rumbo.Gateway.Jobs.Stores;

/// <summary>
/// Derives the work queue and the callers' lists from the job records, and answers queries from them.
/// </summary>
/// <remarks>
/// <para>
/// The records are the only source of truth. Before each query, the gateway reads the writes that it has not yet seen
/// from the stream of records, and applies them. From time to time it stores its position in that stream as a
/// checkpoint, where the next gateway starts. Applying a write twice changes nothing, so any number of gateways can do
/// this at once, and any of them may die at any point. The same steps index a store that has no index yet, and the
/// writes of a gateway whose release keeps none.
/// </para>
/// <para>
/// A slow gateway can add an entry that is already outdated. An entry is therefore only a hint: it is checked against
/// the record when it is used, and corrected then.
/// </para>
/// </remarks>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore has no wait handle to release.")]
internal sealed class NatsJobIndex(NatsRecordStore records, NatsStream queueStream, NatsStream listStream, string name)
{
    private const int MaxBatchSize = 500;

    // While jobs only run, a checkpoint is stored after this many writes.
    private const int WritesPerCheckpoint = 100;

    // A node that has just lost the leadership may not know a new record. So a job whose record is missing, without a
    // tombstone, counts as deleted only from this age.
    private static readonly TimeSpan MinMissingJobAge = TimeSpan.FromMinutes(1);

    private readonly NatsJobQueue queue = new(queueStream, $"{name}.queue");
    private readonly NatsJobLists lists = new(listStream, $"{name}.index");
    private readonly SemaphoreSlim catchUpLock = new(1);

    // Each stream has a checkpoint, so that it is built again if it alone is lost.
    private readonly (NatsStream Stream, string Subject)[] checkpoints =
    [
        (queueStream, $"{name}.queue.checkpoint"),
        (listStream, $"{name}.index.checkpoint"),
    ];

    private ulong appliedSequence;
    private ulong checkpointSequence;

    /// <summary>Reads the checkpoint. This must precede the first write of a record after each connection.</summary>
    public async Task OpenAsync()
    {
        ulong[] sequences = await Task.WhenAll(checkpoints.Select(ReadCheckpointAsync));
        StreamState state = await records.Stream.GetStateAsync();
        if (sequences.Max() <= state.LastSeq)
        {
            appliedSequence = sequences.Min();
            checkpointSequence = appliedSequence;
            return;
        }

        // The server has lost its last records and will reuse their sequence numbers, so everything is read again.
        foreach ((NatsStream stream, string subject) in checkpoints)
        {
            await stream.DeleteLastAsync(subject);
        }
    }

    public async Task<IReadOnlyList<QueueEntry>> ListUnfinishedAsync(CancellationToken cancellation)
    {
        await CatchUpAsync(cancellation);
        return await queue.ListAsync();
    }

    /// <summary>Returns the record of an entry if its job is still unfinished, and corrects the entry.</summary>
    public async Task<JobRecord?> FindUnfinishedAsync(QueueEntry entry)
    {
        Lookup lookup = await LookUpAsync(new PageCursor(entry.CreatedTicks, entry.Id));
        if (lookup.IsDeleted || lookup.Record is { HasEnded: true })
        {
            await queue.RemoveAsync(entry);
            return null;
        }

        if (lookup.Record is { } record && record.ToQueueEntry() != entry)
        {
            await NatsErrors.IgnoreFullAsync(queue.PutAsync(record.ToQueueEntry()));
        }

        return lookup.Record;
    }

    public async Task<IReadOnlyList<JobRecord>> ListPageAsync(
        string caller,
        PageCursor after,
        int count,
        CancellationToken cancellation
    )
    {
        await CatchUpAsync(cancellation);
        List<JobRecord> page = [];
        while (page.Count < count)
        {
            cancellation.ThrowIfCancellationRequested();
            int wantedCount = Math.Min(count - page.Count, NatsStream.MaxConcurrentRequests);
            List<PageCursor> positions = await lists.ListAsync(caller, after, wantedCount);
            Lookup[] lookups = await Task.WhenAll(positions.Select(LookUpAsync));
            page.AddRange(lookups.Select(lookup => lookup.Record).OfType<JobRecord>());

            IEnumerable<PageCursor> deletedJobs = positions.Where((_, index) => lookups[index].IsDeleted);
            await NatsErrors.IgnoreFullAsync(lists.RemoveAsync(caller, deletedJobs));
            if (positions.Count < wantedCount)
            {
                break;
            }

            after = positions[^1];
        }

        return page;
    }

    /// <summary>Removes a job whose record has been deleted.</summary>
    public async Task RemoveAsync(JobRecord record)
    {
        await queue.RemoveAsync(record.ToQueueEntry());
        await lists.RemoveAsync(record.Caller, [record.Position]);
    }

    private static async Task<ulong> ReadCheckpointAsync((NatsStream Stream, string Subject) checkpoint)
    {
        StoredMessage? message = await checkpoint.Stream.FindLastAsync(checkpoint.Subject);
        return message is null ? 0 : ulong.Parse(message.Data.Span, CultureInfo.InvariantCulture);
    }

    /// <summary>
    /// Applies all new writes. Once this has begun it goes on even if the caller stops waiting, because the first
    /// indexing of a large store takes longer than any call.
    /// </summary>
    private async Task CatchUpAsync(CancellationToken cancellation)
    {
        await catchUpLock.WaitAsync(cancellation);
        try
        {
            List<StoredMessage> batch;
            do
            {
                batch = await ReadBatchAsync();
                try
                {
                    await ApplyAsync(batch);
                }
                catch (NatsJSApiException error) when (NatsErrors.IsFull(error) && batch.Count < MaxBatchSize)
                {
                    // Callers must be able to list their jobs to delete some. The last writes wait for free space.
                    return;
                }
            } while (batch.Count == MaxBatchSize);
        }
        finally
        {
            catchUpLock.Release();
        }
    }

    private async Task<List<StoredMessage>> ReadBatchAsync()
    {
        List<StoredMessage> batch = [];
        ulong sequence = appliedSequence;
        while (batch.Count < MaxBatchSize && await records.Stream.FindNextAsync(sequence) is { } message)
        {
            batch.Add(message);
            sequence = message.Seq;
        }

        return batch;
    }

    private async Task ApplyAsync(List<StoredMessage> batch)
    {
        if (batch.Count == 0)
        {
            return;
        }

        List<JobRecord> writtenRecords = [.. batch.Select(NatsRecordStore.Parse).OfType<JobRecord>()];
        foreach (IGrouping<string, JobRecord> group in writtenRecords.GroupBy(record => record.Caller))
        {
            await lists.AddAsync(group.Key, group.Select(record => record.Position));
        }

        List<QueueEntry> entries = await queue.ListAsync();
        List<QueueEntry> unfinishedJobs =
        [
            .. writtenRecords.Where(record => !record.HasEnded).Select(record => record.ToQueueEntry()),
        ];
        foreach (QueueEntry entry in unfinishedJobs.Except(entries))
        {
            await queue.PutAsync(entry);
        }

        // The record is read again before its entry goes, because the id may belong to a new job by now.
        HashSet<string> finishedIds =
        [
            .. batch.Where(message => message.Data.IsEmpty).Select(NatsRecordStore.GetId),
            .. writtenRecords.Where(record => record.HasEnded).Select(record => record.Id),
        ];
        foreach (QueueEntry entry in entries.Where(entry => finishedIds.Contains(entry.Id)))
        {
            await FindUnfinishedAsync(entry);
        }

        appliedSequence = batch[^1].Seq;
        if (finishedIds.Count > 0 || appliedSequence - checkpointSequence >= WritesPerCheckpoint)
        {
            await SaveCheckpointAsync();
        }
    }

    private async Task SaveCheckpointAsync()
    {
        byte[] text = Encoding.UTF8.GetBytes($"{appliedSequence}");
        foreach ((NatsStream stream, string subject) in checkpoints)
        {
            await stream.PublishAsync(subject, text);
        }

        checkpointSequence = appliedSequence;
    }

    private async Task<Lookup> LookUpAsync(PageCursor job)
    {
        if (await records.FindMessageAsync(job.Id) is not { } message)
        {
            bool isOld = DateTime.UtcNow.Ticks - job.CreatedTicks > MinMissingJobAge.Ticks;
            return new Lookup(Record: null, IsDeleted: isOld);
        }

        // A job with another creation time was submitted under the same id after this one had been deleted.
        JobRecord? record = NatsRecordStore.Parse(message);
        bool isSameJob = record?.CreateTime.Ticks == job.CreatedTicks;
        return new Lookup(isSameJob ? record : null, IsDeleted: !isSameJob);
    }

    /// <summary>The record of an indexed job, if it was found, and whether the job is certainly gone.</summary>
    private readonly record struct Lookup(JobRecord? Record, bool IsDeleted);
}
