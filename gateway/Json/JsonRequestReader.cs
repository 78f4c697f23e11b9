using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Primitives;
using Rumbo.Common;
using Rumbo.Formats;
using Rumbo.Formats.Json;
using Rumbo.Hosting;

namespace Rumbo.Gateway.Json;

/// <summary>Reads the request message and the deadline of a JSON call.</summary>
internal static class JsonRequestReader
{
    private const string TimeoutHeader = "grpc-timeout";

    // gRPC allows eight digits and a unit.
    private const int MaxTimeoutLength = 9;

    // This is the memory for each byte of JSON. A short number takes several times as much once it is parsed.
    public const int JsonMemoryFactor = 12;
    private const int ChunkBytes = 16 << 10;

    /// <summary>Builds the request message from the body, the query string and the path.</summary>
    public static async Task<IMessage> ReadMessageAsync(HttpRequest request, MessageDescriptor type, Limits limits)
    {
        using MemoryStream body = await ReadBodyAsync(request, limits, JsonMemoryFactor);
        bool needsBody = HttpMethods.IsPost(request.Method) && request.RouteValues.Count == 0;
        IMessage message = body.Length > 0 || needsBody ? ParseBody(body, type, limits) : type.CreateMessage();

        // Values from the URL are converted to JSON, so that the same reader checks them and reports their errors.
        JsonObject urlFields = CollectUrlFields(request, type);
        if (urlFields.Count > 0)
        {
            byte[] json = Encoding.UTF8.GetBytes(urlFields.ToJsonString());
            message.MergeFrom(MessageReader.Read(json, type, "", limits).ToByteArray());
        }

        return message;
    }

    /// <summary>Reads and unpacks the whole body, up to the limit on the size of a message.</summary>
    /// <param name="request">The request.</param>
    /// <param name="limits">Gives the maximum size.</param>
    /// <param name="memoryFactor">The memory to reserve for each byte of the unpacked body.</param>
    public static async Task<MemoryStream> ReadBodyAsync(HttpRequest request, Limits limits, int memoryFactor)
    {
        var sizeFeature = request.HttpContext.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>();
        sizeFeature.MaxRequestBodySize = limits.MessageBytes.Max;

        // The buffer grows with the bytes that arrive. It is not sized by Content-Length, which the caller could fake.
        var body = new MemoryStream();
        try
        {
            await CopyWithinBudgetAsync(request, body, limits, memoryFactor);
        }
        catch (BadHttpRequestException error)
        {
            string description =
                error.StatusCode == StatusCodes.Status413PayloadTooLarge
                    ? $"The request's size in bytes is {limits.MessageBytes.ExceededText}."
                    : $"The body could not be read: {error.Message}";
            throw ValidationErrors.CreateException("", description);
        }
        catch (InvalidDataException)
        {
            throw ValidationErrors.CreateException(
                "",
                "The body is not valid gzip, which Content-Encoding says it is."
            );
        }

        body.Position = 0;
        return body;
    }

    /// <summary>
    /// Returns the deadline in UTC from gRPC's timeout header, which has values such as <c>5S</c> or <c>250m</c>.
    /// Without the header it returns <see cref="DateTime.MaxValue"/>.
    /// </summary>
    public static DateTime ReadDeadline(HttpRequest request)
    {
        string timeout = request.Headers[TimeoutHeader].ToString();
        if (timeout.Length == 0)
        {
            return DateTime.MaxValue;
        }

        double? secondsPerUnit = GetSecondsPerUnit(timeout[^1]);
        ReadOnlySpan<char> digits = timeout.AsSpan(..^1);
        bool isNumber = int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int count);
        if (secondsPerUnit is null || !isNumber || timeout.Length > MaxTimeoutLength)
        {
            throw ValidationErrors.CreateException(
                TimeoutHeader,
                "must be up to 8 digits and a unit (H, M, S, m, u or n), such as 5S"
            );
        }

