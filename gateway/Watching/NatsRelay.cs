using System.Threading.Channels;
using Google.Protobuf;
using Microsoft.Extensions.Hosting;
using NATS.Client.Core;

namespace Rumbo.Gateway.Watching;

/// <summary>
/// Shares the figures on the <see cref="Board"/> among gateways, so that a watcher may be at any. Plans stay where they are.
/// </summary>
internal sealed class NatsRelay(NatsConnection nats, string name, Board board) : BackgroundService
{
    private readonly string self = Guid.NewGuid().ToString("N");
    private readonly Channel<Notice> outgoing =
        Channel.CreateBounded<Notice>(new BoundedChannelOptions(1000) { FullMode = BoundedChannelFullMode.DropOldest });

    protected override Task ExecuteAsync(CancellationToken stoppingToken)
    {
        board.Add(notice =>
        {
            if (!notice.IsFromElsewhere) outgoing.Writer.TryWrite(notice with { Plan = null });
        });
        return Task.WhenAll(KeepAtAsync(PublishAsync, stoppingToken), KeepAtAsync(ListenAsync, stoppingToken));
    }

    // News that is lost while NATS is down is soon outdated anyway.
    private static async Task KeepAtAsync(Func<CancellationToken, Task> work, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            await work(stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(TimeSpan.FromSeconds(1), stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task PublishAsync(CancellationToken stop)
    {
        await foreach (Notice notice in outgoing.Reader.ReadAllAsync(stop))
        {
            await nats.PublishAsync($"{name}.watch.{self}._{notice.Caller}", notice.Event.ToByteArray(), cancellationToken: stop);
        }
    }

    private async Task ListenAsync(CancellationToken stop)
    {
        await foreach (NatsMsg<byte[]> message in nats.SubscribeAsync<byte[]>($"{name}.watch.*.*", cancellationToken: stop))
        {
            if (message.Subject.Split('.') is not [.., string sender, string caller] || sender == self) continue;
            board.Post(new Notice(caller[1..], WatchEvent.Parser.ParseFrom(message.Data), null, IsFromElsewhere: true));
        }
    }
}
