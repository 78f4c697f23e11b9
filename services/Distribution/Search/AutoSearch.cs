using Rumbo.Core.Running;
using Rumbo.Distribution.Exact;
using Rumbo.Distribution.Model;
using Rumbo.Hosting.Proving;

namespace Rumbo.Distribution.Search;

/// <summary>
/// The search of the method "auto": a repaired greedy plan at once, and then ever longer annealings, one on each thread. They
/// start from the best plan so far, or from the <see cref="Guide"/>'s draft once there is one.
/// </summary>
internal sealed class AutoSearch(Network network, Draft start, Incumbent incumbent, Guide? guide)
{
    private const int FirstStepsPerTrip = 100;
    private const int Growth = 4;

    // In first rounds. Beyond it, starting again gains more than cooling slower.
    private const int LongestRound = 64;

    // With no limit given, so many rounds without gain end the search.
    private const int StaleRounds = 2;

    // Until a round has shown the real speed.
    private const double UsualStepsPerSecond = 300_000;

    private const double GuideShare = 0.5;

    // The first plan may take this long, however short the time limit.
    private readonly TimeSpan grace = TimeSpan.FromMilliseconds(Math.Min(1000, 150 + (network.UsualTripCount() / 30)));

    private readonly long firstSteps = FirstStepsPerTrip * (20 + network.UsualTripCount());
    private readonly List<Annealer> annealers = [];
    private bool wasGuided;
    private Draft? guided;
    private int rounds;

    /// <summary>Iterations that give a decent plan.</summary>
    public long ShortRun => 2 * firstSteps;

    /// <summary>It goes on from the best plan so far, if there is one.</summary>
    public Verdict Run(SolveContext context)
    {
        Budget budget = context.Budget;
        if (annealers.Count == 0)
        {
            context.Best.Phase = "building";
            annealers.Add(new Annealer(network));
            Budget first = budget.TimeLeft > grace ? budget.Part(1, firstSteps / 2) : new Budget(grace, firstSteps / 2);
            incumbent.Offer(annealers[0].Run(start, Heat.None, (context.Seed, 0), first));
        }
        // How far a guide gets depends on the clock.
        if (!wasGuided && !budget.CountsIterations && !budget.IsOver && guide?.Suits(budget.TimeLeft * GuideShare) == true)
        {
            Consult(context, guide);
        }
        return Anneal(context);
    }

    private void Consult(SolveContext context, Guide guide)
    {
        wasGuided = true;
        SolveContext beside = context with { Budget = context.Budget.Part(), Threads = context.Threads - 1 };
        Task annealing = beside.Threads == 0 ? Task.CompletedTask : OwnThread.Run(() => Anneal(beside));
        Draft? draft = null;
        try
        {
            draft = guide.Run(context with { Budget = context.Budget.Part(GuideShare) });
        }
        catch (ExactFailure failure)
        {
            context.Warnings.Enqueue($"{failure.Message} The search went on without its guidance.");
        }
        finally
        {
            beside.Budget.Stop(StopReason.Completed);
            annealing.GetAwaiter().GetResult();
        }
        guided = draft;
    }

    private Verdict Anneal(SolveContext context)
    {
        Budget budget = context.Budget;
        using var crew = new Crew(context.Threads);
        (long steps, int stale, double perSecond) = (firstSteps, 0, UsualStepsPerSecond);
        for (int round = 1; !budget.IsOver; round++, steps = Math.Min(Growth * steps, LongestRound * firstSteps))
        {
            context.Best.Phase = "annealing";
            while (annealers.Count < context.Threads) annealers.Add(new Annealer(network));
            (Evaluation before, TimeSpan began) = (incumbent.Best!, budget.Elapsed);
            // The last round is stretched over all that is left.
            double left = budget.CountsIterations ? (double)budget.IterationsLeft / crew.Size : perSecond * budget.TimeLeft.TotalSeconds;
            bool isLast = left < Growth * steps;
            Round(context, crew, !isLast ? steps : budget.CountsIterations ? (long)Math.Ceiling(left) : null, isStale: stale > 0);
            perSecond = steps / (budget.Elapsed - began).TotalSeconds;
            stale = incumbent.Best == before ? stale + 1 : 0;
            if (budget.MayEndEarly && stale >= StaleRounds && round > 3) budget.Stop(StopReason.NoImprovement);
        }
        return incumbent.Unproven();
    }

    // Without a number of steps, each annealing cools over all the time that is left.
    private void Round(SolveContext context, Crew crew, long? steps, bool isStale)
    {
        (Budget budget, Draft best, int round) = (context.Budget, Draft.Of(network, incumbent.Best!.Plan), ++rounds);
        long? Share(int task) => steps is long each ? Math.Clamp(budget.IterationsLeft - (task * each), 0, each) : null;
        Budget[] parts = [.. Enumerable.Range(0, crew.Size).Select(task => budget.Part(1, Share(task)))];
        var plans = new Plan[crew.Size];
        crew.Run(crew.Size, (task, _) =>
        {
            bool isOdd = (round + task) % 2 == 1;
            (Draft draft, double heat) = guided is null ? (best, isOdd ? Heat.High : Heat.Middle)
                : !isOdd ? (guided, Heat.Low) : (isStale ? best with { Prices = guided.Prices } : guided, Heat.Middle);
            // Only the first tells on the way, so that the order of equal plans never depends on the clock.
            Action<Plan>? tell = task == 0 ? plan => incumbent.Offer(plan) : null;
            plans[task] = annealers[task].Run(draft, heat, (context.Seed, (round * crew.Size) + task), parts[task], tell);
        });
        foreach (Plan plan in plans) incumbent.Offer(plan);
    }
}
