using Microsoft.Extensions.Configuration;
using Rumbo.Common;

namespace Rumbo.Hosting;

/// <summary>
/// Reads the addresses of each family's replicas from <c>Rumbo:Backends:FAMILY</c>. A family without that setting is
/// expected on loopback, at the port where its executable listens by default.
/// </summary>
internal static class BackendSettings
{
    public const string Section = "Rumbo:Backends";

    /// <summary>The URI scheme of a DNS name whose every address is a replica. Such replicas do not use TLS.</summary>
    public const string DnsScheme = "dns";

    /// <summary>The setting with the addresses of the roads service, which has no default.</summary>
    public const string RoadsSetting = $"{Section}:roads";

    /// <summary>Returns the addresses of the roads service, or null if there is none.</summary>
    public static Uri[]? ReadRoads(IConfiguration settings)
    {
        IConfigurationSection section = settings.GetSection(RoadsSetting);
        return section.Exists() ? ParseAddresses(section) : null;
    }

    public static Dictionary<Family, Uri[]> Read(IConfiguration settings)
    {
        string[] familyNames = [.. Family.All.Select(family => family.Name)];
        foreach (IConfigurationSection section in settings.GetSection(Section).GetChildren())
        {
            bool isRoads = section.Path.Equals(RoadsSetting, StringComparison.OrdinalIgnoreCase);
            if (!isRoads && !familyNames.Contains(section.Key, StringComparer.OrdinalIgnoreCase))
            {
                throw new InvalidSettingException(
                    $"{MessageText.Escape(section.Path)} names no family; they are {string.Join(", ", familyNames)}."
                );
            }
        }

        return Family.All.ToDictionary(family => family, family => ReadAddresses(settings, family));
    }

    private static Uri[] ReadAddresses(IConfiguration settings, Family family)
    {
        IConfigurationSection section = settings.GetSection($"{Section}:{family.Name}");
        if (!section.Exists())
        {
            return [new Uri(Listeners.LoopbackUrl(family.DefaultPort + 1))];
        }

        return ParseAddresses(section);
    }

    private static Uri[] ParseAddresses(IConfigurationSection section)
    {
        string[] addresses = (section.Value ?? "").Split([',', ';'], StringSplitOptions.TrimEntries);
        return Array.ConvertAll(addresses, address => ParseAddress(section.Path, address));
    }

    private static Uri ParseAddress(string setting, string text)
    {
        if (GrpcChannels.ParseAddress(text) is { } address)
        {
            return address;
        }

        // gRPC writes a DNS name with three slashes, and Uri finds the host only after two.
        string normalised = text.Replace(":///", "://", StringComparison.Ordinal);
        if (Uri.TryCreate(normalised, UriKind.Absolute, out Uri? name) && name is { Scheme: DnsScheme, Port: > 0 })
        {
            return name;
        }

        throw new InvalidSettingException(
            $"{setting} must be gRPC addresses with commas between, such as http://127.0.0.1:5111 or dns:///tours:8081."
        );
    }
}
