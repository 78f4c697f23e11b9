using Rumbo.Balanced.Model;
using Rumbo.Balanced.Search;
using Rumbo.Common;

namespace Rumbo.Balanced.Published;

/// <summary>
/// The method "moamp": the thesis's version of the multiobjective metaheuristic with an adaptive memory procedure
/// (Caballero, Molina and Rodríguez-Uría 2003). A member is built by regret insertion from random seed customers. Local
/// searches then improve it for distance, for balance, for distance again, and for several compromises between the two.
/// An offspring keeps the subroutes that its parents share. Plans are compared by their objectives.
/// </summary>
internal sealed class Moamp(SearchSpace space, MethodSettings settings, Incumbent incumbent)
    : ReferenceSetSearch(space, settings, incumbent)
{
    public const string Name = MethodNames.Moamp;

    // An objective is never scaled by an extent that is smaller than this.
    private const double MinExtent = 1e-9;

    // The number of routes in the latest attempt to build a member, which is 0 before the first.
    private int routeCount;
    private int? firstFeasibleRouteCount;

    private RegretInsertion Insertion => field ??= new RegretInsertion(Space, CurrentPlan, Settings, Budget);

    /// <summary>Finds the runs of at least two consecutive customers that two plans share, longest first.</summary>
    /// <param name="plan">The first plan.</param>
    /// <param name="successors">The place that follows each customer in the second plan.</param>
    public static IEnumerable<int[]> FindSharedSubroutes(SearchPlan plan, int[] successors)
    {
        var subroutes = new List<int[]>();
        foreach ((int[] route, _) in plan.Routes)
        {
            int start = 0;
            while (start < route.Length)
            {
                int end = start + 1;
                while (end < route.Length && successors[route[end - 1]] == route[end])
                {
                    end++;
                }

                if (end - start > 1)
                {
                    subroutes.Add(route[start..end]);
                }

                start = end;
            }
        }

        return subroutes.OrderByDescending(subroute => subroute.Length);
    }

    protected override bool TryBuildMember()
    {
        routeCount = ChooseNextRouteCount();
        if (!TryConstruct([], routeCount))
        {
            return false;
        }

        firstFeasibleRouteCount ??= routeCount;
        ImproveAndSave(PlanCosts.Distance);
        if (Space.Problem.Balance == Balance.None)
        {
            return true;
        }

        LocalSearch.Descend(PlanCosts.Imbalance, mustChangeRoute: true, triesOnlyCheapestPosition: true);
        SaveCurrentPlan();
        ImproveAndSave(PlanCosts.Distance);
        for (int search = 0; search < Settings.CompromiseSearches && !Budget.IsInterrupted; search++)
        {
            SearchForCompromise(ShortestPlan, BestBalancedPlan);
        }

        return true;
    }

    protected override void Combine(SearchPlan firstParent, SearchPlan secondParent)
    {
        int offspringRouteCount = Math.Min(firstParent.Routes.Length, secondParent.Routes.Length);
        int[] successors = secondParent.FindSuccessors(Space.CustomerCount);
        int[][] sharedSubroutes = [.. FindSharedSubroutes(firstParent, successors).Take(offspringRouteCount)];
        if (TryConstruct(sharedSubroutes, offspringRouteCount))
        {
            SearchForCompromise(firstParent, secondParent);
        }
    }

    /// <summary>Measures the Euclidean distance in objective space, scaled to the extent of the front.</summary>
    protected override double MeasureDissimilarity(SearchPlan first, SearchPlan second)
    {
        double distanceExtent = MeasureExtent(ShortestPlan.Cost, BestBalancedPlan.Cost);
        double imbalanceExtent = MeasureExtent(ShortestPlan.Imbalance, BestBalancedPlan.Imbalance);
        return double.Hypot(
            (first.Cost - second.Cost) / distanceExtent,
            (first.Imbalance - second.Imbalance) / imbalanceExtent
        );
    }

    /// <summary>
    /// Returns a positive scale for an objective: the difference of two values, or their size if they are equal.
    /// </summary>
    private static double MeasureExtent(double first, double second)
    {
        double extent = Math.Abs(first - second);
        return extent > MinExtent ? extent : Math.Max(first, MinExtent);
    }

    /// <summary>
    /// Starts with as many routes as the demand needs, and adds one for each attempt. After it has passed twice the
    /// first number that worked, or has reached the size of the fleet, it goes back to that first number.
    /// </summary>
    private int ChooseNextRouteCount()
    {
        if (routeCount == 0)
        {
            return Space.Problem.MinRoutes;
        }

        int maxRouteCount = Space.Problem.MaxRoutes;
        if (firstFeasibleRouteCount is int feasibleCount)
        {
            maxRouteCount = Math.Min(maxRouteCount, (2 * feasibleCount) + 1);
        }

        if (routeCount < maxRouteCount)
        {
            return routeCount + 1;
        }

        return firstFeasibleRouteCount ?? routeCount;
    }

    /// <summary>
    /// Starts from some partial routes, opens the other routes with random seed customers, and inserts the remaining
    /// customers by regret. Saves the plan, or returns false if it is infeasible.
    /// </summary>
    private bool TryConstruct(int[][] partialRoutes, int totalRouteCount)
    {
        IEnumerable<int> routedCustomers = partialRoutes.SelectMany(route => route);
        int[] freeCustomers = [.. Enumerable.Range(0, Space.CustomerCount).Except(routedCustomers)];
        Random.Shuffle<int>(freeCustomers);
        IEnumerable<int> seedCustomers = freeCustomers.Take(totalRouteCount - partialRoutes.Length);

        LoadCurrentPlan([.. partialRoutes, .. seedCustomers.Select(customer => new[] { customer })]);
        if (!Insertion.TryCompletePlan())
        {
            return false;
        }

        SaveCurrentPlan();
        return true;
    }

    /// <summary>
    /// Minimises the larger of the two objectives under a random weight (a weighted Chebyshev distance). Each objective
    /// is scaled between its values in two plans.
    /// </summary>
    private void SearchForCompromise(SearchPlan first, SearchPlan second)
    {
        double weight = Random.NextDouble();
        double minDistance = Math.Min(first.Cost, second.Cost);
        double minImbalance = Math.Min(first.Imbalance, second.Imbalance);
        double distanceExtent = MeasureExtent(first.Cost, second.Cost);
        double imbalanceExtent = MeasureExtent(first.Imbalance, second.Imbalance);
        ImproveAndSave(Space.Problem.Balance == Balance.None ? PlanCosts.Distance : ComputeCompromiseCost);

        double ComputeCompromiseCost(double distance, double imbalance)
        {
            double distanceTerm = weight * (distance - minDistance) / distanceExtent;
            double imbalanceTerm = (1 - weight) * (imbalance - minImbalance) / imbalanceExtent;
            return Math.Max(distanceTerm, imbalanceTerm);
        }
    }

    private void ImproveAndSave(PlanCost cost)
    {
        LocalSearch.Descend(cost);
        SaveCurrentPlan();
    }
}
