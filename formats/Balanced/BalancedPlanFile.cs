using Rumbo.Formats.Output;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>Converts a front to and from a table with one row for each visit of each plan.</summary>
internal static class BalancedPlanFile
{
    private static readonly Field PlanField = new("plan", IsNumeric: false);
    private static readonly Field RouteField = new("route", "| vehicle tour", IsNumeric: false);
    private static readonly Field CustomerField = new("customer", "| stop id", IsNumeric: false);

    public static Schema Schema { get; } =
        new("plan", "plans front", PlanField, RouteField, CommonFields.Order, CustomerField);

    public static BalancedSolution Read(Table table, BalancedProblem problem)
    {
        Column routeColumn = table.Require(RouteField);
        Column customerColumn = table.Require(CustomerField);
        var customerIds = new IdResolver(problem.Customers.Select(customer => customer.Id));

        // A table with no plan column, or with no rows, is a single plan.
        IEnumerable<int[]> rowsByPlan =
            table[PlanField] is { } planColumn && table.Rows.Length > 0
                ? RouteRows.GroupByColumn(planColumn, table.Rows)
                : [table.Rows];

        var solution = new BalancedSolution();
        foreach (int[] planRows in rowsByPlan)
        {
            var plan = new BalancedPlan();
            foreach (int[] routeRows in RouteRows.GroupByColumn(routeColumn, planRows))
            {
                IEnumerable<string> visits = RouteRows.ReadVisits(table, routeRows, customerColumn, customerIds);
                plan.Routes.Add(new BalancedRoute { Customers = { visits } });
            }

            solution.Front.Add(plan);
        }

        return solution;
    }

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
        object?[] visitHeader = ["plan", "route", "order", "customer", "arrival", "wait", "start", "demand"];
        object?[] totalsHeader = ["route_distance", "route_duration", "plan_distance", "plan_imbalance", "recommended"];
        yield return [.. visitHeader, .. coordinates.Header, .. totalsHeader];

        foreach ((int index, BalancedPlan plan) in solution.Front.Index())
        {
            if (planIndex is not null && index != shownIndex)
            {
                continue;
            }

            string recommended = index == solution.Recommended ? "yes" : "no";
            foreach ((int routeIndex, BalancedRoute route) in plan.Routes.Index())
            {
                Dictionary<string, Visit> visits = route.Visits.IndexById(visit => visit.Customer);
                object?[] totals = [route.Distance, route.Duration, plan.Distance, plan.Imbalance, recommended];
                foreach ((int position, string id) in route.Customers.Index())
                {
                    Visit? visit = visits.GetValueOrDefault(id);
                    BalancedCustomer? customer = customers.GetValueOrDefault(id);
                    yield return
                    [
                        index,
                        routeIndex + 1,
                        position + 1,
                        id,
                        visit?.Arrival,
                        visit?.Wait,
                        visit?.Start,
                        customer?.Demand,
                        .. coordinates.ToCells(customer?.Location),
                        .. totals,
                    ];
                }
            }
        }
    }
}
