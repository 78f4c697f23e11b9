namespace Rumbo.Hosting;

/// <summary>
/// The part of a <see cref="MemoryBudget"/> that one call or job holds. Disposing it frees that part.
/// </summary>
internal sealed class MemoryLease(MemoryBudget budget, string caller, bool isJob) : IDisposable
{
    /// <summary>
    /// The memory that is reserved for each byte of a protobuf request. It covers the received bytes, the parsed
    /// message, and the copies that are forwarded, stored or checked.
    /// </summary>
    public const int ProtobufFactor = 8;

    // A request that needs no more than this is not counted, so that a call such as Cancel never waits for memory.
    private const long MaxUncountedBytes = 64 << 10;

    // A service can send no heartbeat before it has read a request, so a gateway must not be kept waiting for longer.
    private static readonly TimeSpan MaxSilentWait = TimeSpan.FromSeconds(1);

    public string Caller => caller;

    public bool IsJob => isJob;

    /// <summary>Whether the lease belongs to a session, of which one solve can have two open at once.</summary>
    public bool IsSession { get; init; }

    /// <summary>The bytes that are reserved. Only the budget sets this.</summary>
    public long Bytes { get; set; }

    /// <summary>
    /// Raises the reservation to a total of bytes. It waits as long as the call allows, and then throws a "busy" error.
    /// </summary>
    public async ValueTask ReserveAsync(long bytes, CallContext call)
    {
        bytes = LimitToShare(bytes);
        if (bytes <= Math.Max(Bytes, MaxUncountedBytes))
        {
            return;
        }

        // A job waits in its store, and a proof goes on without its model. Neither has a deadline.
        bool waitsBriefly = isJob || (IsSession && !call.HasDeadline);
        TimeSpan maxWait = waitsBriefly ? MaxSilentWait : call.GetMaxWait(workTime: TimeSpan.MaxValue);
        TimeSpan wait = maxWait;
        if (call.Turn is TimeSpan turn)
        {
            wait = TimeSpan.FromTicks(Math.Min(maxWait.Ticks, Math.Min(turn.Ticks, MaxSilentWait.Ticks)));
        }

        if (await budget.TryReserveAsync(this, bytes, call, wait))
        {
            return;
        }

        if (call.Cancellation.IsCancellationRequested)
        {
            throw ErrorMapper.CreateError(Grpc.Core.StatusCode.Cancelled, "The caller hung up.");
        }

        if (budget.Shutdown.IsCancellationRequested)
        {
            throw ErrorMapper.CreateError(Grpc.Core.StatusCode.Unavailable, "The server is shutting down.");
        }

        throw wait < maxWait
            ? ErrorMapper.CreateTurnEndedError()
            : ErrorMapper.CreateBusyError("Other requests are using the server's memory. Try again shortly.");
    }

    /// <summary>Adds to the reservation, for work that needs far more memory than its request does.</summary>
    public ValueTask ReserveMoreAsync(long bytes, CallContext call) => ReserveAsync(Bytes + bytes, call);

    /// <summary>
    /// Loads a job's stored request and reserves its memory, however long that takes. The size is known only after
    /// loading, so a request that does not fit at once is dropped, and loaded again when it does.
    /// </summary>
    public async Task<byte[]> LoadAsync(Func<Task<byte[]>> load, CancellationToken cancellation)
    {
        var call = new CallContext(DateTime.MaxValue, cancellation);
        (byte[]? request, long bytes) = await TryLoadAsync(load, call);
        if (request is not null)
        {
            return request;
        }

        bool isReserved = await budget.TryReserveAsync(this, bytes, call, Timeout.InfiniteTimeSpan);
        return isReserved ? await load() : throw new OperationCanceledException();
    }

    /// <summary>Lowers the reservation to at most a total of bytes.</summary>
    public void Shrink(long bytes)
    {
        if (bytes < Bytes)
        {
            budget.Release(this, bytes);
        }
    }

    public void Dispose() => Shrink(0);

    private async Task<(byte[]? Request, long Bytes)> TryLoadAsync(Func<Task<byte[]>> load, CallContext call)
    {
        await budget.LoadGate.WaitAsync(call.Cancellation);
        try
        {
            byte[] request = await load();
            long bytes = LimitToShare(request.LongLength * ProtobufFactor);
            bool fits = bytes <= MaxUncountedBytes || await budget.TryReserveAsync(this, bytes, call, TimeSpan.Zero);
            return (fits ? request : null, bytes);
        }
        finally
        {
            budget.LoadGate.Release();
        }
    }

    private long LimitToShare(long bytes)
    {
        double share = IsSession ? MemoryBudget.LargeShare / 2 : MemoryBudget.LargeShare;
        return Math.Min(bytes, (long)(share * budget.Capacity));
    }
}
