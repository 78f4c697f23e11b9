using System.CommandLine;
using Google.Protobuf;
using Rumbo.Cli.Families;
using Rumbo.Cli.Servers;
using Rumbo.Cli.Terminal;
using Rumbo.Common;
using Rumbo.Formats;
using Rumbo.Formats.Input;
using Rumbo.Formats.Vroom;

namespace Rumbo.Cli.Commands;

/// <summary>
/// The base of every command that reads a problem. The command is named after the family, and takes the problem's file
/// and the flags that change the problem.
/// </summary>
internal abstract class ProblemCommand : Command
{
    protected ProblemCommand(FamilyCommands family, StandardStreams streams)
        : base(family.Family.Name, family.Format.Question)
    {
        FamilyCommands = family;
        Streams = streams;
        ProblemFile = new Argument<string>("FILE")
        {
            Description = $"The problem: {Format.Formats}. Use - to read standard input.",
        };

        Add(ProblemFile);
        this.AddFlags([.. Format.ProblemFlags, .. Format.TableFlags]);
        if (Format.ProblemFlags.Contains(RoadFlags.Profile))
        {
            this.AddFlags(RoadFlags.Engine);
        }

        SetAction(RunAsync);
    }

    protected FamilyCommands FamilyCommands { get; }

    protected Family Family => FamilyCommands.Family;

    protected FamilyFormat Format => FamilyCommands.Format;

    protected StandardStreams Streams { get; }

    protected Argument<string> ProblemFile { get; }

    /// <summary>The warnings from reading the problem and the plan.</summary>
    protected List<string> InputWarnings { get; } = [];

    /// <summary>The whole input, once a problem has been read from VROOM's JSON.</summary>
    protected VroomProblem? VroomProblem { get; private set; }

    // The limits are read only when the command runs, where an invalid setting can be reported.
    protected Limits Limits => field ??= LocalServer.ReadLimitsFromEnvironment();

    protected InputFiles InputFiles => field ??= new InputFiles(Streams, Limits);

    /// <summary>Runs the command and returns its <see cref="ExitStatus"/>.</summary>
    protected abstract Task<int> RunAsync(ParseResult arguments, CancellationToken interrupt);

    /// <summary>
    /// Returns the problem, and an error for each value that solving needs but the user did not provide.
    /// </summary>
    protected async Task<(IMessage Problem, ValidationErrors MissingValues)> ReadProblemAsync(
        ParseResult arguments,
        CancellationToken interrupt
    )
    {
        string path = arguments.GetRequiredValue(ProblemFile);
        ReadContext readContext = CreateReadContext(arguments);
        IMessage problem = await ReadAsync(
            () => FamilyCommands.ReadProblem(InputFiles.GetFiles(path), readContext),
            readContext,
            interrupt
        );
        VroomProblem = readContext.Vroom;
        return (problem, readContext.MissingFlags);
    }

    protected Task<IMessage> ReadPlanAsync(
        string path,
        IMessage problem,
        VroomRun? vroom,
        ParseResult arguments,
        CancellationToken interrupt
    )
    {
        ReadContext readContext = CreateReadContext(arguments);
        return ReadAsync(ReadPlan, readContext, interrupt);

        IMessage ReadPlan()
        {
            InputFile file = InputFiles.GetFile(path);
            return vroom?.TryReadAnswer(file) ?? Format.ReadPlan(file, problem, readContext);
        }
    }

    /// <summary>Prints the warnings from reading, for a command whose output has no summary to carry them.</summary>
    protected void WriteInputWarnings()
    {
        foreach (string warning in InputWarnings)
        {
            Streams.Error.WriteLine($"Warning: {warning}");
        }
    }

    private ReadContext CreateReadContext(ParseResult arguments) =>
        new(arguments.GetTexts, Limits) { OpenFile = InputFiles.FindFile };

    /// <summary>
    /// Reads on another thread, so that Ctrl-C works while the read waits for standard input. It then prints the
    /// reader's notes.
    /// </summary>
    private async Task<IMessage> ReadAsync(Func<IMessage> read, ReadContext readContext, CancellationToken interrupt)
    {
        IMessage message = await Task.Run(read).WaitAsync(interrupt);
        foreach (string note in readContext.Notes)
        {
            await Streams.Error.WriteLineAsync(note);
        }

        InputWarnings.AddRange(readContext.Warnings);
        return message;
    }
}
