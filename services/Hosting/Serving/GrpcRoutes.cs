using Google.Protobuf;
using Grpc.AspNetCore.Server.Model;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Rumbo.Contracts;

namespace Rumbo.Hosting.Serving;

/// <summary>
/// Serves each endpoint as its family's gRPC service. Generated stubs would parse a request before its limits are checked.
/// </summary>
internal sealed class GrpcRoutes(
    IEnumerable<IFamilyEndpoint> endpoints, IEnumerable<OwnService> others, Limits limits, ILogger<GrpcRoutes> log)
    : IServiceMethodProvider<GrpcRoutes>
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
        foreach ((Rpc rpc, Handler serve) in others.SelectMany(service => service.Routes))
        {
            if (rpc.Descriptor.IsServerStreaming)
            {
                context.AddServerStreamingMethod(
                    Guarded(rpc), [], (_, request, stream, call) => ServeAsync(serve, request, stream.WriteAsync, call));
                continue;
            }
            context.AddUnaryMethod(Guarded(rpc), [], async (_, request, call) =>
            {
                IMessage? answer = null;
                await ServeAsync(serve, request, sent => Task.FromResult(answer = sent), call);
                return answer!;
            });
        }
    }

    private static Call Bounds(ServerCallContext call) => Call.Of(call.GetHttpContext(), call.Deadline, call.CancellationToken);

    private async Task ServeAsync(Handler serve, IMessage request, Func<IMessage, Task> send, ServerCallContext context)
    {
        Call call = Bounds(context);
        try
        {
            await serve(request, send, call);
        }
        catch (Exception error)
        {
            throw Refusals.From(error, call, log);
        }
    }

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
