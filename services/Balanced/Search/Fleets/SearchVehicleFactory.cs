using Rumbo.Balanced.Model;

namespace Rumbo.Balanced.Search.Fleets;

/// <summary>
/// Creates the <see cref="SearchVehicle"/> of each kind, and finds the kinds that can stand in for it.
/// </summary>
internal static class SearchVehicleFactory
{
    // A vehicle has at most this many alternatives, so that choosing among them takes little time.
    private const int MaxAlternatives = 16;

    // They are chosen from at most this many kinds, because comparing all pairs would take too long.
    private const int MaxKindsCompared = 200;

    /// <summary>
    /// Also lowers each customer's service time in the space's requirements to that of the quickest vehicle, because
    /// the tests that skip positions read it there.
    /// </summary>
    public static SearchVehicle[] Create(SearchSpace space, FleetSpace fleet)
    {
        // The vehicles whose type no customer names share one table of times.
        HashSet<string> namedTypes =
        [
            .. fleet.Customers.SelectMany(customer =>
                customer.ServiceTimeByType.Keys.Concat(customer.SetupTimeByType.Keys)
            ),
        ];
        var vehicles = new SearchVehicle[space.Problem.Vehicles.Length];
        foreach (
            var sameType in space.Problem.Vehicles.GroupBy(vehicle =>
                namedTypes.Contains(vehicle.Type) ? vehicle.Type : null
            )
        )
        {
            VisitTimes[] visits = CreateVisits(fleet, sameType.First());
            foreach (CheckedVehicle vehicle in sameType)
            {
                vehicles[vehicle.Index] = new SearchVehicle(vehicle, space, fleet, visits);
            }

            foreach ((int customer, VisitTimes visit) in visits.Index())
            {
                ref Requirements place = ref space.Requirements[customer];
                place = place with { ServiceTime = Math.Min(place.ServiceTime, visit.ServiceTime) };
            }
        }

        FindAlternatives(vehicles);
        return vehicles;
    }

    private static VisitTimes[] CreateVisits(FleetSpace fleet, CheckedVehicle vehicle) =>
        Array.ConvertAll(fleet.Customers, customer => new VisitTimes(
            customer.GetServiceTime(vehicle),
            customer.GetSetupTime(vehicle),
            customer.Address
        ));

    private static void FindAlternatives(SearchVehicle[] vehicles)
    {
        IEnumerable<SearchVehicle> unpinned = vehicles.Where(vehicle =>
            vehicle.Pinned.Length == 0 && vehicle.Count > 0
        );
        foreach (var group in unpinned.GroupBy(vehicle => (vehicle.StartPlace, vehicle.EndPlace, vehicle.Shift)))
        {
            foreach (SearchVehicle vehicle in group)
            {
                IEnumerable<SearchVehicle> others = group.Where(other => other.Index != vehicle.Index);
                vehicle.Alternatives =
                [
                    .. others.Take(MaxKindsCompared).Where(vehicle.HasSameTimesAs).Take(MaxAlternatives),
                ];
            }
        }
    }
}
