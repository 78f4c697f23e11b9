using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Rumbo.Balanced.Search.Fleets;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search;

/// <summary>
/// The main move of the search, after "slack induction by string removals" (Christiaens and Vanden Berghe 2020). It
/// removes a few strings of customers, sorts them by a random rule, and inserts each at its cheapest position.
/// <para>
/// With a tight fleet, some customers may fit nowhere and stay among the <see cref="UnassignedCustomers"/>. Each move
/// then tries a few of them again. In a fleet problem, "customer" here means a request of the <see cref="FleetSpace"/>.
/// </para>
/// </summary>
internal sealed class RuinAndRecreate
{
    // The probability that a move gives its first customer a new route, without a workload penalty and with one.
    private const double NewRouteProbability = 0.01;
    private const double NewRouteProbabilityWithPenalty = 0.05;

    // The probability that a move inserts customers for more than their penalties, in the hope that those nearby then
    // share the detour, and the highest factor by which it does so.
    private const double OptimismProbability = 0.5;
    private const double MaxOptimism = 4;

    private readonly SearchSpace space;
    private readonly FleetSpace? fleet;
    private readonly LinkedPlan plan;
    private readonly Rng random;
    private readonly StringRemoval removal;
    private readonly CheapestInsertion insertion;
    private readonly FleetRuin? fleetRuin;
    private readonly InsertionSorter sorter;
    private readonly UnassignedCustomers unassigned;

    // The customers that the current move has to insert, and those of them that it has left out.
    private readonly List<int> pending = [];
    private readonly List<int> leftOut = [];

    // How much the current move has raised the penalties of the customers that may be left out.
    private double penaltyChange;

    public RuinAndRecreate(SearchSpace space, LinkedPlan plan, Rng random)
    {
        this.space = space;
        this.plan = plan;
        this.random = random;
        fleet = space.Fleet;
        removal = new StringRemoval(space, plan, random);
        insertion = CheapestInsertion.Create(space, plan, random);
        fleetRuin = insertion is FleetInsertion fleetInsertion
            ? new FleetRuin(space, plan, fleetInsertion, random)
            : null;
        sorter = new InsertionSorter(space, random);
        unassigned = new UnassignedCustomers(space, insertion, random);
    }

    /// <summary>The factor on the penalties of the customers that are not pressing.</summary>
    public double PenaltyFactor { get; set; } = 1;

    /// <summary>
    /// Starts a run by inserting as many unassigned customers as possible, in random order. This must be called after
    /// each <see cref="PlanLoader.Load"/>.
    /// </summary>
    /// <param name="penalty">The penalty on the workloads of routes.</param>
    /// <param name="budget">Can interrupt the work.</param>
    /// <param name="requiresPressing">Whether the run treats pressing customers as if they had to be served.</param>
    public void CompletePlan(in WorkloadPenalty penalty, Budget budget, bool requiresPressing = false)
    {
        IEnumerable<int> customers = Enumerable.Range(0, space.CustomerCount);
        int[] missing =
        [
            .. customers.Where(customer => !plan.IsAssigned(customer) && (fleet?.IsRequest(customer) ?? true)),
        ];
        random.Shuffle<int>(missing);
        unassigned.Reset(requiresPressing);
        insertion.Reset();

        // The customers that may be left out come last, so that they take only the room that remains.
        foreach (int customer in missing.OrderBy(customer => !unassigned.IsRequired(customer)))
        {
            if (
                budget.IsInterrupted
                || !insertion.TryInsert(customer, penalty, removalPoints: [], maxCost: GetPenalty(customer))
            )
            {
                unassigned.Add(customer);
            }
        }

        plan.Commit();
    }

    /// <summary>Whether the last accepted plan leaves out a customer that this run requires.</summary>
    public bool HasUnassignedRequired => unassigned.HasRequired;

