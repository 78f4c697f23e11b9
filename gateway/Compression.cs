using System.IO.Compression;
using Grpc.AspNetCore.Server;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.ResponseCompression;
using Microsoft.Extensions.DependencyInjection;
using Rumbo.Common;

namespace Rumbo.Gateway;

/// <summary>
/// Handles gzip between the gateway and its callers. Each message of a stream is still sent as soon as it is written.
/// </summary>
/// <remarks>
/// An HTTP answer is compressed if the caller accepts gzip. A gRPC answer is compressed only if the request was,
/// because nearly every gRPC client says that it accepts gzip, whether or not its user wants to spend the time on it.
/// </remarks>
internal static class Compression
{
    private const string Gzip = "gzip";

    private static readonly string[] MoreMediaTypes = ["application/x-ndjson", "image/svg+xml", "text/csv"];

    public static void AddForGrpc(WebApplicationBuilder builder) =>
        builder.Services.Configure<GrpcServiceOptions>(grpc => grpc.ResponseCompressionAlgorithm = Gzip);

    public static void UseForGrpc(WebApplication app) =>
        app.Use(
            (http, next) =>
            {
                if (http.Request.Headers.GrpcEncoding != Gzip)
                {
                    http.Request.Headers.GrpcAcceptEncoding = default;
                }

                return next(http);
            }
        );

    public static void AddForHttp(WebApplicationBuilder builder) =>
        builder.Services.AddResponseCompression(options =>
        {
            // Attacks such as BREACH need a browser that adds credentials by itself, which it never does with a key.
            options.EnableForHttps = true;
            options.Providers.Add<GzipCompressionProvider>();
            options.MimeTypes = [.. ResponseCompressionDefaults.MimeTypes, .. MoreMediaTypes];
        });

    public static void UseForHttp(WebApplication app) =>
        app.UseWhen(
            http => http.GetEndpoint()?.Metadata.GetMetadata<GrpcMethodMetadata>() is null,
            branch => branch.UseResponseCompression()
        );

    /// <summary>
    /// Returns a stream that unpacks the body of an HTTP request, or null if the body is not compressed. Its reader
    /// must limit the unpacked size.
    /// </summary>
    public static GZipStream? OpenCompressedBody(HttpRequest request)
    {
        // Any other value is ignored, because some clients put the name of a character set in this header.
        string encoding = request.Headers.ContentEncoding.ToString().ToLowerInvariant();
        return encoding switch
        {
            Gzip or "x-gzip" => new GZipStream(request.Body, CompressionMode.Decompress, leaveOpen: true),
            "br" or "compress" or "deflate" or "zstd" => throw ValidationErrors.CreateException(
                "Content-Encoding",
                $"must be gzip or absent, not {MessageText.Quote(encoding)}"
            ),
            _ => null,
        };
    }
}
