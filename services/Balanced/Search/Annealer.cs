using Rumbo.Balanced.Model;
using Rumbo.Balanced.Search.Fleets;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search;

/// <summary>
/// Improves one plan by simulated annealing. It minimises the cost plus a <see cref="WorkloadPenalty"/>, whose
/// weight adapts during the run. Each iteration tries one <see cref="RuinAndRecreate"/> move and one
/// <see cref="TailExchange"/>, and with several kinds of vehicle one <see cref="VehicleExchange"/>. The temperature
/// falls geometrically. The feasible plans that the moves produce are offered to a Pareto front, even those that are
/// then rejected, so one run can find many points of the front.
/// </summary>
internal sealed class Annealer
{
    private const int IterationsPerTemperature = 16;

    // Before this fraction of a run, the cheapest plan will soon be beaten and is not worth copying.
    private const double TrackCheapestFrom = 0.7;

    // A plan counts as cheaper only by more than a rounding error.
    private const double RelativeRoundingError = 1e-12;

    // If the penalty's weight rose at every temperature, it would grow by this factor over the whole run.
    private const double WeightGrowthPerRun = 1e9;

    // The weight may fall below its first value, and rise above it, by at most these factors.
    private const double MaxWeightDecrease = 100;
    private const double MaxWeightIncrease = 3000;

    // At each temperature, a drifting target interval moves this fraction of the way to the routes' workloads.
    private const double RecentreRate = 0.1;

    // A plan's routes go to the route pool if their range of workloads is less than this fraction of the highest.
    private const double MaxRelativeRangeForPool = 0.02;

    // Copying a plan takes time for each customer, and on a large problem it could take most of the run. Therefore each
    // iteration earns credit for copying this many customers, and a plan is examined only if the credit covers a copy.
    private const int CopyCreditPerIteration = 100;

    private readonly SearchSpace space;
    private readonly Budget budget;
    private readonly Rng random;
    private readonly LinkedPlan plan;
    private readonly RuinAndRecreate ruinAndRecreate;
    private readonly TailExchange tailExchange;
    private readonly VehicleExchange? vehicleExchange;

    // These belong to the current run.
    private RoutePool? routePool;
    private long copyCredit;
    private SearchPlan? cheapest;

    public Annealer(SearchSpace space, Budget budget, Rng random)
    {
        this.space = space;
        this.budget = budget;
        this.random = random;
        plan = new LinkedPlan(space);
        ruinAndRecreate = new RuinAndRecreate(space, plan, random);
        tailExchange = new TailExchange(space, plan, random);
        vehicleExchange = space.Fleet is { Vehicles.Length: > 1 }
            ? new VehicleExchange(space.Fleet, plan, random)
            : null;
    }

    /// <summary>Runs a task until its iterations are done or the budget is interrupted.</summary>
    /// <param name="task">The settings of the run.</param>
    /// <param name="front">Receives the feasible plans that improve it.</param>
    /// <param name="newRoutes">Receives the routes of well balanced plans, if the task has a workload penalty.</param>
    public AnnealingResult Run(AnnealingTask task, ParetoFront<SearchPlan> front, RoutePool? newRoutes)
    {
        WorkloadPenalty penalty = task.Penalty;
        routePool = penalty.IsActive ? newRoutes : null;
        copyCredit = 0;
        cheapest = null;
        plan.Fleet?.LimitVehicles(task.VehicleCounts);
        PlanLoader.Load(space, plan, task.StartRoutes);
        plan.MaxRouteCount = Math.Min(plan.MaxRouteCount, task.MaxRouteCount);
        ruinAndRecreate.PenaltyFactor = task.StartPenaltyFactor;
        ruinAndRecreate.CompletePlan(penalty, budget, requiresPressing: task.OnlyCompletes);

        long iterationsDone = 0;
        while (iterationsDone < task.Iterations && !budget.IsInterrupted)
        {
            double progress = (double)iterationsDone / task.Iterations;
            double cooling = Math.Pow(task.EndTemperature / task.StartTemperature, progress);
            double temperature = task.StartTemperature * cooling;
            ruinAndRecreate.PenaltyFactor = double.Lerp(task.StartPenaltyFactor, task.EndPenaltyFactor, progress);
            int iterations = (int)Math.Min(IterationsPerTemperature, task.Iterations - iterationsDone);
            for (int iteration = 0; iteration < iterations; iteration++)
            {
                Iterate(penalty, temperature, front, progress);
            }

            if (penalty.IsActive)
            {
                AdaptPenalty(ref penalty, task, progress);
            }

            budget.AddIterations(iterations);
            iterationsDone += iterations;
            if (task.OnlyCompletes && !ruinAndRecreate.HasUnassignedRequired)
            {
                break;
            }
        }

        SearchPlan last = plan.ToSearchPlan();
        if (plan.IsFeasible)
        {
            front.TryAdd(last);
        }

        SearchPlan best = cheapest is not null && cheapest.IsCheaperThan(last) ? cheapest : last;
        return new AnnealingResult(last, best, IsComplete: !ruinAndRecreate.HasUnassignedRequired);
    }

