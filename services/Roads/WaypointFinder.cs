using Rumbo.Common;
using Rumbo.Roads.Engines;

namespace Rumbo.Roads;

/// <summary>
/// Finds where locations meet the roads. This comes before every table and route, because an engine moves a distant
/// location to a road in silence, or fails without saying which location is the cause.
/// </summary>
internal static class WaypointFinder
{
    // OSRM accepts this many locations in one request by default.
    private const int LocationsPerRequest = 100;

    /// <summary>Returns a waypoint for each location. Throws an error for each that is too far from a road.</summary>
    public static async Task<Waypoint[]> FindAsync(
        IEnumerable<Location> locations,
        RoadOptions roads,
        RoadProfile profile,
        RoadCache cache,
        CancellationToken cancellation
    )
    {
        Coordinate[] positions = [.. locations.Select(Coordinate.FromLocation)];
        Dictionary<Coordinate, Waypoint?> found = positions
            .Distinct()
            .ToDictionary(position => position, position => cache.FindWaypoint(profile, position));

        Coordinate[] missing = [.. found.Keys.Where(position => found[position] is null)];
        await profile.ForEachAsync(missing.Chunk(LocationsPerRequest), LocateAsync, cancellation);

        Waypoint[] waypoints = Array.ConvertAll(positions, position => found[position]!);
        RejectDistantWaypoints(waypoints, roads);
        return waypoints;

        async ValueTask LocateAsync(Coordinate[] batch, CancellationToken batchCancellation)
        {
            foreach (Waypoint waypoint in await profile.LocateAsync(batch, batchCancellation))
            {
                cache.AddWaypoint(profile, waypoint);
                lock (found)
                {
                    found[waypoint.Position] = waypoint;
                }
            }
        }
    }

    private static void RejectDistantWaypoints(Waypoint[] waypoints, RoadOptions roads)
    {
        var errors = new ValidationErrors();
        double maxSnap = roads.GetMaxSnapKilometres();
        string profile = MessageText.Quote(roads.GetProfile());
        foreach ((int index, Waypoint waypoint) in waypoints.Index())
        {
            if (double.IsInfinity(waypoint.SnapKilometres))
            {
                errors.Add(
                    $"locations[{index}]",
                    $"is far from every road for the profile {profile}; check that the engine's map covers it, "
                        + "and that latitude and longitude are not swapped"
                );
            }
            else if (waypoint.SnapKilometres > maxSnap)
            {
                errors.Add(
                    $"locations[{index}]",
                    $"is {waypoint.SnapKilometres:0.###} km from the nearest road for the profile {profile}, "
                        + $"and maxSnap (--max-snap) allows {maxSnap:0.######} km"
                );
            }
        }

        errors.ThrowIfAny();
    }
}
