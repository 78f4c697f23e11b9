using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Google.Rpc;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Rumbo.Common;
using Status = Google.Rpc.Status;

namespace Rumbo.Hosting;

/// <summary>Converts exceptions into the gRPC statuses that callers see. All hosts use this one mapping.</summary>
internal static partial class ErrorMapper
{
    /// <summary>Returns INVALID_ARGUMENT, with each invalid field in the status details.</summary>
    public static RpcException ToRpcException(InvalidInputException error) =>
        CreateError(Code.InvalidArgument, error.Message, new BadRequest { FieldViolations = { error.Violations } });

    /// <summary>
    /// Converts any exception. An unexpected one is logged, and the caller learns none of its details.
    /// </summary>
    public static RpcException ToRpcException(Exception error, CallContext call, ILogger logger)
    {
        if (error is InvalidInputException invalidInput)
        {
            return ToRpcException(invalidInput);
        }

        if (error is RpcException failure)
        {
            return failure;
        }

        if (call.Cancellation.IsCancellationRequested)
        {
            return CreateError(StatusCode.Cancelled, "The caller hung up.");
        }

        LogFailure(logger, error);
        return CreateError(StatusCode.Internal, "The server failed; its log has the cause.");
    }

    public static RpcException CreateError(StatusCode code, string message) => new(new Grpc.Core.Status(code, message));

    /// <summary>Copies the status and the details of a service's error, without its other trailers.</summary>
    public static RpcException PassOn(RpcException error)
    {
        Metadata trailers = [.. error.Trailers.Where(entry => entry.Key == ErrorTrailers.DetailsHeader)];
        return new RpcException(new Grpc.Core.Status(error.StatusCode, error.Status.Detail), trailers);
    }

    /// <summary>Returns RESOURCE_EXHAUSTED, with details that ask the caller to retry after a second.</summary>
    public static RpcException CreateBusyError(string message) =>
        CreateError(Code.ResourceExhausted, message, new RetryInfo { RetryDelay = new Duration { Seconds = 1 } });

    /// <summary>
    /// Returns the "busy" error with which a replica hands a call back at the end of its
    /// <see cref="CallContext.Turn"/>. It has no retry delay to wait for, and only the gateway sees it.
    /// </summary>
    public static RpcException CreateTurnEndedError() =>
        CreateError(Code.ResourceExhausted, "The replica is busy.", new RetryInfo { RetryDelay = new Duration() });

    public static bool IsTurnEnded(RpcException failure) => GetRetryDelay(failure) is { Seconds: 0, Nanos: 0 };

    /// <summary>
    /// Whether the server was only busy. A message that is too large has the same status code, but no retry delay.
    /// </summary>
    public static bool IsBusy(RpcException failure) => GetRetryDelay(failure) is not null;

    public static Duration? GetRetryDelay(RpcException failure) =>
        failure.GetRpcStatus()?.GetDetail<RetryInfo>()?.RetryDelay;

    private static RpcException CreateError(Code code, string message, IMessage detail)
    {
        var status = new Status
        {
            Code = (int)code,
            Message = message,
            Details = { Any.Pack(detail) },
        };
        return status.ToRpcException();
    }

    [LoggerMessage(LogLevel.Error, "A call failed.", EventName = "Failed")]
    private static partial void LogFailure(ILogger logger, Exception error);
}
