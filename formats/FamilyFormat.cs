using Google.Protobuf;
using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Output;

namespace Rumbo.Formats;

/// <summary>
/// A plan with its problem, ready to be reported, saved or drawn. The plan may come from a user, so it may break any
/// rule and may name ids that are not in the problem.
/// </summary>
/// <param name="Problem">The family's problem message.</param>
/// <param name="Solution">The family's solution message.</param>
/// <param name="Summary">The summary of the solve or validation, which gives a picture its caption.</param>
/// <param name="PlanIndex">The index of the plan to show, where the solution is a front of several plans.</param>
internal sealed record PlanResult(IMessage Problem, IMessage Solution, Summary? Summary = null, int? PlanIndex = null)
{
    /// <summary>The broken rules that a validation found.</summary>
    public IReadOnlyList<Violation> Violations { get; init; } = [];

    /// <summary>The lines along the roads, if they have been fetched.</summary>
    public RoadLines? RoadLines { get; init; }
}

/// <summary>
/// Reads and writes the files of one problem family. The command line and the dashboard both work through this class,
/// so they accept the same files and flags.
/// </summary>
/// <param name="family">The problem family.</param>
/// <param name="question">The question that the family answers, for the help.</param>
/// <param name="formats">The file formats that a problem can have, as a phrase for the help.</param>
internal abstract class FamilyFormat(Family family, string question, string formats)
{
    public static IReadOnlyList<FamilyFormat> All { get; } =
    [
        new Tours.ToursFormat(),
        new Covering.CoveringFormat(),
        new Balanced.BalancedFormat(),
        new Distribution.DistributionFormat(),
        new Siting.SitingFormat(),
        new Models.MipFormat(),
    ];

    public Family Family => family;

    public string Question => question;

    public string Formats => formats;

    /// <summary>The flags that change a problem, whatever kind of file it was read from.</summary>
    public virtual Flag[] ProblemFlags => [];

    /// <summary>The flags that say how to read tables.</summary>
    public virtual Flag[] TableFlags => [];

    /// <summary>The formats in which the family's plans can be saved.</summary>
    public abstract OutputFormat[] OutputFormats { get; }

    public static FamilyFormat ForFamily(Family family) => All.Single(format => format.Family == family);

    /// <summary>Reads a problem from one file or from the files of a folder, and applies the user's flags.</summary>
    public abstract IMessage ReadProblem(IReadOnlyList<InputFile> files, ReadContext context);

    /// <summary>Reads a plan for a problem, and returns it as the family's solution message.</summary>
    public abstract IMessage ReadPlan(InputFile file, IMessage problem, ReadContext context);

    /// <summary>Throws if plans for this problem cannot be saved in this format.</summary>
    /// <returns>A warning about the format for the user, or null.</returns>
    public virtual string? CheckOutputFormat(IMessage problem, OutputFormat format) => null;

    /// <summary>
    /// Returns the problem without any large part that pictures and plan tables do not need. The result is a shallow
    /// copy, or the problem itself.
    /// </summary>
    public virtual IMessage TrimForDrawing(IMessage problem) => Family.ProblemType.CreateMessage();

    /// <summary>Returns a line for the end of a report that says where its distances come from, or null.</summary>
    public virtual string? DescribeTravel(IMessage problem) => null;

    /// <summary>If the problem has roads, fetches the lines with which a map or a picture shows the plan.</summary>
    public virtual Task<PlanResult> AddRoadLinesAsync(
        PlanResult result,
        Func<RoadRouteRequest, Task<RoadRouteResponse>> getRoute
    ) => Task.FromResult(result);

    /// <summary>Writes a plan as text for a person to read in a terminal.</summary>
    public abstract void WriteReport(PlanResult result, TextWriter writer);

    /// <summary>Saves a plan in one of the <see cref="OutputFormats"/>, other than JSON.</summary>
    public abstract void WritePlan(PlanResult result, OutputFormat format, Stream output);
}