    /// <summary>
    /// Changes the plan and returns whether the change is accepted. The caller may inspect the changed plan, and must
    /// then commit it if it was accepted and roll it back if not.
    /// </summary>
    /// <param name="penalty">The penalty on the workloads of routes.</param>
    /// <param name="maxCostIncrease">How much the penalised cost may rise.</param>
    public bool TryMove(in WorkloadPenalty penalty, double maxCostIncrease)
    {
        double maxCost = penalty.ComputePenalisedCost(plan) + maxCostIncrease;
        int infeasibleBefore = plan.InfeasibleRouteCount;

        unassigned.SelectForRetry(pending);
        int retriedCount = pending.Count;
        int shortfallBefore = unassigned.CountRequired(pending) + plan.MissingRouteCount;
        long absenceBefore = unassigned.SumAbsenceCounters(pending);
        unassigned.RaiseAbsenceCounters(pending);
        long absenceIfUnchanged = unassigned.SumAbsenceCounters(pending);

        Ruin(penalty);
        bool mustPlaceAll = shortfallBefore + infeasibleBefore == 0;
        if (!TryRecreate(penalty, maxCost, mustPlaceAll) || plan.InfeasibleRouteCount > infeasibleBefore)
        {
            return false;
        }

        // A plan that is nearer to feasible is accepted at any cost. One that is as near must pass the cost test.
        int shortfall = unassigned.CountRequired(leftOut) + plan.MissingRouteCount;
        long absenceAfter = unassigned.SumAbsenceCounters(leftOut);
        bool isNearer =
            shortfall < shortfallBefore || absenceAfter < absenceBefore || plan.InfeasibleRouteCount < infeasibleBefore;
        bool isAsNear = shortfall == shortfallBefore && absenceAfter <= absenceIfUnchanged;
        bool isAccepted = isNearer || (isAsNear && penalty.ComputePenalisedCost(plan) + penaltyChange <= maxCost);
        if (isAccepted)
        {
            unassigned.ReplaceRetried(retriedCount, leftOut);
        }

        return isAccepted;
    }

    /// <summary>Returns the cost of leaving a customer out, which is infinite if this run requires it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double GetPenalty(int customer)
    {
        if (unassigned.IsRequired(customer))
        {
            return double.PositiveInfinity;
        }

        return PenaltyFactor == 1 || insertion.IsPressing(customer)
            ? fleet!.Penalties[customer]
            : PenaltyFactor * fleet!.Penalties[customer];
    }

    private void Ruin(in WorkloadPenalty penalty)
    {
        // While there are unassigned customers, half of the moves make room near one of them.
        bool startsAtUnassigned = pending.Count > 0 && random.NextBool();
        int seedCustomer = startsAtUnassigned ? pending[0] : random.NextInt(space.CustomerCount);
        fleetRuin?.AddNearbyOptional(seedCustomer, pending);

        // The move is credited with the penalties of the customers that it tries again, and pays those that it leaves
        // out.
        penaltyChange = 0;
        foreach (int customer in pending)
        {
            penaltyChange -= unassigned.IsRequired(customer) ? 0 : GetPenalty(customer);
        }

        int firstRemoved = pending.Count;
        removal.RemoveStrings(seedCustomer, penalty, pending);
        fleetRuin?.RemoveWholeShipments(pending, firstRemoved);
        plan.Refresh();
        fleetRuin?.ChangeRoutes(removal.RuinedRoutes, removal.RemovalPoints);
    }

    /// <summary>
    /// Inserts the pending customers. If all that are required must be placed, it gives up and returns false as soon as
    /// one fits nowhere or the plan has become too dear.
    /// </summary>
    private bool TryRecreate(in WorkloadPenalty penalty, double maxCost, bool mustPlaceAll)
    {
        Span<int> customers = CollectionsMarshal.AsSpan(pending);
        sorter.Sort(customers);
        leftOut.Clear();

        double newRouteProbability = penalty.IsActive ? NewRouteProbabilityWithPenalty : NewRouteProbability;
        bool prefersNewRoute = random.NextDouble() < newRouteProbability;
        double optimism = DrawOptimism();
        foreach (int customer in customers)
        {
            double customerPenalty = GetPenalty(customer);
            if (
                !insertion.TryInsert(
                    customer,
                    penalty,
                    removal.RemovalPoints,
                    prefersNewRoute,
                    optimism * customerPenalty
                )
            )
            {
                if (mustPlaceAll && double.IsInfinity(customerPenalty))
                {
                    return false;
                }

                leftOut.Add(customer);
                penaltyChange += double.IsInfinity(customerPenalty) ? 0 : customerPenalty;
            }

            prefersNewRoute = false;

            // Further insertions hardly ever make a plan cheaper, unless it uses a missing road that they could
            // replace.
            bool isTooDear = plan.RouteCost + penaltyChange > maxCost && plan.RouteCost < space.MissingRoadThreshold;
            if (mustPlaceAll && isTooDear)
            {
                return false;
            }
        }

        if (fleet is { HasAlternatives: true })
        {
            fleetRuin!.ChooseCheapestVehicles(removal.RuinedRoutes);
        }

        return true;
    }

    private double DrawOptimism()
    {
        bool isOptimistic = fleet is { HasOptionalCustomers: true } && random.NextDouble() < OptimismProbability;
        return isOptimistic ? Math.Pow(MaxOptimism, random.NextDouble()) : 1;
    }
}
