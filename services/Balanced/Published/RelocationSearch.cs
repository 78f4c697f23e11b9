using Rumbo.Balanced.Search;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Published;

/// <summary>Combines a plan's two objectives into the one value that a local search minimises.</summary>
internal delegate double PlanCost(double distance, double imbalance);

/// <summary>The costs that consist of a single objective.</summary>
internal static class PlanCosts
{
    public static PlanCost Distance { get; } = (distance, _) => distance;

    public static PlanCost Imbalance { get; } = (_, imbalance) => imbalance;
}

/// <summary>
/// The local search of the thesis. It goes through the customers in a cycle, and moves each to its best position if
/// that lowers the cost. It ends when a whole cycle has made no move.
/// </summary>
/// <param name="space">The problem.</param>
/// <param name="plan">A feasible plan, which is changed in place.</param>
/// <param name="budget">Can interrupt the search.</param>
/// <param name="onMove">Is called after each move.</param>
internal sealed class RelocationSearch(SearchSpace space, LinkedPlan plan, Budget budget, Action onMove)
{
    private const double MinRelativeGain = 1e-9;

    // The moves are limited because rounding errors can make both a move and its reverse look like gains.
    private const int MaxMovesPerCustomer = 50;

    /// <summary>Improves the plan until it is a local optimum.</summary>
    /// <param name="cost">The value to minimise.</param>
    /// <param name="mustChangeRoute">Whether a customer may only move to another route.</param>
    /// <param name="triesOnlyCheapestPosition">
    /// Whether to try only the position in each route that adds least distance.
    /// </param>
    public void Descend(PlanCost cost, bool mustChangeRoute = false, bool triesOnlyCheapestPosition = false)
    {
        int customer = 0;
        int customersSinceLastMove = 0;
        int movesLeft = MaxMovesPerCustomer * space.CustomerCount;
        while (customersSinceLastMove < space.CustomerCount && movesLeft > 0 && !budget.IsInterrupted)
        {
            if (TryRelocate(customer, cost, mustChangeRoute, triesOnlyCheapestPosition))
            {
                onMove();
                customersSinceLastMove = 0;
                movesLeft--;
            }
            else
            {
                customersSinceLastMove++;
            }

            customer = (customer + 1) % space.CustomerCount;
        }
    }

    private bool TryRelocate(int customer, PlanCost cost, bool mustChangeRoute, bool triesOnlyCheapestPosition)
    {
        double currentCost = cost(plan.Cost, plan.ComputeImbalance());
        int excludedRoute = mustChangeRoute ? plan.Nodes[customer].Route : LinkedPlan.None;
        plan.Remove(customer);
        plan.Refresh();

        (int after, double newCost) = FindBestPosition(customer, excludedRoute, cost, triesOnlyCheapestPosition);
        double minGain = MinRelativeGain * (1 + Math.Abs(currentCost));
        if (newCost < currentCost - minGain)
        {
            plan.Insert(customer, after);
            plan.Refresh();
            if (plan.IsFeasible)
            {
                plan.Commit();
                return true;
            }
        }

        plan.Rollback();
        return false;
    }

    /// <summary>Finds the best node for a removed customer to follow. The cost is infinite if there is none.</summary>
    private (int After, double Cost) FindBestPosition(
        int customer,
        int excludedRoute,
        PlanCost cost,
        bool triesOnlyCheapestPosition
    )
    {
        (int After, double Cost) best = (LinkedPlan.None, double.PositiveInfinity);

        // This search opens no route, so it cannot make up for one that the removal has emptied.
        if (plan.UsedRouteCount < space.Problem.MinVehicles)
        {
            return best;
        }

        var extremes = new DurationExtremes(plan);
        foreach (int route in plan.UsedRoutes)
        {
            if (route == excludedRoute || !plan.HasCapacityFor(route, customer))
            {
                continue;
            }

            int cheapestAfter = LinkedPlan.None;
            double minDetour = double.PositiveInfinity;
            int after = plan.GetDepotNode(route);
            do
            {
                if (plan.CanInsertInTime(customer, after, out double detour, out _))
                {
                    if (!triesOnlyCheapestPosition)
                    {
                        ConsiderPosition(route, after);
                    }
                    else if (detour < minDetour)
                    {
                        cheapestAfter = after;
                        minDetour = detour;
                    }
                }

                after = plan.Nodes[after].Next;
            } while (plan.IsCustomer(after));

            if (cheapestAfter != LinkedPlan.None)
            {
                ConsiderPosition(route, cheapestAfter);
            }
        }

        return best;

        void ConsiderPosition(int route, int after)
        {
            plan.CanInsertInTime(customer, after, out double detour, out double arrivalAtNext);
            double newDuration = plan.ComputeRouteDuration(plan.Nodes[after].Next, arrivalAtNext);
            (double minDuration, double maxDuration) = extremes.FindRangeAfterChange(
                plan.Routes[route].Workload,
                newDuration
            );
            double newCost = cost(plan.Cost + detour, space.Problem.ComputeImbalance(minDuration, maxDuration));
            if (newCost < best.Cost)
            {
                best = (after, newCost);
            }
        }
    }

    /// <summary>
    /// The two lowest and the two highest durations of a plan's routes. They give the range after a change to any one
    /// route in constant time.
    /// </summary>
    private readonly struct DurationExtremes
    {
        private readonly double lowest = double.PositiveInfinity;
        private readonly double secondLowest = double.PositiveInfinity;
        private readonly double highest;
        private readonly double secondHighest;

        public DurationExtremes(LinkedPlan plan)
        {
            foreach (int route in plan.UsedRoutes)
            {
                double duration = plan.Routes[route].Workload;
                secondLowest = Math.Min(secondLowest, Math.Max(lowest, duration));
                lowest = Math.Min(lowest, duration);
                secondHighest = Math.Max(secondHighest, Math.Min(highest, duration));
                highest = Math.Max(highest, duration);
            }
        }

        public (double Min, double Max) FindRangeAfterChange(double oldDuration, double newDuration)
        {
            double minOfOthers = oldDuration == lowest ? secondLowest : lowest;
            double maxOfOthers = oldDuration == highest ? secondHighest : highest;
            return (Math.Min(minOfOthers, newDuration), Math.Max(maxOfOthers, newDuration));
        }
    }
}
