using Rumbo.Balanced.Model;
using Rumbo.Balanced.Search.Fleets;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search;

/// <summary>
/// The method "auto". It publishes a greedy plan at once, improves it by a brief descent, and then works in rounds.
/// Each round runs the <see cref="CostSearch"/> for the cheapest plan, and then the <see cref="FrontSearch"/> for
/// the rest of the front. Each round is several times longer than the one before, so that a solve with a long time
/// limit also has a good front early. In this class, "work" is a number of iterations for each customer.
/// </summary>
/// <param name="space">The problem.</param>
/// <param name="planToRepair">An infeasible plan of the caller to start from, or null.</param>
/// <param name="incumbent">Holds the caller's feasible plans, and receives every new plan.</param>
internal sealed class AutoSearch(SearchSpace space, Plan? planToRepair, Incumbent incumbent)
{
    // The first descent is an annealing run at a temperature that accepts no worse plan. It must be above 0, because
    // the cooling schedule divides by it.
    private const double DescentWork = 3;
    private const double DescentTemperature = 1e-300;

    private const double FirstRoundWork = 200;
    private const double RoundGrowth = 8;
    private const double MaxRoundWork = 2e5;
    private const int ShortRunWork = 4000;

    // The share of each round that goes to the cheapest plan, if the problem has a measure of balance.
    private const double CostShare = 0.25;

    // If the caller set no limit, the search may stop after this many rounds. A problem up to the given size is likely
    // to be solved by then, so none of these rounds is stretched to use all of the time.
    private const int MinRounds = 2;
    private const int MaxCustomersForEarlyStop = 50;

    /// <summary>The number of iterations that gives a reasonable front, for a proof to start from.</summary>
    public long ShortRunIterations => (long)ShortRunWork * space.CustomerCount;

    public SolveOutcome Run(SolveContext context)
    {
        SearchPlan greedyPlan = space.Fleet is null
            ? GreedyConstruction.Build(space)
            : FleetConstruction.Build(space, context.Budget);
        incumbent.Offer(space.ToPlan(greedyPlan.Routes));

        using var workers = new WorkerPool(context.Threads);
        if (!context.Budget.IsExhausted && space.TryPrepare(workers, context.Budget))
        {
            var annealer = new ParallelAnnealer(space, workers, context, incumbent);
            RunFirstDescent(annealer, context);
            RunRounds(annealer, context);
        }

        return SolveOutcome.Unproven(incumbent.ExplainMissingPlan());
    }

    private void RunFirstDescent(ParallelAnnealer annealer, SolveContext context)
    {
        annealer.ImportIncumbentPlans();
        Route[] bestKnownRoutes = annealer.Cheapest?.Routes ?? [];
        Route[] startRoutes = planToRepair is null ? bestKnownRoutes : space.ToSearchRoutes(planToRepair);
        long iterations = (long)(DescentWork * space.CustomerCount);

        context.State.Phase = "building a plan";
        annealer.RunBatch(() => new AnnealingTask(startRoutes, iterations, DescentTemperature, DescentTemperature));
    }

    private void RunRounds(ParallelAnnealer annealer, SolveContext context)
    {
        var costSearch = new CostSearch(space, annealer);
        var frontSearch = new FrontSearch(space, annealer);
        var schedule = new RoundSchedule(context.Budget, FirstRoundWork, RoundGrowth, MaxRoundWork)
        {
            MinRounds = MinRounds,
        };
        bool hasTwoObjectives = space.Problem.Balance != Balance.None;

        while (!context.Budget.IsExhausted)
        {
            annealer.ImportIncumbentPlans();
            long improvementsBefore = annealer.ImprovementCount;
            bool isLastRound = IsLastRound(schedule, annealer);
            double iterations = isLastRound ? annealer.IterationsLeft : schedule.Work * space.CustomerCount;

            context.State.Phase = "shortening";
            double costIterations = hasTwoObjectives ? CostShare * iterations : iterations;
            costSearch.Run(1 + costIterations, usesRestOfBudget: isLastRound && !hasTwoObjectives);

            if (hasTwoObjectives && !annealer.Front.IsEmpty)
            {
                context.State.Phase = "balancing";
                double typicalArcCost = costSearch.ComputeTypicalArcCost();
                frontSearch.Run((1 - CostShare) * iterations, usesRestOfBudget: isLastRound, typicalArcCost);
            }

            // The search never stops early while it has no feasible plan.
            schedule.EndRound(hasImproved: annealer.ImprovementCount != improvementsBefore || annealer.Front.IsEmpty);
        }
    }

    /// <summary>
    /// Whether this round should use the rest of the budget, because too little would be left for the next.
    /// </summary>
    private bool IsLastRound(RoundSchedule schedule, ParallelAnnealer annealer)
    {
        double iterationsForTwoRounds = (1 + RoundGrowth) * schedule.Work * space.CustomerCount;
        bool expectsEarlyStop =
            annealer.Budget.MayStopEarly
            && space.CustomerCount <= MaxCustomersForEarlyStop
            && schedule.Round <= MinRounds;
        return annealer.IterationsLeft < iterationsForTwoRounds && !expectsEarlyStop;
    }
}
