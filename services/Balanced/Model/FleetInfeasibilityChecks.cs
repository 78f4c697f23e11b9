using Rumbo.Balanced.Model.Evaluating;
using Rumbo.Common;
using Rumbo.Core.Geometry;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Model;

/// <summary>
/// Finds simple reasons why a problem with vehicles has no feasible plan. Each is a proof, so it rests only on figures
/// that no other stop on the route can lower. Times and distances are those of shortest paths, and waiting for other
/// customers, setups and breaks count as nothing.
/// </summary>
internal sealed class FleetInfeasibilityChecks(CheckedProblem problem, Budget budget)
{
    // Once the budget is interrupted, a customer that this many kinds cannot serve is not examined further.
    private const int MaxReasonsAfterBudget = 16;

    private readonly CheckedVehicle[] vehicles = [.. problem.Vehicles.Where(vehicle => vehicle.Count > 0)];
    private readonly Dictionary<(Distances, int Depot, bool IsOutbound), double[]?> shortestPaths = [];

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

        return CheckRouteCount()
            .Concat(CheckPinnedShipments())
            .Concat(required.SelectMany(CheckCustomer))
            .Concat(CheckTotalLoads(required));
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
                $"needs {MessageText.Pluralise(stopCount, "stop")} to serve {MessageText.Quote(id)}, but maxStops is {vehicle.MaxStops}";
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
                    $"has a capacity of {vehicle.Capacities[kind]}, but {MessageText.Quote(id)} has a load of {load}{unit}";
                reasons.Add(RuleNames.Capacity, load - vehicle.Capacities[kind], predicate, id);
                return;
            }
        }

        // Shortest paths are slow, so they are computed only if the direct roads do not do.
        if (
            FindObstacle(vehicle, place, usesShortestPaths: false) is not null
            && FindObstacle(vehicle, place, usesShortestPaths: true) is { } obstacle
        )
        {
            reasons.Add(obstacle.Rule, obstacle.Amount, obstacle.Predicate, id);
        }
    }

    /// <summary>Checks the windows and the limits on a route whose only purpose is one customer.</summary>
    private Obstacle? FindObstacle(CheckedVehicle vehicle, int place, bool usesShortestPaths)
    {
        CheckedCustomer customer = problem.Customers[place];
        TravelCosts travel = vehicle.Travel;
        double speed = travel.Speed * vehicle.SpeedFactor;
        double outboundTime = Measure(travel.TimeBasis, isOutbound: true) / speed;
        double travelTime = outboundTime + (Measure(travel.TimeBasis, isOutbound: false) / speed);
        double distance = Measure(travel.Distances, isOutbound: true) + Measure(travel.Distances, isOutbound: false);
        if (double.IsInfinity(distance + travelTime))
        {
            return new Obstacle(RuleNames.NoRoad, 1, $"has no roads to {Name()} and from there to its end");
        }

        // A later trip starts at another depot, so the release time bounds only the arrival itself.
        double departure = Math.Max(vehicle.DepartureWindow.Start, vehicle.MaxReloads == 0 ? customer.ReleaseTime : 0);
        double arrival = Math.Max(departure + outboundTime, customer.ReleaseTime);
        double serviceTime = customer.GetServiceTime(vehicle);
        double endTime =
            Math.Max(arrival, TimeWindow.FindNext(customer.Windows, arrival, 2 * Feasibility.Tolerance).Start)
            + serviceTime
            + travelTime
            - outboundTime;
        string endRule = vehicle.Deadline == vehicle.Shift.End ? RuleNames.Shift : RuleNames.DepotWindow;
        return Check(
            RuleNames.Departure,
            departure,
            vehicle.DepartureWindow.End,
            "cannot leave for {0} before {1:G10}, but its depot closes at {2}"
        )
            ?? Check(
                RuleNames.Window,
                arrival,
                customer.Windows[^1].End,
                "cannot reach {0} before {1:G10}, but its window ends at {2}"
            )
            ?? Check(endRule, endTime, vehicle.Deadline, "cannot serve {0} and end before {1:G10}, but must end by {2}")
            ?? Check(
                RuleNames.MaxDistance,
                distance,
                vehicle.MaxDistance,
                "needs a distance of {1:G10} for {0}, but maxDistance is {2}"
            )
            ?? Check(
                RuleNames.MaxTravelTime,
                travelTime,
                vehicle.MaxTravelTime,
                "must drive for {1:G10} to serve {0}, but maxTravelTime is {2}"
            )
            ?? Check(
                RuleNames.MaxDuration,
                travelTime + serviceTime,
                vehicle.MaxDuration,
                "needs a time of {1:G10} for {0}, but maxDuration is {2}"
            );

        string Name() => MessageText.Quote(problem.GetId(place));

        Obstacle? Check(string rule, double value, double limit, string format) =>
            InfeasibilityChecks.Exceeds(value, limit)
                ? new Obstacle(rule, value - limit, string.Format(null, format, Name(), value, limit))
                : null;

        double Measure(Distances lengths, bool isOutbound)
        {
            if (isOutbound ? vehicle.HasOpenStart : vehicle.IsOpenEnded)
            {
                return 0;
            }

            int depot = isOutbound ? vehicle.StartDepot : vehicle.EndDepot;
            if (usesShortestPaths && !lengths.SatisfiesTriangleInequality)
            {
                return FindShortestPaths(lengths, depot, isOutbound)?[place] ?? 0;
            }

            return isOutbound ? lengths.Between(depot, place) : lengths.Between(place, depot);
        }
    }

    /// <summary>
    /// Returns the length of the shortest path from or to a depot for each place, or null if time ran out.
    /// </summary>
    private double[]? FindShortestPaths(Distances lengths, int depot, bool isOutbound)
    {
        if (!shortestPaths.TryGetValue((lengths, depot, isOutbound), out double[]? pathLengths))
        {
            Func<int, int, double> step = isOutbound ? lengths.Between : (via, place) => lengths.Between(place, via);
            IEnumerable<double> directLengths = Enumerable.Range(0, lengths.Count).Select(place => step(depot, place));
            pathLengths = ShortestPaths.Find(directLengths, step, budget)?.Lengths;
            shortestPaths[(lengths, depot, isOutbound)] = pathLengths;
        }

        return pathLengths;
    }

    /// <summary>A rule that shuts a vehicle out, and the end of a sentence about that vehicle.</summary>
    private sealed record Obstacle(string Rule, double Amount, string Predicate);
}
