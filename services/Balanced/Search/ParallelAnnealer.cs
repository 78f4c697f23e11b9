using Rumbo.Balanced.Model;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search;

/// <summary>
/// Runs annealing tasks in batches of one for each thread, keeps the front that they find, and passes its new plans to
/// the incumbent. Each task has its own seed, its own copy of the front and its own route pool. These are merged in the
/// order of the tasks, so the result does not depend on which thread finishes first.
/// </summary>
internal sealed class ParallelAnnealer
{
    // To limit memory, the front is thinned to this many plans, and to about this many visits over all its plans.
    private const int MaxPlansKept = 1000;
    private const int MaxVisitsKept = 2_000_000;

    // The number of pooled routes that recombination may examine for each iteration of annealing.
    private const int RouteChecksPerIteration = 200;

    private readonly SearchSpace space;
    private readonly Incumbent incumbent;
    private readonly BatchRunner<Annealer> batchRunner;

    // This is null unless the problem is plain and small, and its imbalance is the range.
    private readonly RoutePool? routePool;

    // The plans that the incumbent has already seen, which need not be evaluated again.
    private readonly HashSet<SearchPlan> publishedPlans = new(ReferenceEqualityComparer.Instance);

    public ParallelAnnealer(SearchSpace space, WorkerPool workers, SolveContext context, Incumbent incumbent)
    {
        this.space = space;
        this.incumbent = incumbent;
        Budget = context.Budget;
        Random = new Rng(context.Seed);
        batchRunner = new BatchRunner<Annealer>(workers, Budget, Random, random => new Annealer(space, Budget, random));

        Front = new ParetoFront<SearchPlan> { MaxCostSpread = space.Problem.MaxCostSpread };

        bool poolsRoutes =
            space.Fleet is null
            && space.Problem.Balance == Balance.Range
            && space.CustomerCount <= RoutePool.MaxCustomers;
        routePool = poolsRoutes ? new RoutePool() : null;
    }

    public Budget Budget { get; }

    /// <summary>The generator for all choices that are made between batches.</summary>
    public Rng Random { get; }

    public int ThreadCount => batchRunner.ThreadCount;

    /// <inheritdoc cref="BatchRunner{TWorker}.IterationsLeft"/>
    public double IterationsLeft => batchRunner.IterationsLeft;

    public ParetoFront<SearchPlan> Front { get; }

    /// <summary>
    /// The cheapest feasible plan so far or, while there is none, the plan with the fewest violations. It is null only
    /// until a plan has been imported or a batch has run.
    /// </summary>
    public SearchPlan? Cheapest { get; private set; }

    /// <summary>The number of plans that have ever joined the front.</summary>
    public long ImprovementCount { get; private set; }

    /// <summary>Adds the plans that the incumbent has from elsewhere, such as the caller or the proof.</summary>
    public void ImportIncumbentPlans()
    {
        foreach (Evaluation evaluation in incumbent.Plans)
        {
            if (Front.WeaklyDominates(evaluation.Cost, evaluation.Imbalance))
            {
                continue;
            }

            var plan = new LinkedPlan(space);
            PlanLoader.Load(space, plan, space.ToSearchRoutes(evaluation.Plan));
            if (plan.IsFeasible)
            {
                AddToFront(plan.ToSearchPlan());
            }
        }
    }

    /// <summary>
    /// Creates one task for each thread, runs them in parallel, and merges and publishes what they find.
    /// </summary>
    public AnnealingResult[] RunBatch(Func<AnnealingTask> createTask)
    {
        TaskOutput[] outputs = batchRunner.RunOnEachThread(createTask, RunTask);
        foreach (TaskOutput output in outputs)
        {
            if (output.NewRoutes is not null)
            {
                routePool?.Merge(output.NewRoutes);
            }

            foreach (SearchPlan plan in output.Front.Points)
            {
                AddToFront(plan);
            }
        }

        AnnealingResult[] results = Array.ConvertAll(outputs, output => output.Result);
        foreach (AnnealingResult result in results)
        {
            UpdateCheapest(result.Cheapest);
        }

        Front.Thin(Math.Min(MaxPlansKept, MaxVisitsKept / space.CustomerCount));
        Publish();
        return results;
    }

    /// <summary>
    /// Builds new plans from the pooled routes, with a small part of the effort of this many iterations.
    /// </summary>
    public void RecombineRoutes(double iterations)
    {
        var front = Front.Copy();
        if (routePool is not null)
        {
            long maxRouteChecks = (long)(RouteChecksPerIteration * iterations);
            new RouteRecombination(space, routePool, front).Run(maxRouteChecks, Random, Budget);
        }

        foreach (SearchPlan plan in front.Points)
        {
            AddToFront(plan);
        }

        Publish();
    }

    /// <summary>Runs on a worker thread, so it only reads the shared front and the shared route pool.</summary>
    private TaskOutput RunTask(Annealer annealer, AnnealingTask task, long maxIterations)
    {
        var front = Front.Copy();
        RoutePool? newRoutes = routePool is null ? null : new RoutePool(sharedPool: routePool);
        AnnealingTask limitedTask = task with { Iterations = Math.Clamp(task.Iterations, 1, maxIterations) };
        AnnealingResult result = annealer.Run(limitedTask, front, newRoutes);
        return new TaskOutput(result, front, newRoutes);
    }

    private void AddToFront(SearchPlan plan)
    {
        if (Front.TryAdd(plan))
        {
            ImprovementCount++;
            UpdateCheapest(plan);
        }
    }

    private void UpdateCheapest(SearchPlan plan)
    {
        if (Cheapest is null || plan.IsCheaperThan(Cheapest))
        {
            Cheapest = plan;
        }
    }

    private void Publish()
    {
        // Without a feasible plan, the incumbent gets the best attempt, so that it can tell the caller what is wrong.
        IEnumerable<SearchPlan> plans = Front.IsEmpty ? [Cheapest!] : Front.Points;
        IEnumerable<SearchPlan> newPlans = plans.Where(plan => !publishedPlans.Contains(plan));
        incumbent.Offer(newPlans.Select(plan => space.ToPlan(plan.Routes)));

        publishedPlans.Clear();
        publishedPlans.UnionWith(plans);
    }

    /// <summary>Everything that one task has found, to be merged after its batch.</summary>
    private sealed record TaskOutput(AnnealingResult Result, ParetoFront<SearchPlan> Front, RoutePool? NewRoutes);
}
