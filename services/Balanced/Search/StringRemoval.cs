using System.Runtime.CompilerServices;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search;

/// <summary>
/// The ruin step of <see cref="RuinAndRecreate"/>: adjacent string removal (Christiaens and Vanden Berghe 2020). A
/// string is a run of consecutive customers on one route. Starting at a seed customer and going outwards through its
/// neighbours, this removes one string from each of a few routes. That frees capacity and time in routes that pass near
/// each other, so that they can exchange customers.
/// </summary>
internal sealed class StringRemoval(SearchSpace space, LinkedPlan plan, Rng random)
{
    /// <summary>No move removes more customers than this.</summary>
    public const int MaxRemoved = 160;

    // The mean number of customers that a move removes, without a workload penalty and with one.
    private const double MeanRemoved = 10;
    private const double MeanRemovedWithPenalty = 6;

    private const int MaxStrings = 16;
    private const double MaxStringLength = 10;

    // A split string leaves up to this many customers in its middle on the route.
    private const double SplitProbability = 0.4;
    private const int MaxPreserved = 10;

    // The probability that a string is taken from a route that has already lost one in this move.
    private const double SameRouteProbability = 0.03;

    // The probability that a move with a workload penalty also ruins the end of a penalised route.
    private const double RouteEndProbability = 0.3;

    // In a fleet problem, the probability that a move removes the seed's whole route, if that has at most this many
    // stops.
    private const double WholeRouteProbability = 0.02;
    private const int MaxWholeRouteSize = 40;

    private readonly Node[] nodes = plan.Nodes;
    private readonly int[] removalPoints = new int[MaxStrings];
    private readonly int[] ruinedRoutes = new int[MaxStrings];
    private int stringCount;

    /// <summary>For each string of the last move, the node that came before it.</summary>
    public ReadOnlySpan<int> RemovalPoints => removalPoints.AsSpan(0, stringCount);

    /// <summary>For each string of the last move, its route.</summary>
    public ReadOnlySpan<int> RuinedRoutes => ruinedRoutes.AsSpan(0, stringCount);

    /// <summary>Removes strings and appends their customers to a list. The caller must then refresh the plan.</summary>
    public void RemoveStrings(int seedCustomer, in WorkloadPenalty penalty, List<int> removed)
    {
        double meanRouteSize = (double)Math.Max(1, plan.AssignedCount) / Math.Max(1, plan.UsedRouteCount);
        double maxLength = Math.Min(MaxStringLength, meanRouteSize);
        int targetStringCount = DrawStringCount(maxLength, penalty);
        stringCount = 0;

        // The routes that are furthest outside the target workloads are seldom near each other, so strings around one
        // seed would rarely bring them together.
        if (penalty.IsActive && plan.UsedRouteCount > 0 && random.NextDouble() < RouteEndProbability)
        {
            int lastCustomer = nodes[plan.GetDepotNode(DrawPenalisedRoute(penalty))].Previous;
            if (random.NextBool())
            {
                seedCustomer = lastCustomer;
            }
            else
            {
                RemoveStringAround(lastCustomer, maxLength, removed);
            }
        }

        // Only an empty route frees its vehicle, and strings would seldom empty a route of some length.
        bool removesRoute = space.Fleet is not null && random.NextDouble() < WholeRouteProbability;
        if (removesRoute && plan.IsAssigned(seedCustomer))
        {
            RemoveRoute(nodes[seedCustomer].Route, removed);
        }

        RemoveStringAround(seedCustomer, maxLength, removed);
        foreach (int neighbour in space.Neighbours[seedCustomer])
        {
            if (stringCount >= targetStringCount)
            {
                break;
            }

            RemoveStringAround(neighbour, maxLength, removed);
        }
    }

    /// <summary>
    /// Draws the number of strings by the paper's formula, which gives the wanted mean of removed customers.
    /// </summary>
    private int DrawStringCount(double maxLength, in WorkloadPenalty penalty)
    {
        double smallProblemLimit = 2 + (space.CustomerCount / 4.0);
        double meanRemoved = Math.Min(penalty.IsActive ? MeanRemovedWithPenalty : MeanRemoved, smallProblemLimit);
        double maxCount = (4 * meanRemoved / (1 + maxLength)) - 1;
        return Math.Min(MaxStrings - 1, 1 + (int)(random.NextDouble() * maxCount));
    }

    /// <summary>Draws two routes and returns the one with the higher penalty.</summary>
    private int DrawPenalisedRoute(in WorkloadPenalty penalty)
    {
        int first = plan.UsedRoutes[random.NextInt(plan.UsedRouteCount)];
        int second = plan.UsedRoutes[random.NextInt(plan.UsedRouteCount)];
        double firstPenalty = penalty.Compute(plan.Routes[first].Workload);
        double secondPenalty = penalty.Compute(plan.Routes[second].Workload);
        return firstPenalty > secondPenalty ? first : second;
    }

    private void RemoveStringAround(int customer, double maxLength, List<int> removed)
    {
        int route = nodes[customer].Route;
        if (route == LinkedPlan.None)
        {
            return;
        }

        bool isAlreadyRuined = plan.Routes[route].IsStale;
        if (isAlreadyRuined && random.NextDouble() >= SameRouteProbability)
        {
            return;
        }

        int routeSize = plan.Routes[route].CustomerCount;
        int drawnLength = 1 + (int)(random.NextDouble() * Math.Min(routeSize, maxLength));
        int length = Math.Min(MaxRemoved - removed.Count, drawnLength);

        int preservedCount = 0;
        int preservedStart = length;
        if (length > 1 && routeSize > length && random.NextDouble() < SplitProbability)
        {
            preservedCount = 1 + random.NextInt(Math.Min(routeSize - length, MaxPreserved));
            preservedStart = 1 + random.NextInt(length - 1);
        }

        int span = length + preservedCount;
        int node = WalkBack(customer, random.NextInt(span));
        RecordString(route, nodes[node].Previous);

        for (int offset = 0; offset < span && plan.IsStop(node); offset++)
        {
            bool isPreserved = offset >= preservedStart && offset < preservedStart + preservedCount;
            if (!isPreserved)
            {
                Remove(node, removed);
            }

            node = nodes[node].Next;
        }
    }

    private void RemoveRoute(int route, List<int> removed)
    {
        if (plan.Routes[route].CustomerCount > MaxWholeRouteSize)
        {
            return;
        }

        int depot = plan.GetDepotNode(route);
        RecordString(route, depot);
        for (int node = nodes[depot].Next; node != depot; node = nodes[node].Next)
        {
            Remove(node, removed);
        }
    }

    private void RecordString(int route, int removalPoint)
    {
        ruinedRoutes[stringCount] = route;
        removalPoints[stringCount] = removalPoint;
        stringCount++;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Remove(int stop, List<int> removed)
    {
        if (plan.Fleet is null || plan.Fleet.IsRemovable(stop))
        {
            plan.Remove(stop);
            removed.Add(stop);
        }
    }

    /// <summary>
    /// Returns the stop this many positions earlier on the route, or else the route's first stop.
    /// </summary>
    private int WalkBack(int customer, int positions)
    {
        for (int step = 0; step < positions && plan.IsStop(nodes[customer].Previous); step++)
        {
            customer = nodes[customer].Previous;
        }

        return customer;
    }
}
