using System.CommandLine;
using Google.Protobuf;
using Rumbo.Cli.Families;
using Rumbo.Cli.Servers;
using Rumbo.Cli.Terminal;
using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Models;
using Rumbo.Gateway.Roads;

namespace Rumbo.Cli.Commands;

/// <summary>
/// The command <c>rumbo convert FAMILY FILE</c>, which prints a problem as JSON or its linear model as MPS. It starts a
/// gateway only for the model of a problem with roads.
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
            await WriteMpsAsync(await ResolveRoadsAsync(problem, arguments, interrupt));
        }
        else
        {
            JsonFormatter.Default.Format(problem, Streams.Output);
            await Streams.Output.WriteLineAsync();
        }

        return ExitStatus.Success;
    }

    private async Task<IMessage> ResolveRoadsAsync(IMessage problem, ParseResult arguments, CancellationToken interrupt)
    {
        if (!RoadFields.HasRoads(problem))
        {
            return problem;
        }

        Dictionary<string, string?> settings = RoadEngineSettings.Read(arguments);
        await using LocalServer server = await LocalServer.StartPrivateAsync(FamilyCommands.Service, settings);
        IMessage request = Family.Solve.CreateRequest().WithField(MessageFields.Problem, problem);
        request = await server.ResolveRoadsAsync(Family, request, interrupt);
        foreach (string warning in request.GetField<Options>(MessageFields.Options)!.InputWarnings)
        {
            await Streams.Error.WriteLineAsync($"Warning: {MessageText.Escape(warning)}");
        }

        return request.GetField<IMessage>(MessageFields.Problem)!;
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
