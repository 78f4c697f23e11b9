using System.Collections.Immutable;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Rumbo.Gateway.Jobs.Stores;

/// <summary>
/// The bucket's records in memory. Each reading first asks the stream's leader for whatever is newer, so it sees every write that
/// has been answered, and there is no consumer to lose when a node dies.
/// </summary>
internal sealed class NatsMirror(INatsJSStream stream, string bucket)
{
    private const int NoMessage = 10037;

    // A gateway that is cut off for longer must not miss a deletion, so it then reads everything again.
    private static readonly TimeSpan MarkerLife = TimeSpan.FromHours(1);

    private readonly Lock changing = new();
    private readonly Queue<(DateTime Seen, string Subject, ulong Sequence)> markers = [];
    private ImmutableDictionary<string, JobRecord> records = ImmutableDictionary<string, JobRecord>.Empty;
    private ulong seen;
    private DateTime lastRead = DateTime.UtcNow;

    public async Task<ImmutableDictionary<string, JobRecord>> ReadAsync(CancellationToken stop)
    {
        lock (changing)
        {
            if (DateTime.UtcNow - lastRead > MarkerLife / 2) (records, seen, lastRead) = (records.Clear(), 0, DateTime.UtcNow);
        }
        while (await NextAsync(stop) is { } message)
        {
            string id = message.Subject[(message.Subject.LastIndexOf('.') + 1)..];
            lock (changing)
            {
                if (message.Seq <= seen) continue;
                records =
                    message.Data.IsEmpty ? records.Remove(id) : records.SetItem(id, JobRecord.Parse(message.Data.Span, (long)message.Seq));
                if (message.Data.IsEmpty) markers.Enqueue((DateTime.UtcNow, message.Subject, message.Seq));
                seen = message.Seq;
            }
        }
        lock (changing)
        {
            lastRead = DateTime.UtcNow;
            return records;
        }
    }

    /// <summary>Removes the old markers of deleted records, which would otherwise pile up for ever.</summary>
    public async Task<bool> TidyAsync(CancellationToken stop)
    {
        while (true)
        {
            (DateTime Seen, string Subject, ulong Sequence) oldest;
            lock (changing)
            {
                if (!markers.TryPeek(out oldest) || DateTime.UtcNow - oldest.Seen < MarkerLife) return true;
                markers.Dequeue();
            }
            await stream.PurgeAsync(new StreamPurgeRequest { Filter = oldest.Subject, Seq = oldest.Sequence + 1 }, stop);
        }
    }

    private async Task<StoredMessage?> NextAsync(CancellationToken stop)
    {
        try
        {
            var request = new StreamMsgGetRequest { Seq = Volatile.Read(ref seen) + 1, NextBySubj = $"$KV.{bucket}.>" };
            return (await stream.GetAsync(request, stop)).Message;
        }
        catch (NatsJSApiException error) when (error.Error.ErrCode == NoMessage)
        {
            return null;
        }
    }
}
