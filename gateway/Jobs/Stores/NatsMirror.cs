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
    // A gateway that is cut off for longer must not miss a deletion, so it then reads everything again.
    private static readonly TimeSpan MarkerLife = TimeSpan.FromHours(1);

    private readonly Lock changing = new();
    private readonly Queue<(DateTime Seen, string Subject, ulong Sequence)> markers = [];
    private ImmutableDictionary<string, JobRecord> records = ImmutableDictionary<string, JobRecord>.Empty;
    private ulong seen;
    private int life;
    private DateTime lastRead = DateTime.UtcNow;

    /// <summary>Reads everything again. A server that has restarted may have lost its last writes, and then reuses their numbers.</summary>
    public void Forget()
    {
        lock (changing)
        {
            (records, seen, lastRead, life) = (records.Clear(), 0, DateTime.UtcNow, life + 1);
            markers.Clear();
        }
    }

    public async Task<ImmutableDictionary<string, JobRecord>> ReadAsync(CancellationToken stop)
    {
        while (true)
        {
            (int Life, ulong After) asked;
            lock (changing)
            {
                if (DateTime.UtcNow - lastRead > MarkerLife / 2) Forget();
                asked = (life, seen);
            }
            StoredMessage? message = await stream.FindAsync(new() { Seq = asked.After + 1, NextBySubj = $"$KV.{bucket}.>" }, stop);
            lock (changing)
            {
                if (asked.Life != life || message?.Seq <= seen) continue;
                if (message is null)
                {
                    lastRead = DateTime.UtcNow;
                    return records;
                }
                string id = message.Subject[(message.Subject.LastIndexOf('.') + 1)..];
                records =
                    message.Data.IsEmpty ? records.Remove(id) : records.SetItem(id, JobRecord.Parse(message.Data.Span, (long)message.Seq));
                if (message.Data.IsEmpty) markers.Enqueue((DateTime.UtcNow, message.Subject, message.Seq));
                seen = message.Seq;
            }
        }
    }

    /// <summary>Removes the old markers of deleted records, which would otherwise pile up for ever.</summary>
    public async Task TidyAsync(CancellationToken stop)
    {
        while (true)
        {
            (DateTime Seen, string Subject, ulong Sequence) oldest;
            lock (changing)
            {
                if (!markers.TryPeek(out oldest) || DateTime.UtcNow - oldest.Seen < MarkerLife) return;
                markers.Dequeue();
            }
            await stream.PurgeAsync(new StreamPurgeRequest { Filter = oldest.Subject, Seq = oldest.Sequence + 1 }, stop);
        }
    }
}
