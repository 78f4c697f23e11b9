using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Output;
using Rumbo.Formats.Pictures;
using Rumbo.Formats.Tables;
using Rumbo.Formats.Tsplib;

namespace Rumbo.Formats.Tours;

/// <summary>Defines the flags of the tours family, and connects its readers and writers.</summary>
internal sealed class ToursFormat()
    : TableFormat<ToursProblem, ToursSolution>(Family.Tours, "How do k people share these stops?", ", TSPLIB")
{
    private static readonly Flag<int?> ToursFlag = Flag.Number<int>(
        "--tours",
        "K",
        "The number of tours. Default: as in the file, or 1."
    );

    private static readonly Flag<int?> MinStopsFlag = Flag.Number<int>(
        "--min-stops",
        "N",
        "The minimum number of stops on a tour. With 0, a tour may be empty. Default: as in the file, or 1."
    );

    private static readonly Flag<int?> MaxStopsFlag = Flag.Number<int>(
        "--max-stops",
        "N",
        "The maximum number of stops on a tour. Default: as in the file, or no limit."
    );

    private static readonly Flag<Objective?> ObjectiveFlag = Flag.Choice(
        "--objective",
        "Minimise the total distance, or the length of the longest tour. Default: as in the file, or total.",
        ("total", Objective.TotalDistance),
        ("longest", Objective.LongestTour)
    );

    private static readonly Flag<bool?> OpenFlag = Flag.Switch(
        "--open",
        "End each tour at its last stop, without returning to the depot."
    );

    public override Flag[] ProblemFlags =>
        [
            ToursFlag,
            MinStopsFlag,
            MaxStopsFlag,
            ObjectiveFlag,
            OpenFlag,
            SharedFlags.Rounding,
            .. RoadFlags.ProblemFlags,
        ];

    public override Flag[] TableFlags =>
        [SharedFlags.Depot, .. SharedFlags.CommonTableFlags, SharedFlags.TimeUnit, SharedFlags.TwoWayRoads];

    protected override Schema[] ProblemSchemas => ToursTables.Schemas;

    protected override Schema PlanSchema => ToursPlanFile.Schema;

    public override void WriteReport(PlanResult result, TextWriter writer) =>
        ToursReport.Write((ToursProblem)result.Problem, (ToursSolution)result.Solution, writer);

    protected override ToursProblem ReadProblemTables(TableSet tables) => ToursTables.Read(tables);

    protected override ToursProblem ReadBenchmarkProblem(string text, ReadContext context) =>
        TsplibTours.Read(new TsplibFile(text), context);

    protected override void ApplyFlags(ToursProblem problem, ReadContext context)
    {
        if (context.GetValue(ToursFlag) is int tourCount)
        {
            problem.TourCount = tourCount;
        }

        if (context.GetValue(MinStopsFlag) is int minStops)
        {
            problem.MinStops = minStops;
        }

        if (context.GetValue(MaxStopsFlag) is int maxStops)
        {
            problem.MaxStops = maxStops;
        }

        if (context.GetValue(ObjectiveFlag) is Objective objective)
        {
            problem.Objective = objective;
        }

        if (context.GetValue(OpenFlag) is bool isOpenEnded)
        {
            problem.OpenEnded = isOpenEnded;
        }
    }

    protected override ToursSolution ReadPlanTable(Table table, ToursProblem problem) =>
        ToursPlanFile.Read(table, problem);

    protected override IEnumerable<Location?> GetLocations(ToursProblem problem) =>
        problem.Stops.Select(stop => stop.Location).Prepend(problem.Depot?.Location);

    protected override IEnumerable<object?[]> ToRows(ToursProblem problem, ToursSolution solution, int? planIndex) =>
        ToursPlanFile.ToRows(problem, solution, new CoordinateColumns(GetLocations(problem)));

    protected override IEnumerable<Feature> ToFeatures(ToursProblem problem, ToursSolution solution, int? planIndex) =>
        ToursPlanFile.ToFeatures(problem, solution);

    protected override Canvas Draw(ToursProblem problem, ToursSolution solution, int? planIndex, RoadLines lines) =>
        ToursPicture.Draw(problem, solution, lines);
}
