using Rumbo.Formats.Output;

namespace Rumbo.Formats.Balanced;

/// <summary>Converts one plan of a front to GeoJSON features.</summary>
internal static class BalancedFeatures
{
    /// <summary>Returns the features of one plan, or of the recommended plan if the index is null.</summary>
    public static IEnumerable<Feature> ToFeatures(BalancedProblem problem, BalancedSolution solution, int? planIndex)
    {
        int shownIndex = BalancedFormat.ResolvePlanIndex(solution, planIndex);
        Dictionary<string, BalancedCustomer> customers = problem.Customers.IndexById(customer => customer.Id);
        Location? FindLocation(string id) => customers.GetValueOrDefault(id)?.Location;

        Location? depot = problem.Depot?.Location;
        yield return new Feature("depot", [depot], ("id", problem.Depot?.Id));

        foreach ((int routeIndex, BalancedRoute route) in solution.Front[shownIndex].Routes.Index())
        {
            if (route.Customers.Count == 0)
            {
                continue;
            }

            yield return new Feature(
                "route",
                [depot, .. route.Customers.Select(FindLocation), depot],
                ("plan", shownIndex),
                ("route", routeIndex + 1),
                ("distance", route.Distance),
                ("duration", route.Duration),
                ("load", route.Load)
            );

            foreach ((int position, Visit visit) in route.Visits.Index())
            {
                yield return new Feature(
                    "customer",
                    [FindLocation(visit.Customer)],
                    ("id", visit.Customer),
                    ("route", routeIndex + 1),
                    ("order", position + 1),
                    ("arrival", visit.Arrival),
                    ("wait", visit.Wait),
                    ("start", visit.Start)
                );
            }
        }
    }
}
