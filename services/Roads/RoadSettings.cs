using Microsoft.Extensions.Configuration;
using Rumbo.Common;
using Rumbo.Hosting;

namespace Rumbo.Roads;

/// <summary>
/// The operator's settings under <c>Rumbo:Roads</c>. They are the only source of an engine's address.
/// </summary>
/// <param name="Valhalla">The address of Valhalla, or null.</param>
/// <param name="OsrmByProfile">The address of the OSRM server of each profile.</param>
/// <param name="Concurrency">The maximum number of requests that one engine has at a time.</param>
/// <param name="Timeout">How long an engine may take to answer one request.</param>
/// <param name="CacheBytes">The size of the cache.</param>
internal sealed record RoadSettings(
    Uri? Valhalla,
    IReadOnlyDictionary<string, Uri> OsrmByProfile,
    int Concurrency,
    TimeSpan Timeout,
    long CacheBytes
)
{
    public const string Section = "Rumbo:Roads";
    public const string ValhallaSetting = $"{Section}:Valhalla";
    public const string OsrmSection = $"{Section}:Osrm";
    public const string TimeoutSetting = $"{Section}:TimeoutSeconds";

    private const int DefaultConcurrency = 4;
    private const int DefaultTimeoutSeconds = 60;
    private const int DefaultCacheMebibytes = 256;

    public bool HasEngine => Valhalla is not null || OsrmByProfile.Count > 0;

    public static RoadSettings Read(IConfiguration settings)
    {
        IConfigurationSection valhalla = settings.GetSection(ValhallaSetting);
        IConfigurationSection osrm = settings.GetSection(OsrmSection);
        if (osrm.Value is not null)
        {
            throw new InvalidSettingException($"{OsrmSection} needs the name of a profile, as in {OsrmSection}:car.");
        }

        TimeSpan timeout = settings.GetSeconds(TimeoutSetting, DefaultTimeoutSeconds);
        return new RoadSettings(
            valhalla.Exists() ? ReadAddress(valhalla) : null,
            osrm.GetChildren().ToDictionary(profile => profile.Key, ReadAddress),
            settings.GetCount($"{Section}:Concurrency", DefaultConcurrency),
            timeout < CallContext.LongestWait ? timeout : CallContext.LongestWait,
            (long)settings.GetCount($"{Section}:CacheMebibytes", DefaultCacheMebibytes, min: 0) << 20
        );
    }

    /// <summary>Returns null unless the text is an http or https address without a user name.</summary>
    public static Uri? ParseAddress(string text) =>
        GrpcChannels.ParseAddress(text) is { UserInfo: "" } address ? address : null;

    // The message does not repeat the value, because an address can contain a key.
    private static Uri ReadAddress(IConfigurationSection setting) =>
        ParseAddress(setting.Value ?? "")
        ?? throw new InvalidSettingException(
            $"{MessageText.Escape(setting.Path)} must be an http or https address without a user name."
        );
}
