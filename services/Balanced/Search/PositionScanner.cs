using System.Runtime.CompilerServices;
using Rumbo.Balanced.Model;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search;

/// <summary>Says whether a customer fits at a position, and at what cost. Each takes constant time.</summary>
internal interface IPositionRules
{
    /// <summary>Whether a route could take the customer at some position. This is asked before any is priced.</summary>
    bool CanJoin(int route, int customer);

    /// <summary>
    /// Computes how much an insertion after a node adds to the penalised cost. Returns false if the customer does not
    /// fit there, and may also do so if the cost is not below <paramref name="maxCost"/>.
    /// </summary>
    bool TryPrice(int customer, int after, int route, in WorkloadPenalty penalty, double maxCost, out double cost);
}

/// <summary>
/// Finds the position on a used route at which a customer adds the least penalised cost. On a small problem it tries
/// every position. On a larger one it tries the promising positions: beside the customer's
/// <see cref="SearchSpace.CorrelatedCustomers"/> (those that are near in distance and in time), where customers were
/// just removed, and at the ends of routes. It tries all others only if those fail. Now and then it "blinks" and
/// overlooks a better position (Christiaens and Vanden Berghe 2020), so that the same removed customers do not always
/// go back in the same way.
/// </summary>
/// <typeparam name="TRules">
/// The rules of a plain problem or of a fleet problem. They are a struct, so the runtime compiles the loops once for
/// each, and a plain problem does not pay for the rules of a fleet.
/// </typeparam>
internal sealed class PositionScanner<TRules>(SearchSpace space, LinkedPlan plan, Rng random, TRules rules)
    where TRules : struct, IPositionRules
{
    // Up to this many customers, trying every position is quicker than selecting the promising ones.
    private const int MaxCustomersForFullScan = 50;

    // Up to this many customers, every position is tried before a new route is opened, even if that has no fixed cost.
    private const int MaxCustomersForScanBeforeNewRoute = 300;

    // With a workload penalty, fewer correlated customers are tried, and the ends of this many routes as well.
    private const int MaxCorrelatedWithPenalty = 16;
    private const int MaxRoutesForEnds = 24;

    // The number of improving positions between two blinks is random and less than this.
    private const int MaxBlinkInterval = 60;

    private readonly Node[] nodes = plan.Nodes;
    private readonly RouteSummary[] routes = plan.Routes;
    private readonly bool scansAllBeforeNewRoute =
        space.CustomerCount <= MaxCustomersForScanBeforeNewRoute || space.Fleet is { HasFixedCosts: true };

    // A scanner does not blink until it has been reset.
    private int improvementsUntilBlink = int.MaxValue;

    /// <summary>The node that the customer should follow, or <see cref="LinkedPlan.None"/>.</summary>
    public int BestAfter { get; private set; }

    public double BestCost { get; private set; }

    /// <summary>Discards the state of earlier runs, so that a run depends only on its seed.</summary>
    public void Reset() => improvementsUntilBlink = random.NextInt(MaxBlinkInterval);

    /// <summary>Begins the search for one customer.</summary>
    /// <param name="bestAfter">
    /// The best choice so far, such as the depot node of an empty route, if there is one.
    /// </param>
    /// <param name="costToBeat">The cost of that choice, or else the most that the customer may cost.</param>
    public void Start(int bestAfter, double costToBeat)
    {
        BestAfter = bestAfter;
        BestCost = costToBeat;
    }

    /// <summary>Tries the promising positions, and all others if those fail.</summary>
    /// <param name="customer">An unassigned customer.</param>
    /// <param name="penalty">The penalty on the workloads of routes.</param>
    /// <param name="removalPoints">The nodes after which customers have just been removed.</param>
    /// <param name="mayGiveUp">Whether the customer can stay unassigned if no promising position fits.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Scan(int customer, in WorkloadPenalty penalty, ReadOnlySpan<int> removalPoints, bool mayGiveUp = false)
    {
        if (space.CustomerCount <= MaxCustomersForFullScan)
        {
            ScanRoutes(customer, plan.UsedRoutes, penalty);
            return;
        }

        int firstChoice = BestAfter;
        ScanBesideCorrelatedCustomers(customer, penalty);
        ScanRemovalPoints(customer, removalPoints, penalty);
        if (mayGiveUp && BestAfter == LinkedPlan.None)
        {
            return;
        }

        if (penalty.IsActive || BestAfter == firstChoice)
        {
            ScanRouteEnds(customer, penalty);
        }

        bool hasOnlyNewRoute = BestAfter == firstChoice && scansAllBeforeNewRoute;
        if (BestAfter == LinkedPlan.None || hasOnlyNewRoute || BestCost >= space.MissingRoadThreshold)
        {
            ScanRoutes(customer, plan.UsedRoutes, penalty);
        }
    }

    /// <summary>Tries every position on some routes.</summary>
    public void ScanRoutes(int customer, ReadOnlySpan<int> routesToScan, in WorkloadPenalty penalty)
    {
        ref readonly Requirements place = ref space.Requirements[customer];
        double windowEnd = place.WindowEnd;
        double earliestDeparture = place.WindowStart + place.ServiceTime;

        foreach (int route in routesToScan)
        {
            if (!rules.CanJoin(route, customer))
            {
                continue;
            }

            // Departures only get later along a route, so the walk ends at the first one after the customer's window.
            int depot = plan.GetDepotNode(route);
            int after = depot;
            do
            {
                int next = nodes[after].Next;
                if (nodes[next].LatestArrival >= earliestDeparture)
                {
                    ConsiderPosition(customer, after, route, penalty);
                }

                after = next;
            } while (after != depot && nodes[after].Departure <= windowEnd);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ScanBesideCorrelatedCustomers(int customer, in WorkloadPenalty penalty)
    {
        ref readonly Requirements place = ref space.Requirements[customer];
        double windowEnd = place.WindowEnd;
        double earliestDeparture = place.WindowStart + place.ServiceTime;
        ReadOnlySpan<int> correlated = space.CorrelatedCustomers[customer];
        if (penalty.IsActive && correlated.Length > MaxCorrelatedWithPenalty)
        {
            correlated = correlated[..MaxCorrelatedWithPenalty];
        }

        foreach (int neighbour in correlated)
        {
            ref Node node = ref nodes[neighbour];
            int route = node.Route;
            if (route == LinkedPlan.None || !rules.CanJoin(route, customer))
            {
                continue;
            }

            // These two tests rule out many positions without reading an arc.
            if (node.Departure <= windowEnd)
            {
                ConsiderPosition(customer, neighbour, route, penalty);
            }

            if (node.LatestArrival >= earliestDeparture)
            {
                ConsiderPosition(customer, node.Previous, route, penalty);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ScanRemovalPoints(int customer, ReadOnlySpan<int> removalPoints, in WorkloadPenalty penalty)
    {
        foreach (int after in removalPoints)
        {
            int route = nodes[after].Route;
            if (route != LinkedPlan.None && routes[route].CustomerCount > 0 && rules.CanJoin(route, customer))
            {
                ConsiderPosition(customer, after, route, penalty);
            }
        }
    }

    /// <summary>
    /// Considers the first and the last position of each route, or of a random run of routes if there are many.
    /// </summary>
    private void ScanRouteEnds(int customer, in WorkloadPenalty penalty)
    {
        ReadOnlySpan<int> usedRoutes = plan.UsedRoutes;
        if (usedRoutes.Length > MaxRoutesForEnds)
        {
            int first = random.NextInt(usedRoutes.Length - MaxRoutesForEnds + 1);
            usedRoutes = usedRoutes.Slice(first, MaxRoutesForEnds);
        }

        foreach (int route in usedRoutes)
        {
            if (!rules.CanJoin(route, customer))
            {
                continue;
            }

            int depot = plan.GetDepotNode(route);
            ConsiderPosition(customer, depot, route, penalty);
            ConsiderPosition(customer, nodes[depot].Previous, route, penalty);
        }
    }

    /// <summary>Makes a position the best one if it fits, is cheaper, and is not overlooked by a blink.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ConsiderPosition(int customer, int after, int route, in WorkloadPenalty penalty)
    {
        if (!rules.TryPrice(customer, after, route, penalty, BestCost, out double cost) || cost >= BestCost)
        {
            return;
        }

        // A blink never overlooks the first feasible position, which may be the only one.
        improvementsUntilBlink--;
        if (improvementsUntilBlink < 0 && BestAfter != LinkedPlan.None)
        {
            improvementsUntilBlink = random.NextInt(MaxBlinkInterval);
            return;
        }

        BestAfter = after;
        BestCost = cost;
    }
}
