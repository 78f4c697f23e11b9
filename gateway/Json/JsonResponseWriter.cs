using Google.Protobuf;
using Google.Protobuf.Reflection;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Rumbo.Hosting;
using Status = Google.Rpc.Status;

namespace Rumbo.Gateway.Json;

/// <summary>
/// Writes the response to a JSON call: one message, a stream with one message on each line, or an error as a
/// <c>google.rpc.Status</c>.
/// </summary>
internal sealed class JsonResponseWriter(HttpResponse response)
{
    private const string JsonContentType = "application/json; charset=utf-8";
    private const string JsonLinesContentType = "application/x-ndjson; charset=utf-8";

    // The type registry lets the formatter write the details of an error, which are packed as Any.
    private static readonly JsonFormatter Formatter = new(
        JsonFormatter.Settings.Default.WithTypeRegistry(TypeRegistry.FromFiles(Google.Rpc.BadRequest.Descriptor.File))
    );

    public Task WriteAsync(IMessage message) => WriteLineAsync(JsonContentType, Formatter.Format(message));

    public Task WriteAsync(string json) => WriteLineAsync(JsonContentType, json);

    public Task WriteStreamMessageAsync(IMessage message) =>
        WriteLineAsync(JsonLinesContentType, Formatter.Format(message));

    public Task WriteErrorAsync(RpcException error)
    {
        Status status = error.GetRpcStatus()
            ?? new Status { Code = (int)error.StatusCode, Message = error.Status.Detail };

        // A stream that has started has already sent the HTTP status 200, so the error becomes its last line.
        if (response.HasStarted)
        {
            return WriteLineAsync(JsonLinesContentType, $$"""{ "error": {{Formatter.Format(status)}} }""");
        }

        if (ErrorMapper.GetRetryDelay(error) is { } delay)
        {
            response.Headers.RetryAfter = $"{delay.Seconds}";
        }

        response.StatusCode = ToHttpStatus(error.StatusCode);
        return WriteAsync(status);
    }

    public static int ToHttpStatus(StatusCode code) =>
        code switch
        {
            StatusCode.InvalidArgument => StatusCodes.Status400BadRequest,
            StatusCode.Unauthenticated => StatusCodes.Status401Unauthorized,
            StatusCode.PermissionDenied => StatusCodes.Status403Forbidden,
            StatusCode.NotFound => StatusCodes.Status404NotFound,
            StatusCode.AlreadyExists => StatusCodes.Status409Conflict,
            StatusCode.ResourceExhausted => StatusCodes.Status429TooManyRequests,
            StatusCode.Cancelled => StatusCodes.Status499ClientClosedRequest,
            StatusCode.Unimplemented => StatusCodes.Status501NotImplemented,
            StatusCode.Unavailable => StatusCodes.Status503ServiceUnavailable,
            StatusCode.DeadlineExceeded => StatusCodes.Status504GatewayTimeout,
            _ => StatusCodes.Status500InternalServerError,
        };

    private Task WriteLineAsync(string contentType, string json)
    {
        if (!response.HasStarted)
        {
            response.ContentType = contentType;
            response.Headers.XContentTypeOptions = "nosniff";
        }

        return response.WriteAsync(json + "\n", response.HttpContext.RequestAborted);
    }
}
