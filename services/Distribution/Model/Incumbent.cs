using Rumbo.Contracts;
using Rumbo.Core.Running;

namespace Rumbo.Distribution.Model;

/// <summary>The best distribution plan so far.</summary>
internal sealed class Incumbent(CheckedProblem problem, BestSoFar published)
    : Incumbent<Plan, Evaluation>(plan => Evaluator.Evaluate(problem, plan), published)
{
    /// <summary>Null until it is valid.</summary>
    public double? Cost => HasPlan ? Best!.Objective : null;

    /// <summary>The end of a method that proves nothing. Without a plan, it says which demand is left.</summary>
    public Verdict Unproven() =>
        Verdict.Unproven(Best is null ? [Broken.Rule(Rule.NoPlan, 0, "The method stopped before it had placed a trip.")] : Shortfall());
}
