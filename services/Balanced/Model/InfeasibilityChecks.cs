using Rumbo.Common;
using Rumbo.Core.Geometry;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Model;

/// <summary>Finds simple reasons why a problem has no feasible plan, before any search starts.</summary>
internal static class InfeasibilityChecks
{
    // A limit is widened by this factor, because the same times can give a different sum in a different order.
    private const double RoundingMargin = 1 + 1e-12;

    /// <summary>
    /// Returns up to <see cref="ValidationErrors.MaxListed"/> reasons. An empty result does not prove that a plan
    /// exists. The budget can interrupt only the computation of the quickest paths.
    /// </summary>
    public static List<Violation> FindReasons(CheckedProblem problem, Budget budget)
    {
        bool hasOnlyDefaultVehicle = problem.VehicleById.Count == 0;
        IEnumerable<Violation> reasons =
            problem.IsPlain && hasOnlyDefaultVehicle
                ? CheckFleet(problem).Concat(CheckReachability(problem, budget))
                : new FleetInfeasibilityChecks(problem, budget).FindReasons();
        return [.. reasons.Take(ValidationErrors.MaxListed)];
    }

    /// <summary>Creates the reason to report when only an exact model could show that there is no plan.</summary>
    public static Violation CreateNoPlanReason() =>
        ViolationFactory.Create(
            RuleNames.NoPlan,
            0,
            "Every way to share the customers among the vehicles breaks a window or the capacity, or lacks a road."
        );

    /// <summary>Whether a figure is over a limit by more than the tolerance and any rounding error.</summary>
    public static bool Exceeds(double value, double limit) => value > (limit + Feasibility.Tolerance) * RoundingMargin;

    private static IEnumerable<Violation> CheckFleet(CheckedProblem problem)
    {
        bool everyDemandFits = true;
        for (int customer = 0; customer < problem.CustomerCount; customer++)
        {
            double demand = problem.Requirements[customer].Demand;
            if (demand > problem.Capacity + Feasibility.Tolerance)
            {
                everyDemandFits = false;
                string id = problem.GetId(customer);
                string message =
                    $"{MessageText.Quote(id)} has a demand of {demand}, but the capacity is {problem.Capacity}.";
                yield return ViolationFactory.Create(RuleNames.Capacity, demand - problem.Capacity, message, [id]);
            }
        }

        string customers = MessageText.Pluralise(problem.CustomerCount, "customer");
        if (problem.MinVehicles > problem.CustomerCount)
        {
            string message = $"minVehicles is {problem.MinVehicles}, but the problem has {customers}.";
            yield return ViolationFactory.Create(
                RuleNames.MinVehicles,
                problem.MinVehicles - problem.CustomerCount,
                message
            );
        }
        else if (everyDemandFits && problem.MinRoutes > problem.MaxVehicles)
        {
            string vehicles = MessageText.Pluralise(problem.MinRoutes, "vehicle");
            string message =
                $"{customers} with a demand of {problem.TotalDemand} need at least {vehicles} "
                + $"of capacity {problem.Capacity}, but maxVehicles is {problem.MaxVehicles}.";
            yield return ViolationFactory.Create(
                RuleNames.MaxVehicles,
                problem.MinRoutes - problem.MaxVehicles,
                message
            );
        }
    }

    /// <summary>Finds the customers that even the quickest trip from the depot and back cannot serve in time.</summary>
    private static IEnumerable<Violation> CheckReachability(CheckedProblem problem, Budget budget)
    {
        IEnumerable<int> customers = Enumerable.Range(0, problem.CustomerCount);
        double[] outboundTimes = [.. customers.Select(customer => GetTravelTime(problem, problem.Depot, customer))];
        double[] returnTimes = [.. customers.Select(customer => GetTravelTime(problem, customer, problem.Depot))];
        IEnumerable<Violation> directTripViolations = CheckRoundTrips(problem, outboundTimes, returnTimes);
        if (problem.Travel.TimeBasis.SatisfiesTriangleInequality || !directTripViolations.Any())
        {
            return directTripViolations;
        }

        // Without the triangle inequality, a path through other customers can be quicker than the direct road.
        if (ShortestPaths.Find(outboundTimes, GetOutboundStep, budget) is not { } outboundPaths)
        {
            return [];
        }

        if (ShortestPaths.Find(returnTimes, GetReturnStep, budget) is not { } returnPaths)
        {
            return [];
        }

        return CheckRoundTrips(problem, outboundPaths.Lengths, returnPaths.Lengths);

        double GetOutboundStep(int via, int customer) =>
            problem.Requirements[via].ServiceTime + GetTravelTime(problem, via, customer);

        double GetReturnStep(int via, int customer) =>
            problem.Requirements[via].ServiceTime + GetTravelTime(problem, customer, via);
    }

    private static double GetTravelTime(CheckedProblem problem, int from, int to)
    {
        bool isRoadMissing = double.IsInfinity(problem.Travel.Distances.Between(from, to));
        return isRoadMissing ? double.PositiveInfinity : problem.Travel.Duration(from, to);
    }

    private static IEnumerable<Violation> CheckRoundTrips(
        CheckedProblem problem,
        double[] outboundTimes,
        double[] returnTimes
    )
    {
        for (int customer = 0; customer < problem.CustomerCount; customer++)
        {
            if (CheckRoundTrip(problem, customer, outboundTimes[customer], returnTimes[customer]) is { } violation)
            {
                yield return violation;
            }
        }
    }

    private static Violation? CheckRoundTrip(
        CheckedProblem problem,
        int customer,
        double outboundTime,
        double returnTime
    )
    {
        Requirements place = problem.Requirements[customer];
        string id = problem.GetId(customer);
        double arrival = problem.DepartureTime + outboundTime;
        double backAtDepot = Math.Max(arrival, place.WindowStart) + place.ServiceTime + returnTime;

        if (double.IsInfinity(backAtDepot))
        {
            string direction = double.IsInfinity(outboundTime)
                ? $"from the depot to {MessageText.Quote(id)}"
                : $"from {MessageText.Quote(id)} back to the depot";
            return ViolationFactory.Create(RuleNames.NoRoad, 1, $"No roads lead {direction}.", [id]);
        }

        if (Exceeds(arrival, place.WindowEnd))
        {
            string message =
                $"{MessageText.Quote(id)} cannot be reached before {arrival:G10}, "
                + $"but its window ends at {place.WindowEnd}.";
            return ViolationFactory.Create(RuleNames.Window, arrival - place.WindowEnd, message, [id]);
        }

        if (Exceeds(backAtDepot, problem.LatestReturn))
        {
            string message =
                $"After {MessageText.Quote(id)} no vehicle is back before {backAtDepot:G10}, "
                + $"but the depot closes at {problem.LatestReturn}.";
            return ViolationFactory.Create(RuleNames.DepotWindow, backAtDepot - problem.LatestReturn, message, [id]);
        }

        return null;
    }
}
