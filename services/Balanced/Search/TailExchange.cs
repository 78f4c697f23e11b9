using Rumbo.Balanced.Search.Fleets;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search;

/// <summary>
/// The 2-opt* move (Potvin and Rousseau 1995), which cuts two routes and swaps their tails. The tails keep their
/// direction, which suits time windows, and they can be far longer than the strings that ruin and recreate moves.
/// </summary>
internal sealed class TailExchange(SearchSpace space, LinkedPlan plan, Rng random)
{
    private const int MaxCorrelatedTried = 12;

    // With reloads, the probability that the routes are cut between trips, and the number of such cuts to try.
    private const double TripExchangeProbability = 0.5;
    private const int TripAttempts = 8;

    private readonly Node[] nodes = plan.Nodes;
    private readonly int[] movedStops = new int[plan.Nodes.Length];
    private readonly FleetTailExchange? fleetExchange = space.Fleet is null ? null : new(space.Fleet, plan);

    /// <summary>
    /// Cuts a route after a random customer, and tries to continue it with each of that customer's correlated customers
    /// in turn. In a plain problem, the last resort is to give its tail to an empty route. The first exchange that is
    /// feasible and cheap enough is applied, and the caller must then commit it or roll it back.
    /// </summary>
    /// <returns>The change in the penalised cost, or null if the plan is unchanged.</returns>
    public double? TryMove(in WorkloadPenalty penalty, double maxCostIncrease)
    {
        int customer = random.NextInt(space.CustomerCount);
        int route = nodes[customer].Route;
        if (route == LinkedPlan.None)
        {
            return null;
        }

        if (space.Fleet is { HasReloads: true } && random.NextDouble() < TripExchangeProbability)
        {
            return TryExchangeTrips(customer, penalty, maxCostIncrease);
        }

        ReadOnlySpan<int> correlated = space.CorrelatedCustomers[customer];
        foreach (int neighbour in correlated[..Math.Min(correlated.Length, MaxCorrelatedTried)])
        {
            int neighbourRoute = nodes[neighbour].Route;
            if (neighbourRoute == LinkedPlan.None || neighbourRoute == route)
            {
                continue;
            }

            int secondCut = nodes[neighbour].Previous;
            double? costChange = fleetExchange is null
                ? TryExchange(customer, secondCut, penalty, maxCostIncrease)
                : TryFleetExchange(customer, secondCut, penalty, maxCostIncrease);
            if (costChange is not null)
            {
                return costChange;
            }
        }

        bool canSplitRoute =
            fleetExchange is null && plan.EmptyRouteDepot != LinkedPlan.None && plan.IsCustomer(nodes[customer].Next);
        return canSplitRoute ? TryExchange(customer, plan.EmptyRouteDepot, penalty, maxCostIncrease) : null;
    }

    /// <summary>
    /// Tries to swap the tails that follow two nodes. The first is a customer, and the second may be a depot.
    /// </summary>
    private double? TryExchange(int firstCut, int secondCut, in WorkloadPenalty penalty, double maxCostIncrease)
    {
        ref Node first = ref nodes[firstCut];
        ref Node second = ref nodes[secondCut];
        Arc firstNewArc = space.GetArc(firstCut, second.Next);
        Arc secondNewArc = space.GetArc(secondCut, first.Next);
        double firstArrival = first.Departure + firstNewArc.Time;
        double secondArrival = second.Departure + secondNewArc.Time;
        if (firstArrival > nodes[second.Next].LatestArrival || secondArrival > nodes[first.Next].LatestArrival)
        {
            return null;
        }

        ref RouteSummary firstRoute = ref plan.Routes[first.Route];
        ref RouteSummary secondRoute = ref plan.Routes[second.Route];
        double firstLoad = first.CumulativeLoad + secondRoute.Load - second.CumulativeLoad;
        double secondLoad = second.CumulativeLoad + firstRoute.Load - first.CumulativeLoad;
        if (Math.Max(firstLoad, secondLoad) > space.Capacity)
        {
            return null;
        }

        // An empty route has no penalty, although its duration of 0 is outside the target.
        bool emptiesSecondRoute = !plan.IsCustomer(secondCut) && !plan.IsCustomer(first.Next);
        double firstNewPenalty = penalty.Compute(plan.ComputeRouteDuration(second.Next, firstArrival));
        double secondNewPenalty = emptiesSecondRoute
            ? 0
            : penalty.Compute(plan.ComputeRouteDuration(first.Next, secondArrival));
        double firstOldPenalty = penalty.Compute(firstRoute.Workload);
        double secondOldPenalty = secondRoute.CustomerCount == 0 ? 0 : penalty.Compute(secondRoute.Workload);

        double distanceChange =
            firstNewArc.Distance + secondNewArc.Distance - first.ArcToNext.Distance - second.ArcToNext.Distance;
        double costChange = distanceChange + firstNewPenalty + secondNewPenalty - firstOldPenalty - secondOldPenalty;
        bool leavesTooFewRoutes = emptiesSecondRoute && plan.UsedRouteCount <= space.Problem.MinVehicles;
        if (costChange > maxCostIncrease || leavesTooFewRoutes)
        {
            return null;
        }

        SwapTails(firstCut, secondCut);
        return costChange;
    }

