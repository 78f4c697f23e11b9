using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.KeyValueStore;
using NATS.Client.ObjectStore;
using Polly;
using Polly.Retry;
using Polly.Timeout;

namespace Rumbo.Gateway.Jobs.Stores;

/// <summary>Jobs in NATS JetStream, for several gateways: records in a key-value bucket, and blobs in an object store.</summary>
/// <param name="nats">Its owner disposes it.</param>
/// <param name="name">Begins the names of both buckets.</param>
/// <param name="replicas">Of each, where they are yet to be made.</param>
/// <param name="mostMebibytes">Of all blobs, likewise; or 0 for no limit but the server's.</param>
internal sealed class NatsStore(NatsConnection nats, string name, int replicas, int mostMebibytes) : IJobStore
{
    private const int WrongRevision = 10071, NoRoom = 10023, NoStorage = 10047, StoreFailed = 10077;

    // A sweep may take as long as a blob of this size. No put lasts from one to the next.
    private const long SweepBytes = 100 << 20;
    private static readonly TimeSpan SweepInterval = TimeSpan.FromHours(1);

    // A cluster takes some seconds to choose a new leader.
    private static readonly ResiliencePipeline Retries = new ResiliencePipelineBuilder().AddRetry(new RetryStrategyOptions
    {
        ShouldHandle = attempt => ValueTask.FromResult(attempt.Outcome.Exception is { } error && IsOutage(error) && !IsFull(error)),
        MaxRetryAttempts = 2,
        Delay = TimeSpan.FromMilliseconds(250),
    }).Build();

    private readonly NatsJSContext jetStream = new(nats);
    private readonly Lock opening = new();
    private Task<Buckets>? buckets;
    private DateTime swept = DateTime.UtcNow;

    public Task<JobRecord?> GetAsync(string id) => RunAsync(async (its, stop) => (await its.Mirror.ReadAsync(stop)).GetValueOrDefault(id));

    public Task<IReadOnlyList<JobRecord>> UnfinishedAsync() => SelectAsync(all => all.Where(record => !record.HasEnded));

    public async Task<IReadOnlyList<JobRecord>> EndedAsync(DateTime before)
    {
        await DoAsync((its, stop) => its.Mirror.TidyAsync(stop));
        if (DateTime.UtcNow - swept > SweepInterval) await SweepAsync((swept = DateTime.UtcNow) - SweepInterval);
        return await SelectAsync(all => all.Where(record => record.Ended < before).Take(1000));
    }

    public Task<IReadOnlyList<JobRecord>> PageAsync(string caller, (long Ticks, string Id) after, int count) => SelectAsync(all => all
        .Where(it => it.Caller == caller
            && (it.Created.Ticks == after.Ticks ? string.CompareOrdinal(it.Id, after.Id) < 0 : it.Created.Ticks < after.Ticks))
        .OrderByDescending(it => it.Created).ThenByDescending(it => it.Id, StringComparer.Ordinal).Take(count));

    public Task<JobRecord?> SaveAsync(JobRecord record) => RunAsync(async (its, stop) =>
    {
        byte[] json = record.ToJson();
        NatsResult<ulong> saved = record.Revision == 0
            ? await its.Records.TryCreateAsync(record.Id, json, cancellationToken: stop)
            : await its.Records.TryUpdateAsync(record.Id, json, (ulong)record.Revision, cancellationToken: stop);
        if (saved.Success) return record with { Revision = (long)saved.Value };
        // An earlier try may have got through without its answer.
        JobRecord? stored = (await its.Mirror.ReadAsync(stop)).GetValueOrDefault(record.Id);
        return (stored?.Revision ?? 0) == record.Revision ? throw saved.Error : stored?.ToJson().SequenceEqual(json) == true
            ? stored : null;
    });

    public Task<bool> DeleteAsync(JobRecord record) => RunAsync(async (its, stop) =>
    {
        NatsResult deleted = await its.Records.TryDeleteAsync(record.Id, new() { Revision = (ulong)record.Revision }, stop);
        return deleted.Success
            || (deleted.Error is NatsKVWrongLastRevisionException or NatsJSApiException { Error.ErrCode: WrongRevision }
                ? false : throw deleted.Error);
    });

