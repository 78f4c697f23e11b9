using Rumbo.Balanced.Model;

namespace Rumbo.Balanced.Search.Fleets;

/// <summary>
/// Fills an empty <see cref="LinkedPlan"/> of a fleet problem from routes that need not be feasible. Each vehicle with
/// pinned customers gets a route that begins with them, even if that breaks a rule. Every other route that it loads is
/// feasible, because it leaves out the requests that do not fit.
/// </summary>
internal sealed class FleetLoader(FleetSpace fleet, LinkedPlan plan)
{
    private readonly FleetRoutes routes = plan.Fleet!;

    public void Load(IReadOnlyList<Route> givenRoutes)
    {
        ILookup<int, Route> routesByVehicle = givenRoutes.ToLookup(route => route.Vehicle);
        foreach (SearchVehicle vehicle in fleet.Vehicles.Where(vehicle => vehicle.Pinned.Length > 0))
        {
            int[] stops = routesByVehicle[vehicle.Index].FirstOrDefault()?.Stops ?? [];
            bool beginsWithPinned = stops
                .Where(plan.IsCustomer)
                .Take(vehicle.Pinned.Length)
                .SequenceEqual(vehicle.Pinned);
            LoadRoute(vehicle, beginsWithPinned ? stops : [.. vehicle.Pinned, .. stops]);
        }

        foreach (Route route in givenRoutes)
        {
            if (ChooseVehicle(route) is { } vehicle)
            {
                LoadRoute(vehicle, route.Stops);
            }
        }
    }

    /// <summary>
    /// Returns the route's own kind if one is free, or else the free kind that suits it best, if any.
    /// </summary>
    private SearchVehicle? ChooseVehicle(Route route)
    {
        SearchVehicle? ownKind = route.Vehicle == Route.UnknownVehicle ? null : fleet.Vehicles[route.Vehicle];
        if (ownKind is not null && routes.IsAvailable(ownKind))
        {
            return ownKind;
        }

        IEnumerable<SearchVehicle> candidates = ownKind?.Alternatives ?? fleet.Vehicles;
        return candidates.Where(routes.IsAvailable).MaxBy(vehicle => vehicle.LoadLimits.FirstOrDefault());
    }

    private void LoadRoute(SearchVehicle vehicle, int[] givenStops)
    {
        int depot = plan.EmptyRouteDepot;
        if (depot == LinkedPlan.None)
        {
            return;
        }

        int route = plan.Nodes[depot].Route;
        plan.ChangeVehicle(route, vehicle);
        List<int> stops = SelectUsableStops(vehicle, givenStops);
        int changeCount = plan.ChangeCount;
        foreach (int stop in stops)
        {
            Append(depot, stop);
        }

        plan.Refresh();
        if (plan.Routes[route].IsInfeasible)
        {
            plan.Rollback(changeCount);
            AppendWhatFits(route, stops);
        }
    }

    /// <summary>
    /// Leaves out the customers that are taken or barred, the shipments that are not whole and in order, and the
    /// reloads that the vehicle cannot make.
    /// </summary>
    private List<int> SelectUsableStops(SearchVehicle vehicle, int[] givenStops)
    {
        var stops = new List<int>(givenStops.Length);
        var customers = new HashSet<int>();
        foreach (int stop in givenStops)
        {
            if (!plan.IsCustomer(stop))
            {
                bool followsCustomer = stops.Count > 0 && plan.IsCustomer(stops[^1]);
                if (followsCustomer && vehicle.MaxReloads > 0 && vehicle.ReloadDepots.Contains(stop))
                {
                    stops.Add(stop);
                }

                continue;
            }

            int partner = fleet.Partners[stop];
            bool lacksPickup = partner != LinkedPlan.None && !fleet.IsPickup[stop] && !customers.Contains(partner);
            bool isFree = !plan.IsAssigned(stop) && vehicle.MayServe(stop) && !lacksPickup;
            if ((isFree || fleet.Customers[stop].PinnedVehicle == vehicle.Index) && customers.Add(stop))
            {
                stops.Add(stop);
            }
        }

        stops.RemoveAll(stop =>
            plan.IsCustomer(stop)
            && fleet.IsPickup[stop]
            && !fleet.IsPinned[stop]
            && !customers.Contains(fleet.Partners[stop])
        );
        return stops;
    }

    private void Append(int depot, int place)
    {
        int last = plan.Nodes[depot].Previous;
        if (plan.IsCustomer(place))
        {
            plan.Insert(place, last);
        }
        else if (plan.IsCustomer(last))
        {
            plan.InsertReload(place, last);
        }
    }

    /// <summary>Builds a route one customer at a time, and skips each that breaks a rule even after a reload.</summary>
    private void AppendWhatFits(int route, List<int> stops)
    {
        SearchVehicle vehicle = routes.Routes[route].Vehicle;
        foreach ((int position, int customer) in stops.Index().Where(entry => plan.IsCustomer(entry.Item)))
        {
            int request = fleet.IsPinned[customer] ? customer : fleet.GetRequest(customer);
            if (request != customer && !plan.IsAssigned(request))
            {
                continue;
            }

            int givenReload =
                position > 0 && !plan.IsCustomer(stops[position - 1]) ? stops[position - 1] : LinkedPlan.None;
            IEnumerable<int> reloads =
            [
                givenReload,
                LinkedPlan.None,
                .. vehicle.MaxReloads > 0 ? vehicle.ReloadDepots : [],
            ];
            if (reloads.Distinct().Any(reloadDepot => TryAppend(route, reloadDepot, customer)))
            {
                continue;
            }

            if (fleet.IsPinned[customer])
            {
                Append(plan.GetDepotNode(route), customer);
            }
            else if (request != customer)
            {
                plan.Remove(request);
            }

            plan.Refresh();
        }

        RemoveUntilFeasible(route);
    }

    private bool TryAppend(int route, int reloadDepot, int customer)
    {
        int changeCount = plan.ChangeCount;
        int depot = plan.GetDepotNode(route);
        if (reloadDepot != LinkedPlan.None)
        {
            Append(depot, reloadDepot);
        }

        Append(depot, customer);
        plan.Refresh();
        if (!plan.Routes[route].IsInfeasible)
        {
            return true;
        }

        plan.Rollback(changeCount);
        return false;
    }

    /// <summary>
    /// Taking out the pickup of a shipment can make a route late, if the way through it was the quicker one.
    /// </summary>
    private void RemoveUntilFeasible(int route)
    {
        ref readonly Node depot = ref plan.Nodes[plan.GetDepotNode(route)];
        while (plan.Routes[route].IsInfeasible && routes.IsRemovable(depot.Previous))
        {
            routes.RemoveRequest(fleet.GetRequest(depot.Previous));
            plan.Refresh();
        }
    }
}
