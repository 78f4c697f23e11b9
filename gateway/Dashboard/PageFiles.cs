using System.Reflection;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Rumbo.Gateway.Dashboard;

/// <summary>Serves the dashboard's page and examples, from within the assembly.</summary>
internal static class PageFiles
{
    public const string Root = "/dashboard";

    private const string Prefix = "page/";

    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    private static readonly Assembly Own = typeof(PageFiles).Assembly;

    /// <summary>Their paths under <see cref="Root"/>.</summary>
    public static IEnumerable<string> Names => Own.GetManifestResourceNames().Select(name => name[Prefix.Length..]);

    public static void Map(WebApplication app)
    {
        foreach (string name in Names)
        {
            app.MapMethods(name == "index.html" ? "/" : $"{Root}/{name}", ["GET", "HEAD"], (RequestDelegate)(http => SendAsync(http, name)))
                .AllowAnonymous();
        }
    }

    public static void SetHeaders(HttpResponse response, string mediaType)
    {
        (response.ContentType, response.Headers.XContentTypeOptions) = ($"{mediaType}; charset=utf-8", "nosniff");
        (response.Headers.ContentSecurityPolicy, response.Headers.CacheControl) = (Policy, "no-store");
    }

    private static async Task SendAsync(HttpContext http, string name)
    {
        SetHeaders(http.Response, Path.GetExtension(name) switch
        {
            ".html" => "text/html",
            ".js" => "text/javascript",
            ".css" => "text/css",
            ".svg" => "image/svg+xml",
            _ => "text/plain",
        });
        await using Stream file = Own.GetManifestResourceStream(Prefix + name)!;
        await file.CopyToAsync(http.Response.Body, http.RequestAborted);
    }
}
