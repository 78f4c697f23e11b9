using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Output;
using Rumbo.Formats.Pictures;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Covering;

/// <summary>Defines the flags of the covering family, and connects its readers and writers.</summary>
internal sealed class CoveringFormat()
    : TableFormat<CoveringProblem, CoveringSolution>(
        Family.Covering,
        "Where should a few vehicles stop, to reach most people in the time they have?",
        ", the team orienteering format"
    )
{
    public static readonly Flag<double?> MaxDurationFlag = Flag.Time(
        "--max-duration",
        "The maximum duration of every vehicle's route. Default: as in the file."
    );

    public static readonly Flag<double?> RadiusFlag = Flag.Number<double>(
        "--radius",
        "R",
        "The distance within which every facility covers customers. Default: as in the file."
    );

    public static readonly Flag<string?> EndDepotFlag = Flag.Text(
        "--end-depot",
        "ID",
        "The id of the row where every route ends. Default: the depot."
    );

    private static readonly Flag<int?> VehiclesFlag = Flag.Number<int>(
        "--vehicles",
        "N",
        "Use this many identical vehicles, named v1, v2 and so on. Default: as in the file."
    );

    public override Flag[] ProblemFlags =>
        [VehiclesFlag, MaxDurationFlag, RadiusFlag, SharedFlags.Speed, SharedFlags.Rounding, .. RoadFlags.ProblemFlags];

    public override Flag[] TableFlags =>
        [
            SharedFlags.Depot,
            EndDepotFlag,
            .. SharedFlags.CommonTableFlags,
            SharedFlags.TimeUnit,
            SharedFlags.TwoWayRoads,
        ];

    protected override Schema[] ProblemSchemas => CoveringTables.Schemas;

    protected override Schema PlanSchema => CoveringPlanFile.Schema;

    /// <summary>Creates identical vehicles, named v1, v2 and so on.</summary>
    public static IEnumerable<CoveringVehicle> CreateFleet(int count, double maxDuration) =>
        Enumerable
            .Range(1, count)
            .Select(number => new CoveringVehicle { Id = $"v{number}", MaxDuration = maxDuration });

    public override void WriteReport(PlanResult result, TextWriter writer) =>
        CoveringReport.Write((CoveringProblem)result.Problem, (CoveringSolution)result.Solution, writer);

    protected override CoveringProblem ReadProblemTables(TableSet tables) => CoveringTables.Read(tables);

    protected override CoveringProblem ReadBenchmarkProblem(string text, ReadContext context) =>
        ApplyRounding(OrienteeringFile.Read(text, context), context);

    protected override void ApplyFlags(CoveringProblem problem, ReadContext context)
    {
        ApplyFleetFlags(problem, context);
        if (context.GetValue(RadiusFlag) is double radius)
        {
            SetRadius(problem, radius);
        }
    }

    protected override CoveringSolution ReadPlanTable(Table table, CoveringProblem problem) =>
        CoveringPlanFile.Read(table, problem);

    protected override IEnumerable<Location?> GetLocations(CoveringProblem problem) =>
        [
            problem.Depot?.Location,
            problem.EndDepot?.Location,
            .. problem.Facilities.Select(facility => facility.Location),
            .. problem.Customers.Select(customer => customer.Location),
        ];

    protected override IEnumerable<object?[]> ToRows(
        CoveringProblem problem,
        CoveringSolution solution,
        int? planIndex
    ) => CoveringPlanFile.ToRows(problem, solution, new CoordinateColumns(GetLocations(problem)));

    protected override IEnumerable<Feature> ToFeatures(
        CoveringProblem problem,
        CoveringSolution solution,
        int? planIndex
    ) => CoveringPlanFile.ToFeatures(problem, solution);

    protected override Canvas Draw(
        CoveringProblem problem,
        CoveringSolution solution,
        int? planIndex,
        RoadLines lines
    ) => CoveringPicture.Draw(problem, solution, new MapProjection(GetLocations(problem), problem.Travel, lines));

    private static void SetRadius(CoveringProblem problem, double radius)
    {
        if (problem.Customers.Count > 0 && problem.Customers.All(customer => customer.Location is null))
        {
            throw ValidationErrors.CreateException(
                RadiusFlag.Name,
                "cannot cover anybody, because no customer has a location"
            );
        }

        foreach (Facility facility in problem.Facilities)
        {
            facility.Radius = radius;
        }
    }

    private static void ApplyFleetFlags(CoveringProblem problem, ReadContext context)
    {
        int? vehicleCount = context.GetValue(VehiclesFlag);
        double? maxDuration = context.GetValue(MaxDurationFlag);

        // A duration alone, for a problem that has no vehicles, means one vehicle.
        if (maxDuration is not null && problem.Vehicles.Count == 0)
        {
            vehicleCount ??= 1;
        }

        if (vehicleCount is not null)
        {
            ReplaceFleet(problem, vehicleCount.Value, maxDuration, context.Limits);
        }
        else if (maxDuration is not null)
        {
            foreach (CoveringVehicle vehicle in problem.Vehicles)
            {
                vehicle.MaxDuration = maxDuration.Value;
            }
        }
    }

    private static void ReplaceFleet(CoveringProblem problem, int count, double? maxDuration, Limits limits)
    {
        if (count < 0)
        {
            throw ValidationErrors.CreateException(VehiclesFlag.Name, $"must be 0 or more, not {count}");
        }

        Limits.Setting limit = limits.ForField(CoveringProblem.Descriptor.Fields[CoveringProblem.VehiclesFieldNumber])!;
        if (count > limit.Max)
        {
            throw ValidationErrors.CreateException(VehiclesFlag.Name, $"{count} is {limit.ExceededText}");
        }

        double duration = maxDuration ?? GetCommonDuration(problem);
        problem.Vehicles.Clear();
        problem.Vehicles.Add(CreateFleet(count, duration));
    }

    private static double GetCommonDuration(CoveringProblem problem)
    {
        double[] durations =
        [
            .. problem
                .Vehicles.Where(vehicle => vehicle.HasMaxDuration)
                .Select(vehicle => vehicle.MaxDuration)
                .Distinct(),
        ];
        if (durations.Length != 1)
        {
            throw ValidationErrors.CreateException(
                VehiclesFlag.Name,
                $"needs {MaxDurationFlag.Name}, because the file does not give one duration for all vehicles"
            );
        }

        return durations[0];
    }
}
