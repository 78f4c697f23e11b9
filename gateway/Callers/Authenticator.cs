using System.Net;
using System.Security.Cryptography;
using System.Text;
using Grpc.Core;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Configuration;
using Rumbo.Common;
using Rumbo.Gateway.Json;
using Rumbo.Gateway.Vroom;
using Rumbo.Hosting;

namespace Rumbo.Gateway.Callers;

/// <summary>
/// Middleware that identifies the caller of each request, before the body is read. With API keys, each key is one
/// caller. Without keys there is one anonymous caller, who must be on this machine unless the settings allow others.
/// </summary>
internal sealed class Authenticator
{
    /// <summary>The caller id of a request without a key.</summary>
    public const string AnonymousCaller = "";

    private const string ApiKeysSetting = "Rumbo:ApiKeys";
    private const string PreviousApiKeysSetting = "Rumbo:PreviousApiKeys";
    private const string AllowAnonymousSetting = "Rumbo:AllowAnonymous";
    private const string BearerPrefix = "Bearer ";
    private const int CallerIdBytes = 16;

    private readonly ApiKey[] keys;
    private readonly bool allowsAnonymous;
    private readonly AllowedOrigins allowedOrigins;

    public Authenticator(IConfiguration settings, AllowedOrigins allowedOrigins)
    {
        this.allowedOrigins = allowedOrigins;
        keys = ReadKeys(settings);
        allowsAnonymous = settings.GetFlag(AllowAnonymousSetting);
        if (keys.Length == 0 && !allowsAnonymous)
        {
            RequireLoopbackEndpoints(settings);
        }
    }

    public int KeyCount => keys.DistinctBy(key => key.CallerId).Count();

    public Task InvokeAsync(HttpContext http, RequestDelegate next)
    {
        if (Telemetry.IsProbeOrScrape(http.Request.Path))
        {
            return next(http);
        }

        // The dashboard's files and the OpenAPI document are the same for everybody, and a browser requests them before
        // it has a key.
        bool isPublic = http.GetEndpoint()?.Metadata.GetMetadata<IAllowAnonymous>() is not null;
        bool needsKey = keys.Length > 0 && !isPublic;
        string? caller = needsKey ? FindCaller(http.Request.Headers.Authorization.ToString()) : AnonymousCaller;
        if (caller is null)
        {
            http.Response.Headers.WWWAuthenticate = "Bearer";
            return RejectAsync(
                http,
                StatusCode.Unauthenticated,
                "A valid key is needed, in the header authorization: Bearer KEY."
            );
        }

        if (keys.Length == 0 && !HasTrustedHostAndOrigin(http.Request))
        {
            return RejectAsync(
                http,
                StatusCode.PermissionDenied,
                "This gateway has no API keys, so it refuses other host names and requests from other web sites."
            );
        }

        // The services trust these headers, so a caller must not be able to set them.
        http.Request.Headers[CallContext.CallerHeader] = caller;
        http.Request.Headers.Remove(CallContext.CheckOnlyHeader);
        http.Request.Headers.Remove(CallContext.JobHeader);
        http.Request.Headers.Remove(CallContext.TurnHeader);
        http.Request.Headers.Remove(CallContext.WaitedHeader);
        return next(http);
    }

    private static ApiKey[] ReadKeys(IConfiguration settings)
    {
        IConfigurationSection section = settings.GetSection(ApiKeysSetting);
        if (section.Value is not null)
        {
            throw new InvalidSettingException(
                $"{ApiKeysSetting} needs a name for each key, as in Rumbo__ApiKeys__NAME."
            );
        }

        ApiKey[] keys = [.. section.GetChildren().Concat(FindPreviousKeys(settings)).Select(ReadKey)];
        bool hasSharedSecret = keys.GroupBy(key => Convert.ToHexString(key.SecretHash), key => key.CallerId)
            .Any(callers => callers.Distinct().Count() > 1);
        if (hasSharedSecret)
        {
            throw new InvalidSettingException($"{ApiKeysSetting} has one key under two names.");
        }

        return keys;
    }

    /// <summary>Finds the old secrets that stay valid while their callers change over to new ones.</summary>
    private static IConfigurationSection[] FindPreviousKeys(IConfiguration settings)
    {
        IConfigurationSection section = settings.GetSection(PreviousApiKeysSetting);
        IConfigurationSection[] previousKeys = [.. section.GetChildren()];

        // A caller whose key has been removed must not keep its access through a forgotten old secret.
        if (section.Value is not null || previousKeys.Any(key => settings[$"{ApiKeysSetting}:{key.Key}"] is null))
        {
            throw new InvalidSettingException(
                $"Each key in {PreviousApiKeysSetting} needs a name that is also in {ApiKeysSetting}."
            );
        }

        return previousKeys;
    }

