using Rumbo.Covering.Model;

namespace Rumbo.Covering.Search;

/// <summary>The search's best plan, and its way to and from the incumbent.</summary>
internal sealed class Champion(SearchSpace space, Incumbent incumbent)
{
    public Draft Best { get; private set; } = new([], -1, 0);

    public void Offer(Draft rival)
    {
        if (rival.Beats(Best)) incumbent.Offer(space.Problem.ToPlan((Best = rival).Routes));
    }

    /// <summary>Takes up a plan from elsewhere, unless rounding puts it over a limit.</summary>
    public void Adopt(Evaluation given)
    {
        var plan = new LinkedPlan(space);
        plan.Load(space.Problem.RoutesOf(given));
        if (plan.Overruns == 0) Offer(plan.ToDraft());
    }

    /// <summary>Takes up a better plan that the proof has found, if there is one.</summary>
    public void AdoptShared()
    {
        if (incumbent.TakeShared() is not null) Adopt(incumbent.Best!);
    }
}
