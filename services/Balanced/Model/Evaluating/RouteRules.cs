using Rumbo.Common;

namespace Rumbo.Balanced.Model.Evaluating;

/// <summary>Checks the rules of a route that depend neither on times nor on loads.</summary>
internal static class RouteRules
{
    public static void Check(CheckedProblem problem, CheckedVehicle vehicle, Route route, RouteViolations violations)
    {
        int[] customers = Array.FindAll(route.Stops, problem.IsCustomer);
        CheckShipments(problem, customers, violations);
        if (route.Vehicle == Route.UnknownVehicle)
        {
            bool isNamed = vehicle.Id != "";
            string predicate = isNamed ? "names a vehicle that the problem does not have" : "does not name its vehicle";
            violations.Add(RuleNames.UnknownVehicle, 1, predicate, isNamed ? [vehicle.Id] : []);
            return;
        }

        if (!customers.AsSpan().StartsWith(vehicle.Pinned))
        {
            string[] ids = Array.ConvertAll(vehicle.Pinned, problem.GetId);
            int misplacedCount = vehicle.Pinned.Length - customers.AsSpan().CommonPrefixLength(vehicle.Pinned);
            violations.Add(RuleNames.Pinned, misplacedCount, $"must begin with {MessageText.Quote(ids)}", ids);
        }

        if (customers.Length > vehicle.MaxStops)
        {
            string predicate =
                $"has {MessageText.Pluralise(customers.Length, "stop")}, but maxStops is {vehicle.MaxStops}";
            violations.Add(RuleNames.MaxStops, customers.Length - vehicle.MaxStops, predicate, vehicle.Id);
        }

        foreach (int customer in customers)
        {
            CheckAccess(problem, vehicle, customer, violations);
        }

        CheckReloads(problem, vehicle, route.Stops, violations);
    }

    /// <summary>Checks that the vehicle has the customer's skills and is among its allowed vehicles.</summary>
    public static void CheckAccess(
        CheckedProblem problem,
        CheckedVehicle vehicle,
        int place,
        RouteViolations violations
    )
    {
        CheckedCustomer customer = problem.Customers[place];
        string id = problem.GetId(place);
        if (!customer.HasSkillsIn(vehicle))
        {
            string[] missing = [.. customer.Skills.Except(vehicle.Skills)];
            string noun = missing.Length == 1 ? "skill" : "skills";
            string predicate = $"lacks the {noun} {MessageText.Quote(missing)}, which {MessageText.Quote(id)} needs";
            violations.Add(RuleNames.Skills, missing.Length, predicate, id);
        }

        if (!customer.Allows(vehicle))
        {
            violations.Add(RuleNames.AllowedVehicles, 1, $"is not allowed to serve {MessageText.Quote(id)}", id);
        }
    }

    private static void CheckShipments(CheckedProblem problem, int[] customers, RouteViolations violations)
    {
        HashSet<CheckedShipment> onBoard = [];
        foreach (int customer in customers)
        {
            if (problem.Customers[customer].Shipment is not { } shipment)
            {
                continue;
            }

            if (customer == shipment.Pickup)
            {
                onBoard.Add(shipment);
            }
            else if (!onBoard.Remove(shipment))
            {
                string predicate =
                    $"delivers the shipment {MessageText.Quote(shipment.Id)} without collecting it first";
                violations.Add(RuleNames.Shipment, 1, predicate, problem.GetId(customer));
            }
        }

        foreach (CheckedShipment shipment in onBoard.OrderBy(shipment => shipment.Pickup))
        {
            string predicate = $"collects the shipment {MessageText.Quote(shipment.Id)}, but does not deliver it later";
            violations.Add(RuleNames.Shipment, 1, predicate, problem.GetId(shipment.Pickup));
        }
    }

    private static void CheckReloads(
        CheckedProblem problem,
        CheckedVehicle vehicle,
        int[] stops,
        RouteViolations violations
    )
    {
        int reloadCount = 0;
        for (int position = 0; position < stops.Length; position++)
        {
            if (problem.IsCustomer(stops[position]))
            {
                continue;
            }

            string id = problem.GetId(stops[position]);
            bool isBetweenCustomers =
                position > 0 && position < stops.Length - 1 && problem.IsCustomer(stops[position - 1]);
            if (!vehicle.ReloadDepots.Contains(stops[position]))
            {
                string predicate = $"reloads at {MessageText.Quote(id)}, which is not among its reloadDepots";
                violations.Add(RuleNames.Reload, 1, predicate, id);
            }
            else if (!isBetweenCustomers)
            {
                violations.Add(
                    RuleNames.Reload,
                    1,
                    $"reloads at {MessageText.Quote(id)}, but not between two customers",
                    id
                );
            }
            else
            {
                reloadCount++;
            }
        }

        if (reloadCount > vehicle.MaxReloads)
        {
            string predicate =
                $"has {MessageText.Pluralise(reloadCount, "reload")}, but maxReloads is {vehicle.MaxReloads}";
            violations.Add(RuleNames.Reload, reloadCount - vehicle.MaxReloads, predicate, vehicle.Id);
        }
    }
}
