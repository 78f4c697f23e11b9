using System.CommandLine;
using Google.Protobuf;
using Grpc.Core;
using Rumbo.Cli.Families;
using Rumbo.Cli.Servers;
using Rumbo.Cli.Terminal;
using Rumbo.Common;
using Rumbo.Formats;
using Rumbo.Formats.Input;

namespace Rumbo.Cli.Commands;

/// <summary>
/// The base of <c>solve</c>, <c>validate</c> and <c>jobs submit</c>. It reads a problem and perhaps a plan, sends them
/// to a gateway, and saves and prints the response.
/// </summary>
internal abstract class GatewayCommand : ProblemCommand
{
    private readonly Flag<string?> methodFlag;
    private readonly Flag<string?> serverFlag;

    // This is null for a command that runs its own gateway unless the user names one.
    private readonly string? defaultServer;

    /// <param name="family">The family of the problem.</param>
    /// <param name="streams">The standard streams.</param>
    /// <param name="submitsJob">
    /// Whether the command submits a job. That needs a running gateway and gives no plan to save.
    /// </param>
    protected GatewayCommand(FamilyCommands family, StandardStreams streams, bool submitsJob = false)
        : base(family, streams)
    {
        defaultServer = submitsJob ? GatewayConnection.DefaultServer : null;
        serverFlag = CommonFlags.CreateServerFlag(defaultServer);
        methodFlag = CommonFlags.CreateMethodFlag(Family);

        this.AddFlags(CommonFlags.TimeLimit, CommonFlags.Iterations, CommonFlags.Seed, CommonFlags.Threads, methodFlag);
        this.AddFlags(family.MethodFlags);
        this.AddFlags(CommonFlags.Certify, CommonFlags.GapLimit, CommonFlags.Json, serverFlag);
        if (!submitsJob)
        {
            this.AddFlags(ResponseSaver.GetFlags(family));
        }
    }

    /// <summary>Whether the command checks a plan, and does not search for one.</summary>
    protected virtual bool ChecksPlan => false;

    /// <summary>Returns the path of the plan that the command reads, or null if the user named none.</summary>
    protected abstract string? GetPlanPath(ParseResult arguments);

    /// <summary>
    /// Creates the request with the command's own fields. The problem and the options are added afterwards.
    /// </summary>
    protected abstract IMessage CreateRequest(IMessage? plan, ParseResult arguments);

    protected abstract Task<(IMessage Response, int ExitStatus)> CallAsync(
        CallInvoker gateway,
        IMessage request,
        ParseResult arguments,
        CancellationToken interrupt
    );

    protected virtual IReadOnlyList<Violation> GetViolations(IMessage response) => [];

    /// <summary>Prints the response for a person to read. The result is null if the response has no plan.</summary>
    protected abstract void WriteReport(IMessage response, PlanResult? result, Options options);

