using System.CommandLine;
using Google.Protobuf;
using Rumbo.Common;
using Rumbo.Formats;
using Rumbo.Formats.Input;
using Rumbo.Formats.Output;
using Rumbo.Runtime.Solving;

namespace Rumbo.Cli.Families;

/// <summary>
/// Gives the commands what they need to know about one family of problems: its service, its file formats, and the flags
/// of its methods. The flags that change the problem itself belong to its <see cref="FamilyFormat"/>.
/// </summary>
internal abstract class FamilyCommands(FamilyService service)
{
    /// <summary>The service that runs in this process when the user names no server.</summary>
    public FamilyService Service => service;

    public Family Family => service.Family;

    public FamilyFormat Format => FamilyFormat.ForFamily(Family);

    /// <summary>The flags that set the parameters of the family's methods.</summary>
    public virtual Flag[] MethodFlags => [];

    /// <summary>
    /// The flag with which <c>validate</c> chooses a plan to show and save, or null if a solution has only one plan.
    /// </summary>
    public virtual Flag<int?>? PlanChoiceFlag => null;

    /// <summary>Whether the family reads VROOM's JSON and can save its answer in that form.</summary>
    public virtual bool SupportsVroom => false;

    /// <summary>The formats that <c>--output</c> can save.</summary>
    public OutputFormat[] OutputFormats =>
        SupportsVroom ? [.. Format.OutputFormats, OutputFormat.Vroom] : Format.OutputFormats;

    public virtual IMessage ReadProblem(InputFile[] files, ReadContext readContext) =>
        Format.ReadProblem(files, readContext);

    /// <summary>Copies the values of the <see cref="MethodFlags"/> into the family's solve request.</summary>
    public virtual void SetMethodParameters(IMessage solveRequest, ParseResult arguments) { }
}
