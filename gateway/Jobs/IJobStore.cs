namespace Rumbo.Gateway.Jobs;

/// <summary>The store is down or full.</summary>
/// <param name="message">For the caller, so it names no address and no path.</param>
/// <param name="cause">For the log.</param>
/// <param name="isFull">It works, but has no room.</param>
internal sealed class StoreFailure(string message, Exception? cause = null, bool isFull = false) : Exception(message, cause)
{
    public bool IsFull => isFull;

    public static StoreFailure Of(Exception cause, bool isFull) => new(isFull ? "It is full." : "It is not available.", cause, isFull);
}

/// <summary>
/// Records that change by compare-and-set, and named blobs. A write that returns is durable, and any method may throw
/// <see cref="StoreFailure"/>, after which a write may or may not have happened. The queue is the records that have not ended.
/// </summary>
internal interface IJobStore : IAsyncDisposable
{
    Task<JobRecord?> GetAsync(string id);

    /// <summary>In any order.</summary>
    Task<IReadOnlyList<JobRecord>> UnfinishedAsync();

    /// <summary>Some of those that ended before a time.</summary>
    Task<IReadOnlyList<JobRecord>> EndedAsync(DateTime before);

    /// <summary>A caller's, by falling creation time and id, from just after a position.</summary>
    Task<IReadOnlyList<JobRecord>> PageAsync(string caller, (long Ticks, string Id) after, int count);

    /// <summary>With its new revision; or null if the stored one is not the record's, where 0 means that there must be none.</summary>
    Task<JobRecord?> SaveAsync(JobRecord record);

    /// <summary>False if its revision has changed.</summary>
    Task<bool> DeleteAsync(JobRecord record);

    /// <summary>Replaces a blob as a whole.</summary>
    Task PutBlobAsync(string name, byte[] bytes);

    Task<byte[]?> GetBlobAsync(string name);

    Task DeleteBlobAsync(string name);
}
