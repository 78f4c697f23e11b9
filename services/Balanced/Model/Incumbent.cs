using Rumbo.Common;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Model;

/// <summary>
/// Holds the best front of a solve. Every method hands its plans to this class, which evaluates each one and adds it to
/// the front only if it is feasible and not dominated. Therefore no plan reaches a caller without passing the
/// evaluator.
/// </summary>
/// <param name="problem">The problem being solved.</param>
/// <param name="state">Receives the front whenever it improves.</param>
/// <param name="createSolution">Builds the message for a front, when a reader of the state asks for it.</param>
internal sealed class Incumbent(
    CheckedProblem problem,
    SolveState state,
    Func<Evaluation[], BalancedSolution> createSolution
)
{
    private readonly Lock offerLock = new();
    private readonly ParetoFront<Evaluation> front = new() { MaxCostSpread = problem.MaxCostSpread };

    // A copy of the front that any thread can read without the lock.
    private volatile Evaluation[] plans = [];

    /// <summary>The whole front by rising cost, without thinning.</summary>
    public Evaluation[] Plans => plans;

    /// <summary>The infeasible plan with the fewest violations, if any has been offered.</summary>
    public Evaluation? BestInfeasible { get; private set; }

    public bool HasFeasiblePlan => plans.Length > 0;

    /// <summary>
    /// Adds the plans that improve the front. The search and the proof may call this at the same time.
    /// </summary>
    public void Offer(params IEnumerable<Plan> candidates)
    {
        Evaluation[] evaluations = [.. candidates.Select(plan => Evaluator.Evaluate(problem, plan))];
        lock (offerLock)
        {
            bool hasImproved = false;
            foreach (Evaluation evaluation in evaluations)
            {
                if (evaluation.IsFeasible)
                {
                    hasImproved |= front.TryAdd(evaluation);
                }
                else if (BestInfeasible is null || CountViolations(evaluation) < CountViolations(BestInfeasible))
                {
                    BestInfeasible = evaluation;
                }
            }

            if (hasImproved)
            {
                PublishFront();
            }
        }
    }

    /// <summary>Returns the reasons why there is no plan. The result is empty if there is a feasible plan.</summary>
    public Violation[] ExplainMissingPlan()
    {
        if (HasFeasiblePlan)
        {
            return [];
        }

        return BestInfeasible is null
            ? [ViolationFactory.Create(RuleNames.NoPlan, 0, "The method stopped before it had a plan.")]
            : ViolationFactory.DescribeBestAttempt(BestInfeasible.Violations);
    }

    /// <summary>Counts each violation once for every place that it names, and at least once.</summary>
    private static int CountViolations(Evaluation evaluation) =>
        evaluation.Violations.Sum(violation => Math.Max(1, violation.Ids.Count));

    private void PublishFront()
    {
        Evaluation[] currentPlans = [.. front.Points];
        plans = currentPlans;

        var published = new FeasiblePlan(currentPlans[0].Cost, () => createSolution(currentPlans))
        {
            IsFront = problem.Balance != Balance.None,
        };
        state.PublishPlan(published);
    }
}
