using System.Numerics;
using Rumbo.Common;

namespace Rumbo.Formats.Vroom;

/// <summary>
/// Turns VROOM's order of aims into penalties. VROOM wants the highest sum of priorities, then the most tasks served,
/// and then the least cost. Leaving out a task therefore costs a base penalty that is more than all routes can cost,
/// and each step of its priority costs as much as the base penalties of all tasks together.
/// </summary>
internal static class VroomPenalties
{
    // Up to this total, sums of whole penalties are exact, and the cost of the routes still counts beside them.
    private const double MaxTotal = 1e15;

    // Adding one task to a plan seldom costs more than this many times a task's share of the bound on all routes.
    private const double DetourFactor = 4;

    /// <summary>Sets the penalty of every job and shipment.</summary>
    /// <returns>
    /// A warning if the penalties had to be too small to guarantee the order of aims, and otherwise null.
    /// </returns>
    public static string? Assign(VroomInput input, BalancedProblem problem)
    {
        int taskCount = input.TaskCount;
        Func<VroomTask, double> getSteps = MeasurePriorities(input);
        double totalSteps = input.Tasks.Sum(getSteps);

        // If the total is too high, the base penalty shrinks first, because the bound is generous.
        double bound = RouteCostBound.Compute(problem);
        double safePenalty = Math.Floor(bound) + 1;
        double maxFixedCost = problem.Vehicles.Max(vehicle => vehicle.FixedCost);
        double minPenalty = Math.Ceiling(maxFixedCost + (DetourFactor * bound / taskCount)) + 1;
        double affordablePenalty = Math.Floor(MaxTotal / (taskCount * (1 + totalSteps)));
        double basePenalty = Math.Min(safePenalty, Math.Max(minPenalty, affordablePenalty));

        double tasksPerStep = taskCount;
        if (totalSteps > 0 && basePenalty > affordablePenalty)
        {
            tasksPerStep = Math.Clamp(Math.Floor(((MaxTotal / basePenalty) - taskCount) / totalSteps), 1, taskCount);
        }

        foreach ((VroomTask job, BalancedCustomer customer) in input.Jobs.Zip(problem.Customers))
        {
            customer.Penalty = ComputePenalty(job);
        }

        foreach ((VroomShipment source, Shipment shipment) in input.Shipments.Zip(problem.Shipments))
        {
            shipment.Penalty = ComputePenalty(source.Pickup) + ComputePenalty(source.Delivery);
        }

        if (safePenalty <= affordablePenalty)
        {
            return null;
        }

        string priorityLoss =
            tasksPerStep < taskCount ? $", and a step in priority outweighs only {tasksPerStep} tasks" : "";
        return "The costs and priorities are too large to keep VROOM's order of aims exactly. "
            + $"A task may be left out if serving it costs more than {basePenalty:0}{priorityLoss}.";

        double ComputePenalty(VroomTask task) => basePenalty * (1 + (tasksPerStep * getSteps(task)));
    }

    /// <summary>
    /// Returns a function that gives a task's priority in the largest step that measures all priorities.
    /// </summary>
    private static Func<VroomTask, double> MeasurePriorities(VroomInput input)
    {
        int[] priorities = [.. input.Tasks.Select(task => task.Priority).Distinct()];
        if (priorities.Length == 1)
        {
            // The most tasks then also have the most priority.
            return _ => 0;
        }

        int step = priorities.Aggregate((first, second) => (int)BigInteger.GreatestCommonDivisor(first, second));
        return task => task.Priority / step;
    }
}
