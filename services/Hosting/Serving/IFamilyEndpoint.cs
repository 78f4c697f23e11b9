using Google.Protobuf;
using Grpc.Core;
using Rumbo.Contracts;

namespace Rumbo.Hosting.Serving;

/// <summary>
/// Answers a family's RPCs, by solving or by asking a back end. It refuses with a <see cref="BadInputException"/> or an
/// RpcException.
/// </summary>
internal interface IFamilyEndpoint
{
    Family Family { get; }

    Task<IMessage> SolveAsync(IMessage request, Call call);

    Task StreamSolveAsync(IMessage request, Func<IMessage, Task> send, Call call);

    Task<IMessage> ValidateAsync(IMessage request, Call call);

    /// <summary>Only for a family that has a <see cref="Family.Session"/>.</summary>
    Task SessionAsync(IAsyncStreamReader<IMessage> rounds, Func<IMessage, Task> send, Call call);
}
