using System.Numerics;
using Rumbo.Balanced.Model;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search;

/// <summary>
/// Builds well balanced plans from the routes in a <see cref="RoutePool"/>. Annealing finds many routes of almost the
/// same duration, but rarely in the same plan, so the best balanced plans have to be assembled from different ones.
/// <para>
/// This is a depth-first search for exact covers of the customers. It fixes one route as the quickest of the plan. Then
/// it repeatedly takes the lowest-numbered customer that is not served yet, and branches on the routes that serve it,
/// have a suitable duration, and overlap no chosen route. A branch ends when the front dominates the partial plan.
/// </para>
/// </summary>
internal sealed class RouteRecombination
{
    // Adding a route to a partial plan takes about as long as checking this many routes.
    private const int ChecksPerBranch = 8;

    // The clock is read once for this many choices of the quickest route.
    private const int ClockInterval = 64;

    private readonly SearchSpace space;
    private readonly ParetoFront<SearchPlan> front;
    private readonly PooledRoute[] allRoutes;
    private readonly Stack<PooledRoute> chosenRoutes = new();

    // For each customer, these hold the routes in which it has the lowest number, by rising duration.
    private readonly PooledRoute[][] routesByLowestCustomer;
    private readonly double[][] durationsByLowestCustomer;

    // In the current search, every route must have a duration between these two.
    private double minDuration;
    private double durationLimit;
    private long checksLeft;

    /// <param name="space">The problem, whose imbalance must be the range.</param>
    /// <param name="pool">The routes to combine.</param>
    /// <param name="front">Receives the plans that improve it.</param>
    public RouteRecombination(SearchSpace space, RoutePool pool, ParetoFront<SearchPlan> front)
    {
        this.space = space;
        this.front = front;
        allRoutes = [.. pool.Routes];
        Array.Sort(GetDurations(allRoutes), allRoutes);

        ILookup<int, PooledRoute> groups = allRoutes.ToLookup(route =>
            BitOperations.TrailingZeroCount(route.CustomerMask)
        );
        routesByLowestCustomer =
        [
            .. Enumerable.Range(0, space.CustomerCount).Select(customer => groups[customer].ToArray()),
        ];
        durationsByLowestCustomer = Array.ConvertAll(routesByLowestCustomer, GetDurations);
    }

    /// <summary>
    /// Searches within the imbalance of each plan of the front in turn, from the best balanced plan to the shortest,
    /// until it has checked the given number of routes.
    /// </summary>
    public void Run(long maxRouteChecks, Rng random, Budget budget)
    {
        random.Shuffle<PooledRoute>(allRoutes);
        checksLeft = maxRouteChecks;

        double[] imbalanceLimits = [.. front.Points.Select(plan => plan.Imbalance).Reverse()];
        foreach (double imbalanceLimit in imbalanceLimits)
        {
            for (int index = 0; index < allRoutes.Length && checksLeft > 0; index++)
            {
                if (index % ClockInterval == 0 && budget.IsInterrupted)
                {
                    break;
                }

                PooledRoute quickestRoute = allRoutes[index];
                minDuration = quickestRoute.Duration;
                durationLimit = minDuration + imbalanceLimit;
                Extend(quickestRoute, servedMask: 0, distance: 0, maxDuration: minDuration);
            }
        }
    }

    private static double[] GetDurations(PooledRoute[] routes) => Array.ConvertAll(routes, route => route.Duration);

    /// <summary>
    /// Adds a route to the partial plan that the other arguments describe, and explores its completions.
    /// </summary>
    private void Extend(PooledRoute route, ulong servedMask, double distance, double maxDuration)
    {
        servedMask |= route.CustomerMask;
        distance += route.Distance;
        maxDuration = Math.Max(maxDuration, route.Duration);
        double imbalance = maxDuration - minDuration;
        checksLeft -= ChecksPerBranch;
        if (front.WeaklyDominates(distance, imbalance))
        {
            return;
        }

        chosenRoutes.Push(route);
        int nextCustomer = BitOperations.TrailingZeroCount(~servedMask);
        bool servesAll = nextCustomer >= space.CustomerCount;
        if (servesAll && chosenRoutes.Count >= space.Problem.MinVehicles)
        {
            Route[] routes = [.. chosenRoutes.Select(chosen => new Route(chosen.Customers))];
            front.TryAdd(new SearchPlan(routes, distance, imbalance, minDuration, ViolationCount: 0));
        }
        else if (!servesAll && chosenRoutes.Count < space.Problem.MaxRoutes)
        {
            BranchOnCustomer(nextCustomer, servedMask, distance, maxDuration);
        }

        chosenRoutes.Pop();
    }

    private void BranchOnCustomer(int customer, ulong servedMask, double distance, double maxDuration)
    {
        PooledRoute[] candidates = routesByLowestCustomer[customer];
        double[] durations = durationsByLowestCustomer[customer];
        int tooQuickCount = UpperBoundComparer.CountUpTo(durations, Math.BitDecrement(minDuration));
        for (int index = tooQuickCount; index < durations.Length && durations[index] <= durationLimit; index++)
        {
            checksLeft--;
            if (checksLeft <= 0)
            {
                return;
            }

            if ((candidates[index].CustomerMask & servedMask) == 0)
            {
                Extend(candidates[index], servedMask, distance, maxDuration);
            }
        }
    }
}
