using System.Collections.Concurrent;
using Google.Protobuf;
using Rumbo.Formats.Input;

namespace Rumbo.Formats.Output;

/// <summary>
/// Knows how a problem's vehicles travel, and holds the lines along the roads for the legs of one plan. A leg whose
/// line has not been fetched is drawn straight.
/// </summary>
internal sealed class RoadLines
{
    /// <summary>Both road engines work on OpenStreetMap's data, whose licence asks for this notice.</summary>
    public const string Credit = "Roads © OpenStreetMap contributors (openstreetmap.org/copyright)";

    private const int MaxLegsPerRequest = 1000;
    private const int MaxConcurrentRequests = 2;

    private readonly IReadOnlyDictionary<string, Travel> travelByProfile;
    private readonly ConcurrentDictionary<Leg, Location[]> pointsByLeg = [];

    public RoadLines(IMessage problem) => travelByProfile = TravelFields.ListByProfile(problem);

    public bool HasRoads => travelByProfile.Values.Any(travel => travel.Roads is not null);

    public bool HasDetour => travelByProfile.Values.Any(travel => travel.Detour > 1);

    /// <summary>Whether the lines of a plan have been fetched.</summary>
    public bool HasLines => !pointsByLeg.IsEmpty;

    /// <summary>The points of all lines, which a map has to keep in view.</summary>
    public IEnumerable<Location> Points => pointsByLeg.Values.SelectMany(points => points);

    /// <summary>Fetches the roads for every feature that is a line, and whose vehicle travels on roads.</summary>
    /// <param name="features">The features of a plan.</param>
    /// <param name="getRoute">Calls the roads service.</param>
    public Task FetchAsync(IEnumerable<Feature> features, Func<RoadRouteRequest, Task<RoadRouteResponse>> getRoute)
    {
        var options = new ParallelOptions { MaxDegreeOfParallelism = MaxConcurrentRequests };
        return Parallel.ForEachAsync(features.SelectMany(CreateRequests).Distinct(), options, FetchRouteAsync);

        async ValueTask FetchRouteAsync(RoadRouteRequest request, CancellationToken _)
        {
            RoadRouteResponse route = await getRoute(request);
            foreach (
                (Location from, Location to, RoadLeg leg) in request.Locations.Zip(
                    request.Locations.Skip(1),
                    route.Legs
                )
            )
            {
                pointsByLeg[new Leg(request.Roads.Profile, from, to)] = [.. leg.Points];
            }
        }
    }

    /// <summary>Returns the stops of a route with the points of the roads between them.</summary>
    /// <param name="profile">
    /// The vehicle's entry in a balanced problem's profiles, or "" for the problem's travel.
    /// </param>
    /// <param name="stops">The stops in order.</param>
    public Location?[] Follow(string profile, params Location?[] stops)
    {
        if (FindRoads(profile) is not { } roads)
        {
            return stops;
        }

        List<Location?> line = [];
        Location? previous = null;
        foreach (Location? stop in stops)
        {
            if (stop.IsGeographic())
            {
                line.AddRange(
                    previous is null ? [] : pointsByLeg.GetValueOrDefault(new Leg(roads.Profile, previous, stop), [])
                );
                previous = stop;
            }

            line.Add(stop);
        }

        return [.. line];
    }

    private RoadOptions? FindRoads(string profile) => travelByProfile.GetValueOrDefault(profile)?.Roads;

    private IEnumerable<RoadRouteRequest> CreateRequests(Feature feature)
    {
        if (FindRoads(feature.Profile) is not { } roads)
        {
            yield break;
        }

        Location[] stops = [.. feature.Locations.OfType<Location>().Where(location => location.IsGeographic())];
        for (int first = 0; first < stops.Length - 1; first += MaxLegsPerRequest)
        {
            yield return new RoadRouteRequest
            {
                Roads = roads,
                Locations = { stops.Skip(first).Take(MaxLegsPerRequest + 1) },
            };
        }
    }

    /// <summary>Identifies the line from one stop to the next.</summary>
    private readonly record struct Leg(string EngineProfile, Location From, Location To);
}
