using System.Text.Json.Nodes;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Rumbo.Common;
using Rumbo.Gateway.Json;
using Rumbo.Hosting;

namespace Rumbo.Gateway.Vroom;

/// <summary>
/// Writes an error as vroom-express does: an object with a <c>code</c> and an <c>error</c>. A failure that
/// vroom-express does not have, such as a wrong key or a busy server, keeps the HTTP status that it has on the other
/// routes.
/// </summary>
internal static class VroomErrors
{
    private const int InternalError = 1;
    private const int InputError = 2;
    private const int RoutingError = 3;
    private const int TooLarge = 4;

    public static Task WriteAsync(HttpResponse response, RpcException error)
    {
        (int code, int httpStatus) = Classify(error);
        if (ErrorMapper.GetRetryDelay(error) is { } delay)
        {
            response.Headers.RetryAfter = $"{delay.Seconds}";
        }

        response.StatusCode = httpStatus;
        var body = new JsonObject { ["code"] = code, ["error"] = error.Status.Detail };
        return new JsonResponseWriter(response).WriteAsync(body.ToJsonString());
    }

    /// <summary>
    /// Only the message tells the road engine and the roads service from another server that is down.
    /// </summary>
    private static bool IsAboutRoads(RpcException error) =>
        error.Status.Detail.StartsWith("The road", StringComparison.Ordinal);

    private static (int Code, int HttpStatus) Classify(RpcException error)
    {
        int defaultStatus = JsonResponseWriter.ToHttpStatus(error.StatusCode);
        return error.StatusCode switch
        {
            StatusCode.InvalidArgument when Limits.Setting.IsNamedIn(error.Status.Detail) => (
                TooLarge,
                StatusCodes.Status413PayloadTooLarge
            ),
            StatusCode.ResourceExhausted when !ErrorMapper.IsBusy(error) => (
                TooLarge,
                StatusCodes.Status413PayloadTooLarge
            ),
            StatusCode.InvalidArgument or StatusCode.Unauthenticated or StatusCode.PermissionDenied => (
                InputError,
                defaultStatus
            ),
            StatusCode.FailedPrecondition => (RoutingError, StatusCodes.Status500InternalServerError),
            StatusCode.Unavailable when IsAboutRoads(error) => (RoutingError, StatusCodes.Status500InternalServerError),
            _ => (InternalError, defaultStatus),
        };
    }
}
