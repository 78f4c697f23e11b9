using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Output;
using Rumbo.Formats.Pictures;
using Rumbo.Formats.Tables;
using Rumbo.Formats.Tsplib;
using Rumbo.Formats.Vroom;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Defines the flags of the balanced family, and connects its readers and writers. A solution is a front: several
/// plans that trade distance against imbalance. Reports, maps and pictures show one of them in detail.
/// </summary>
internal sealed class BalancedFormat()
    : TableFormat<BalancedProblem, BalancedSolution>(
        Family.Balanced,
        "Which delivery routes are short, which are fair, and what lies between?",
        ", VROOM's JSON, VRPLIB, Solomon's format, Li and Lim's format"
    )
{
    public override Flag[] ProblemFlags => [.. FleetFlags.All, .. RoadFlags.ProblemFlags];

    public override Flag[] TableFlags =>
        [SharedFlags.Depot, .. SharedFlags.CommonTableFlags, SharedFlags.TimeUnit, SharedFlags.TwoWayRoads];

    protected override Schema[] ProblemSchemas => BalancedTables.Schemas;

    protected override Schema PlanSchema => BalancedPlanReader.Schema;

    /// <summary>Returns the index of the plan that the user chose, or else of the recommended plan.</summary>
    public static int ResolvePlanIndex(BalancedSolution solution, int? planIndex)
    {
        int index = planIndex ?? solution.Recommended;
        if (index < 0 || index >= solution.Front.Count)
        {
            throw ValidationErrors.CreateException(
                "--plan",
                $"must be from 0 to {solution.Front.Count - 1} for this front, not {index}"
            );
        }

        return index;
    }

    public override void WriteReport(PlanResult result, TextWriter writer) =>
        BalancedReport.Write(
            (BalancedProblem)result.Problem,
            (BalancedSolution)result.Solution,
            SelectPlan(result).PlanIndex,
            writer
        );

    /// <summary>After a failed validation, the first plan that breaks a rule is shown by default.</summary>
    protected override PlanResult SelectPlan(PlanResult result)
    {
        // In a front, the message of each violation starts with the path of its plan.
        bool HasViolation(int index) =>
            result.Violations.Any(violation =>
                violation.Message.StartsWith($"front[{index}]", StringComparison.Ordinal)
            );

        var solution = (BalancedSolution)result.Solution;
        int[] infeasibleIndexes = [.. Enumerable.Range(0, solution.Front.Count).Where(HasViolation)];
        if (infeasibleIndexes.Length == 0)
        {
            return result;
        }

        // The summary says "not valid", which must not be the caption of a feasible plan.
        int shownIndex = result.PlanIndex ?? infeasibleIndexes[0];
        Summary? summary = infeasibleIndexes.Contains(shownIndex) ? result.Summary : null;
        return result with { PlanIndex = shownIndex, Summary = summary };
    }

    protected override BalancedProblem ReadProblemTables(TableSet tables) => BalancedTables.Read(tables);

    protected override BalancedProblem ReadBenchmarkProblem(string text, ReadContext context)
    {
        if (text.Contains("DIMENSION", StringComparison.OrdinalIgnoreCase))
        {
            return VrplibFile.ReadProblem(new TsplibFile(text), context);
        }

        BalancedProblem problem = LiLimFile.IsMatch(text)
            ? LiLimFile.Read(text, context)
            : SolomonFile.Read(text, context);
        return ApplyRounding(problem, context);
    }

    protected override void ApplyFlags(BalancedProblem problem, ReadContext context) =>
        FleetFlags.Apply(problem, context);

    protected override BalancedProblem? ReadOtherJson(ReadOnlySpan<byte> utf8, ReadContext context)
    {
        context.Vroom = VroomReader.IsVroomInput(utf8) ? VroomProblem.Read(utf8, context.Limits) : null;
        context.Vroom?.Warnings.ForEach(context.AddWarning);
        return context.Vroom?.Problem;
    }

    protected override BalancedSolution ReadPlanTable(Table table, BalancedProblem problem) =>
        new BalancedPlanReader(table, problem).Read();

    protected override BalancedSolution ReadBenchmarkPlan(string text, BalancedProblem problem) =>
        VrplibSolution.Read(text, problem);

    protected override IEnumerable<Location?> GetLocations(BalancedProblem problem) =>
        ProblemView.ListLocations(problem);

    protected override IEnumerable<object?[]> ToRows(
        BalancedProblem problem,
        BalancedSolution solution,
        int? planIndex
    ) => BalancedPlanFile.ToRows(problem, solution, planIndex, new CoordinateColumns(GetLocations(problem)));

    protected override IEnumerable<Feature> ToFeatures(
        BalancedProblem problem,
        BalancedSolution solution,
        int? planIndex
    ) => BalancedFeatures.Create(problem, solution, ResolvePlanIndex(solution, planIndex));

    protected override Canvas Draw(
        BalancedProblem problem,
        BalancedSolution solution,
        int? planIndex,
        RoadLines lines
    ) => BalancedPicture.Draw(problem, solution, ResolvePlanIndex(solution, planIndex), lines);
}
