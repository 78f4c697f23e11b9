using Rumbo.Common;
using Duration = Google.Protobuf.WellKnownTypes.Duration;

namespace Rumbo.Formats.Vroom;

/// <summary>
/// A VROOM input together with the balanced problem that it becomes. An answer in VROOM's form needs both, because
/// the problem has neither descriptions nor priorities, and does not tell vehicles apart that are alike.
/// </summary>
internal sealed class VroomProblem
{
    // The default time limit is a base plus a time for each task. It ends before the 300 seconds for which clients of
    // vroom-express expect to wait at most.
    private const double BaseSeconds = 0.5;
    private const double SecondsPerTask = 0.02;
    private const double MaxDefaultSeconds = 240;

    private readonly Limits limits;
    private readonly Dictionary<VroomVehicle, BalancedVehicle> kindsByVehicle;

    private VroomProblem(VroomInput input, Limits limits)
    {
        Input = input;
        this.limits = limits;
        TasksByName = input.Tasks.ToDictionary(task => task.Name);

        var translator = new VroomTranslator(input);
        Problem = translator.Problem;
        kindsByVehicle = translator.KindsByVehicle;
        if (VroomPenalties.Assign(input, Problem) is { } warning)
        {
            Warnings.Add(warning);
        }

        Steps = VroomPlan.FromSteps(this, input.Vehicles.Select(vehicle => (vehicle, vehicle.Steps)));
    }

    public VroomInput Input { get; }

    public BalancedProblem Problem { get; }

    /// <summary>The tasks, by the ids of their customers.</summary>
    public Dictionary<string, VroomTask> TasksByName { get; }

    /// <summary>The plan in the vehicles' <c>steps</c>. It has no routes if no vehicle has a task there.</summary>
    public VroomPlan Steps { get; }

    /// <summary>Sentences about what the translation could not keep.</summary>
    public List<string> Warnings { get; } = [];

    public static VroomProblem Read(ReadOnlySpan<byte> utf8, Limits limits)
    {
        VroomInput input = VroomReader.Read(utf8, limits);
        VroomChecker.Check(input, limits);
        return new VroomProblem(input, limits);
    }

    public BalancedVehicle GetKind(VroomVehicle vehicle) => kindsByVehicle[vehicle];

    /// <summary>Fills in the time limit and the threads from the input, where the options do not have them.</summary>
    public Options CompleteOptions(Options options)
    {
        if (options.TimeLimit is null && !options.HasIterationLimit)
        {
            double seconds = Input.Options.TimeLimitSeconds ?? ComputeDefaultSeconds();
            options.TimeLimit = Duration.FromTimeSpan(TimeSpan.FromSeconds(seconds));
        }

        if (options.Threads == 0)
        {
            options.Threads = Input.Options.Threads ?? 0;
        }

        return options;
    }

    /// <summary>Returns a warning for a caller that keeps only the problem, or null if that loses nothing.</summary>
    public string? DescribeUnusedRequest() =>
        Steps.Routes.Count > 0 || Input.Options != new VroomOptions()
            ? "The file's steps and options are left out, because they are not part of the problem. "
                + "The commands solve and validate use them."
            : null;

    private double ComputeDefaultSeconds()
    {
        double seconds = Math.Min(SecondsPerTask * Input.TaskCount, MaxDefaultSeconds);
        double share =
            ((Input.Options.Exploration ?? VroomOptions.MaxExploration) + 1.0) / (VroomOptions.MaxExploration + 1);
        return Math.Min(BaseSeconds + (share * seconds), limits.TimeLimitSeconds.Max);
    }
}
