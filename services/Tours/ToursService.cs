using Google.Protobuf;
using Rumbo.Contracts;
using Rumbo.Core.Running;
using Rumbo.Hosting.Proving;
using Rumbo.Hosting.Solving;
using Rumbo.Tours.Exact;
using Rumbo.Tours.Model;
using Rumbo.Tours.Published;
using Rumbo.Tours.Search;

namespace Rumbo.Tours;

/// <summary>Where the tours messages meet the model and the methods.</summary>
internal sealed class ToursService() : FamilyService(Family.Tours, Exact, TwoPhase.Name)
{
    public override Solver? Prepare(IMessage request, Intake intake)
    {
        var given = (ToursSolveRequest)request;
        CheckedProblem? problem = ProblemCheck.Read(given.Problem, intake.Faults, intake.Warnings);
        if (intake.Method != TwoPhase.Name && given.TwoPhase is not null)
        {
            intake.Warnings.Add($"twoPhase is ignored, because the method is \"{intake.Method}\".");
        }
        TwoPhase? twoPhase =
            intake.Method == TwoPhase.Name ? TwoPhase.Check(given.TwoPhase ?? new(), problem, intake.Faults, intake.Warnings) : null;
        return problem is null ? null : (context, exact) => Solve(problem, given.InitialSolution, intake.Method, twoPhase, context, exact);
    }

    public override Judgement? Judge(IMessage problem, IMessage solution, Intake intake)
    {
        if (ProblemCheck.Read((ToursProblem)problem, intake.Faults, intake.Warnings) is not { } checkedProblem) return null;
        var given = (ToursSolution)solution;
        Evaluation evaluation = Evaluator.Evaluate(checkedProblem, given);
        ToursSolution recomputed = evaluation.ToMessage();
        foreach ((Tour ours, Tour theirs) in recomputed.Tours.Zip(given.Tours))
        {
            ours.Stops.Clear();
            ours.Stops.Add(theirs.Stops);
        }
        return new Judgement(evaluation.Objective, evaluation.Violations, recomputed);
    }

    public override MipProblem? Export(IMessage problem, Intake intake)
    {
        CheckedProblem? checkedProblem = ProblemCheck.Read((ToursProblem)problem, intake.Faults, intake.Warnings);
        if (checkedProblem is not { StopCount: > FlowModel.MostStops }) return checkedProblem is null ? null : FlowModel.Of(checkedProblem);
        intake.Faults.Add(
            "problem.stops", $"a linear model is written for at most {FlowModel.MostStops} stops, not {checkedProblem.StopCount}");
        return null;
    }

    private static Verdict Solve(
        CheckedProblem problem, ToursSolution? initial, string method, TwoPhase? twoPhase, SolveContext context, ExactClient exact)
    {
        if (Obstacles.Find(problem) is [_, ..] obstacles) return Verdict.Infeasible(obstacles);
        var incumbent = new Incumbent(problem, context.Best);
        Plan? start = initial is null ? null : InitialPlan.Read(problem, initial, context.Warnings.Enqueue);
        if (start is not null) incumbent.Offer(start);
        if (problem.StopCount <= 1) (method, twoPhase) = (Auto, problem.StopCount == 0 ? null : twoPhase);
        if (problem.StopCount > Proof.MostStops && method == Exact) method = Auto;

        var search = new AutoSearch(problem, start, incumbent, mayTryEveryPlan: method != Exact);
        var proof = new Proof(problem, incumbent, exact, sharesPlans: twoPhase is null);
        Verdict verdict = new Teamwork(
            method, twoPhase is null ? search.Run : part => twoPhase.Run(part, incumbent), proof.Run, search.ShortRun)
            .Run(context);
        // A bound that settles the longest tour says nothing of the total, which breaks ties.
        if (problem.MinimisesLongest && twoPhase is null && !verdict.IsProven && context.Best.Standing.IsOptimal) search.Polish(context);
        return verdict;
    }
}