    /// <summary>Cuts two routes where the trips of two customers begin, or where they end.</summary>
    private double? TryExchangeTrips(int customer, in WorkloadPenalty penalty, double maxCostIncrease)
    {
        for (int attempt = 0; attempt < TripAttempts; attempt++)
        {
            int otherCustomer = random.NextInt(space.CustomerCount);
            if (!plan.IsAssigned(otherCustomer) || nodes[otherCustomer].Route == nodes[customer].Route)
            {
                continue;
            }

            // Cutting before the reloads, and not after them, also lets a route without reloads take on trips.
            bool cutsAtEnds = random.NextBool();
            int firstCut = FindEdgeOfTrip(customer, cutsAtEnds);
            int secondCut = FindEdgeOfTrip(otherCustomer, cutsAtEnds);
            if (TryFleetExchange(firstCut, secondCut, penalty, maxCostIncrease) is double costChange)
            {
                return costChange;
            }
        }

        return null;
    }

    /// <summary>
    /// Finds the last customer of a customer's trip, or the reload or depot node that begins the trip.
    /// </summary>
    private int FindEdgeOfTrip(int node, bool findsEnd)
    {
        while (plan.IsCustomer(findsEnd ? nodes[node].Next : node))
        {
            node = findsEnd ? nodes[node].Next : nodes[node].Previous;
        }

        return node;
    }

    /// <summary>Makes an exchange that looks promising, and undoes it if the exact figures say otherwise.</summary>
    private double? TryFleetExchange(int firstCut, int secondCut, in WorkloadPenalty penalty, double maxCostIncrease)
    {
        if (!fleetExchange!.IsPromising(firstCut, secondCut, penalty, maxCostIncrease))
        {
            return null;
        }

        int firstRoute = nodes[firstCut].Route;
        int secondRoute = nodes[secondCut].Route;
        double costBefore = penalty.ComputePenalisedCost(plan);
        SwapTails(firstCut, secondCut);

        double costChange = penalty.ComputePenalisedCost(plan) - costBefore;
        if (
            costChange > maxCostIncrease
            || plan.Routes[firstRoute].IsInfeasible
            || plan.Routes[secondRoute].IsInfeasible
        )
        {
            plan.Rollback();
            return null;
        }

        return costChange;
    }

    private void SwapTails(int firstCut, int secondCut)
    {
        int firstTailEnd = RemoveTail(firstCut, bufferStart: 0);
        int secondTailEnd = RemoveTail(secondCut, bufferStart: firstTailEnd);

        // Each stop goes directly after the cut, so inserting them from last to first keeps their order.
        for (int index = secondTailEnd - 1; index >= 0; index--)
        {
            plan.Insert(movedStops[index], index < firstTailEnd ? secondCut : firstCut);
        }

        plan.Refresh();
    }

    /// <summary>
    /// Moves the stops after a node into the buffer, and returns the index after the last of them.
    /// </summary>
    private int RemoveTail(int cut, int bufferStart)
    {
        int bufferEnd = bufferStart;
        while (plan.IsStop(nodes[cut].Next))
        {
            int stop = nodes[cut].Next;
            plan.Remove(stop);
            movedStops[bufferEnd] = stop;
            bufferEnd++;
        }

        return bufferEnd;
    }
}
