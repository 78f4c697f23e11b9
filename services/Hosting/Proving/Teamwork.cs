using Grpc.Core;
using Rumbo.Core.Running;
using Rumbo.Hosting.Serving;
using Rumbo.Hosting.Solving;

namespace Rumbo.Hosting.Proving;

/// <summary>
/// Shares a solve's threads and time between a family's search and its proof. They meet in the family's incumbent and in
/// <see cref="BestSoFar"/>, and both stop when the gap is closed far enough.
/// </summary>
/// <param name="method">The one that was asked for.</param>
/// <param name="search">Runs that method, or for "exact" the best one, from the best plan so far. It may be called again.</param>
/// <param name="prove">Raises the bound until its budget ends or it can do no more. May throw <see cref="ExactFailure"/>.</param>
/// <param name="shortSearch">Iterations that give a decent plan for this problem.</param>
internal sealed class Teamwork(string method, Func<SolveContext, Verdict> search, Func<SolveContext, Verdict> prove, long shortSearch)
{
    /// <summary>The warning of a proof that has time left, and can do no more.</summary>
    public const string ShortOfOptimum =
        "The proof ended short of the optimum, probably because the figures differ too much or too little in size.";

    // Shares of the time that is left.
    private const double ShortShare = 0.1;
    private const double FirstShare = 0.45;

    // Until this much is spent, a search gains more from the proof's thread than it loses by starting again.
    private const double LatestRestart = 0.5;

    private int searches;

    public Verdict Run(SolveContext whole)
    {
        Budget shared = whole.Budget.Part();
        SolveContext context = whole with { Budget = shared };
        whole.Best.Changed += StopIfMet;
        StopIfMet(whole.Best.Standing);
        Verdict verdict = !whole.WantsBound ? search(context)
            : method == FamilyService.Auto && !shared.CountsIterations ? Certify(context) : InTurn(context);
        if (!whole.IsMetBy(whole.Best.Standing) && shared.IsInterrupted) whole.Budget.Stop(shared.StopReason);
        return verdict;

        void StopIfMet(Standing standing)
        {
            if (whole.IsMetBy(standing)) shared.Stop(StopReason.GapLimit);
        }
    }

    // A search that counts iterations must not be disturbed, and a published method ends by itself.
    private Verdict InTurn(SolveContext context)
    {
        Budget first = method == FamilyService.Exact ? context.Budget.Part(ShortShare, shortSearch) : context.Budget.Part(FirstShare);
        Verdict found = Search(context, first, context.Threads);
        if (found.IsProven || context.Budget.IsInterrupted) return found;

        StopReason searchEnd = method == FamilyService.Exact ? StopReason.Completed : first.StopReason;
        Budget rest = context.Budget.HasOnlyIterationLimit ? context.Budget.Part(CheckedOptions.UsualTimeLimit) : context.Budget.Part();
        context.Best.Phase = "proving";
        Verdict proved = Prove(context with { Budget = rest });
        context.Budget.Stop(rest.IsInterrupted ? rest.StopReason : searchEnd);
        return proved.IsProven ? proved : found;
    }

    private Verdict Certify(SolveContext context)
    {
        Budget budget = context.Budget;
        bool isAlone = context.Threads == 1;
        Verdict found = Search(context, isAlone ? budget.Part(FirstShare) : budget.Part(ShortShare, shortSearch), context.Threads);
        if (found.IsProven || budget.IsInterrupted) return found;

        context.Best.Phase = "proving";
        Budget beside = budget.Part();
        Task<Verdict> searching = isAlone ? Task.FromResult(found) : OwnThread.Run(() => Search(context, beside, context.Threads - 1));
        Verdict proved;
        try
        {
            proved = Prove(context with { Threads = 1 });
            if (proved.IsProven || budget.Spent < LatestRestart) beside.Stop(StopReason.Completed);
        }
        catch
        {
            beside.Stop(StopReason.Cancelled);
            throw;
        }
        finally
        {
            Task.WaitAny(searching);
        }
        found = searching.GetAwaiter().GetResult();
        if (proved.IsProven || budget.IsInterrupted) return proved.IsProven ? proved : found;

        Budget rest = budget.Part();
        found = Search(context, rest, context.Threads);
        budget.Stop(rest.StopReason);
        return found;
    }

    private Verdict Search(SolveContext context, Budget budget, int threads) =>
        search(context with { Budget = budget, Threads = threads, Seed = context.Seed + searches++ });

    private Verdict Prove(SolveContext context)
    {
        try
        {
            return prove(context);
        }
        catch (ExactFailure failure)
        {
            if (method == FamilyService.Exact) throw Refusals.Of(StatusCode.Unavailable, failure.Message);
            string loss = context.Best.Standing.Bound is null ? "So the answer has no bound." : "The bound is what was proved without it.";
            context.Warnings.Enqueue($"{failure.Message} {loss}");
            return Verdict.Unproven([]);
        }
    }
}
