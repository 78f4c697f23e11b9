using Rumbo.Contracts;
using Rumbo.Hosting.Solving;
using Rumbo.Siting.Exact;
using Rumbo.Siting.Model;
using Rumbo.Siting.Published;

namespace Rumbo.Siting;

/// <summary>Where the siting messages meet the model and the methods.</summary>
internal sealed class SitingService()
    : FamilyService<SitingSolveRequest, SitingProblem, SitingSolution, CheckedProblem>(Family.Siting)
{
    protected override CheckedProblem? Check(SitingProblem problem, Intake intake) => ProblemCheck.Read(problem, intake);

    protected override Solver? Prepare(CheckedProblem? problem, SitingSolveRequest request, Intake intake)
    {
        BrkgaSettings? brkga = intake.ParametersOf(Brkga.Name, "brkga", request.Brkga) is { } given
            ? BrkgaSettings.Read(given, problem, intake)
            : null;
        return problem is null ? null : new SitingSolver(problem, request.InitialSolution, intake.Method, brkga).Run;
    }

    protected override Judgement Judge(CheckedProblem problem, SitingSolution solution) => Solutions.Judge(problem, solution);

    protected override MipProblem? Export(CheckedProblem problem, Faults faults) => WholeModel.Export(problem, faults);
}
