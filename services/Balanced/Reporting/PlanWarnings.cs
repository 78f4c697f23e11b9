using Rumbo.Common;

namespace Rumbo.Balanced.Reporting;

/// <summary>Explains a front that keeps the rules, but is probably not what the caller wanted.</summary>
internal static class PlanWarnings
{
    // A maximum up to this is taken for the drivers who are to share the work. A larger one, as benchmark files have,
    // is only a generous limit.
    private const int MaxTeamSize = 10;

    // A plan is fair by waiting if its working times differ by over this share of its longest duration, and by over
    // this many times as much as its durations do.
    private const double MinUnevenWorkShare = 0.25;
    private const double MinWaitingFactor = 3;

    public static IEnumerable<string> Find(BalancedProblem problem, BalancedSolution solution)
    {
        if (problem.Customers.Count == 0 || solution.Front.Count == 0)
        {
            yield break;
        }

        if (solution.Front.Any(plan => plan.Distance == 0 && plan.Routes.Count > 0))
        {
            yield return PlanWarningText.ZeroLength;
        }

        if (problem.Balance is not (Balance.Unspecified or Balance.Range))
        {
            yield break;
        }

        BalancedPlan recommended = solution.Front[solution.Recommended];
        if (DescribeIdleVehicles(problem, solution, recommended) is { } idleWarning)
        {
            yield return idleWarning;
        }

        if (
            problem.Workload is Workload.Unspecified or Workload.Duration
            && DescribeWaiting(recommended) is { } waitingWarning
        )
        {
            yield return waitingWarning;
        }
    }

    private static string? DescribeIdleVehicles(
        BalancedProblem problem,
        BalancedSolution solution,
        BalancedPlan recommended
    )
    {
        long vehicleCount = problem.Vehicles.Sum(vehicle => vehicle.HasCount ? vehicle.Count : 1L);
        if (problem.HasMaxVehicles)
        {
            vehicleCount =
                problem.Vehicles.Count == 0 ? problem.MaxVehicles : Math.Min(vehicleCount, problem.MaxVehicles);
        }

        int usedCount = solution.Front.Max(plan => plan.Routes.Count);
        long usableCount = Math.Min(vehicleCount, problem.Customers.Count);
        if (problem.MinVehicles > 0 || usedCount == 0)
        {
            return null;
        }

        // A spare vehicle or two is ordinary, so at least half of them must be idle.
        if ((usedCount == 1 || vehicleCount <= MaxTeamSize) && 2 * usedCount <= usableCount)
        {
            return $"No plan uses more than {usedCount} of the {vehicleCount} vehicles, and a vehicle "
                + "that stays at the depot does not count in the imbalance. To share the work among more of them, "
                + $"set minVehicles (--min-vehicles {usableCount}).";
        }

        if (recommended.Routes.Count == 1 && usedCount > 1)
        {
            return "The recommended plan has no imbalance only because one vehicle does all the work. "
                + "To share the work, set minVehicles (--min-vehicles 2).";
        }

        return null;
    }

    private static string? DescribeWaiting(BalancedPlan plan)
    {
        if (plan.Routes.Count < 2)
        {
            return null;
        }

        double minWork = plan.Routes.Min(route => route.WorkingTime);
        double maxWork = plan.Routes.Max(route => route.WorkingTime);
        double maxDuration = plan.Routes.Max(route => route.Duration);
        if (maxWork - minWork <= Math.Max(MinUnevenWorkShare * maxDuration, MinWaitingFactor * plan.Imbalance))
        {
            return null;
        }

        return "The recommended plan is fair mostly because drivers wait. Its routes' durations differ by "
            + $"{plan.Imbalance:G4}, but their working times range from {minWork:G4} to {maxWork:G4}. "
            + "To balance the work itself, set workload to WORKLOAD_WORKING_TIME (--workload working-time).";
    }
}
