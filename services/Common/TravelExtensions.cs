namespace Rumbo.Common;

/// <summary>Gives the defaults, units and checks of <c>travel.detour</c> and <c>travel.roads</c>.</summary>
internal static class TravelExtensions
{
    public const string DefaultProfile = "car";

    private const double MaxDetour = 100;
    private const double DefaultMaxSnapKilometres = 1;
    private const double MetresPerKilometre = 1000;
    private const double MetresPerMile = 1609.344;

    public static double GetDetour(this Travel travel) => travel.HasDetour ? travel.Detour : 1;

    public static bool HasMatrix(this Travel travel) => travel.Distances.Count > 0 || travel.Durations.Count > 0;

    public static void CheckDetour(this Travel travel, string path, ValidationErrors errors)
    {
        if (travel.GetDetour() is not (>= 1 and <= MaxDetour))
        {
            errors.Add($"{path}.detour", $"must be from 1 to {MaxDetour}, not {travel.Detour}");
        }
    }

    /// <summary>Whether any lane gets its costs from the distances and the fleets' costs per distance.</summary>
    public static bool UsesDistanceCosts(this DistributionProblem problem) =>
        problem.Fleets.Any(fleet => fleet.HasDistanceCost)
        && (problem.Lanes.Count == 0 || problem.Lanes.Any(lane => lane.Costs.Count == 0));

    public static string GetProfile(this RoadOptions roads) => roads.Profile == "" ? DefaultProfile : roads.Profile;

    public static double GetMetresPerUnit(this RoadOptions roads) =>
        roads.DistanceUnit switch
        {
            DistanceUnit.Metres => 1,
            DistanceUnit.Miles => MetresPerMile,
            _ => MetresPerKilometre,
        };

    public static double GetSecondsPerUnit(this RoadOptions roads) =>
        roads.TimeUnit switch
        {
            TimeUnit.Seconds => 1,
            TimeUnit.Minutes => TimeSpan.SecondsPerMinute,
            _ => TimeSpan.SecondsPerHour,
        };

    public static double ToKilometres(this RoadOptions roads, double distance) =>
        distance * (roads.GetMetresPerUnit() / MetresPerKilometre);

    public static double FromKilometres(this RoadOptions roads, double kilometres) =>
        kilometres * (MetresPerKilometre / roads.GetMetresPerUnit());

    public static double GetMaxSnapKilometres(this RoadOptions roads) =>
        roads.HasMaxSnap ? roads.ToKilometres(roads.MaxSnap) : DefaultMaxSnapKilometres;

    /// <summary>Checks everything but the profile, which only the roads service knows.</summary>
    public static void Check(this RoadOptions roads, string path, ValidationErrors errors)
    {
        if (!Enum.IsDefined(roads.DistanceUnit))
        {
            errors.Add($"{path}.distanceUnit", $"{(int)roads.DistanceUnit} is not a unit of distance");
        }

        if (!Enum.IsDefined(roads.TimeUnit))
        {
            errors.Add($"{path}.timeUnit", $"{(int)roads.TimeUnit} is not a unit of time");
        }

        if (roads.HasMaxSnap && roads.MaxSnap is not > 0)
        {
            errors.Add($"{path}.maxSnap", $"must be above 0, not {roads.MaxSnap}");
        }
    }

    /// <summary>Says why a road engine cannot be asked about a location, or returns null if it can.</summary>
    public static string? FindRoadError(this Location? location)
    {
        if (location is not { HasLatitude: true, HasLongitude: true })
        {
            return "needs a latitude and a longitude, to be found on the roads";
        }

        if (location.Latitude is not (>= -90 and <= 90))
        {
            return $"must have a latitude from -90 to 90, not {location.Latitude}";
        }

        return location.Longitude is >= -180 and <= 180
            ? null
            : $"must have a longitude from -180 to 180, not {location.Longitude}";
    }
}
