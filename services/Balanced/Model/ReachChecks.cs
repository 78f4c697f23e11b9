using Rumbo.Balanced.Model.Evaluating;
using Rumbo.Common;
using Rumbo.Core.Geometry;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Model;

/// <summary>
/// Proves that a customer is out of a vehicle's reach, because of a missing road, a window or a limit on the route. It
/// uses only figures that no other stop on the route can lower: times and distances are those of shortest paths, and
/// setups and breaks count as nothing.
/// </summary>
internal sealed class ReachChecks(CheckedProblem problem, Budget budget)
{
    private readonly Dictionary<(Distances, int Depot, bool IsOutbound), double[]?> shortestPaths = [];

    /// <summary>Adds one reason if no route of the vehicle can serve the customer.</summary>
    public void Check(CheckedVehicle vehicle, int customer, RouteViolations reasons)
    {
        // Shortest paths are slow, so they are computed only if the direct roads do not do.
        if (FindBrokenLimit(vehicle, customer, usesShortestPaths: false) is null)
        {
            return;
        }

        if (FindBrokenLimit(vehicle, customer, usesShortestPaths: true) is { } limit)
        {
            string id = problem.GetId(customer);
            string predicate = string.Format(null, limit.Format, MessageText.Quote(id), limit.Value, limit.Max);
            reasons.Add(limit.Rule, limit.Value - limit.Max, predicate, id);
        }
    }

    private RouteLimit? FindBrokenLimit(CheckedVehicle vehicle, int place, bool usesShortestPaths)
    {
        TravelCosts travel = vehicle.Travel;
        double speed = travel.Speed * vehicle.SpeedFactor;
        double outboundTime = Measure(travel.TimeBasis, isOutbound: true) / speed;
        double returnTime = Measure(travel.TimeBasis, isOutbound: false) / speed;
        double distance = Measure(travel.Distances, isOutbound: true) + Measure(travel.Distances, isOutbound: false);
        if (double.IsInfinity(distance + outboundTime + returnTime))
        {
            return new RouteLimit(RuleNames.NoRoad, Value: 1, Max: 0, "has no roads to {0} and from there to its end");
        }

        return ListLimits(vehicle, problem.Customers[place], outboundTime, returnTime, distance)
            .FirstOrDefault(limit => InfeasibilityChecks.Exceeds(limit.Value, limit.Max));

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

    private static RouteLimit[] ListLimits(
        CheckedVehicle vehicle,
        CheckedCustomer customer,
        double outboundTime,
        double returnTime,
        double distance
    )
    {
        // A later trip can start at another depot, so with reloads the release time bounds only the arrival itself.
        double departure = Math.Max(vehicle.DepartureWindow.Start, vehicle.MaxReloads == 0 ? customer.ReleaseTime : 0);
        double arrival = Math.Max(departure + outboundTime, customer.ReleaseTime);
        double opening = TimeWindow.FindNext(customer.Windows, arrival, 2 * Feasibility.Tolerance).Start;
        double serviceTime = customer.GetServiceTime(vehicle);
        double endTime = Math.Max(arrival, opening) + serviceTime + returnTime;
        double travelTime = outboundTime + returnTime;
        string endRule = vehicle.Deadline == vehicle.Shift.End ? RuleNames.Shift : RuleNames.DepotWindow;
        return
        [
            new(
                RuleNames.Departure,
                departure,
                vehicle.DepartureWindow.End,
                "cannot leave for {0} before {1:G10}, but its depot closes at {2}"
            ),
            new(
                RuleNames.Window,
                arrival,
                customer.Windows[^1].End,
                "cannot reach {0} before {1:G10}, but its window ends at {2}"
            ),
            new(endRule, endTime, vehicle.Deadline, "cannot serve {0} and end before {1:G10}, but must end by {2}"),
            new(
                RuleNames.MaxDistance,
                distance,
                vehicle.MaxDistance,
                "needs a distance of {1:G10} for {0}, but maxDistance is {2}"
            ),
            new(
                RuleNames.MaxTravelTime,
                travelTime,
                vehicle.MaxTravelTime,
                "must drive for {1:G10} to serve {0}, but maxTravelTime is {2}"
            ),
            new(
                RuleNames.MaxDuration,
                travelTime + serviceTime,
                vehicle.MaxDuration,
                "needs a time of {1:G10} for {0}, but maxDuration is {2}"
            ),
        ];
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

    /// <summary>
    /// A rule, the lowest value that any route with the customer has for it, and its limit. The format is the end of a
    /// sentence about the vehicle, with the customer, the value and the limit as its arguments.
    /// </summary>
    private sealed record RouteLimit(string Rule, double Value, double Max, string Format);
}
