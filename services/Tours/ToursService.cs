using Rumbo.Contracts;
using Rumbo.Hosting.Solving;
using Rumbo.Tours.Exact;
using Rumbo.Tours.Model;
using Rumbo.Tours.Published;

namespace Rumbo.Tours;

/// <summary>Where the tours messages meet the model and the methods.</summary>
internal sealed class ToursService()
    : FamilyService<ToursSolveRequest, ToursProblem, ToursSolution, CheckedProblem>(Family.Tours)
{
    protected override CheckedProblem? Check(ToursProblem problem, Intake intake) => ProblemCheck.Read(problem, intake);

    protected override Solver? Prepare(CheckedProblem? problem, ToursSolveRequest request, Intake intake)
    {
        TwoPhase? twoPhase = intake.ParametersOf(TwoPhase.Name, "twoPhase", request.TwoPhase) is { } given
            ? TwoPhase.Read(given, problem, intake)
            : null;
        return problem is null ? null : new ToursSolver(problem, request.InitialSolution, intake.Method, twoPhase).Run;
    }

    protected override Judgement Judge(CheckedProblem problem, ToursSolution solution)
    {
        Evaluation evaluation = Evaluator.Evaluate(problem, solution);
        return new Judgement(evaluation.Objective, evaluation.Violations, evaluation.ToMessage(solution));
    }

    protected override MipProblem? Export(CheckedProblem problem, Faults faults) => FlowModel.Export(problem, faults);
}
