using Reason = Rumbo.V1.UncoveredCustomer.Types.Reason;

namespace Rumbo.Covering.Model;

/// <summary>Builds solution messages: the routes, who is served where, and why the others are not.</summary>
internal static class Solutions
{
    /// <param name="evaluation">The plan.</param>
    /// <param name="reach">Null if there was no time to work it out.</param>
    /// <param name="given">A caller's plan, whose routes then come back as they were sent.</param>
    public static CoveringSolution Of(Evaluation evaluation, Reach? reach, CoveringSolution? given = null)
    {
        CheckedProblem problem = evaluation.Problem;
        var solution = new CoveringSolution
        {
            Routes =
            {
                given is null
                    ? RoutesOf(evaluation)
                    : given.Routes.Zip(evaluation.Durations, (route, duration) => new CoveringRoute(route) { Duration = duration }),
            },
            CoveredWeight = evaluation.Objective,
            TotalWeight = problem.Customers.Sum(customer => customer.Weight),
            TotalDuration = evaluation.TotalDuration,
        };
        (int Facility, double Distance)?[] nearest = Nearest(problem, evaluation.Plan);
        Reason[] reasons = Reasons(problem, reach);
        foreach ((int customer, (string id, _, _)) in problem.Customers.Index())
        {
            if (nearest[customer] is not var (facility, distance))
            {
                solution.Uncovered.Add(new UncoveredCustomer { Customer = id, Reason = reasons[customer] });
                continue;
            }
            solution.Covered.Add(new CoveredCustomer { Customer = id, Facility = problem.Id(facility) });
            if (double.IsFinite(distance)) solution.Covered[^1].Distance = distance;
        }
        return solution;
    }

    private static CoveringRoute[] RoutesOf(Evaluation evaluation)
    {
        CoveringRoute[] routes = Array.ConvertAll(evaluation.Problem.Vehicles, vehicle => new CoveringRoute { Vehicle = vehicle.Id });
        foreach (((int vehicle, int[] facilities), double duration) in evaluation.Plan.Routes.Zip(evaluation.Durations))
        {
            routes[vehicle].Facilities.Add(facilities.Select(evaluation.Problem.Id));
            routes[vehicle].Duration += duration;
        }
        return routes;
    }

    private static (int Facility, double Distance)?[] Nearest(CheckedProblem problem, Plan plan)
    {
        var nearest = new (int Facility, double Distance)?[problem.Customers.Length];
        foreach (int facility in plan.Routes.SelectMany(route => route.Facilities).Distinct())
        {
            foreach (int customer in problem.Covers[facility])
            {
                int place = problem.Customers[customer].Place;
                double distance = place < 0 ? double.PositiveInfinity : problem.Roads.Distances.Between(facility, place);
                if (nearest[customer] is not { } known || distance < known.Distance) nearest[customer] = (facility, distance);
            }
        }
        return nearest;
    }

    private static Reason[] Reasons(CheckedProblem problem, Reach? reach)
    {
        Reason[] reasons = [.. problem.Customers.Select(_ => Reason.NoFacility)];
        for (int facility = 0; facility < problem.FacilityCount; facility++)
        {
            Reason its = reach is null ? Reason.Unspecified : reach.Includes(facility) ? Reason.TradedAway : Reason.OutOfReach;
            foreach (int customer in problem.Covers[facility])
            {
                if (reasons[customer] != Reason.TradedAway) reasons[customer] = its;
            }
        }
        return reasons;
    }
}
