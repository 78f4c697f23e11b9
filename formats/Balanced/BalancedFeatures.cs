using Rumbo.Formats.Output;
using Property = (string Name, object? Value);

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Converts one plan to GeoJSON features: a line for each route, and a point for each depot, visit, reload, break and
/// unserved customer.
/// </summary>
internal static class BalancedFeatures
{
    public static IEnumerable<Feature> Create(BalancedProblem problem, BalancedSolution solution, int shownIndex)
    {
        var problemView = new ProblemView(problem);
        BalancedPlan plan = solution.Front[shownIndex];
        List<Feature> features =
        [
            .. problemView.Depots.Select(depot => new Feature("depot", [depot.Location], ("id", depot.Id))),
        ];
        foreach (RouteView route in problemView.ListRoutes(plan))
        {
            features.Add(CreateRoute(route, shownIndex));
            features.AddRange(CreateVisits(problemView, route));
            features.AddRange(route.Route.Reloads.Select(reload => CreateReload(problemView, route, reload)));
            features.AddRange(route.Route.Breaks.Select(taken => CreateBreak(route, taken)));
        }

        features.AddRange(plan.Unserved.Select(unserved => CreateUnserved(problemView, unserved)));
        return features;
    }

    private static Feature CreateRoute(RouteView view, int planIndex)
    {
        BalancedRoute route = view.Route;
        Location?[] locations = [.. view.Places.Select(place => place.Location)];

        // A route that is open at both ends may have only one place, but a line needs two positions.
        return new Feature(
            "route",
            locations is [var onlyLocation] ? [onlyLocation, onlyLocation] : locations,
            [
                ("plan", planIndex),
                ("route", view.Number),
                ("distance", route.Distance),
                ("duration", route.Duration),
                ("load", route.Load),
                .. DescribeVehicle(view),
                ("start_depot", view.StartDepot),
                ("end_depot", view.EndDepot),
                ("departure", view.Departure),
                ("end_time", view.EndTime),
                ("wait", view.Wait),
                ("cost", view.Cost),
                .. DescribeCostParts(route.CostParts),
                .. route
                    .Loads.OrderBy(load => load.Key, StringComparer.Ordinal)
                    .Select(load => new Property($"load_{load.Key}", load.Value)),
            ]
        )
        {
            Profile = view.Profile,
        };
    }

    private static IEnumerable<Feature> CreateVisits(ProblemView problem, RouteView route) =>
        route.Route.Visits.Select(
            (visit, position) =>
                new Feature(
                    "customer",
                    [problem.FindCustomer(visit.Customer)?.Location],
                    [
                        ("id", visit.Customer),
                        ("route", route.Number),
                        ("order", position + 1),
                        ("arrival", visit.Arrival),
                        ("wait", visit.Wait),
                        ("start", visit.Start),
                        ("departure", route.GetDeparture(visit)),
                        .. DescribeVehicle(route),
                        .. DescribeShipment(problem, visit.Customer),
                    ]
                )
        );

    private static Feature CreateReload(ProblemView problem, RouteView route, Reload reload) =>
        new(
            "reload",
            [problem.FindDepot(reload.Depot)?.Location],
            [
                ("id", reload.Depot),
                ("route", route.Number),
                ("after", reload.After),
                ("arrival", reload.Arrival),
                ("wait", reload.Wait),
                ("start", reload.Start),
                ("departure", reload.Departure),
                .. DescribeVehicle(route),
            ]
        );

    /// <summary>A break may fall anywhere on its leg, so it is placed where that leg starts.</summary>
    private static Feature CreateBreak(RouteView route, TakenBreak taken)
    {
        RoutePlace? lastCustomer = Array.FindLast(route.Places, place => place.IsCustomer && place.After < taken.After);
        return new Feature(
            "break",
            [(lastCustomer ?? route.Places[0]).Location],
            [
                ("id", taken.Id),
                ("route", route.Number),
                ("after", taken.After),
                ("travel_time", taken.TravelTime),
                ("wait", taken.Wait),
                ("start", taken.Start),
                ("end_time", taken.End),
                .. DescribeVehicle(route),
            ]
        );
    }

    private static Feature CreateUnserved(ProblemView problem, UnservedCustomer unserved) =>
        new(
            "unserved",
            [problem.FindCustomer(unserved.Customer)?.Location],
            [
                ("id", unserved.Customer),
                ("rules", UnservedReport.JoinRules(unserved)),
                ("reasons", string.Join(' ', unserved.Reasons.Select(reason => reason.Message))),
                .. DescribeShipment(problem, unserved.Customer),
            ]
        );

    private static Property[] DescribeVehicle(RouteView route) =>
        route.Route.Vehicle == "" ? [] : [("vehicle", route.Route.Vehicle)];

    private static Property[] DescribeShipment(ProblemView problem, string customerId)
    {
        if (problem.FindShipment(customerId) is not { } shipment)
        {
            return [];
        }

        return [("shipment", shipment.Id), ("shipment_end", shipment.Pickup == customerId ? "pickup" : "delivery")];
    }

    private static Property[] DescribeCostParts(CostParts? parts)
    {
        if (parts is null)
        {
            return [];
        }

        return
        [
            ("cost_fixed", parts.Fixed),
            ("cost_distance", parts.Distance),
            ("cost_duration", parts.Duration),
            ("cost_travel_time", parts.TravelTime),
            ("cost_service_time", parts.ServiceTime),
        ];
    }
}