    protected sealed override async Task<int> RunAsync(ParseResult arguments, CancellationToken interrupt)
    {
        var saver = new ResponseSaver(FamilyCommands, arguments, Streams);
        Options options = CommonFlags.ReadOptions(arguments, methodFlag);
        string? planPath = GetPlanPath(arguments);
        if (planPath == InputFiles.StandardInput && arguments.GetValue(ProblemFile) == InputFiles.StandardInput)
        {
            throw ValidationErrors.CreateException("", "the problem and the plan cannot both come from standard input");
        }

        // The connection opens in the background while the files are read.
        await using GatewayConnection connection = OpenConnection(arguments, interrupt);
        (IMessage problem, ValidationErrors missingValues) = await ReadProblemAsync(arguments, interrupt);
        missingValues.ThrowIfAny();
        saver.CheckFiles(problem, InputFiles);
        VroomRun? vroom = VroomProblem is null ? null : new VroomRun(VroomProblem, ChecksPlan);
        vroom?.CompleteOptions(options);
        IMessage? plan = planPath is null
            ? vroom?.UseSteps()
            : await ReadPlanAsync(planPath, problem, vroom, arguments, interrupt);
        saver.RejectOverwrites(InputFiles, allowedName: planPath);

        InputWarnings.AddRange(vroom?.ListWarnings() ?? []);
        options.InputWarnings.Add(InputWarnings.Take(ValidationErrors.MaxListed));

        IMessage request = CreateRequest(plan, arguments)
            .WithField(MessageFields.Problem, problem)
            .WithField(MessageFields.Options, options);
        CheckSize(request);
        CallInvoker gateway = await connection.Invoker;
        if (vroom is not null)
        {
            await vroom.CheckAsync(gateway, interrupt);
        }

        (IMessage response, int exitStatus) = await CallAsync(gateway, request, arguments, interrupt);
        EnsureInputWarningsAreShown(response);

        // The response is printed even if saving fails, so that the work of a long solve is not lost.
        PlanResult? result = CreateResult(problem, response, arguments);
        try
        {
            bool needsLines = result is not null && saver.SavesMap;
            PlanResult? saved = needsLines ? await AddRoadLinesAsync(result!, gateway, interrupt) : result;
            await saver.SaveAsync(response, saved, plan => VroomRun.CreateAnswerAsync(vroom, plan, gateway));
        }
        finally
        {
            if (arguments.IsOn(CommonFlags.Json))
            {
                await Streams.Output.WriteLineAsync(JsonFormatter.Default.Format(response));
            }
            else
            {
                WriteReport(response, result, options);
                if (result is not null && Format.DescribeTravel(problem) is { } travelNote)
                {
                    await Streams.Output.WriteLineAsync(travelNote);
                }
            }

            await Streams.Output.FlushAsync(CancellationToken.None);
        }

        return exitStatus;
    }

    /// <summary>A plan is worth saving even if its lines cannot be fetched.</summary>
    private async Task<PlanResult> AddRoadLinesAsync(
        PlanResult result,
        CallInvoker gateway,
        CancellationToken interrupt
    )
    {
        // An interrupt that has ended the solve does not stop this too.
        CancellationToken cancellation = interrupt.IsCancellationRequested ? CancellationToken.None : interrupt;
        var roads = new RoadsService.RoadsServiceClient(gateway);
        try
        {
            return await Format.AddRoadLinesAsync(result, request =>
                roads.RouteAsync(request, cancellationToken: cancellation).ResponseAsync
            );
        }
        catch (RpcException error)
        {
            await Streams.Error.WriteLineAsync(
                $"Warning: The routes are drawn with straight lines. {MessageText.Escape(error.Status.Detail)}"
            );
            return result;
        }
    }

    private GatewayConnection OpenConnection(ParseResult arguments, CancellationToken interrupt)
    {
        string? server = arguments.GetValue(serverFlag) ?? defaultServer;
        if (server is null)
        {
            return GatewayConnection.OpenLocal(FamilyCommands.Service, RoadEngineSettings.Read(arguments), Limits);
        }

        RoadEngineSettings.RejectForRemoteServer(arguments);
        return GatewayConnection.OpenRemote(server, Limits, interrupt);
    }

    /// <summary>
    /// A job that was just submitted has no summary yet, and an older server does not copy the warnings.
    /// </summary>
    private void EnsureInputWarningsAreShown(IMessage response)
    {
        if (response is Job)
        {
            WriteInputWarnings();
        }
        else if (response.GetField<Summary>(MessageFields.Summary) is { } summary)
        {
            summary.Warnings.Add(InputWarnings.Except(summary.Warnings).ToArray());
        }
    }

    private void CheckSize(IMessage request)
    {
        Limits.Setting sizeLimit = Limits.MessageBytes;
        if (request.CalculateSize() > sizeLimit.Max)
        {
            throw ValidationErrors.CreateException("", $"the request's size in bytes is {sizeLimit.ExceededText}");
        }
    }

    /// <summary>Returns null if the response has no plan.</summary>
    private PlanResult? CreateResult(IMessage problem, IMessage response, ParseResult arguments)
    {
        if (response is Job || response.GetField<IMessage>(MessageFields.Solution) is not { } solution)
        {
            return null;
        }

        return new PlanResult(problem, solution, response.GetField<Summary>(MessageFields.Summary))
        {
            PlanIndex = FamilyCommands.PlanChoiceFlag is { } choiceFlag ? arguments.GetValue(choiceFlag) : null,
            Violations = GetViolations(response),
        };
    }
}
