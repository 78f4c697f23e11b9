using Rumbo.Balanced.Exact;
using Rumbo.Balanced.Model;
using Rumbo.Contracts;
using Rumbo.Hosting.Solving;

namespace Rumbo.Balanced;

/// <summary>Where the balanced messages meet the model and the methods.</summary>
internal sealed class BalancedService()
    : FamilyService<BalancedSolveRequest, BalancedProblem, BalancedSolution, CheckedProblem>(Family.Balanced)
{
    protected override CheckedProblem? Check(BalancedProblem problem, Intake intake) => ProblemCheck.Read(problem, intake);

    protected override Solver? Prepare(CheckedProblem? problem, BalancedSolveRequest request, Intake intake)
    {
        var settings = MethodSettings.Read(request, problem, intake);
        return problem is null ? null : new BalancedSolver(problem, request.InitialSolution, intake.Method, settings).Run;
    }

    protected override Judgement Judge(CheckedProblem problem, BalancedSolution solution) => Solutions.Judge(problem, solution);

    protected override MipProblem? Export(CheckedProblem problem, Faults faults) => FlowModel.Export(problem, faults);
}
