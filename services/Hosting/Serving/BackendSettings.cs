using Microsoft.Extensions.Configuration;
using Rumbo.Contracts;

namespace Rumbo.Hosting.Serving;

/// <summary>Where each family's replicas are: <c>Rumbo:Backends:WORD</c>, or where its executable listens by default.</summary>
internal static class BackendSettings
{
    public const string Section = "Rumbo:Backends";

    /// <summary>The scheme of a name whose every address is a replica, without TLS.</summary>
    public const string Dns = "dns";

    public static Dictionary<Family, Uri[]> Read(IConfiguration settings)
    {
        foreach (IConfigurationSection named in settings.GetSection(Section).GetChildren())
        {
            if (Family.All.Any(family => family.Word.Equals(named.Key, StringComparison.OrdinalIgnoreCase))) continue;
            throw new BadSettingException(
                $"{Words.Inert(named.Path)} names no family; they are {string.Join(", ", Family.All.Select(family => family.Word))}.");
        }
        return Family.All.ToDictionary(
            family => family, family => settings.GetSection($"{Section}:{family.Word}") is var its && its.Exists()
            ? Array.ConvertAll((its.Value ?? "").Split([',', ';'], StringSplitOptions.TrimEntries), text => Address(its.Path, text))
            : [new Uri(Listeners.Loopback(family.DefaultPort + 1))]);
    }

    private static Uri Address(string setting, string text) => Channels.Address(text)
        ?? (Uri.TryCreate(text.Replace(":///", "://", StringComparison.Ordinal), UriKind.Absolute, out Uri? name)
            && name is { Scheme: Dns, Port: > 0 }
            ? name
            : throw new BadSettingException(
                $"{setting} must be gRPC addresses with commas between, such as http://127.0.0.1:5111 or dns:///tours:8081."));
}
