using System.Text;
using System.Text.Json;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using NATS.Client.ObjectStore;
using NATS.Client.ObjectStore.Models;

namespace Rumbo.Gateway.Jobs.Stores;

/// <summary>
/// An object store that gives back all its room. A blob is chunks under one subject, and then a description under another. The
/// client leaves the chunks of a failed put, and its delete writes a marker, which needs room and stays for ever.
/// </summary>
internal sealed class NatsBlobs(INatsObjStore objects, INatsJSStream stream)
{
    // The server lists no more subjects than this at once.
    private const int MostSubjects = 100_000;

    private readonly string chunks = $"$O.{objects.Bucket}.C.", descriptions = $"$O.{objects.Bucket}.M.";

    public async Task PutAsync(string name, byte[] bytes, CancellationToken stop)
    {
        var blob = new ObjectMetadata { Name = name };
        try
        {
            await objects.PutAsync(blob, new MemoryStream(bytes), cancellationToken: stop);
        }
        // After any other failure the description may yet arrive, so the chunks wait for a sweep.
        catch (NatsJSApiException) when (blob.Nuid is not null)
        {
            if ((await FindAsync(name, stop))?.Nuid != blob.Nuid) await PurgeAsync(chunks + blob.Nuid, stop);
            throw;
        }
    }

    public Task<ObjectMetadata?> FindAsync(string name, CancellationToken stop) => UnlessAbsent(objects.GetInfoAsync(name, false, stop));

    public Task<byte[]?> GetAsync(string name, CancellationToken stop) => UnlessAbsent(objects.GetBytesAsync(name, stop));

    public async Task DeleteAsync(string name, CancellationToken stop)
    {
        if (await FindAsync(name, stop) is not { } blob) return;
        await PurgeAsync(descriptions + Convert.ToBase64String(Encoding.UTF8.GetBytes(name)).Replace('+', '-').Replace('/', '_'), stop);
        await PurgeAsync(chunks + blob.Nuid, stop);
    }

    /// <summary>Removes the chunks that no blob has, if they were written before a time.</summary>
    public async Task SweepAsync(DateTimeOffset before, CancellationToken stop)
    {
        INatsJSStream listed =
            await objects.JetStreamContext.GetStreamAsync(stream.Info.Config.Name!, new() { SubjectsFilter = ">" }, stop);
        ILookup<bool, string> subjects =
            (listed.Info.State.Subjects?.Keys ?? []).ToLookup(it => it.StartsWith(chunks, StringComparison.Ordinal));
        HashSet<string> orphans = [.. subjects[true]];
        if (orphans.Count <= subjects[false].Count() || listed.Info.State.NumSubjects >= MostSubjects) return;
        foreach (string description in subjects[false])
        {
            if (await LastAsync(description, stop) is not { } message) continue;
            using var json = JsonDocument.Parse(message.Data);
            orphans.Remove(chunks + json.RootElement.GetProperty("nuid").GetString());
        }
        foreach (string orphan in orphans)
        {
            if ((await LastAsync(orphan, stop))?.Time < before) await PurgeAsync(orphan, stop);
        }
    }

    private static async Task<T?> UnlessAbsent<T>(ValueTask<T> work)
    {
        try
        {
            return await work;
        }
        catch (NatsObjNotFoundException)
        {
            return default;
        }
    }

    private Task<StoredMessage?> LastAsync(string subject, CancellationToken stop) =>
        stream.FindAsync(new() { LastBySubj = subject }, stop);

    private async Task PurgeAsync(string subject, CancellationToken stop) => await stream.PurgeAsync(new() { Filter = subject }, stop);
}
