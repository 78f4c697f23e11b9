using Rumbo.Contracts;
using Rumbo.Distribution.Exact;
using Rumbo.Distribution.Model;
using Rumbo.Distribution.Published;
using Rumbo.Hosting.Solving;

namespace Rumbo.Distribution;

/// <summary>Where the distribution messages meet the model and the methods.</summary>
internal sealed class DistributionService()
    : FamilyService<DistributionSolveRequest, DistributionProblem, DistributionSolution, CheckedProblem>(Family.Distribution)
{
    protected override CheckedProblem? Check(DistributionProblem problem, Intake intake) => ProblemCheck.Read(problem, intake);

    protected override Solver? Prepare(CheckedProblem? problem, DistributionSolveRequest request, Intake intake)
    {
        GraspSettings? grasp = intake.ParametersOf(ReactiveGrasp.Name, "reactiveGrasp", request.ReactiveGrasp) is { } reactive
            ? GraspSettings.Read(reactive, intake)
            : null;
        SetCoveringSettings? covering = intake.ParametersOf(SetCovering.Name, "setCovering", request.SetCovering) is { } pooled
            ? SetCoveringSettings.Read(pooled, intake)
            : null;
        return problem is null ? null : new DistributionSolver(problem, request.InitialSolution, intake.Method, grasp, covering).Run;
    }

    protected override Judgement Judge(CheckedProblem problem, DistributionSolution solution) => Solutions.Judge(problem, solution);

    protected override MipProblem? Export(CheckedProblem problem, Faults faults) => FlowModel.Export(problem, faults);
}
