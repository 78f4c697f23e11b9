using Google.Protobuf.Reflection;

namespace Rumbo.Contracts;

/// <summary>A family as the contract knows it: a word and its RPCs. Hosts, the gateway and the command line need no more.</summary>
internal sealed class Family
{
    private Family(string word, ServiceDescriptor service, int defaultPort, bool? maximises = false)
    {
        (Word, Service, DefaultPort, Maximises) = (word, service, defaultPort, maximises);
        (Solve, StreamSolve, Validate) = (new Rpc(service, "Solve"), new Rpc(service, "StreamSolve"), new Rpc(service, "Validate"));
        Session = service.FindMethodByName("Session") is null ? null : new Rpc(service, "Session");
    }

    public static Family Tours { get; } = new("tours", ToursService.Descriptor, defaultPort: 5110);

    public static Family Covering { get; } = new("covering", CoveringService.Descriptor, defaultPort: 5120, maximises: true);

    public static Family Balanced { get; } = new("balanced", BalancedService.Descriptor, defaultPort: 5130);

    public static Family Distribution { get; } = new("distribution", DistributionService.Descriptor, defaultPort: 5140);

    public static Family Siting { get; } = new("siting", SitingService.Descriptor, defaultPort: 5150, maximises: true);

    public static Family Mip { get; } = new("mip", ExactService.Descriptor, defaultPort: 5100, maximises: null);

    public static IReadOnlyList<Family> All { get; } = [Tours, Covering, Balanced, Distribution, Siting, Mip];

    public string Word { get; }

    public ServiceDescriptor Service { get; }

    /// <summary>Where its own executable serves HTTP unless told otherwise. gRPC is on the next port.</summary>
    public int DefaultPort { get; }

    /// <summary>Null where each problem says so itself.</summary>
    public bool? Maximises { get; }

    public Rpc Solve { get; }

    public Rpc StreamSolve { get; }

    public Rpc Validate { get; }

    /// <summary>A stream of solves both ways, which only the exact service has.</summary>
    public Rpc? Session { get; }

    public MessageDescriptor Problem => Solve.Descriptor.InputType.FindFieldByName(Envelope.Problem).MessageType;

    public MessageDescriptor Solution => Solve.Descriptor.OutputType.FindFieldByName(Envelope.Solution).MessageType;
}
