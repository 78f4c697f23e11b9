using System.Runtime.CompilerServices;
using Rumbo.Balanced.Search.Fleets;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search;

/// <summary>
/// Inserts a customer where it adds the least penalised cost: on a new route, or at the position that a
/// <see cref="PositionScanner{TRules}"/> finds.
/// </summary>
internal abstract class CheapestInsertion
{
    public static CheapestInsertion Create(SearchSpace space, LinkedPlan plan, Rng random) =>
        space.Fleet is null ? new PlainInsertion(space, plan, random) : new FleetInsertion(space, plan, random);

    /// <summary>Discards the state of earlier runs, so that a run depends only on its seed.</summary>
    public abstract void Reset();

    /// <summary>Whether a customer is served wherever it fits. In a plain problem, every customer is.</summary>
    public virtual bool IsPressing(int customer) => true;

    /// <summary>Inserts a customer and refreshes the plan. Returns false if the customer fits nowhere.</summary>
    /// <param name="customer">An unassigned customer. The pickup of a shipment is inserted with its delivery.</param>
    /// <param name="penalty">The penalty on the workloads of routes.</param>
    /// <param name="removalPoints">The nodes after which customers have just been removed.</param>
    /// <param name="prefersNewRoute">
    /// Whether to open a new route if possible, which other customers can then join.
    /// </param>
    /// <param name="maxCost">A customer that may be left out is inserted only for less than this.</param>
    public abstract bool TryInsert(
        int customer,
        in WorkloadPenalty penalty,
        ReadOnlySpan<int> removalPoints,
        bool prefersNewRoute = false,
        double maxCost = double.PositiveInfinity
    );
}

/// <summary>The cheapest insertion for a plain problem, in which every customer must be served.</summary>
internal sealed class PlainInsertion(SearchSpace space, LinkedPlan plan, Rng random) : CheapestInsertion
{
    private readonly PositionScanner<Rules> scanner = new(space, plan, random, new Rules(plan));

    public override void Reset() => scanner.Reset();

    public override bool TryInsert(
        int customer,
        in WorkloadPenalty penalty,
        ReadOnlySpan<int> removalPoints,
        bool prefersNewRoute = false,
        double maxCost = double.PositiveInfinity
    )
    {
        scanner.Start(LinkedPlan.None, double.PositiveInfinity);
        int emptyDepot = plan.EmptyRouteDepot;
        if (
            emptyDepot != LinkedPlan.None
            && plan.CanInsertInTime(customer, emptyDepot, out double roundTrip, out double returnTime)
        )
        {
            scanner.Start(emptyDepot, roundTrip + penalty.Compute(plan.ComputeRouteDuration(emptyDepot, returnTime)));
        }

        bool opensRoute = scanner.BestAfter != LinkedPlan.None && (prefersNewRoute || plan.MissingRouteCount > 0);
        if (!opensRoute)
        {
            scanner.Scan(customer, penalty, removalPoints);
        }

        if (scanner.BestAfter == LinkedPlan.None)
        {
            return false;
        }

        plan.Insert(customer, scanner.BestAfter);
        plan.Refresh();
        return true;
    }

    /// <summary>Checks the capacity and the windows exactly, and prices the detour.</summary>
    private readonly struct Rules(LinkedPlan plan) : IPositionRules
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool CanJoin(int route, int customer) => plan.HasCapacityFor(route, customer);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryPrice(
            int customer,
            int after,
            int route,
            in WorkloadPenalty penalty,
            double maxCost,
            out double cost
        )
        {
            if (!plan.CanInsertInTime(customer, after, out cost, out double arrivalAtNext))
            {
                return false;
            }

            if (penalty.IsActive)
            {
                double newDuration = plan.ComputeRouteDuration(plan.Nodes[after].Next, arrivalAtNext);
                cost += penalty.Compute(newDuration) - penalty.Compute(plan.Routes[route].Workload);
            }

            return true;
        }
    }
}