    private static ApiKey ReadKey(IConfigurationSection setting)
    {
        string? secret = setting.Value?.Trim();
        if (string.IsNullOrEmpty(secret) || !Ascii.IsValid(secret))
        {
            throw new InvalidSettingException(
                $"{MessageText.Escape(setting.Path)} must be a secret in ASCII, and not empty."
            );
        }

        // The id comes from the key's name, so that a caller keeps its jobs when its secret changes. The name is put in
        // upper case because setting names ignore case.
        byte[] nameHash = ComputeHash(setting.Key.ToUpperInvariant());
        string callerId = Convert.ToHexStringLower(nameHash, 0, CallerIdBytes);
        return new ApiKey(callerId, ComputeHash(secret));
    }

    private static void RequireLoopbackEndpoints(IConfiguration settings)
    {
        foreach (IConfigurationSection endpoint in settings.GetSection("Kestrel:Endpoints").GetChildren())
        {
            Uri? address = GrpcChannels.ParseAddress(endpoint["Url"] ?? "");
            if (address is null || !IsLoopback(address.Host))
            {
                throw new InvalidSettingException(
                    $"{endpoint.Path}:Url is not on loopback, and there are no keys. "
                        + $"Set Rumbo__ApiKeys__NAME=SECRET, or {AllowAnonymousSetting}=true."
                );
            }
        }
    }

    private static byte[] ComputeHash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));

    /// <summary>Writes an error in the protocol of the request: VROOM's JSON, our own, gRPC or gRPC-Web.</summary>
    private static Task RejectAsync(HttpContext http, StatusCode code, string message)
    {
        if (http.Request.Path.StartsWithSegments(VroomRoutes.RootPath))
        {
            return VroomErrors.WriteAsync(http.Response, ErrorMapper.CreateError(code, message));
        }

        string contentType = http.Request.ContentType ?? "";
        if (!contentType.StartsWith("application/grpc", StringComparison.OrdinalIgnoreCase))
        {
            return new JsonResponseWriter(http.Response).WriteErrorAsync(ErrorMapper.CreateError(code, message));
        }

        bool isGrpcWeb = contentType.StartsWith("application/grpc-web", StringComparison.OrdinalIgnoreCase);
        http.Response.ContentType = isGrpcWeb ? "application/grpc-web" : "application/grpc";
        http.Response.Headers.GrpcStatus = $"{(int)code}";
        http.Response.Headers.GrpcMessage = message;
        return Task.CompletedTask;
    }

    /// <summary>Returns the id of the caller whose key is in the header, or null if the key is unknown.</summary>
    private string? FindCaller(string authorizationHeader)
    {
        if (!authorizationHeader.StartsWith(BearerPrefix, StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        byte[] secretHash = ComputeHash(authorizationHeader[BearerPrefix.Length..].Trim());

        // Every key is compared, so that the time taken reveals nothing.
        string? caller = null;
        foreach (ApiKey key in keys)
        {
            if (CryptographicOperations.FixedTimeEquals(secretHash, key.SecretHash))
            {
                caller = key.CallerId;
            }
        }

        return caller;
    }

    /// <summary>
    /// Protects a gateway without keys from web pages on sites that the operator has not listed. Such a page can point
    /// its host name at loopback (DNS rebinding), which the Host header reveals. It can also post to loopback, which
    /// the Origin header reveals.
    /// </summary>
    private bool HasTrustedHostAndOrigin(HttpRequest request)
    {
        if (!allowsAnonymous && !IsLoopback(request.Host.Host))
        {
            return false;
        }

        if (request.Headers.Origin.Count == 0 || allowedOrigins.Contains(request.Headers.Origin.ToString()))
        {
            return true;
        }

        Uri? origin = GrpcChannels.ParseAddress(request.Headers.Origin.ToString());
        return origin is not null && origin.Authority.Equals(request.Host.Value, StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>
    /// A configured key. All hashes have the same length, so comparing them does not reveal the length of a secret.
    /// </summary>
    private sealed record ApiKey(string CallerId, byte[] SecretHash);
}
