using Rumbo.Balanced.Model;
using Rumbo.Balanced.Search;
using Rumbo.Common;

namespace Rumbo.Balanced.Published;

/// <summary>
/// The method "scatter-search" of De Santiago Badillo (2011). A member is a random <see cref="GiantTour"/> that is
/// shortened by 2-opt, split into routes, and improved for balance by moving single customers. An offspring comes from
/// order crossover, and is split and improved in the same way. Plans are compared by the arcs that they do not share.
/// </summary>
internal sealed class ScatterSearch(SearchSpace space, MethodSettings settings, Incumbent incumbent)
    : ReferenceSetSearch(space, settings, incumbent)
{
    public const string Name = MethodNames.ScatterSearch;

    protected override bool TryBuildMember()
    {
        int[] tour = [.. Enumerable.Range(0, Space.CustomerCount)];
        Random.Shuffle<int>(tour);
        GiantTour.ImproveByTwoOpt(Space, tour, Budget);
        return TrySplitAndImprove(tour);
    }

    protected override void Combine(SearchPlan firstParent, SearchPlan secondParent)
    {
        int firstCut = Random.NextInt(Space.CustomerCount);
        int secondCut = Random.NextInt(Space.CustomerCount);
        int sliceStart = Math.Min(firstCut, secondCut);
        int sliceEnd = Math.Max(firstCut, secondCut) + 1;
        int[] offspring = GiantTour.OrderCrossover(
            ToGiantTour(firstParent),
            ToGiantTour(secondParent),
            sliceStart,
            sliceEnd
        );
        TrySplitAndImprove(offspring);
    }

    /// <summary>Counts the customers that have different successors in the two plans.</summary>
    protected override double MeasureDissimilarity(SearchPlan first, SearchPlan second)
    {
        int[] firstSuccessors = first.FindSuccessors(Space.CustomerCount);
        int[] secondSuccessors = second.FindSuccessors(Space.CustomerCount);
        return firstSuccessors.Zip(secondSuccessors).Count(pair => pair.First != pair.Second);
    }

    private static int[] ToGiantTour(SearchPlan plan) => [.. plan.Routes.SelectMany(route => route.Stops)];

    /// <summary>
    /// Saves a tour's plan before and after local search. Returns false if it gives no feasible plan.
    /// </summary>
    private bool TrySplitAndImprove(int[] tour)
    {
        if (!TryLoadWithinFleet(tour))
        {
            return false;
        }

        SaveCurrentPlan();
        PlanCost cost = Space.Problem.Balance == Balance.None ? PlanCosts.Distance : PlanCosts.Imbalance;
        LocalSearch.Descend(cost, mustChangeRoute: true);
        SaveCurrentPlan();
        return true;
    }

    /// <summary>
    /// Splits a tour into the current plan, and returns whether that is feasible. The thesis has an unlimited fleet, so
    /// the repairs for the fleet's limits are an addition.
    /// </summary>
    private bool TryLoadWithinFleet(int[] tour)
    {
        int[][] routes = GiantTour.Split(Space, tour, Budget);

        // With too many routes, the smallest go last. Loading drops them, and their customers are inserted below.
        if (routes.Length > Space.Problem.MaxRoutes)
        {
            routes = [.. routes.OrderByDescending(route => route.Length)];
        }

        // With too few routes, the first customers of the tour each get a route to themselves.
        int extraRouteCount = routes.Length < Space.Problem.MinVehicles ? Space.Problem.MinVehicles : 0;
        IEnumerable<int[]> extraRoutes = tour.Take(extraRouteCount).Select(customer => new[] { customer });
        LoadCurrentPlan([.. extraRoutes, .. routes]);

        var insertion = new PlainInsertion(Space, CurrentPlan, Random);
        foreach (int customer in tour)
        {
            if (CurrentPlan.IsAssigned(customer))
            {
                continue;
            }

            if (Budget.IsInterrupted || !insertion.TryInsert(customer, penalty: default, removalPoints: []))
            {
                return false;
            }
        }

        CurrentPlan.Commit();
        return CurrentPlan.IsFeasible;
    }
}
