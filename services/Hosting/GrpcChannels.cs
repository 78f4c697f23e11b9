using Grpc.Core;
using Grpc.Net.Client;
using Polly;
using Polly.Retry;
using Rumbo.Common;

namespace Rumbo.Hosting;

/// <summary>Creates the gRPC channels between Rumbo's processes, and classifies and retries their failures.</summary>
internal static class GrpcChannels
{
    // An INVALID_ARGUMENT status lists up to a hundred fields in a trailer.
    private const int MaxHeaderKilobytes = 128;

    /// <summary>Returns null unless the text is an http or https address.</summary>
    public static Uri? ParseAddress(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out Uri? address) && address.Scheme is "http" or "https" ? address : null;

    /// <summary>
    /// Whether the server could not be reached or went away. gRPC reports a connection that breaks during a call as
    /// INTERNAL, with the transport's exception attached.
    /// </summary>
    public static bool IsUnavailable(RpcException failure) =>
        failure.StatusCode == StatusCode.Unavailable
        || failure is { StatusCode: StatusCode.Internal, Status.DebugException: IOException or HttpRequestException };

    /// <summary>
    /// Whether an open connection broke. If not, no connection was made or the server refused the call.
    /// </summary>
    public static bool IsConnectionBroken(RpcException failure) =>
        failure.Status.DebugException is IOException or { InnerException: IOException };

    /// <summary>
    /// Creates a policy that retries while a server is unavailable or busy. Delays double up to a second.
    /// </summary>
    public static ResiliencePipeline CreateRetryPipeline(int maxRetries, TimeSpan firstDelay)
    {
        var options = new RetryStrategyOptions
        {
            ShouldHandle = attempt => ValueTask.FromResult(IsTransient(attempt.Outcome.Exception)),
            MaxRetryAttempts = maxRetries,
            MaxDelay = TimeSpan.FromSeconds(1),
            Delay = firstDelay,
            BackoffType = DelayBackoffType.Exponential,
            UseJitter = true,
        };
        return new ResiliencePipelineBuilder().AddRetry(options).Build();
    }

    /// <param name="address">The server's address.</param>
    /// <param name="limits">Gives the maximum size of a response, which is the same as that of a request.</param>
    /// <param name="configure">Changes the options, for example to use gRPC-Web.</param>
    public static GrpcChannel Create(Uri address, Limits limits, Action<GrpcChannelOptions>? configure = null)
    {
        var sockets = new SocketsHttpHandler
        {
            UseProxy = !address.IsLoopback,
            ConnectTimeout = TimeSpan.FromSeconds(5),
            EnableMultipleHttp2Connections = true,
            MaxResponseHeadersLength = MaxHeaderKilobytes,

            // A unary solve is silent for its whole time limit. Pings distinguish that from a server that is gone.
            KeepAlivePingDelay = TimeSpan.FromSeconds(5),
            KeepAlivePingTimeout = TimeSpan.FromSeconds(10),
            KeepAlivePingPolicy = HttpKeepAlivePingPolicy.WithActiveRequests,
        };
        var options = new GrpcChannelOptions
        {
            HttpHandler = new WholeErrorsHandler(sockets),
            DisposeHttpClient = true,
            MaxReceiveMessageSize = limits.MessageBytes.Max,

            // The default backoff grows to two minutes, during which calls to a restarted server would still fail.
            InitialReconnectBackoff = TimeSpan.FromMilliseconds(100),
            MaxReconnectBackoff = TimeSpan.FromMilliseconds(500),
        };
        configure?.Invoke(options);
        return GrpcChannel.ForAddress(address, options);
    }

    private static bool IsTransient(Exception? error) =>
        error is RpcException failure && (IsUnavailable(failure) || ErrorMapper.IsBusy(failure));

    /// <summary>Tells the server that this channel accepts large trailers. See <see cref="ErrorTrailers"/>.</summary>
    private sealed class WholeErrorsHandler(HttpMessageHandler inner) : DelegatingHandler(inner)
    {
        protected override Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request,
            CancellationToken cancellationToken
        )
        {
            request.Headers.Add(ErrorTrailers.WholeErrorsHeader, "true");
            return base.SendAsync(request, cancellationToken);
        }
    }
}
