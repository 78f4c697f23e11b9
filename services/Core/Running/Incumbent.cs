using Google.Protobuf;
using Rumbo.Contracts;

namespace Rumbo.Core.Running;

/// <summary>What a family's evaluator says of a plan.</summary>
internal interface IEvaluation<in TSelf>
{
    IReadOnlyList<Violation> Violations { get; }

    double Objective { get; }

    /// <summary>By the objective and then by the family's way of breaking ties. A valid plan beats any other.</summary>
    bool Beats(TSelf other);

    IMessage ToMessage();
}

/// <summary>The only way out of a method: every plan offered is evaluated, and published if it is valid and the best yet.</summary>
internal class Incumbent<TPlan, TEvaluation>(Func<TPlan, TEvaluation> evaluate, BestSoFar published)
    where TPlan : class
    where TEvaluation : class, IEvaluation<TEvaluation>
{
    private readonly Lock offering = new();
    private volatile TEvaluation? best;
    private TPlan? shared;

    /// <summary>The best plan offered, valid or not.</summary>
    public TEvaluation? Best => best;

    public bool HasPlan => Best is { Violations.Count: 0 };

    /// <summary>True if it is the best yet. The search and the proof may both call it.</summary>
    public bool Offer(TPlan plan)
    {
        TEvaluation evaluation = evaluate(plan);
        lock (offering)
        {
            if (best is not null && !evaluation.Beats(best)) return false;
            best = evaluation;
            if (HasPlan) published.Publish(new CheckedPlan(evaluation.Objective, evaluation.ToMessage));
            return true;
        }
    }

    /// <summary>Offers a plan from outside the search, which the search then takes up if it is the best yet.</summary>
    public void Share(TPlan plan)
    {
        if (Offer(plan)) Volatile.Write(ref shared, plan);
    }

    /// <summary>The last plan that was shared, once.</summary>
    public TPlan? TakeShared() => Interlocked.Exchange(ref shared, null);

    /// <summary>What the nearest miss still breaks. Empty if there is a valid plan.</summary>
    public Violation[] Shortfall() => Broken.InBestAttempt(Best?.Violations ?? []);
}
