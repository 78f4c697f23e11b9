using System.CommandLine;
using Google.Protobuf;
using Grpc.Core;
using Rumbo.Cli.Families;
using Rumbo.Cli.Servers;
using Rumbo.Cli.Terminal;
using Rumbo.Common;
using Rumbo.Formats;
using Rumbo.Formats.Input;
using Rumbo.Formats.Output;
using JobsClient = Rumbo.V1.JobsService.JobsServiceClient;

namespace Rumbo.Cli.Commands;

/// <summary>The command <c>rumbo jobs</c> and its subcommands, which all need a running gateway.</summary>
internal sealed class JobsCommand : Command
{
    private const int PageSize = 1000;

    private static readonly Flag<string?> ServerFlag = CommonFlags.CreateServerFlag(GatewayConnection.DefaultServer);

    private static readonly Flag<string?> OutputFlag = Flag.Text(
        "--output",
        "FILE.json",
        "Also save the job's answer in this file. Other commands can read it as a PLAN."
    );

    private static readonly Flag<JobState?> StateFlag = Flag.Choice(
        "--state",
        "List only the jobs in this state.",
        ("queued", JobState.Queued),
        ("running", JobState.Running),
        ("succeeded", JobState.Succeeded),
        ("cancelled", JobState.Cancelled),
        ("failed", JobState.Failed)
    );

    private static readonly Flag<string?> FamilyFlag = Flag.Text(
        "--family",
        "FAMILY",
        "List only the jobs of this family, such as tours."
    );

    private static readonly Flag<string?> RequestIdFlag = Flag.Text(
        "--request-id",
        "TEXT",
        "List only the job that was submitted with this --request-id."
    );

    private readonly Argument<string> jobId = new("ID") { Description = "The id of the job." };
    private readonly StandardStreams streams;

    public JobsCommand(FamilyCommands[] families, StandardStreams streams)
        : base("jobs", "Manage jobs. A job is a solve that a server stores and finishes, even if you disconnect.")
    {
        this.streams = streams;

        var submit = new Command("submit", "Send a problem to the server as a new job, and print the job.");
        foreach (FamilyCommands family in families)
        {
            submit.Add(new SubmitCommand(family, streams));
        }

        var list = new Command("list", "Print your jobs, starting with the newest.");
        list.AddFlags(StateFlag, FamilyFlag, RequestIdFlag);

        Add(submit);
        AddSubcommand(list, ListAsync);
        AddJobSubcommand("show", "Print a job, with its best answer so far.", GetAsync);
        AddJobSubcommand("watch", "Show the progress of a job until it ends, and then print it.", WatchAsync);
        AddJobSubcommand("cancel", "Stop a job, and keep its best plan.", CancelAsync);
        AddSubcommand(new Command("delete", "Stop a job, and remove it from the server.") { jobId }, DeleteAsync);
    }

    /// <summary>Runs a subcommand once the connection is open, and returns its exit status.</summary>
    private delegate Task<int> SubcommandAction(JobsClient client, ParseResult arguments, CancellationToken interrupt);

    /// <summary>Makes a call about one job, and returns the state of the job afterwards.</summary>
    private delegate Task<Job> JobCall(JobsClient client, JobRequest request, CancellationToken interrupt);

    private void AddSubcommand(Command command, SubcommandAction action)
    {
        command.AddFlags(ServerFlag, CommonFlags.Json);
        command.SetAction(ConnectAndRunAsync);
        Add(command);

        async Task<int> ConnectAndRunAsync(ParseResult arguments, CancellationToken interrupt)
        {
            string server = arguments.GetValue(ServerFlag) ?? GatewayConnection.DefaultServer;
            Limits limits = LocalServer.ReadLimitsFromEnvironment();
            await using var connection = GatewayConnection.OpenRemote(server, limits, interrupt);
            var client = new JobsClient(await connection.Invoker);
            return await action(client, arguments, interrupt);
        }
    }

    /// <summary>Adds a subcommand that makes a call about one job, prints the job, and can save its response.</summary>
    private void AddJobSubcommand(string name, string description, JobCall call)
    {
        var command = new Command(name, description) { jobId };
        command.AddFlags(OutputFlag);
        AddSubcommand(command, (client, arguments, interrupt) => CallAndPrintAsync(call, client, arguments, interrupt));
    }

