using Rumbo.Common;

namespace Rumbo.Balanced.Model.Evaluating;

/// <summary>
/// Converts a caller's routes into a <see cref="Plan"/>. It leaves out what a plan cannot hold, such as an id that the
/// problem does not have, and reports each such thing as a violation.
/// </summary>
internal sealed class PlanReader(CheckedProblem problem, List<Violation> violations)
{
    public Plan Read(IList<BalancedRoute> routes)
    {
        IEnumerable<string> ids = routes.SelectMany(route => route.Customers);
        string[] unknownIds = [.. ids.Where(id => !problem.CustomerById.ContainsKey(id)).Distinct()];
        if (unknownIds.Length > 0)
        {
            string message =
                $"The plan has {MessageText.Pluralise(unknownIds.Length, "id")} that no customer has: "
                + $"{MessageText.Quote(unknownIds)}.";
            violations.Add(ViolationFactory.Create(RuleNames.UnknownCustomer, unknownIds.Length, message, unknownIds));
        }

        return new Plan([.. routes.Select(ReadRoute)]);
    }

    private Route ReadRoute(BalancedRoute message, int routeIndex)
    {
        bool namesOnlyKind = message.Vehicle == "" && problem.Vehicles.Length == 1;
        int vehicle = namesOnlyKind ? 0 : problem.VehicleById.GetValueOrDefault(message.Vehicle, Route.UnknownVehicle);
        if (message.Customers.Count == 0)
        {
            return new Route([], vehicle);
        }

        var routeViolations = RouteViolations.ForRoute(violations, routeIndex, message.Vehicle);

        // For each number of the caller's customers, this records the leg that follows them.
        Dictionary<int, int> reloads = ReadReloads(message, routeViolations);
        var stops = new List<int>(message.Customers.Count);
        var legAfter = new int[message.Customers.Count + 1];
        foreach ((int position, string id) in message.Customers.Index())
        {
            if (problem.CustomerById.TryGetValue(id, out int customer))
            {
                stops.Add(customer);
            }

            legAfter[position + 1] = stops.Count;
            if (reloads.TryGetValue(position + 1, out int depot))
            {
                stops.Add(depot);
            }
        }

        bool readsBreaks = message.Breaks.Count > 0 && vehicle != Route.UnknownVehicle;
        return new Route([.. stops], vehicle)
        {
            UnknownVehicleId = vehicle == Route.UnknownVehicle ? message.Vehicle : "",
            Departure = ReadDeparture(message, routeViolations),
            Breaks = readsBreaks ? ReadBreaks(message, problem.Vehicles[vehicle], legAfter, routeViolations) : null,
        };
    }

    private static double? ReadDeparture(BalancedRoute message, RouteViolations routeViolations)
    {
        if (!double.IsFinite(message.Departure))
        {
            routeViolations.Add(RuleNames.Departure, 1, $"has the departure {message.Departure}, which is not a time");
            return null;
        }

        return message.HasDeparture ? message.Departure : null;
    }

    private static PlannedBreak[] ReadBreaks(
        BalancedRoute message,
        CheckedVehicle vehicle,
        int[] legAfter,
        RouteViolations routeViolations
    )
    {
        var breaks = new List<PlannedBreak>();
        int minAfter = 0;
        foreach (TakenBreak taken in message.Breaks)
        {
            int index = Array.FindIndex(vehicle.Breaks, driverBreak => driverBreak.Id == taken.Id);
            string name = $"the break {MessageText.Quote(taken.Id)}";
            if (index < 0)
            {
                routeViolations.Add(RuleNames.Break, 1, $"takes {name}, which its vehicle does not have", taken.Id);
            }
            else if (breaks.Exists(earlier => earlier.Break == index))
            {
                routeViolations.Add(RuleNames.Break, 1, $"takes {name} more than once", taken.Id);
            }
            else if (taken.After < minAfter || taken.After >= legAfter.Length)
            {
                string predicate =
                    $"takes {name} after {MessageText.Pluralise(taken.After, "customer")}, "
                    + $"but that number must be from {minAfter} to {legAfter.Length - 1}";
                routeViolations.Add(RuleNames.Break, 1, predicate, taken.Id);
            }
            else
            {
                breaks.Add(new PlannedBreak(index, legAfter[taken.After]));
                minAfter = taken.After;
            }
        }

        return [.. breaks];
    }

    /// <summary>Returns the depot of each reload, by the number of customers before it.</summary>
    private Dictionary<int, int> ReadReloads(BalancedRoute message, RouteViolations routeViolations)
    {
        var depotByAfter = new Dictionary<int, int>();
        foreach (Reload reload in message.Reloads)
        {
            if (!problem.DepotById.TryGetValue(reload.Depot, out int depot))
            {
                string predicate = $"reloads at {MessageText.Quote(reload.Depot)}, which is not a depot";
                routeViolations.Add(RuleNames.Reload, 1, predicate, reload.Depot);
            }
            else if (
                reload.After <= 0
                || reload.After >= message.Customers.Count
                || !depotByAfter.TryAdd(reload.After, depot)
            )
            {
                string predicate =
                    $"reloads after {MessageText.Pluralise(reload.After, "customer")}, "
                    + "but each reload must be alone between two customers";
                routeViolations.Add(RuleNames.Reload, 1, predicate, reload.Depot);
            }
        }

        return depotByAfter;
    }
}
