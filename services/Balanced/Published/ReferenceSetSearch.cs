using Rumbo.Balanced.Model;
using Rumbo.Balanced.Search;
using Rumbo.Common;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Published;

/// <summary>
/// The scatter search template (Glover 1998) that both heuristics of De Santiago Badillo (2011) follow. It builds a
/// population, and then works in rounds. Each round selects a reference set of good and diverse plans and combines
/// every pair in it. The search ends when a round adds nothing to the front. One iteration is one attempt to build a
/// member, or one pair.
/// </summary>
internal abstract class ReferenceSetSearch(SearchSpace space, MethodSettings settings, Incumbent incumbent)
{
    // Building a member can fail, so there may be this many times as many attempts as members.
    private const int AttemptsPerMember = 10;

    private readonly List<SearchPlan> population = [];
    private readonly ParetoFront<SearchPlan> front = new();
    private bool hasFrontImproved;

    protected SearchSpace Space => space;

    protected MethodSettings Settings => settings;

    /// <summary>The plan that is being built or improved.</summary>
    protected LinkedPlan CurrentPlan { get; } = new(space);

    protected Rng Random { get; private set; } = null!;

    protected Budget Budget { get; private set; } = null!;

    /// <summary>
    /// The local search on the current plan. Every plan that it passes through is offered to the front.
    /// </summary>
    protected RelocationSearch LocalSearch =>
        field ??= new RelocationSearch(space, CurrentPlan, Budget, OfferCurrentPlanToFront);

    /// <summary>One end of the front so far. The two ends give the scale of the objectives.</summary>
    protected SearchPlan ShortestPlan => front.Points[0];

    /// <summary>The other end of the front so far.</summary>
    protected SearchPlan BestBalancedPlan => front.Points[^1];

    public SolveOutcome Run(SolveContext context)
    {
        Random = new Rng(context.Seed);
        Budget = context.Budget;
        using (var workers = new WorkerPool(1))
        {
            space.TryPrepare(workers, Budget);
        }

        context.State.Phase = "building the population";
        BuildPopulation();

        context.State.Phase = "combining";
        hasFrontImproved = !front.IsEmpty;
        while (hasFrontImproved && !Budget.IsExhausted)
        {
            hasFrontImproved = false;
            CombineAllPairs(SelectReferenceSet());
        }

        if (!incumbent.HasFeasiblePlan)
        {
            FallBackToGreedyPlan(context);
        }

        return SolveOutcome.Unproven(incumbent.ExplainMissingPlan());
    }

    /// <summary>
    /// Builds and improves a plan, and calls <see cref="SaveCurrentPlan"/> for each result. Returns false if it could
    /// not build a feasible plan.
    /// </summary>
    protected abstract bool TryBuildMember();

    /// <summary>Creates and improves an offspring, and calls <see cref="SaveCurrentPlan"/> for each result.</summary>
    protected abstract void Combine(SearchPlan firstParent, SearchPlan secondParent);

    /// <summary>Measures how different two plans are. The result is 0 if they count as the same.</summary>
    protected abstract double MeasureDissimilarity(SearchPlan first, SearchPlan second);

    /// <summary>
    /// Adds the current plan to the population if it is feasible, and publishes the front's new plans.
    /// </summary>
    protected void SaveCurrentPlan()
    {
        if (!CurrentPlan.IsFeasible)
        {
            return;
        }

        OfferCurrentPlanToFront();
        population.Add(CurrentPlan.ToSearchPlan());

        Evaluation[] publishedPlans = incumbent.Plans;
        IEnumerable<SearchPlan> newPlans = front.Points.Where(plan =>
            !Array.Exists(publishedPlans, published => WeaklyDominates(published, plan))
        );
        incumbent.Offer(newPlans.Select(plan => space.ToPlan(plan.Routes)));
    }

    /// <summary>
    /// Replaces the current plan with routes of these customers, of which it skips those that do not fit.
    /// </summary>
    protected void LoadCurrentPlan(int[][] routes) =>
        PlanLoader.Load(space, CurrentPlan, Plan.FromCustomers(routes).Routes);

    private static bool WeaklyDominates(Evaluation published, SearchPlan plan) =>
        published.Cost <= plan.Cost + Feasibility.Tolerance
        && published.Imbalance <= plan.Imbalance + Feasibility.Tolerance;

    private void BuildPopulation()
    {
        int attemptsLeft = AttemptsPerMember * settings.PopulationSize;
        int builtCount = 0;
        while (builtCount < settings.PopulationSize && attemptsLeft > 0 && !Budget.IsExhausted)
        {
            if (TryBuildMember())
            {
                builtCount++;
            }

            attemptsLeft--;
            Budget.AddIterations(1);
        }
    }

    private void CombineAllPairs(List<SearchPlan> referenceSet)
    {
        for (int first = 0; first < referenceSet.Count; first++)
        {
            for (int second = first + 1; second < referenceSet.Count; second++)
            {
                if (Budget.IsExhausted)
                {
                    return;
                }

                Combine(referenceSet[first], referenceSet[second]);
                Budget.AddIterations(1);
            }
        }
    }

    private void FallBackToGreedyPlan(SolveContext context)
    {
        incumbent.Offer(space.ToPlan(GreedyConstruction.Build(space).Routes));
        if (incumbent.HasFeasiblePlan)
        {
            context.Warnings.Enqueue("The method ended before its first valid plan, so this one is a greedy plan.");
        }
    }

    private void OfferCurrentPlanToFront()
    {
        if (CurrentPlan.IsFeasible && !front.WeaklyDominates(CurrentPlan.Cost, CurrentPlan.ComputeImbalance()))
        {
            hasFrontImproved |= front.TryAdd(CurrentPlan.ToSearchPlan());
        }
    }

    /// <summary>
    /// Selects the best plans of the front for each objective. Then it repeatedly adds the member of the population
    /// that is most different from its nearest selected plan.
    /// </summary>
    private List<SearchPlan> SelectReferenceSet()
    {
        IEnumerable<SearchPlan> shortestPlans = front.Points.Take(settings.BestPerObjective);
        IEnumerable<SearchPlan> bestBalancedPlans = front.Points.TakeLast(settings.BestPerObjective);
        List<SearchPlan> selected = [.. shortestPlans.Union(bestBalancedPlans)];

        // This holds each member's dissimilarity from the nearest selected plan that has been measured so far.
        double[] dissimilarities = [.. population.Select(_ => double.MaxValue)];
        int measuredCount = 0;
        while (selected.Count < settings.ReferenceSetSize && !Budget.IsInterrupted)
        {
            for (int member = 0; member < population.Count && !Budget.IsInterrupted; member++)
            {
                foreach (SearchPlan plan in selected.Skip(measuredCount))
                {
                    dissimilarities[member] = Math.Min(
                        dissimilarities[member],
                        MeasureDissimilarity(population[member], plan)
                    );
                }
            }

            measuredCount = selected.Count;
            double maxDissimilarity = dissimilarities.Max();
            if (maxDissimilarity == 0)
            {
                break;
            }

            selected.Add(population[Array.IndexOf(dissimilarities, maxDissimilarity)]);
        }

        return selected;
    }
}
