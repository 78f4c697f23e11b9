using Rumbo.Common;
using Rumbo.Core.Validation;
using Rumbo.Distribution.Exact;
using Rumbo.Distribution.Model;
using Rumbo.Distribution.Published;
using Rumbo.Runtime.Solving;

namespace Rumbo.Distribution;

/// <summary>Connects the distribution messages to the problem checker, the solver and the evaluator.</summary>
internal sealed class DistributionService()
    : FamilyService<DistributionSolveRequest, DistributionProblem, DistributionSolution, CheckedProblem>(
        Family.Distribution
    )
{
    protected override CheckedProblem? CheckProblem(DistributionProblem problem, ValidationContext validation) =>
        ProblemChecker.Check(problem, validation);

    protected override SolveFunction? PrepareSolve(
        CheckedProblem? problem,
        DistributionSolveRequest request,
        ValidationContext validation
    )
    {
        var graspParameters = validation.GetMethodParameters(
            ReactiveGrasp.Name,
            "reactiveGrasp",
            request.ReactiveGrasp
        );
        GraspSettings? graspSettings = graspParameters is null ? null : GraspSettings.Read(graspParameters, validation);

        var coveringParameters = validation.GetMethodParameters(SetCovering.Name, "setCovering", request.SetCovering);
        SetCoveringSettings? coveringSettings = coveringParameters is null
            ? null
            : SetCoveringSettings.Read(coveringParameters, validation);

        if (problem is null)
        {
            return null;
        }

        var solver = new DistributionSolver(
            problem,
            request.InitialSolution,
            validation.Method,
            graspSettings,
            coveringSettings
        );
        return solver.Run;
    }

    protected override PlanValidation ValidatePlan(CheckedProblem problem, DistributionSolution solution) =>
        SolutionMessages.Validate(problem, solution);

    protected override IEnumerable<string> ExplainPlan(DistributionProblem problem, DistributionSolution solution)
    {
        // A plan may rightly cost nothing because one fleet is free, but hardly because all are.
        bool paysForDistance = problem.UsesDistanceCosts() && problem.Fleets.Any(fleet => fleet.DistanceCost > 0);
        bool areLanesFree = !paysForDistance && problem.Lanes.All(lane => lane.Costs.Values.All(cost => cost == 0));
        if (solution.Trips.Count > 0 && areLanesFree)
        {
            yield return "The plan costs 0, because every lane costs 0. Any valid plan is then as good as another. "
                + "Check the costs of the lanes (lanes.costs, --column lanes.cost=HEADER).";
        }
    }

    protected override MipProblem? ExportModel(CheckedProblem problem, ValidationErrors errors) =>
        FlowModel.Export(problem, errors);
}
