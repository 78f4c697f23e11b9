using Rumbo.Contracts;
using Rumbo.Covering.Exact;
using Rumbo.Covering.Model;
using Rumbo.Covering.Published;
using Rumbo.Hosting.Solving;

namespace Rumbo.Covering;

/// <summary>Where the covering messages meet the model and the methods.</summary>
internal sealed class CoveringService()
    : FamilyService<CoveringSolveRequest, CoveringProblem, CoveringSolution, CheckedProblem>(Family.Covering)
{
    protected override CheckedProblem? Check(CoveringProblem problem, Intake intake) => ProblemCheck.Read(problem, intake);

    protected override Solver? Prepare(CheckedProblem? problem, CoveringSolveRequest request, Intake intake)
    {
        AlnsSettings? alns = intake.ParametersOf(Alns.Name, "alns", request.Alns) is { } given
            ? AlnsSettings.Read(given, intake)
            : null;
        return problem is null ? null : new CoveringSolver(problem, request.InitialSolution, intake.Method, alns).Run;
    }

    protected override Judgement Judge(CheckedProblem problem, CoveringSolution solution)
    {
        Evaluation evaluation = Evaluator.Evaluate(problem, solution);
        return new Judgement(evaluation.Objective, evaluation.Violations, Solutions.Of(evaluation, Reach.Of(problem), solution));
    }

    protected override MipProblem? Export(CheckedProblem problem, Faults faults) => FlowModel.Export(problem, faults);
}
