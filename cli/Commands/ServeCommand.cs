using System.CommandLine;
using System.Net;
using Rumbo.Cli.Families;
using Rumbo.Cli.Servers;
using Rumbo.Cli.Terminal;
using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Gateway;
using Rumbo.Gateway.Jobs;
using Rumbo.Hosting;

namespace Rumbo.Cli.Commands;

/// <summary>The command <c>rumbo serve</c>, which runs the gateway and all services until it is interrupted.</summary>
internal sealed class ServeCommand : Command
{
    private static readonly Flag<int?> PortFlag = Flag.Number<int>(
        "--port",
        "N",
        $"The port for the dashboard, JSON and gRPC-Web. Use 0 for any free port. Default: {GatewayHost.DefaultPort}."
    );

    private static readonly Flag<int?> GrpcPortFlag = Flag.Number<int>(
        "--grpc-port",
        "N",
        "The port for gRPC. Use 0 for any free port. Default: the port after --port."
    );

    private static readonly Flag<string?> DataFlag = Flag.Text(
        "--data",
        "DIR",
        "The folder in which jobs are stored. It is created if it is missing. "
            + "Default: a folder named rumbo in your folder for application data."
    );

    private static readonly Flag<string?> RoadEngineFlag = RoadFlags.Engine with
    {
        Description = "The road engine for problems that ask for real roads. An OSRM server is used for cars.",
    };

    private readonly FamilyCommands[] families;
    private readonly StandardStreams streams;

    public ServeCommand(FamilyCommands[] families, StandardStreams streams)
        : base("serve", "Start a Rumbo server with a dashboard, for programs and browsers on this computer.")
    {
        this.families = families;
        this.streams = streams;
        this.AddFlags(PortFlag, GrpcPortFlag, DataFlag, RoadEngineFlag);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult arguments, CancellationToken interrupt)
    {
        Dictionary<string, string?> settings = ReadSettings(arguments);
        await using LocalServer server = await LocalServer.ServeAsync(
            [.. families.Select(family => family.Service)],
            settings
        );

        string httpAddress = server.Listeners.Http.GetLeftPart(UriPartial.Authority);
        string grpcAddress = server.Listeners.Grpc.GetLeftPart(UriPartial.Authority);
        await streams.Output.WriteLineAsync($"Dashboard, JSON and gRPC-Web: {httpAddress}");
        await streams.Output.WriteLineAsync($"gRPC: {grpcAddress}");
        await streams.Output.FlushAsync(CancellationToken.None);

        using var stop = CancellationTokenSource.CreateLinkedTokenSource([interrupt, .. server.StoppingTokens]);
        await Task.Delay(Timeout.Infinite, stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return interrupt.IsCancellationRequested ? ExitStatus.Success : ExitStatus.Failure;
    }

    /// <summary>
    /// Converts the flags into settings of the gateway. A flag that is absent leaves its setting alone.
    /// </summary>
    private static Dictionary<string, string?> ReadSettings(ParseResult arguments)
    {
        int? httpPort = arguments.GetValue(PortFlag);
        int? grpcPort = arguments.GetValue(GrpcPortFlag) ?? ChooseGrpcPort(httpPort);

        Dictionary<string, string?> settings = RoadEngineSettings.Read(arguments);
        if (httpPort is not null)
        {
            settings[Listeners.HttpSetting] = ToLoopbackUrl(PortFlag, httpPort.Value);
        }

        if (grpcPort is not null)
        {
            settings[Listeners.GrpcSetting] = ToLoopbackUrl(GrpcPortFlag, grpcPort.Value);
        }

        if (grpcPort > 0 && grpcPort == (httpPort ?? GatewayHost.DefaultPort))
        {
            throw ValidationErrors.CreateException(
                GrpcPortFlag.Name,
                "must differ from --port, because gRPC and HTTP/1.1 cannot share a port without TLS"
            );
        }

        if (arguments.GetValue(DataFlag) is { } folder)
        {
            settings[JobsHost.DataFolderSetting] = CreateDataFolder(folder);
        }

        return settings;
    }

    /// <summary>
    /// Returns the port after the HTTP port. If that is absent or 0, for any free port, so is the result.
    /// </summary>
    private static int? ChooseGrpcPort(int? httpPort) =>
        httpPort > 0 ? Math.Min(httpPort.Value + 1, IPEndPoint.MaxPort) : httpPort;

    private static string ToLoopbackUrl(Flag flag, int port)
    {
        if (port is < 0 or > IPEndPoint.MaxPort)
        {
            throw ValidationErrors.CreateException(flag.Name, $"must be from 0 to {IPEndPoint.MaxPort}, not {port}");
        }

        return Listeners.LoopbackUrl(port);
    }

    private static string CreateDataFolder(string folder)
    {
        try
        {
            return Directory.CreateDirectory(folder).FullName;
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw ValidationErrors.CreateException(
                DataFlag.Name,
                $"{MessageText.Quote(folder)} cannot be used as a folder: {exception.Message}"
            );
        }
    }
}
