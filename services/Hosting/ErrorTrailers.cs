using System.Text;
using Google.Protobuf;
using Google.Protobuf.Collections;
using Google.Protobuf.WellKnownTypes;
using Google.Rpc;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Rumbo.Common;
using FieldViolation = Google.Rpc.BadRequest.Types.FieldViolation;

namespace Rumbo.Hosting;

/// <summary>
/// Middleware that edits the trailers of a failed gRPC call, so that its caller can receive and understand them.
/// </summary>
/// <remarks>
/// Many gRPC clients accept only 8 KiB of trailers, and report anything larger as RESOURCE_EXHAUSTED. They count the
/// bytes as sent: the message in percent-encoding, and the details, which repeat the message, in base64.
/// </remarks>
internal static class ErrorTrailers
{
    /// <summary>The request header with which Rumbo's own channels ask for errors that are not shortened.</summary>
    public const string WholeErrorsHeader = "rumbo-whole-errors";

    public const string DetailsHeader = "grpc-status-details-bin";

    private const string GrpcSizeMessage = "Received message exceeds the maximum configured message size.";
    private const string Ellipsis = "...";

    // This is for the message and the details together. The rest of the 8 KiB is for other headers, also a proxy's.
    private const int MaxErrorBytes = 7000;

    // No single text may take the room of the list of fields.
    private const int MaxEncodedTextBytes = 1500;

    public static async Task EditAsync(HttpContext http, RequestDelegate next, Limits limits)
    {
        await next(http);

        // A call that fails before its first response has its status in the headers.
        IHeaderDictionary? trailers = http.Response.HasStarted
            ? http.Features.Get<IHttpResponseTrailersFeature>()?.Trailers
            : http.Response.Headers;
        if (trailers is not { IsReadOnly: false })
        {
            return;
        }

        // gRPC raises this error before any code of ours sees the message, and names neither the limit nor the setting.
        if (trailers.GrpcMessage == GrpcSizeMessage)
        {
            trailers.GrpcMessage = $"A message's size in bytes, once unpacked, is {limits.MessageBytes.ExceededText}.";
        }

        if (!Fits(trailers) && !http.Request.Headers.ContainsKey(WholeErrorsHeader))
        {
            Shorten(trailers);
        }
    }

    private static bool Fits(IHeaderDictionary trailers) =>
        trailers.GrpcMessage.ToString().Length + trailers[DetailsHeader].ToString().Length <= MaxErrorBytes;

    private static void Shorten(IHeaderDictionary trailers)
    {
        string message = Uri.UnescapeDataString(trailers.GrpcMessage.ToString());
        string shortMessage = Truncate(message);
        if (shortMessage != message)
        {
            trailers.GrpcMessage = Uri.EscapeDataString(shortMessage);
        }

        if (ReadDetails(trailers) is not { } status)
        {
            return;
        }

        // Python's client refuses details whose message differs from that of the trailer.
        status.Message = shortMessage;
        if (status.GetDetail<BadRequest>() is { } badRequest)
        {
            int errorCount = InvalidInputException.CountErrors(message, badRequest.FieldViolations.Count);
            WriteFirstViolations(trailers, status, badRequest.FieldViolations, errorCount);
        }
        else
        {
            WriteDetails(trailers, status);
        }
    }

    /// <summary>Lists as many violations as fit, followed by an entry that counts the others.</summary>
    private static void WriteFirstViolations(
        IHeaderDictionary trailers,
        Status status,
        RepeatedField<FieldViolation> violations,
        int errorCount
    )
    {
        foreach (FieldViolation violation in violations)
        {
            violation.Description = Truncate(violation.Description);
        }

        for (int listedCount = violations.Count; listedCount >= 0; listedCount--)
        {
            var badRequest = new BadRequest { FieldViolations = { violations.Take(listedCount) } };
            if (listedCount < errorCount)
            {
                string omitted = MessageText.Pluralise(errorCount - listedCount, "more error");
                badRequest.FieldViolations.Add(new FieldViolation { Description = $"The request has {omitted}." });
            }

            status.Details.Clear();
            status.Details.Add(Any.Pack(badRequest));
            WriteDetails(trailers, status);
            if (Fits(trailers))
            {
                return;
            }
        }
    }

    /// <summary>Cuts a text between two characters, if it is too long in percent-encoding.</summary>
    private static string Truncate(string text)
    {
        int encodedBytes = 0;
        int length = 0;
        foreach (Rune character in text.EnumerateRunes())
        {
            encodedBytes += Uri.EscapeDataString(character.ToString()).Length;
            if (encodedBytes > MaxEncodedTextBytes)
            {
                return text[..length] + Ellipsis;
            }

            length += character.Utf16SequenceLength;
        }

        return text;
    }

    private static Status? ReadDetails(IHeaderDictionary trailers)
    {
        string base64 = trailers[DetailsHeader].ToString();
        if (base64 == "")
        {
            return null;
        }

        // gRPC allows base64 without its padding, which .NET needs.
        int paddedLength = (base64.Length + 3) / 4 * 4;
        return Status.Parser.ParseFrom(Convert.FromBase64String(base64.PadRight(paddedLength, '=')));
    }

    private static void WriteDetails(IHeaderDictionary trailers, Status status) =>
        trailers[DetailsHeader] = Convert.ToBase64String(status.ToByteArray());
}
