using Google.Protobuf;
using Grpc.AspNetCore.Server.Model;
using Grpc.Core;
using Rumbo.Contracts;

namespace Rumbo.Hosting.Serving;

/// <summary>
/// Serves each endpoint as its family's gRPC service. Generated stubs would parse a request before its limits are checked.
/// </summary>
internal sealed class GrpcRoutes(IEnumerable<IFamilyEndpoint> endpoints, Limits limits) : IServiceMethodProvider<GrpcRoutes>
{
    public void OnServiceMethodDiscovery(ServiceMethodProviderContext<GrpcRoutes> context)
    {
        foreach (IFamilyEndpoint endpoint in endpoints)
        {
            context.AddUnaryMethod(Guarded(endpoint.Family.Solve), [], (_, request, call) => endpoint.SolveAsync(request, Bounds(call)));
            context.AddUnaryMethod(
                Guarded(endpoint.Family.Validate), [], (_, request, call) => endpoint.ValidateAsync(request, Bounds(call)));
            context.AddServerStreamingMethod(
                Guarded(endpoint.Family.StreamSolve),
                [],
                (_, request, stream, call) => endpoint.StreamSolveAsync(request, stream.WriteAsync, Bounds(call)));
            if (endpoint.Family.Session is not { } session) continue;
            context.AddDuplexStreamingMethod(
                Guarded(session), [], (_, rounds, stream, call) => endpoint.SessionAsync(rounds, stream.WriteAsync, Bounds(call)));
        }
    }

    private static Call Bounds(ServerCallContext call) => new(call.Deadline, call.CancellationToken);

    private Method<IMessage, IMessage> Guarded(Rpc rpc) => rpc.ReadingRequestsWith(bytes =>
    {
        try
        {
            return RequestBytes.Parse(bytes, rpc.Descriptor.InputType, limits);
        }
        catch (BadInputException error)
        {
            throw Refusals.From(error);
        }
    });
}
