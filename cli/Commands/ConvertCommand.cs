using System.CommandLine;
using Google.Protobuf;
using Rumbo.Cli.Families;
using Rumbo.Cli.Terminal;
using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Models;

namespace Rumbo.Cli.Commands;

/// <summary>
/// The command <c>rumbo convert FAMILY FILE</c>, which prints a problem as JSON or its linear model as MPS. It needs no
/// gateway.
/// </summary>
internal sealed class ConvertCommand : ProblemCommand
{
    private static readonly Flag<bool?> MpsFlag = Flag.Switch(
        "--mps",
        "Print the problem's linear model in the MPS format, which other solvers can read."
    );

    public ConvertCommand(FamilyCommands family, StandardStreams streams)
        : base(family, streams)
    {
        this.AddFlags(MpsFlag);
    }

    protected override async Task<int> RunAsync(ParseResult arguments, CancellationToken interrupt)
    {
        // Missing values are not reported here, so that the user can add them to the JSON afterwards.
        (IMessage problem, _) = await ReadProblemAsync(arguments, interrupt);
        if (VroomProblem?.DescribeUnusedRequest() is { } warning)
        {
            InputWarnings.Add(warning);
        }

        WriteInputWarnings();
        if (arguments.IsOn(MpsFlag))
        {
            await WriteMpsAsync(problem);
        }
        else
        {
            JsonFormatter.Default.Format(problem, Streams.Output);
            await Streams.Output.WriteLineAsync();
        }

        return ExitStatus.Success;
    }

    private async Task WriteMpsAsync(IMessage problem)
    {
        var validation = new ValidationContext(MethodNames.Exact, Limits, new ValidationErrors());
        MipProblem? model = FamilyCommands.Service.ExportModel(problem, validation);
        validation.Errors.ThrowIfAny();
        foreach (string warning in validation.Warnings)
        {
            await Streams.Error.WriteLineAsync($"Warning: {MessageText.Escape(warning)}");
        }

        MpsWriter.Write(model!, Streams.Output);
    }
}