    private void Iterate(in WorkloadPenalty penalty, double temperature, ParetoFront<SearchPlan> front, double progress)
    {
        copyCredit += CopyCreditPerIteration;

        bool isAccepted = ruinAndRecreate.TryMove(penalty, DrawMaxCostIncrease(temperature));
        RecordPlan(front, progress);
        FinishMove(isAccepted);

        int infeasibleBefore = plan.InfeasibleRouteCount;
        if (tailExchange.TryMove(penalty, DrawMaxCostIncrease(temperature)) is not null)
        {
            RecordPlan(front, progress);
            FinishMove(isAccepted: plan.InfeasibleRouteCount <= infeasibleBefore);
        }

        if (vehicleExchange is not null && vehicleExchange.TryMove(penalty, DrawMaxCostIncrease(temperature)))
        {
            RecordPlan(front, progress);
            plan.Commit();
        }
    }

    /// <summary>
    /// Applies the Metropolis rule in advance, so that a move can give up as soon as it costs too much.
    /// </summary>
    private double DrawMaxCostIncrease(double temperature) => temperature * random.NextExponential();

    private void FinishMove(bool isAccepted)
    {
        if (isAccepted)
        {
            plan.Commit();
        }
        else
        {
            plan.Rollback();
        }
    }

    /// <summary>Saves the current plan if it improves the front or is the cheapest, and pools its routes.</summary>
    private void RecordPlan(ParetoFront<SearchPlan> front, double progress)
    {
        if (copyCredit < space.CustomerCount || !plan.IsFeasible)
        {
            return;
        }

        CheckedProblem problem = space.Problem;
        (double minWorkload, double maxWorkload) = problem.Balance == Balance.None ? default : plan.FindWorkloadRange();
        if (maxWorkload - minWorkload < MaxRelativeRangeForPool * maxWorkload)
        {
            routePool?.AddRoutes(plan);
        }

        bool improvesFront = !front.WeaklyDominates(plan.Cost, problem.ComputeImbalance(minWorkload, maxWorkload));
        bool isCheapest =
            progress > TrackCheapestFrom
            && (cheapest is null || plan.Cost < cheapest.Cost - (RelativeRoundingError * cheapest.RouteCost));
        if (!improvesFront && !isCheapest)
        {
            return;
        }

        SearchPlan copy = plan.ToSearchPlan();
        copyCredit -= space.CustomerCount;
        front.TryAdd(copy);
        if (isCheapest)
        {
            cheapest = copy;
        }
    }

    /// <summary>
    /// Raises the weight while any route is outside the target interval and lowers it while none is, so that the plan
    /// stays close to the limit on the imbalance. Later in the run, it also moves the interval towards the routes.
    /// </summary>
    private void AdaptPenalty(ref WorkloadPenalty penalty, AnnealingTask task, double progress)
    {
        (double minWorkload, double maxWorkload) = plan.FindWorkloadRange();
        bool isAnyRouteOutside = maxWorkload > penalty.MaxWorkload || minWorkload < penalty.MinWorkload;
        double factor = Math.Pow(WeightGrowthPerRun, IterationsPerTemperature / (double)task.Iterations);
        double weight = isAnyRouteOutside ? penalty.Weight * factor : penalty.Weight / factor;
        double firstWeight = task.Penalty.Weight;
        penalty.Weight = Math.Clamp(weight, firstWeight / MaxWeightDecrease, firstWeight * MaxWeightIncrease);

        if (progress >= task.RecentreFrom)
        {
            double routeEndsSum = maxWorkload + minWorkload;
            double targetEndsSum = penalty.MaxWorkload + penalty.MinWorkload;
            double shift = RecentreRate * (routeEndsSum - targetEndsSum) / 2;
            penalty.MinWorkload += shift;
            penalty.MaxWorkload += shift;
        }
    }
}
