using Rumbo.Formats.Output;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Converts a front to a table with one row for each visit, reload, break and unserved customer of each plan.
/// <see cref="BalancedPlanReader"/> reads it back.
/// </summary>
internal static class BalancedPlanFile
{
    public const string CustomerKind = "customer";
    public const string ReloadKind = "reload";
    public const string BreakKind = "break";
    public const string UnservedKind = "unserved";

    // A break falls on the leg to a reload, so it comes first.
    private const double BreakOffset = 0.25;
    private const double ReloadOffset = 0.5;

    /// <summary>Returns the rows of one plan, or of every plan if the index is null.</summary>
    public static IEnumerable<object?[]> ToRows(
        BalancedProblem problem,
        BalancedSolution solution,
        int? planIndex,
        CoordinateColumns coordinates
    )
    {
        int shownIndex = BalancedFormat.ResolvePlanIndex(solution, planIndex);
        Dictionary<string, BalancedCustomer> customers = problem.Customers.IndexById(customer => customer.Id);
        Dictionary<string, BalancedDepot> depots = FleetDefaults.ListDepots(problem).IndexById(depot => depot.Id);
        var fleetColumns = new FleetPlanColumns(problem);
        object?[] visitHeader = ["plan", "route", "order", "customer", "arrival", "wait", "start", "demand"];
        object?[] totalsHeader = ["route_distance", "route_duration", "plan_distance", "plan_imbalance", "recommended"];
        yield return [.. visitHeader, .. coordinates.Header, .. totalsHeader, .. fleetColumns.Header];

        foreach ((int index, BalancedPlan plan) in solution.Front.Index())
        {
            if (planIndex is not null && index != shownIndex)
            {
                continue;
            }

            foreach ((int routeIndex, BalancedRoute route) in plan.Routes.Index())
            {
                foreach (PlanRow row in ListRows(route))
                {
                    yield return ToCells(index, routeIndex, row);
                }
            }

            foreach (UnservedCustomer unserved in plan.Unserved)
            {
                string reasons = string.Join(
                    ' ',
                    unserved.Reasons.Select(reason => $"{reason.Rule}: {reason.Message}")
                );
                var row = new PlanRow(UnservedKind, Order: null) { Customer = unserved.Customer, Reasons = reasons };
                yield return ToCells(index, routeIndex: null, row);
            }
        }

        object?[] ToCells(int index, int? routeIndex, PlanRow row)
        {
            BalancedPlan plan = solution.Front[index];
            BalancedRoute? route = routeIndex is null ? null : plan.Routes[routeIndex.Value];
            BalancedCustomer? customer = row.Customer is null ? null : customers.GetValueOrDefault(row.Customer);
            BalancedDepot? depot = row.Depot is null ? null : depots.GetValueOrDefault(row.Depot);
            return
            [
                index,
                routeIndex + 1,
                row.Order,
                row.Customer,
                row.Arrival,
                row.Wait,
                row.Start,
                customer?.Demand,
                .. coordinates.ToCells(customer?.Location ?? depot?.Location),
                route?.Distance,
                route?.Duration,
                plan.Distance,
                plan.Imbalance,
                index == solution.Recommended ? "yes" : "no",
                .. fleetColumns.ToCells(row, route, plan),
            ];
        }
    }

    private static IEnumerable<PlanRow> ListRows(BalancedRoute route)
    {
        Dictionary<string, Visit> visits = route.Visits.IndexById(visit => visit.Customer);
        return route
            .Customers.Select((id, position) => ToRow(id, position + 1, visits.GetValueOrDefault(id)))
            .Concat(route.Breaks.Select(ToRow))
            .Concat(route.Reloads.Select(ToRow))
            .OrderBy(row => row.Order);
    }

    private static PlanRow ToRow(string id, int order, Visit? visit) =>
        new(CustomerKind, order)
        {
            Customer = id,
            Arrival = visit?.Arrival,
            Wait = visit?.Wait,
            Start = visit?.Start,
            Departure = visit?.Departure,
            LegDistance = visit?.Distance,
            Load = visit?.Load,
            Loads = visit?.Loads,
        };

    private static PlanRow ToRow(TakenBreak taken) =>
        new(BreakKind, taken.After + BreakOffset)
        {
            Break = taken.Id,
            Wait = taken.Wait,
            Start = taken.Start,
            Departure = taken.End,
        };

    private static PlanRow ToRow(Reload reload) =>
        new(ReloadKind, reload.After + ReloadOffset)
        {
            Depot = reload.Depot,
            Arrival = reload.Arrival,
            Wait = reload.Wait,
            Start = reload.Start,
            Departure = reload.Departure,
            LegDistance = reload.Distance,
            Load = reload.Load,
            Loads = reload.Loads,
        };
}
