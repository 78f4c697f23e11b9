using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Output;
using Rumbo.Formats.Pictures;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Distribution;

/// <summary>Defines the flags of the distribution family, and connects its readers and writers.</summary>
internal sealed class DistributionFormat()
    : TableFormat<DistributionProblem, DistributionSolution>(
        Family.Distribution,
        "Which trucks go from which plant to which centre, on which day?"
    )
{
    public static readonly Flag<int?> PeriodsFlag = Flag.Number<int>(
        "--periods",
        "N",
        "The number of periods. Default: as in the file, or up to the latest due period."
    );

    public static readonly Flag<double?> PeriodLengthFlag = Flag.Time(
        "--period-length",
        "The length of each period. Default: as in the file, or 24 hours."
    );

    public static readonly Flag<string?> ProductsFlag = Flag.Text(
        "--products",
        "LIST",
        "The columns that are products, such as lager,stout. Default: the columns that plants and centres both have."
    );

    private static readonly Flag<int?> MaxTripsFlag = Flag.Number<int>(
        "--max-trips",
        "N",
        "The maximum number of trips that a vehicle makes in a period. Default: as in the file, or no limit."
    );

    public override Flag[] ProblemFlags =>
        [PeriodsFlag, PeriodLengthFlag, MaxTripsFlag, SharedFlags.Speed, .. RoadFlags.ProblemFlags];

    public override Flag[] TableFlags => [ProductsFlag, .. SharedFlags.CommonTableFlags, SharedFlags.TimeUnit];

    protected override Schema[] ProblemSchemas => DistributionTables.Schemas;

    protected override Schema PlanSchema => DistributionPlanFile.Schema;

    public override void WriteReport(PlanResult result, TextWriter writer) =>
        DistributionReport.Write((DistributionSolution)result.Solution, writer);

    protected override DistributionProblem ReadProblemTables(TableSet tables) => DistributionTables.Read(tables);

    protected override void ApplyFlags(DistributionProblem problem, ReadContext context)
    {
        if (context.GetValue(PeriodsFlag) is int periodCount)
        {
            problem.Periods = periodCount;
        }

        if (context.GetValue(PeriodLengthFlag) is double periodLength)
        {
            problem.PeriodLength = periodLength;
        }

        if (context.GetValue(MaxTripsFlag) is int maxTrips)
        {
            problem.MaxTripsPerPeriod = maxTrips;
        }
    }

    protected override DistributionSolution ReadPlanTable(Table table, DistributionProblem problem) =>
        DistributionPlanFile.Read(table, problem);

    protected override IEnumerable<Location?> GetLocations(DistributionProblem problem) =>
        problem.Plants.Select(plant => plant.Location).Concat(problem.Centres.Select(centre => centre.Location));

    protected override IEnumerable<object?[]> ToRows(
        DistributionProblem problem,
        DistributionSolution solution,
        int? planIndex
    ) => DistributionPlanFile.ToRows(solution);

    protected override IEnumerable<Feature> ToFeatures(
        DistributionProblem problem,
        DistributionSolution solution,
        int? planIndex
    ) => DistributionPlanFile.ToFeatures(problem, solution);

    protected override Canvas Draw(
        DistributionProblem problem,
        DistributionSolution solution,
        int? planIndex,
        RoadLines lines
    ) => DistributionPicture.Draw(problem, solution);
}
