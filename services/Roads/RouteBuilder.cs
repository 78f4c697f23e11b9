using Rumbo.Roads.Engines;

namespace Rumbo.Roads;

/// <summary>
/// Answers a request for a route. It asks the engine for each leg by itself. A leg then starts in any direction, as it
/// does in a table, no limit on the number of stops applies, and the cache can serve other routes with the same leg.
/// </summary>
internal sealed class RouteBuilder(RoadProfile profile, RoadCache cache)
{
    public async Task<RoadRouteResponse> BuildAsync(RoadRouteRequest request, CancellationToken cancellation)
    {
        RoadOptions roads = request.Roads;
        Waypoint[] waypoints = await WaypointFinder.FindAsync(request.Locations, roads, profile, cache, cancellation);
        var legs = new RoadLeg[Math.Max(0, waypoints.Length - 1)];
        await profile.ForEachAsync(Enumerable.Range(0, legs.Length), BuildLegAsync, cancellation);
        return new RoadRouteResponse { Legs = { legs } };

        async ValueTask BuildLegAsync(int leg, CancellationToken legCancellation)
        {
            RoadLine line = await FindLineAsync(waypoints[leg], waypoints[leg + 1], legCancellation);
            legs[leg] = new RoadLeg
            {
                Distance = line.Cost.GetDistance(roads),
                Duration = line.Cost.GetDuration(roads),
                Points = { line.DecodePoints() },
            };
        }
    }

    private async Task<RoadLine> FindLineAsync(Waypoint from, Waypoint to, CancellationToken cancellation)
    {
        if (from.Position == to.Position)
        {
            return new RoadLine(RoadCost.Zero, Polyline: "");
        }

        if (cache.FindLine(profile, from.Position, to.Position) is not { } line)
        {
            line = await profile.GetLineAsync(from, to, cancellation);
            cache.AddLine(profile, from.Position, to.Position, line);
        }

        return line;
    }
}
