using Rumbo.Balanced.Model.Evaluating;
using Rumbo.Common;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Model;

/// <summary>Finds simple reasons why a problem with vehicles has no feasible plan. Each reason is a proof.</summary>
internal sealed class FleetInfeasibilityChecks(CheckedProblem problem, Budget budget)
{
    // Once the budget is interrupted, a customer that this many kinds cannot serve is not examined further.
    private const int MaxReasonsAfterBudget = 16;

    private readonly CheckedVehicle[] vehicles = [.. problem.Vehicles.Where(vehicle => vehicle.Count > 0)];
    private readonly ReachChecks reachChecks = new(problem, budget);

    public IEnumerable<Violation> FindReasons()
    {
        int[] required =
        [
            .. Enumerable.Range(0, problem.CustomerCount).Where(customer => problem.Customers[customer].IsRequired),
        ];
        if (required.Length > 0 && problem.MaxRoutes == 0)
        {
            return
            [
                ViolationFactory.Create(
                    RuleNames.MaxVehicles,
                    1,
                    "There are customers to serve, but no vehicle may be used."
                ),
            ];
        }

        // The total load says nothing new if a single customer is the cause.
        Violation[] customerReasons = [.. required.SelectMany(CheckCustomer).Take(ValidationErrors.MaxListed)];
        IEnumerable<Violation> serviceReasons =
            customerReasons.Length > 0 ? customerReasons : CheckTotalLoads(required);
        return CheckRouteCount().Concat(CheckPinnedShipments()).Concat(serviceReasons);
    }

    private IEnumerable<Violation> CheckRouteCount()
    {
        if (problem.MinVehicles > problem.MaxRoutes)
        {
            string message =
                $"minVehicles is {problem.MinVehicles}, but the vehicles and the customers allow at most "
                + $"{MessageText.Pluralise(problem.MaxRoutes, "route")}.";
            yield return ViolationFactory.Create(
                RuleNames.MinVehicles,
                problem.MinVehicles - problem.MaxRoutes,
                message
            );
        }

        string[] pinnedIds = [.. vehicles.Where(vehicle => vehicle.Pinned.Length > 0).Select(vehicle => vehicle.Id)];
        if (pinnedIds.Length > problem.MaxVehicles)
        {
            string message =
                $"{pinnedIds.Length} vehicles have pinned customers, but maxVehicles is {problem.MaxVehicles}.";
            yield return ViolationFactory.Create(
                RuleNames.MaxVehicles,
                pinnedIds.Length - problem.MaxVehicles,
                message,
                pinnedIds
            );
        }
    }

    /// <summary>A pinned delivery needs its pickup earlier among the same vehicle's pinned customers.</summary>
    private IEnumerable<Violation> CheckPinnedShipments()
    {
        foreach (CheckedVehicle vehicle in vehicles)
        {
            var earlier = new HashSet<int>();
            foreach (int customer in vehicle.Pinned)
            {
                earlier.Add(customer);
                if (problem.Customers[customer].Shipment is { } shipment && !earlier.Contains(shipment.Pickup))
                {
                    string id = problem.GetId(customer);
                    string message =
                        $"{MessageText.Quote(id)} is pinned to {MessageText.Quote(vehicle.Id)}, "
                        + $"but the pickup of its shipment {MessageText.Quote(shipment.Id)} is not pinned before it.";
                    yield return ViolationFactory.Create(RuleNames.Pinned, 1, message, [id]);
                }
            }
        }
    }

    /// <summary>Without reloads, all demands are on board at the start, and all pickups at the end.</summary>
    private IEnumerable<Violation> CheckTotalLoads(int[] required)
    {
        if (vehicles.Any(vehicle => vehicle.MaxReloads > 0))
        {
            yield break;
        }

        foreach ((int kind, string name) in problem.LoadKinds.Index())
        {
            double demand = required.Sum(customer => problem.Customers[customer].Demands[kind]);
            double load = Math.Max(demand, required.Sum(customer => problem.Customers[customer].Pickups[kind]));
            double capacity = problem.SumLargestCapacities(kind, problem.MaxRoutes);
            if (InfeasibilityChecks.Exceeds(load, capacity + (problem.MaxRoutes * Feasibility.Tolerance)))
            {
                string unit = kind == 0 ? "" : $" of {MessageText.Quote(name)}";
                string message =
                    $"The customers that must be served have a load of {load:G10}{unit}, "
                    + $"but all vehicles together carry at most {capacity:G10}.";
                yield return ViolationFactory.Create(RuleNames.Capacity, load - capacity, message);
            }
        }
    }

    /// <summary>
    /// If every vehicle is shut out from a customer, returns one violation for each rule that does so.
    /// </summary>
    private IEnumerable<Violation> CheckCustomer(int customer)
    {
        int pinnedVehicle = problem.Customers[customer].PinnedVehicle;
        CheckedVehicle[] candidates =
            pinnedVehicle == CheckedCustomer.None ? vehicles : [problem.Vehicles[pinnedVehicle]];
        var reasons = new List<Violation>();
        foreach (CheckedVehicle vehicle in candidates)
        {
            int countBefore = reasons.Count;
            CheckVehicle(vehicle, customer, RouteViolations.ForVehicle(reasons, vehicle.Id));
            if (reasons.Count == countBefore || (reasons.Count > MaxReasonsAfterBudget && budget.IsInterrupted))
            {
                return [];
            }
        }

        if (pinnedVehicle != CheckedCustomer.None)
        {
            reasons.ForEach(reason => reason.Message += " The customer is pinned to this vehicle.");
        }

        return RouteViolations.MergeByRule(reasons);
    }

    private void CheckVehicle(CheckedVehicle vehicle, int place, RouteViolations reasons)
    {
        CheckedCustomer customer = problem.Customers[place];
        string id = problem.GetId(place);
        if (!customer.HasSkillsIn(vehicle) || !customer.Allows(vehicle))
        {
            RouteRules.CheckAccess(problem, vehicle, place, reasons);
            return;
        }

        int stopCount = Math.Max(vehicle.Pinned.Length, customer.Shipment is null ? 1 : 2);
        if (stopCount > vehicle.MaxStops)
        {
            string predicate =
                $"needs {MessageText.Pluralise(stopCount, "stop")} to serve {MessageText.Quote(id)}, "
                + $"but maxStops is {vehicle.MaxStops}";
            reasons.Add(RuleNames.MaxStops, stopCount - vehicle.MaxStops, predicate, id);
            return;
        }

        foreach ((int kind, string name) in problem.LoadKinds.Index())
        {
            double load = Math.Max(
                customer.Shipment?.Amounts[kind] ?? 0,
                Math.Max(customer.Demands[kind], customer.Pickups[kind])
            );
            if (InfeasibilityChecks.Exceeds(load, vehicle.Capacities[kind]))
            {
                string unit = kind == 0 ? "" : $" of {MessageText.Quote(name)}";
                string predicate =
                    $"has a capacity of {vehicle.Capacities[kind]}, "
                    + $"but {MessageText.Quote(id)} has a load of {load}{unit}";
                reasons.Add(RuleNames.Capacity, load - vehicle.Capacities[kind], predicate, id);
                return;
            }
        }

        reachChecks.Check(vehicle, place, reasons);
    }
}
