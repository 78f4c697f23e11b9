using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Rumbo.Gateway.Jobs.Stores;

internal static class NatsStreams
{
    private const int NoMessage = 10037;

    /// <summary>Asks the stream's leader. Null if there is no such message.</summary>
    public static async Task<StoredMessage?> FindAsync(this INatsJSStream stream, StreamMsgGetRequest request, CancellationToken stop)
    {
        try
        {
            return (await stream.GetAsync(request, stop)).Message;
        }
        catch (NatsJSApiException error) when (error.Error.ErrCode == NoMessage)
        {
            return null;
        }
    }
}
