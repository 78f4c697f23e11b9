using Google.Protobuf;
using Rumbo.Common;

namespace Rumbo.Gateway.Roads;

/// <summary>A place of a problem, with its path in the request.</summary>
internal sealed record PlaceEntry(string Path, string Id, Location? Location)
{
    public void AddError(ValidationErrors errors, string field, string description) =>
        errors.Add($"{Path}.{field}", Id == "" ? description : $"{description} (id {MessageText.Quote(Id)})");
}

/// <summary>A problem's <c>travel</c>, or one of a balanced problem's <c>profiles</c>.</summary>
/// <param name="Path">The path in the request.</param>
/// <param name="Travel">The message in the problem.</param>
/// <param name="IsUsed">Whether any vehicle travels by it.</param>
internal sealed record TravelEntry(string Path, Travel Travel, bool IsUsed = true);

/// <summary>Finds the places and the <c>Travel</c> messages in the problem of any family.</summary>
internal static class RoadFields
{
    private const string TravelPath = "problem.travel";

    public static bool HasRoads(IMessage? problem) =>
        problem is not null && ListTravels(problem).Any(entry => entry.Travel.Roads is not null);

    public static IEnumerable<TravelEntry> ListTravels(IMessage problem)
    {
        if (problem is BalancedProblem balanced)
        {
            return ListTravels(balanced);
        }

        Travel? travel = problem is MipProblem ? null : problem.GetField<Travel>(MessageFields.Travel);
        return travel is null ? [] : [new TravelEntry(TravelPath, travel)];
    }

    /// <summary>Returns the names of the profiles that vehicles use. The empty name stands for <c>travel</c>.</summary>
    public static HashSet<string> ListUsedProfiles(BalancedProblem problem) =>
        [.. problem.Vehicles.Select(vehicle => vehicle.Profile).DefaultIfEmpty("")];

    /// <summary>Lists the places that need a location, and those that may do without one but have it.</summary>
    public static PlaceEntry[] ListPlaces(IMessage problem) =>
        problem switch
        {
            ToursProblem tours =>
            [
                .. ListOne("depot", tours.Depot?.Id, tours.Depot?.Location),
                .. ListMany("stops", tours.Stops.Select(stop => (stop.Id, stop.Location))),
            ],
            CoveringProblem covering =>
            [
                .. ListOne("depot", covering.Depot?.Id, covering.Depot?.Location),
                .. ListOne("endDepot", covering.EndDepot?.Id, covering.EndDepot?.Location),
                .. ListMany("facilities", covering.Facilities.Select(facility => (facility.Id, facility.Location))),
                .. ListMany("customers", covering.Customers.Select(customer => (customer.Id, customer.Location)))
                    .Where(customer => customer.Location is not null),
            ],
            BalancedProblem balanced =>
            [
                .. ListOne("depot", balanced.Depot?.Id, balanced.Depot?.Location),
                .. ListMany("depots", balanced.Depots.Select(depot => (depot.Id, depot.Location))),
                .. ListMany("customers", balanced.Customers.Select(customer => (customer.Id, customer.Location))),
            ],
            DistributionProblem distribution =>
            [
                .. ListMany("plants", distribution.Plants.Select(plant => (plant.Id, plant.Location))),
                .. ListMany("centres", distribution.Centres.Select(centre => (centre.Id, centre.Location))),
            ],
            SitingProblem siting =>
            [
                .. ListMany("sites", siting.Sites.Select(site => (site.Id, site.Location))),
                .. ListMany("points", siting.Points.Select(point => (point.Id, point.Location))),
            ],
            _ => [],
        };

    private static IEnumerable<TravelEntry> ListTravels(BalancedProblem problem)
    {
        HashSet<string> usedProfiles = ListUsedProfiles(problem);
        if (problem.Travel is not null)
        {
            yield return new TravelEntry(TravelPath, problem.Travel, usedProfiles.Contains(""));
        }

        foreach ((string name, Travel travel) in problem.Profiles.OrderBy(entry => entry.Key, StringComparer.Ordinal))
        {
            yield return new TravelEntry(
                MessageText.MapEntryPath("problem.profiles", name),
                travel,
                usedProfiles.Contains(name)
            );
        }
    }

    /// <summary>The id is null if the problem does not have the place.</summary>
    private static PlaceEntry[] ListOne(string field, string? id, Location? location) =>
        id is null ? [] : [new PlaceEntry($"problem.{field}", id, location)];

    private static IEnumerable<PlaceEntry> ListMany(string field, IEnumerable<(string Id, Location Location)> places) =>
        places.Select((place, index) => new PlaceEntry($"problem.{field}[{index}]", place.Id, place.Location));
}