        // The timeout runs from the first time that it is read, which is when the request arrives.
        DateTime deadline = DateTime.UtcNow.AddSeconds(Math.Min(count * secondsPerUnit.Value, int.MaxValue));
        request.HttpContext.Items[TimeoutHeader] ??= deadline;
        return (DateTime)request.HttpContext.Items[TimeoutHeader]!;
    }

    /// <summary>
    /// Raises the memory that is reserved for a request to a total of bytes, or throws a "busy" error.
    /// </summary>
    public static ValueTask ReserveAsync(HttpRequest request, long bytes)
    {
        HttpContext http = request.HttpContext;
        var call = CallContext.From(http, ReadDeadline(request), http.RequestAborted);
        return http.Features.GetRequiredFeature<MemoryLease>().ReserveAsync(bytes, call);
    }

    /// <summary>
    /// A body of unknown length, which includes any compressed body, reserves twice its bytes so far each time that it
    /// outgrows them.
    /// </summary>
    private static async Task CopyWithinBudgetAsync(HttpRequest request, MemoryStream body, Limits limits, int factor)
    {
        CancellationToken aborted = request.HttpContext.RequestAborted;
        await using Stream? unpacked = Compression.OpenCompressedBody(request);
        Stream source = unpacked ?? request.Body;
        long? statedLength = unpacked is null ? request.ContentLength : null;
        var chunk = new byte[ChunkBytes];
        long reservedLength = 0;
        try
        {
            // The first read fails if the stated length is past the limit, so such a request never waits.
            int count = await source.ReadAsync(chunk, aborted);
            while (count > 0)
            {
                long length = body.Length + count;
                if (length > limits.MessageBytes.Max)
                {
                    throw ValidationErrors.CreateException(
                        "",
                        $"The request's size in bytes, once unpacked, is {limits.MessageBytes.ExceededText}."
                    );
                }

                if (length > reservedLength)
                {
                    reservedLength = statedLength ?? Math.Min(2 * length, limits.MessageBytes.Max);
                    await ReserveAsync(request, reservedLength * factor);
                }

                body.Write(chunk, 0, count);
                count = await source.ReadAsync(chunk, aborted);
            }
        }
        catch (RpcException error) when (ErrorMapper.IsBusy(error))
        {
            // Many clients read the response only after they have sent the whole body.
            body.SetLength(0);
            body.Capacity = 0;
            request.HttpContext.Features.GetRequiredFeature<MemoryLease>().Shrink(0);
            await request.Body.CopyToAsync(Stream.Null, aborted);
            throw;
        }

        request.HttpContext.Features.GetRequiredFeature<MemoryLease>().Shrink(body.Length * factor);
    }

    private static double? GetSecondsPerUnit(char unit) =>
        unit switch
        {
            'H' => 3600,
            'M' => 60,
            'S' => 1,
            'm' => 1e-3,
            'u' => 1e-6,
            'n' => 1e-9,
            _ => null,
        };

    private static IMessage ParseBody(MemoryStream body, MessageDescriptor type, Limits limits)
    {
        ReadOnlyMemory<byte> utf8 = TextEncoding.ToUtf8(body.GetBuffer().AsMemory(0, (int)body.Length));
        return MessageReader.Read(utf8.Span, type, "", limits);
    }

    /// <summary>Collects the fields of the query string, except for a POST, and then those of the path.</summary>
    private static JsonObject CollectUrlFields(HttpRequest request, MessageDescriptor type)
    {
        var fields = new JsonObject();
        if (!HttpMethods.IsPost(request.Method))
        {
            foreach ((string name, StringValues values) in request.Query)
            {
                SetField(name, values.ToString());
            }
        }

        foreach ((string name, object? value) in request.RouteValues)
        {
            SetField(name, $"{value}");
        }

        return fields;

        void SetField(string name, string text)
        {
            if (text == "")
            {
                return;
            }

            // Protobuf's JSON accepts a number in quotes, but not a Boolean.
            bool isBoolField = type.FindFieldByName(name)?.FieldType == FieldType.Bool;
            if (isBoolField && bool.TryParse(text, out bool flag))
            {
                fields[name] = flag;
            }
            else
            {
                fields[name] = text;
            }
        }
    }
}
