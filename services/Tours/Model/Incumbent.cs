using Rumbo.Contracts;
using Rumbo.Core.Running;

namespace Rumbo.Tours.Model;

/// <summary>The only way out of a method: every plan offered is evaluated, and published if it is valid and the best yet.</summary>
internal sealed class Incumbent(CheckedProblem problem, BestSoFar published)
{
    private readonly Lock offering = new();
    private volatile Evaluation? best;
    private Plan? shared;

    /// <summary>The best plan offered, valid or not.</summary>
    public Evaluation? Best => best;

    public bool HasPlan => Best is { IsFeasible: true };

    /// <summary>True if it is the best yet. The search and the proof may both call it.</summary>
    public bool Offer(Plan plan)
    {
        Evaluation evaluation = Evaluator.Evaluate(problem, plan);
        lock (offering)
        {
            if (best is not null && !evaluation.Beats(best)) return false;
            best = evaluation;
            if (evaluation.IsFeasible) published.Publish(new CheckedPlan(evaluation.Objective, evaluation.ToMessage));
            return true;
        }
    }

    /// <summary>Offers a plan from outside the search, which the search then takes up if it is the best yet.</summary>
    public void Share(Plan plan)
    {
        if (Offer(plan)) Volatile.Write(ref shared, plan);
    }

    /// <summary>The last plan that was shared, once.</summary>
    public Plan? TakeShared() => Interlocked.Exchange(ref shared, null);

    /// <summary>What the nearest miss still breaks. Empty if there is a valid plan.</summary>
    public Violation[] Shortfall() =>
    [
        .. (Best?.Violations ?? []).Take(Faults.MostListed)
            .Select(broken => new Violation(broken) { Message = $"In the best attempt: {broken.Message}" }),
    ];
}