    public Task PutBlobAsync(string name, byte[] bytes) => DoAsync((its, stop) => its.Blobs.PutAsync(name, bytes, stop), bytes.Length);

    public async Task<byte[]?> GetBlobAsync(string name) => await RunAsync((its, stop) => its.Blobs.FindAsync(name, stop)) is { } blob
        ? await RunAsync((its, stop) => its.Blobs.GetAsync(name, stop), (long)blob.Size)
        : null;

    public Task DeleteBlobAsync(string name) => DoAsync((its, stop) => its.Blobs.DeleteAsync(name, stop));

    /// <summary>Gives back the room of puts that were cut off before a time.</summary>
    public Task SweepAsync(DateTimeOffset before) => DoAsync((its, stop) => its.Blobs.SweepAsync(before, stop), SweepBytes);

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private static bool IsOutage(Exception error) =>
        error is NatsException or TimeoutRejectedException or TimeoutException or OperationCanceledException;

    private static bool IsFull(Exception error) => error is NatsJSApiException { Error.ErrCode: NoRoom or NoStorage or StoreFailed };

    private Task<IReadOnlyList<JobRecord>> SelectAsync(Func<IEnumerable<JobRecord>, IEnumerable<JobRecord>> choose) =>
        RunAsync<IReadOnlyList<JobRecord>>(async (its, stop) => [.. choose((await its.Mirror.ReadAsync(stop)).Values)]);

    private async Task DoAsync(Func<Buckets, CancellationToken, Task> work, long bytes = 0) => await RunAsync(
        async (its, stop) =>
        {
            await work(its, stop);
            return true;
        },
        bytes);

    // Each try has two seconds, and one more for every five megabytes.
    private async Task<T> RunAsync<T>(Func<Buckets, CancellationToken, Task<T>> work, long bytes = 0)
    {
        try
        {
            return await Retries.ExecuteAsync(async _ =>
            {
                using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(2 + (bytes / 5e6)));
                return await work(await BucketsAsync().WaitAsync(patience.Token), patience.Token)
                    .WaitAsync(patience.Token);
            });
        }
        catch (Exception error) when (IsOutage(error))
        {
            throw StoreFailure.Of(error, IsFull(error));
        }
    }

    // One at a time, since a cluster that is asked twice at once for a stream may leave it without a leader.
    private Task<Buckets> BucketsAsync()
    {
        lock (opening) return buckets = buckets is null or { IsFaulted: true } or { IsCanceled: true } ? OpenAsync() : buckets;
    }

    // Buckets that exist are left as their operator has them.
    private async Task<Buckets> OpenAsync()
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(4));
        CancellationToken stop = patience.Token;
        (var keys, var objects, string records, string blobs) =
            (new NatsKVContext(jetStream), new NatsObjContext(jetStream), $"{name}-jobs", $"{name}-blobs");
        List<string> streams = await jetStream.ListStreamNamesAsync(cancellationToken: stop).ToListAsync(stop);
        INatsKVStore recordStore = streams.Contains($"KV_{records}")
            ? await keys.GetStoreAsync(records, stop)
            : await keys.CreateStoreAsync(new NatsKVConfig(records) { NumberOfReplicas = replicas, History = 1 }, stop);
        INatsObjStore blobStore = streams.Contains($"OBJ_{blobs}")
            ? await objects.GetObjectStoreAsync(blobs, stop)
            : await objects.CreateObjectStoreAsync(
                new NatsObjConfig(blobs) { NumberOfReplicas = replicas, MaxBytes = mostMebibytes > 0 ? (long)mostMebibytes << 20 : null },
                    stop);
        var mirror = new NatsMirror(await jetStream.GetStreamAsync($"KV_{records}", cancellationToken: stop), records);
        nats.ConnectionOpened += (_, _) =>
        {
            mirror.Forget();
            return ValueTask.CompletedTask;
        };
        return new Buckets(
            recordStore, new NatsBlobs(blobStore, await jetStream.GetStreamAsync($"OBJ_{blobs}", cancellationToken: stop)), mirror);
    }

    private sealed record Buckets(INatsKVStore Records, NatsBlobs Blobs, NatsMirror Mirror);
}
