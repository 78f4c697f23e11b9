using Rumbo.Core.Running;
using Rumbo.Hosting.Proving;
using Rumbo.Hosting.Solving;
using Rumbo.Tours.Exact;
using Rumbo.Tours.Model;
using Rumbo.Tours.Published;
using Rumbo.Tours.Search;

namespace Rumbo.Tours;

/// <summary>One solve: the quick verdicts, the caller's plan, and then the method with its proof.</summary>
internal sealed class ToursSolver(CheckedProblem problem, ToursSolution? initial, string method, TwoPhase? twoPhase)
{
    public Verdict Run(SolveContext context, ExactClient exact)
    {
        if (Obstacles.Find(problem) is [_, ..] obstacles) return Verdict.Infeasible(obstacles);
        var incumbent = new Incumbent(problem, context.Best);
        Plan? start = initial is null ? null : InitialPlan.Read(problem, initial, context);
        if (start is not null) incumbent.Offer(start);

        bool isModelled = method == FamilyService.Exact && problem.StopCount is > 1 and <= Proof.MostStops;
        var search = new AutoSearch(problem, start, incumbent, mayTryEveryPlan: !isModelled);
        Proof proof = new(problem, incumbent, exact, sharesPlans: twoPhase is null);
        if (twoPhase is not null && problem.StopCount > 0)
        {
            return new Teamwork(method, part => twoPhase.Run(part, incumbent), proof.Run, search.ShortRun).Run(context);
        }
        Verdict verdict = new Teamwork(isModelled ? method : FamilyService.Auto, search.Run, proof.Run, search.ShortRun).Run(context);
        // A bound that settles the longest tour says nothing of the total, which breaks ties.
        if (problem.MinimisesLongest && !verdict.IsProven && context.Best.Standing.IsOptimal) search.Polish(context);
        return verdict;
    }
}
