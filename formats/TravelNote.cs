using Google.Protobuf;
using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Output;

namespace Rumbo.Formats;

/// <summary>
/// Writes the line of a report that says where the distances between latitudes and longitudes come from.
/// </summary>
internal static class TravelNote
{
    /// <summary>Returns null if the distances are the user's own, or are between points in a plane.</summary>
    public static string? Create(IMessage problem, IEnumerable<Location?> locations)
    {
        Travel[] travels = [.. TravelFields.ListByProfile(problem).Values];
        if (travels.Any(travel => travel.Roads is not null))
        {
            return $"Distances and travel times are those of the road engine. {RoadLines.Credit}.";
        }

        bool hasStraightLines = locations.Any(location => location.IsGeographic() && !location.HasIndex);
        if (!hasStraightLines || (problem is DistributionProblem distribution && !UsesCoordinates(distribution)))
        {
            return null;
        }

        double[] detours = [.. travels.Select(travel => travel.GetDetour()).Distinct()];
        string factor = detours is [double detour and > 1] ? $" times {detour}" : "";
        return $"Distances are straight lines{factor}. "
            + "To plan on real roads, add --road-engine valhalla=URL or osrm=URL.";
    }

    private static bool UsesCoordinates(DistributionProblem problem)
    {
        bool hasOpenTimes = problem.Travel is not null && problem.Lanes.Any(lane => !lane.HasOutboundTime);
        return hasOpenTimes || problem.UsesDistanceCosts();
    }
}
