using Rumbo.Contracts;
using Rumbo.Core.Running;
using Rumbo.Distribution.Model;
using Rumbo.Hosting.Proving;
using Rumbo.Hosting.Solving;

namespace Rumbo.Distribution.Published;

/// <summary>The method of Cantú Funes (2016, chapter 5): many constructed plans, and then the best choice among their routes.</summary>
internal sealed class SetCovering(Network network, SetCoveringSettings settings, Incumbent incumbent, ExactClient exact)
{
    public const string Name = MethodNames.SetCovering;

    public Verdict Run(SolveContext context)
    {
        var pool = new RoutePool(network);
        Build(pool, context);
        if (!incumbent.HasPlan || context.Budget.IsOver) return incumbent.Unproven();
        context.Best.Phase = "choosing routes";
        Budget rest = context.Budget.Part(context.Budget.HasOnlyIterationLimit ? CheckedOptions.UsualTimeLimit : context.Budget.TimeLeft);
        try
        {
            using ExactSession session = exact.Open(context with { Budget = rest });
            // The iterations that are left are nodes of the search tree.
            Options options = rest.CountsIterations ? new() { IterationLimit = rest.IterationsLeft } : new();
            if (session.IsReached() && pool.Choose(incumbent, session, options) is { } end)
            {
                rest.Count(Math.Min(end.Iterations, rest.IterationsLeft));
                if (end.StopReason == StopReason.IterationLimit) rest.Stop(end.StopReason);
            }
        }
        catch (ExactFailure failure)
        {
            context.Warnings.Enqueue($"{failure.Message} So the answer is the best constructed plan.");
        }
        if (rest.IsInterrupted) context.Budget.Stop(rest.StopReason);
        return incumbent.Unproven();
    }

    private void Build(RoutePool pool, SolveContext context)
    {
        (Budget budget, context.Best.Phase) = (context.Budget, "constructing");
        using var workshop =
            new Workshop(network, haul => settings.RanksByCost ? haul.Cost : haul.Cost / haul.Capacity, incumbent, context);
        // Without a first plan there is nothing to choose from, so that one may take all the time.
        int plans = 0;
        while (plans < settings.Plans && !pool.IsFull && !budget.IsOver && (plans == 0 || budget.Spent < settings.BuildingShare))
        {
            foreach ((long missing, _, Shift[] routes) in workshop.Run(settings.Plans - plans, Construct))
            {
                if (missing > 0) continue;
                pool.Add(routes);
                plans++;
            }
        }

        Shift[] Construct(TripByTrip builder)
        {
            builder.Complete((least, most) => least == 1 ? 1 : most, budget);
            return builder.Plan.Missing == 0 ? builder.Plan.Shifts() : [];
        }
    }
}