    private async Task<int> CallAndPrintAsync(
        JobCall call,
        JobsClient client,
        ParseResult arguments,
        CancellationToken interrupt
    )
    {
        string? outputPath = arguments.GetValue(OutputFlag);
        OutputFile? file = outputPath is null ? null : new OutputFile(OutputFlag.Name, outputPath, OutputFormat.Json);

        Job job = await call(client, new JobRequest { Id = arguments.GetRequiredValue(jobId) }, interrupt);
        if (arguments.IsOn(CommonFlags.Json))
        {
            await streams.Output.WriteLineAsync(JsonFormatter.Default.Format(job));
        }
        else
        {
            JobReport.Write(job, streams.Output);
        }

        if (GetResponse(job) is { } response)
        {
            file?.WriteJson(response);
        }

        return ChooseExitStatus(job, isSavingRequested: file is not null);
    }

    /// <summary>
    /// A job that has not succeeded may lack a plan without that being an error, unless the user asked to save it.
    /// </summary>
    private static int ChooseExitStatus(Job job, bool isSavingRequested)
    {
        if (job.State == JobState.Failed)
        {
            return ExitStatus.Failure;
        }

        bool hasPlan = GetResponse(job)?.GetField<IMessage>(MessageFields.Solution) is not null;
        bool needsPlan = job.State == JobState.Succeeded || isSavingRequested;
        return needsPlan && !hasPlan ? ExitStatus.NoPlan : ExitStatus.Success;
    }

    /// <summary>
    /// Returns the job's best solve response so far, which is in the field that is named after its family.
    /// </summary>
    private static IMessage? GetResponse(Job job) => job.GetField<IMessage>(job.Family);

    private static Task<Job> GetAsync(JobsClient client, JobRequest request, CancellationToken interrupt) =>
        client.GetAsync(request, cancellationToken: interrupt).ResponseAsync;

    private static Task<Job> CancelAsync(JobsClient client, JobRequest request, CancellationToken interrupt) =>
        client.CancelAsync(request, cancellationToken: interrupt).ResponseAsync;

    private async Task<Job> WatchAsync(JobsClient client, JobRequest request, CancellationToken interrupt)
    {
        using var progressLine = new ProgressLine(streams);
        using AsyncServerStreamingCall<Job> call = client.Watch(request, cancellationToken: interrupt);
        await foreach (Job job in call.ResponseStream.ReadAllAsync(CancellationToken.None))
        {
            if (job.EndTime is not null)
            {
                return job;
            }

            if (GetResponse(job)?.GetField<Summary>(MessageFields.Summary) is { } summary)
            {
                progressLine.Show(summary.ToProgress());
            }
        }

        throw new RpcException(new Status(StatusCode.Internal, "The stream ended before the job was finished."));
    }

    private async Task<int> ListAsync(JobsClient client, ParseResult arguments, CancellationToken interrupt)
    {
        var allPages = new ListJobsResponse();
        var request = new ListJobsRequest
        {
            PageSize = PageSize,
            State = arguments.GetValue(StateFlag) ?? JobState.Unspecified,
            Family = arguments.GetValue(FamilyFlag) ?? "",
            RequestId = arguments.GetValue(RequestIdFlag) ?? "",
        };
        do
        {
            ListJobsResponse page = await client.ListAsync(request, cancellationToken: interrupt);
            allPages.Jobs.Add(page.Jobs);
            request.PageToken = page.NextPageToken;
        } while (request.PageToken != "");

        if (arguments.IsOn(CommonFlags.Json))
        {
            await streams.Output.WriteLineAsync(JsonFormatter.Default.Format(allPages));
        }
        else
        {
            JobReport.Write(allPages.Jobs, streams.Output);
        }

        return ExitStatus.Success;
    }

    private async Task<int> DeleteAsync(JobsClient client, ParseResult arguments, CancellationToken interrupt)
    {
        string id = arguments.GetRequiredValue(jobId);
        IMessage response = await client.DeleteAsync(new() { Id = id }, cancellationToken: interrupt);
        await streams.Output.WriteLineAsync(arguments.IsOn(CommonFlags.Json) ? response.ToString() : "Deleted.");
        return ExitStatus.Success;
    }
}
