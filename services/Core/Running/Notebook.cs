namespace Rumbo.Core.Running;

/// <summary>The best valid plan that a proof knows: its own, or the search's.</summary>
/// <param name="incumbent">The search's best.</param>
/// <param name="sharesPlans">False where the answer must be a published method's own plan.</param>
internal sealed class Notebook<TPlan, TEvaluation>(Incumbent<TPlan, TEvaluation> incumbent, bool sharesPlans)
    where TPlan : class
    where TEvaluation : class, IEvaluation<TEvaluation>
{
    private TEvaluation? own;

    public TEvaluation? Best => incumbent.Best is { Violations.Count: 0 } theirs && (own is null || !own.Beats(theirs)) ? theirs : own;

    /// <summary>No plan is better than the best.</summary>
    public bool Meets(double? bound) => new Standing(Best is { } plan ? new(plan.Objective, plan.ToMessage) : null, bound).IsOptimal;

    /// <summary>False if it breaks a rule.</summary>
    public bool Offer(TPlan plan, TEvaluation evaluation)
    {
        if (evaluation.Violations.Count > 0) return false;
        if (own is null || evaluation.Beats(own)) own = evaluation;
        if (sharesPlans) incumbent.Share(plan);
        return true;
    }
}
