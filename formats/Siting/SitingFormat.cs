using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Output;
using Rumbo.Formats.Pictures;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Siting;

/// <summary>Defines the flags of the siting family, and connects its readers and writers.</summary>
internal sealed class SitingFormat()
    : TableFormat<SitingProblem, SitingSolution>(
        Family.Siting,
        "Where should facilities open, and how far should each reach?"
    )
{
    public static readonly Flag<int?> OpenFlag = Flag.Number<int>(
        "--open",
        "N",
        "The number of sites to open. Default: as in the file."
    );

    private static readonly Flag<double?> BudgetFlag = Flag.Number<double>(
        "--budget",
        "B",
        "The maximum total of all radius extensions. Default: as in the file, or 0."
    );

    private static readonly Flag<double?> BaseRadiusFlag = Flag.Number<double>(
        "--base-radius",
        "R",
        "The radius of every site, before any extension. Default: as in the file."
    );

    private static readonly Flag<double?> MaxExtensionFlag = Flag.Number<double>(
        "--max-extension",
        "E",
        "The maximum extension of any one site's radius. Default: as in the file."
    );

    private static readonly Flag<double?> MobilityFlag = Flag.Number<double>(
        "--mobility",
        "M",
        "How far the people at every point can travel. Default: as in the file."
    );

    private static readonly Flag<string?> WeightsFlag = Flag.Text(
        "--weights",
        "LIST",
        "The weights of the indicators. Give some by name, such as access=2,coverage=1, and the rest are 0. "
            + "Or give all six numbers in order. Default: as in the file."
    );

    public override Flag[] ProblemFlags =>
        [
            OpenFlag,
            BudgetFlag,
            BaseRadiusFlag,
            MaxExtensionFlag,
            MobilityFlag,
            WeightsFlag,
            SharedFlags.Rounding,
            .. RoadFlags.ProblemFlags,
        ];

    public override Flag[] TableFlags =>
        [.. SharedFlags.CommonTableFlags, SharedFlags.TimeUnit, SharedFlags.TwoWayRoads];

    protected override Schema[] ProblemSchemas => SitingTables.Schemas;

    protected override Schema PlanSchema => SitingPlanFile.Schema;

    public override void WriteReport(PlanResult result, TextWriter writer) =>
        SitingReport.Write((SitingSolution)result.Solution, writer);

    protected override SitingProblem ReadProblemTables(TableSet tables) => SitingTables.Read(tables);

    protected override void ApplyFlags(SitingProblem problem, ReadContext context)
    {
        if (context.GetValue(OpenFlag) is int openCount)
        {
            problem.OpenCount = openCount;
        }

        if (context.GetValue(BudgetFlag) is double budget)
        {
            problem.ExtensionBudget = budget;
        }

        double? baseRadius = context.GetValue(BaseRadiusFlag);
        double? maxExtension = context.GetValue(MaxExtensionFlag);
        foreach (Site site in problem.Sites)
        {
            site.BaseRadius = baseRadius ?? site.BaseRadius;
            site.MaxExtension = maxExtension ?? site.MaxExtension;
        }

        double? mobilityRadius = context.GetValue(MobilityFlag);
        foreach (DemandPoint point in problem.Points)
        {
            point.MobilityRadius = mobilityRadius ?? point.MobilityRadius;
        }

        if (context.GetValue(WeightsFlag) is { } weights)
        {
            problem.Weights = WeightsParser.Parse(weights, WeightsFlag.Name);
        }
    }

    protected override SitingSolution ReadPlanTable(Table table, SitingProblem problem) =>
        SitingPlanFile.Read(table, problem);

    protected override IEnumerable<Location?> GetLocations(SitingProblem problem) =>
        problem.Sites.Select(site => site.Location).Concat(problem.Points.Select(point => point.Location));

    protected override IEnumerable<object?[]> ToRows(SitingProblem problem, SitingSolution solution, int? planIndex) =>
        SitingPlanFile.ToRows(problem, solution, new CoordinateColumns(GetLocations(problem)));

    protected override IEnumerable<Feature> ToFeatures(
        SitingProblem problem,
        SitingSolution solution,
        int? planIndex
    ) => SitingPlanFile.ToFeatures(problem, solution);

    protected override Canvas Draw(SitingProblem problem, SitingSolution solution, int? planIndex, RoadLines lines) =>
        SitingPicture.Draw(problem, solution, new MapProjection(GetLocations(problem), problem.Travel, lines));
}
