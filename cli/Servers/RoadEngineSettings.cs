using System.CommandLine;
using Rumbo.Cli.Commands;
using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Roads;

namespace Rumbo.Cli.Servers;

/// <summary>Converts <c>--road-engine</c> into settings of the roads service that runs in this process.</summary>
internal static class RoadEngineSettings
{
    /// <summary>An OSRM server is taken to have the profile that <c>--profile</c> names.</summary>
    public static Dictionary<string, string?> Read(ParseResult arguments)
    {
        string profile = new RoadOptions { Profile = arguments.GetValue(RoadFlags.Profile) ?? "" }.GetProfile();
        Dictionary<string, string?> settings = [];
        foreach (string text in arguments.GetTexts(RoadFlags.Engine))
        {
            string[] parts = text.Split('=', count: 2);
            string? setting = parts[0].ToLowerInvariant() switch
            {
                "valhalla" => RoadSettings.ValhallaSetting,
                "osrm" => $"{RoadSettings.OsrmSection}:{profile}",
                _ => null,
            };
            if (setting is null || parts is not [_, string address] || RoadSettings.ParseAddress(address) is null)
            {
                throw CreateError("must be valhalla=URL or osrm=URL, such as valhalla=http://127.0.0.1:8002");
            }

            if (!settings.TryAdd(setting, address))
            {
                throw CreateError(
                    "may name each engine once. For several OSRM servers, set Rumbo__Roads__Osrm__PROFILE"
                );
            }
        }

        return settings;
    }

    /// <summary>Throws if the user has named an engine for a command that another server runs.</summary>
    public static void RejectForRemoteServer(ParseResult arguments)
    {
        if (arguments.GetTexts(RoadFlags.Engine).Count > 0)
        {
            throw CreateError("cannot be used with a server, which has its own road engine. Use --profile car instead");
        }
    }

    private static InvalidInputException CreateError(string description) =>
        ValidationErrors.CreateException(RoadFlags.Engine.Name, description);
}
