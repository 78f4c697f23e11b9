using System.Threading.Channels;

namespace Rumbo.Gateway.Backends;

/// <summary>Passes a solve's progress to a caller. While the caller is slow it keeps only the latest, with the latest plan.</summary>
internal sealed class Mailbox
{
    private readonly Channel<Sighting> latest =
        Channel.CreateBounded<Sighting>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropOldest });
    private readonly Task sending;

    /// <param name="send">Never called twice at once. Its plan is null unless that is new.</param>
    public Mailbox(Func<Sighting, Task> send) => sending = SendAllAsync(send);

    public void Post(Sighting sighting) => latest.Writer.TryWrite(sighting);

    /// <summary>Returns when all that it holds has been sent.</summary>
    public Task CloseAsync()
    {
        latest.Writer.TryComplete();
        return sending;
    }

    private async Task SendAllAsync(Func<Sighting, Task> send)
    {
        object? sent = null;
        await foreach (Sighting next in latest.Reader.ReadAllAsync())
        {
            await send(ReferenceEquals(next.Plan, sent) ? next with { Plan = null } : next);
            sent = next.Plan;
        }
    }
}
