using Grpc.Core;
using Microsoft.Extensions.Logging;
using Rumbo.Common;
using Rumbo.Hosting;

namespace Rumbo.Roads.Engines;

/// <summary>
/// The profiles that the operator's engines serve. A request can only choose among them by name, so it has no influence
/// on the address that is called. Where both engines have a profile, OSRM serves it.
/// </summary>
internal sealed class ProfileCatalogue : IDisposable
{
    // The names of settings ignore case, so those of profiles must too.
    private readonly Dictionary<string, RoadProfile> profiles = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<EngineConnection> engines = [];

    public ProfileCatalogue(RoadSettings settings, RoadMetrics metrics, ILogger log)
    {
        if (settings.Valhalla is { } valhallaAddress)
        {
            var valhalla = new EngineConnection("Valhalla", valhallaAddress, settings, metrics, log);
            engines.Add(valhalla);
            foreach ((string name, string costing) in ValhallaProfile.CostingByProfile)
            {
                profiles[name] = new ValhallaProfile(valhalla, costing);
            }
        }

        foreach ((string name, Uri address) in settings.OsrmByProfile)
        {
            var osrm = new EngineConnection("OSRM", address, settings, metrics, log);
            engines.Add(osrm);
            profiles[name] = new OsrmProfile(osrm);
        }
    }

    /// <summary>Records an error and returns null if there is no such profile. Throws if there is no engine.</summary>
    public RoadProfile? Find(string name, ValidationErrors errors)
    {
        if (profiles.Count == 0)
        {
            throw ErrorMapper.CreateError(StatusCode.FailedPrecondition, RoadTables.NoEngineMessage);
        }

        if (!profiles.TryGetValue(name, out RoadProfile? profile))
        {
            string names = string.Join(", ", profiles.Keys.Order(StringComparer.Ordinal));
            errors.Add("roads.profile", $"{MessageText.Quote(name)} is not set up; the profiles are {names}");
        }

        return profile;
    }

    public void Dispose() => engines.ForEach(engine => engine.Dispose());
}
