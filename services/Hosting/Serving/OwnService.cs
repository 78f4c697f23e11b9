using Google.Protobuf;
using Google.Protobuf.Reflection;
using Rumbo.Contracts;

namespace Rumbo.Hosting.Serving;

/// <summary>Answers one RPC that takes one request. A unary one sends exactly once.</summary>
internal delegate Task Handler(IMessage request, Func<IMessage, Task> send, Call call);

/// <summary>A gRPC service that is no family's, with a handler for each of its RPCs by name.</summary>
internal sealed record OwnService(ServiceDescriptor Descriptor, Dictionary<string, Handler> Handlers)
{
    public IEnumerable<(Rpc Rpc, Handler Serve)> Routes => Handlers.Select(it => (new Rpc(Descriptor, it.Key), it.Value));
}
