using System.Net;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Grpc.Health.V1;
using Grpc.Net.Client;
using Grpc.Net.Client.Web;
using Rumbo.Common;
using Rumbo.Hosting;
using Rumbo.Runtime.Solving;

namespace Rumbo.Cli.Servers;

/// <summary>
/// A connection to a gateway: either the one that <c>--server</c> names, or a private one that runs in this process. It
/// is opened in the background, so that a command can read its files in the meantime.
/// </summary>
internal sealed class GatewayConnection : IAsyncDisposable
{
    public const string DefaultServer = "http://127.0.0.1:8080";

    private const string ApiKeyVariable = "RUMBO_API_KEY";

    private static readonly TimeSpan HealthCheckTimeout = TimeSpan.FromSeconds(5);

    private readonly Limits limits;
    private LocalServer? localServer;
    private GrpcChannel? channel;

    private GatewayConnection(Limits limits, Func<GatewayConnection, Task<CallInvoker>> open)
    {
        this.limits = limits;
        Invoker = Task.Run(() => open(this), CancellationToken.None);
    }

    /// <summary>Completes when the gateway is ready for calls.</summary>
    public Task<CallInvoker> Invoker { get; }

    /// <summary>Begins to connect to a running gateway. An invalid address is rejected at once.</summary>
    public static GatewayConnection OpenRemote(string server, Limits limits, CancellationToken interrupt)
    {
        Uri address = ParseAddress(server);
        return new GatewayConnection(limits, connection => connection.ConnectAsync(address, interrupt));
    }

    /// <summary>Begins to start a gateway and one family's service in this process.</summary>
    public static GatewayConnection OpenLocal(
        FamilyService service,
        Dictionary<string, string?> roadSettings,
        Limits limits
    ) => new(limits, connection => connection.StartLocalServerAsync(service, roadSettings));

    public async ValueTask DisposeAsync()
    {
        // The opening must end first, whether it succeeds or not, or it could create something that is never disposed.
        await ((Task)Invoker).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        channel?.Dispose();
        if (localServer is not null)
        {
            await localServer.DisposeAsync();
        }
    }

    private static Uri ParseAddress(string server)
    {
        bool hasScheme = server.Contains("://", StringComparison.Ordinal);
        if (GrpcChannels.ParseAddress(hasScheme ? server : $"http://{server}") is { } address)
        {
            return address;
        }

        throw ValidationErrors.CreateException(
            "--server",
            $"must be an address such as {DefaultServer}, not {MessageText.Quote(server)}"
        );
    }

    private static CallInvoker AddApiKey(CallInvoker invoker)
    {
        string? key = Environment.GetEnvironmentVariable(ApiKeyVariable)?.Trim();
        if (string.IsNullOrEmpty(key))
        {
            return invoker;
        }

        if (key.Any(character => character is < ' ' or > '~'))
        {
            throw ValidationErrors.CreateException(ApiKeyVariable, "must contain only printable ASCII characters");
        }

        return invoker.Intercept(headers => [.. headers, new("authorization", $"Bearer {key}")]);
    }

    private static void UseGrpcWeb(GrpcChannelOptions options)
    {
        options.HttpHandler = new GrpcWebHandler(GrpcWebMode.GrpcWeb, options.HttpHandler!);
        options.HttpVersion = HttpVersion.Version11;
        options.HttpVersionPolicy = HttpVersionPolicy.RequestVersionExact;
    }

    private async Task<CallInvoker> StartLocalServerAsync(
        FamilyService service,
        Dictionary<string, string?> roadSettings
    )
    {
        localServer = await LocalServer.StartPrivateAsync(service, roadSettings);
        channel = GrpcChannels.Create(localServer.Listeners.Grpc, limits);
        return channel.CreateCallInvoker();
    }

    /// <summary>
    /// A gateway has one port for gRPC and one for HTTP/1.1, and users may name either. So this tries plain gRPC first,
    /// and then gRPC-Web, which the HTTP/1.1 port accepts.
    /// </summary>
    private async Task<CallInvoker> ConnectAsync(Uri address, CancellationToken interrupt)
    {
        Action<GrpcChannelOptions>?[] protocols = [null, UseGrpcWeb];
        RpcException? firstFailure = null;
        foreach (Action<GrpcChannelOptions>? configureProtocol in protocols)
        {
            channel?.Dispose();
            channel = GrpcChannels.Create(address, limits, configureProtocol);
            try
            {
                var health = new Health.HealthClient(channel);
                DateTime deadline = DateTime.UtcNow + HealthCheckTimeout;
                await health.CheckAsync(new HealthCheckRequest(), deadline: deadline, cancellationToken: interrupt);
                return AddApiKey(channel.CreateCallInvoker());
            }
            catch (RpcException failure) when (!interrupt.IsCancellationRequested)
            {
                firstFailure ??= failure;
            }
        }

        Status status = firstFailure!.Status;
        string cause = status.DebugException?.GetBaseException().Message ?? status.StatusCode.ToString();
        throw ErrorMapper.CreateError(
            StatusCode.Unavailable,
            $"no Rumbo gateway answers at {address.Scheme}://{address.Authority}: {cause}"
        );
    }
}
