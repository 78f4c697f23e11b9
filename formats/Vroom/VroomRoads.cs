using System.Diagnostics;
using Grpc.Core;
using Rumbo.Common;

namespace Rumbo.Formats.Vroom;

/// <summary>Gets the geometry of an answer's routes from the roads service, if the input asks for it.</summary>
/// <param name="problem">The problem that is answered.</param>
/// <param name="getRoute">Calls the roads service.</param>
internal sealed class VroomRoads(VroomProblem problem, Func<RoadRouteRequest, Task<RoadRouteResponse>> getRoute)
{
    private const int PolylinePrecision = 5;

    // VROOM's users name a profile as their engine does: OSRM, Valhalla or openrouteservice.
    private static readonly Dictionary<string, string> ProfileAliases = new()
    {
        ["auto"] = "car",
        ["driving-car"] = "car",
        ["driving-hgv"] = "truck",
        ["bike"] = "bicycle",
        ["cycling-regular"] = "bicycle",
        ["pedestrian"] = "foot",
        ["foot-walking"] = "foot",
    };

    /// <summary>Says how to ask the road engine about a VROOM profile, in VROOM's units.</summary>
    public static RoadOptions CreateOptions(string profile) =>
        new()
        {
            Profile = ProfileAliases.GetValueOrDefault(profile, profile),
            DistanceUnit = DistanceUnit.Metres,
            TimeUnit = TimeUnit.Seconds,
        };

    public static RpcException CreateNoRoadError(ulong vehicle) =>
        new(new Status(StatusCode.FailedPrecondition, $"The route of vehicle {vehicle} has a leg without a road."));

    /// <summary>
    /// Asks for an empty route of each profile, so that no time is spent on solving if there is no engine.
    /// </summary>
    public async Task RequireEngineAsync()
    {
        if (problem.Input.Options.WantsGeometry)
        {
            foreach (VroomVehicle vehicle in problem.Input.Vehicles.DistinctBy(vehicle => vehicle.Profile))
            {
                await getRoute(new RoadRouteRequest { Roads = GetOptions(vehicle) });
            }
        }
    }

    /// <summary>A route whose matrices have no distances gets those of its roads too.</summary>
    public async Task<VroomAnswer> AddGeometryAsync(VroomAnswer answer)
    {
        if (!problem.Input.Options.WantsGeometry)
        {
            return answer;
        }

        long start = Stopwatch.GetTimestamp();
        Dictionary<ulong, VroomVehicle> vehicles = problem.Input.Vehicles.ToDictionary(vehicle => vehicle.Id);
        List<VroomRoute> routes = [];
        foreach (VroomRoute route in answer.Routes)
        {
            routes.Add(await AddGeometryAsync(route, GetOptions(vehicles[route.Vehicle])));
        }

        return answer with
        {
            Routes = routes,
            HasDistances = true,
            RoutingTime = Stopwatch.GetElapsedTime(start),
        };
    }

    private async Task<VroomRoute> AddGeometryAsync(VroomRoute route, RoadOptions roads)
    {
        Location[] locations =
        [
            .. route
                .Steps.Select(step => step.Place?.Coordinates)
                .OfType<LonLat>()
                .Select(point => new Location { Longitude = point.Longitude, Latitude = point.Latitude }),
        ];
        RoadRouteResponse way = await getRoute(new RoadRouteRequest { Roads = roads, Locations = { locations } });
        if (way.Legs.Any(leg => !double.IsFinite(leg.Distance)))
        {
            throw CreateNoRoadError(route.Vehicle);
        }

        if (route.Distance is null)
        {
            route.SetDistances([.. way.Legs.Select(leg => leg.Distance)]);
        }

        // Each leg begins where the one before it ends. A route that never moves is a line of no length.
        Location[] points = [.. way.Legs.SelectMany(leg => leg.Points)];
        Location[] line = [.. points.Where((point, index) => index == 0 || !point.Equals(points[index - 1]))];
        return route with
        {
            Geometry = EncodedPolyline.Encode(line.Length > 1 ? line : locations[..2], PolylinePrecision),
        };
    }

    /// <summary>A flag may have changed the options in the problem.</summary>
    private RoadOptions GetOptions(VroomVehicle vehicle)
    {
        Travel travel = problem.Problem.Profiles.GetValueOrDefault(vehicle.Profile, problem.Problem.Travel);
        return travel.Roads ?? CreateOptions(vehicle.Profile);
    }
}
