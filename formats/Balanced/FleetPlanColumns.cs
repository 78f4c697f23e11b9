using Google.Protobuf.Collections;

namespace Rumbo.Formats.Balanced;

/// <summary>The cells of a plan's table that depend on the kind of row.</summary>
/// <param name="Kind">One of the kinds in <see cref="BalancedPlanFile"/>.</param>
/// <param name="Order">The position on the route. A reload or a break has a fraction, between two customers.</param>
internal sealed record PlanRow(string Kind, double? Order)
{
    public string? Customer { get; init; }

    public string? Depot { get; init; }

    public string? Break { get; init; }

    public double? Arrival { get; init; }

    public double? Wait { get; init; }

    public double? Start { get; init; }

    public double? Departure { get; init; }

    public double? LegDistance { get; init; }

    public double? Load { get; init; }

    public MapField<string, double>? Loads { get; init; }

    public string? Reasons { get; init; }
}

/// <summary>
/// The last columns of a plan's table, which only a problem with vehicles, shipments, pickups or penalties has.
/// </summary>
internal sealed class FleetPlanColumns(BalancedProblem problem)
{
    private readonly string[] loadKinds = FleetDefaults.ListLoadKinds(problem);

    private readonly bool isNeeded =
        problem.Vehicles.Count + problem.Shipments.Count > 0
        || problem.HasDefaultPenalty
        || problem.Customers.Any(customer => customer.HasPenalty || customer.Pickup > 0 || customer.ReleaseTime > 0);

    public object?[] Header =>
        isNeeded
            ?
            [
                "kind",
                "vehicle",
                "depot",
                "break",
                "departure",
                "leg_distance",
                "load",
                .. loadKinds.Select(kind => $"load_{kind}"),
                "route_start_depot",
                "route_end_depot",
                "route_departure",
                "route_end",
                "route_working_time",
                "route_cost",
                "plan_cost",
                "reasons",
            ]
            : [];

    /// <summary>Returns the cells of a row. The route is null for an unserved customer.</summary>
    public object?[] ToCells(PlanRow row, BalancedRoute? route, BalancedPlan plan) =>
        isNeeded
            ?
            [
                row.Kind,
                route?.Vehicle,
                row.Depot,
                row.Break,
                row.Departure,
                row.LegDistance,
                row.Load,
                .. loadKinds.Select(kind => (object?)row.Loads?.GetValueOrDefault(kind)),
                route?.StartDepot,
                route?.EndDepot,
                GetDeparture(route),
                route?.EndTime,
                route?.WorkingTime,
                route?.Cost,
                plan.Cost,
                row.Reasons,
            ]
            : [];

    private static double? GetDeparture(BalancedRoute? route) =>
        route is { HasDeparture: true } ? route.Departure : null;
}
