using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Cors.Infrastructure;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Rumbo.Common;
using Rumbo.Hosting;

namespace Rumbo.Gateway.Callers;

/// <summary>
/// The other web sites whose pages may call the gateway, through cross-origin resource sharing (CORS). There are none
/// unless the operator lists them. A listed page still needs a key if the gateway has keys.
/// </summary>
internal sealed class AllowedOrigins
{
    private const string Setting = "Rumbo:AllowedOrigins";

    private static readonly TimeSpan PreflightLifetime = TimeSpan.FromMinutes(10);

    // A browser hides a response header from the page unless it is listed. gRPC-Web can have its status in headers.
    private static readonly string[] ExposedHeaders =
    [
        "Content-Disposition",
        "Retry-After",
        "WWW-Authenticate",
        "grpc-accept-encoding",
        "grpc-encoding",
        "grpc-message",
        "grpc-status",
        "grpc-status-details-bin",
    ];

    private readonly HashSet<string> origins;

    public AllowedOrigins(IConfiguration settings)
    {
        IConfigurationSection section = settings.GetSection(Setting);
        if (section.GetChildren().Any())
        {
            throw new InvalidSettingException($"{Setting} must be one value, with commas between the origins.");
        }

        const StringSplitOptions Options = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;
        origins = [.. (section.Value ?? "").Split(',', Options).Select(ParseOrigin)];
    }

    /// <summary>Whether the value of an <c>Origin</c> header is in the list.</summary>
    public bool Contains(string origin) => origins.Contains(origin);

    public void AddCors(WebApplicationBuilder builder)
    {
        if (origins.Count > 0)
        {
            builder.Services.AddCors(cors => cors.AddDefaultPolicy(ConfigurePolicy));
        }
    }

    /// <summary>
    /// Adds the middleware. It must come before the <see cref="Authenticator"/>, because a browser's preflight request
    /// has no key, and because the page must be able to read a refusal.
    /// </summary>
    public void UseCors(WebApplication app)
    {
        if (origins.Count > 0)
        {
            app.UseCors();
        }
    }

    /// <summary>Returns an origin as browsers write it: in lower-case ASCII, and without a default port.</summary>
    private static string ParseOrigin(string text)
    {
        if (GrpcChannels.ParseAddress(text) is not { PathAndQuery: "/", UserInfo: "", Fragment: "" } address)
        {
            throw new InvalidSettingException(
                $"{Setting} must list origins such as https://app.example.com, without a path or a wildcard, "
                    + $"not {MessageText.Quote(text)}."
            );
        }

        return new UriBuilder(address) { Host = address.IdnHost }.Uri.GetLeftPart(UriPartial.Authority);
    }

    private void ConfigurePolicy(CorsPolicyBuilder policy) =>
        policy
            .SetIsOriginAllowed(Contains)
            .WithMethods(HttpMethods.Get, HttpMethods.Post, HttpMethods.Delete)
            .AllowAnyHeader()
            .WithExposedHeaders(ExposedHeaders)
            .SetPreflightMaxAge(PreflightLifetime);
}
