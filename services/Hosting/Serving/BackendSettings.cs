using Microsoft.Extensions.Configuration;
using Rumbo.Contracts;

namespace Rumbo.Hosting.Serving;

/// <summary>Where each family's service is: <c>Rumbo:Backends:WORD</c>, or where its executable listens by default.</summary>
internal static class BackendSettings
{
    public const string Section = "Rumbo:Backends";

    public static Dictionary<Family, Uri> Read(IConfiguration settings)
    {
        foreach (IConfigurationSection named in settings.GetSection(Section).GetChildren())
        {
            if (!Family.All.Any(family => family.Word.Equals(named.Key, StringComparison.OrdinalIgnoreCase)))
            {
                throw new BadSettingException(
                    $"{Words.Inert(named.Path)} names no family; they are {string.Join(", ", Family.All.Select(family => family.Word))}.");
            }
            if (named.Value is null || Channels.Address(named.Value) is null)
            {
                throw new BadSettingException($"{named.Path} must be the address of a gRPC port, such as http://127.0.0.1:5111.");
            }
        }
        return Family.All.ToDictionary(
            family => family, family => new Uri(settings[$"{Section}:{family.Word}"] ?? Listeners.Loopback(family.DefaultPort + 1)));
    }
}
