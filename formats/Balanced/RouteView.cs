namespace Rumbo.Formats.Balanced;

/// <summary>A depot or a customer on a route.</summary>
/// <param name="Id">The id that the plan gives.</param>
/// <param name="Location">Where the place is, or null if the problem has no such id.</param>
/// <param name="After">The number of customers that the route has served before it gets here.</param>
/// <param name="IsCustomer">Whether the place is a customer and not a depot.</param>
/// <param name="Reload">The reload, if that is why the route calls here.</param>
internal sealed record RoutePlace(string Id, Location? Location, int After, bool IsCustomer, Reload? Reload = null);

/// <summary>
/// One route as reports, maps and pictures show it. An answer from an earlier version has no departures, depots or
/// costs. Its problem is always a plain one, so they follow from the problem.
/// </summary>
internal sealed class RouteView
{
    private readonly ProblemView problem;

    public RouteView(ProblemView problem, BalancedRoute route, int index)
    {
        this.problem = problem;
        Route = route;
        Index = index;
        Vehicle = problem.FindVehicle(route.Vehicle);

        BalancedDepot? firstDepot = problem.Depots.FirstOrDefault();
        bool hasVehicles = problem.Problem.Vehicles.Count > 0;
        StartDepot = hasVehicles ? NullIfEmpty(route.StartDepot) : firstDepot?.Id;
        EndDepot = hasVehicles ? NullIfEmpty(route.EndDepot) : firstDepot?.Id;
        Departure = route.HasDeparture ? route.Departure : firstDepot?.Window?.Start ?? 0;
        Places = ListPlaces();
    }

    public BalancedRoute Route { get; }

    /// <summary>The route's index in its plan.</summary>
    public int Index { get; }

    /// <summary>The number by which people refer to the route.</summary>
    public int Number => Index + 1;

    /// <summary>The kind of vehicle, or null if the problem has no vehicles or not this one.</summary>
    public BalancedVehicle? Vehicle { get; }

    /// <summary>The vehicle's entry in the problem's profiles, or "" if it uses the problem's travel.</summary>
    public string Profile => Vehicle?.Profile ?? "";

    /// <summary>The id of the depot where the route starts, or null if it starts at its first customer.</summary>
    public string? StartDepot { get; }

    /// <summary>The id of the depot where the route ends, or null if it ends at its last customer.</summary>
    public string? EndDepot { get; }

    /// <summary>Every place that the vehicle drives to, in order: its start, customers, reloads and end.</summary>
    public RoutePlace[] Places { get; }

    public double Departure { get; }

    public double EndTime => Departure + Route.Duration;

    public double Wait => Route.HasDeparture ? Route.Wait : Route.Visits.Sum(visit => visit.Wait);

    public double Cost => GetCost(Route);

    /// <summary>Returns the cost of a route. If it has no parts, it is the distance.</summary>
    public static double GetCost(BalancedRoute route) => route.CostParts is null ? route.Distance : route.Cost;

    /// <summary>Returns the time at which the vehicle leaves a customer.</summary>
    public double GetDeparture(Visit visit) =>
        Route.HasDeparture ? visit.Departure : visit.Start + (problem.FindCustomer(visit.Customer)?.ServiceTime ?? 0);

    /// <summary>Limits the position of a reload or a break to the route, which a broken plan need not do.</summary>
    public int ClampPosition(int after) => Math.Clamp(after, 0, Route.Customers.Count);

    private static string? NullIfEmpty(string id) => id == "" ? null : id;

    private RoutePlace[] ListPlaces()
    {
        List<RoutePlace> places = [];
        void AddDepot(string? id, int after, Reload? reload = null)
        {
            if (id is not null)
            {
                places.Add(new RoutePlace(id, problem.FindDepot(id)?.Location, after, IsCustomer: false, reload));
            }
        }

        int customerCount = Route.Customers.Count;
        ILookup<int, Reload> reloads = Route.Reloads.ToLookup(reload => ClampPosition(reload.After));
        AddDepot(StartDepot, after: 0);
        for (int after = 0; after <= customerCount; after++)
        {
            foreach (Reload reload in reloads[after])
            {
                AddDepot(reload.Depot, after, reload);
            }

            if (after < customerCount)
            {
                string id = Route.Customers[after];
                places.Add(new RoutePlace(id, problem.FindCustomer(id)?.Location, after, IsCustomer: true));
            }
        }

        AddDepot(EndDepot, customerCount);
        return [.. places];
    }
}
