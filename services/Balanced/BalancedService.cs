using Rumbo.Balanced.Exact;
using Rumbo.Balanced.Model;
using Rumbo.Balanced.Reporting;
using Rumbo.Common;
using Rumbo.Core.Validation;
using Rumbo.Runtime.Solving;

namespace Rumbo.Balanced;

/// <summary>
/// The service for vehicle routing with time windows and two objectives: the total cost, and the imbalance between
/// the workloads of the routes. It connects the family's messages to its model and its methods.
/// </summary>
internal sealed class BalancedService()
    : FamilyService<BalancedSolveRequest, BalancedProblem, BalancedSolution, CheckedProblem>(Family.Balanced)
{
    protected override CheckedProblem? CheckProblem(BalancedProblem problem, ValidationContext validation) =>
        ProblemChecker.Check(problem, validation);

    protected override SolveFunction? PrepareSolve(
        CheckedProblem? problem,
        BalancedSolveRequest request,
        ValidationContext validation
    )
    {
        // The settings are read even if the problem is invalid, so that the caller learns of all errors at once.
        var settings = MethodSettings.Read(request, problem, validation);
        if (problem is null)
        {
            return null;
        }

        var solver = new BalancedSolver(problem, request.InitialSolution, validation.Method, settings);
        return solver.Run;
    }

    protected override PlanValidation ValidatePlan(CheckedProblem problem, BalancedSolution solution) =>
        SolutionMessages.Validate(problem, solution);

    protected override IEnumerable<string> ExplainPlan(BalancedProblem problem, BalancedSolution solution) =>
        PlanWarnings.Find(problem, solution);

    protected override MipProblem? ExportModel(CheckedProblem problem, ValidationErrors errors)
    {
        if (!problem.IsPlain)
        {
            errors.Add("problem", $"the linear model cannot honour {MethodSettings.DescribeFleetFields(problem)}");
            return null;
        }

        return FlowModel.Export(problem, errors);
    }
}
