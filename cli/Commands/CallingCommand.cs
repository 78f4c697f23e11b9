using System.CommandLine;
using Google.Protobuf;
using Grpc.Core;
using Rumbo.Cli.Families;
using Rumbo.Cli.Servers;
using Rumbo.Cli.Terminal;
using Rumbo.Contracts;
using Duration = Google.Protobuf.WellKnownTypes.Duration;

namespace Rumbo.Cli.Commands;

/// <summary>What <c>solve</c> and <c>validate</c> share: the options, the way to a gateway, and the printing of its answer.</summary>
internal abstract class CallingCommand : ProblemCommand
{
    private readonly Option<double?> timeLimit =
        Flag.Number<double>("--time-limit", "SECONDS", "Default: 10, or less once a small problem stops improving.");
    private readonly Option<long?> iterations =
        Flag.Number<long>("--iterations", "N", "Stop after this many steps. With a seed and a thread count, it repeats a run.");
    private readonly Option<long?> seed = Flag.Number<long>("--seed", "N", "Seed of the random numbers. Default: 1.");
    private readonly Option<int?> threads = Flag.Number<int>("--threads", "N", "The most threads to use. Default: all.");
    private readonly Option<string?> method;
    private readonly Option<bool> certify =
        new("--certify") { Description = "Also prove a bound, and so how far the plan can be from the best." };
    private readonly Option<double?> gapLimit =
        Flag.Number<double>("--gap-limit", "G", "Stop at this proven gap (0.01 is 1 %).  It implies --certify.");
    private readonly Option<bool> json = new("--json") { Description = "Print the answer as JSON, and nothing else." };
    private readonly Option<string?> output = Flag.Text("--output", "FILE.json", "Also save the answer as JSON.");
    private readonly Option<string?> server;
    private readonly string? usualServer;

    protected CallingCommand(FamilyCommands family, Streams streams, string? usualServer = null) : base(family, streams)
    {
        this.usualServer = usualServer;
        server = Flag.Text("--server", "URL", $"Either port of a running gateway. Default: {usualServer ?? "work in this process"}.");
        method = Flag.Text("--method", "NAME", $"One of {string.Join(", ", family.Service.Methods)}. Default: auto.");
        Option[] flags = [timeLimit, iterations, seed, threads, method, .. family.MethodFlags, certify, gapLimit, json, output, server];
        foreach (Option flag in flags) Add(flag);
    }

    /// <summary>The file of the plan that this command takes, if one was named.</summary>
    protected abstract string? PlanFile(ParseResult flags);

    /// <summary>The request, with whatever this command adds to the problem and the options.</summary>
    protected abstract IMessage NewRequest(IMessage? plan, ParseResult flags);

    protected abstract Task<(IMessage Answer, int ExitStatus)> CallAsync(
        CallInvoker gateway, IMessage request, CancellationToken interrupt);

    protected abstract void WriteSummary(IMessage answer, TextWriter text);

    protected sealed override async Task<int> RunAsync(ParseResult flags, CancellationToken interrupt)
    {
        OutputFile? file = flags.GetValue(output) is { } name ? new OutputFile(name) : null;
        Options options = ReadOptions(flags);
        if (PlanFile(flags) == InputFile.StandardInput && flags.GetValue(ProblemFile) == InputFile.StandardInput)
        {
            throw Faults.Of("", "the problem and the plan cannot both come from standard input");
        }
        // The hosts start while the files are read.
        await using var connection = new Connection(flags.GetValue(server) ?? usualServer, FamilyCommands.Service, Limits, interrupt);
        IMessage problem = await ReadProblemAsync(flags, interrupt);
        IMessage? plan = PlanFile(flags) is { } path
            ? await ReadAsync(path, utf8 => FamilyCommands.ReadPlan(utf8.Span, problem, Limits), interrupt)
            : null;
        IMessage request = NewRequest(plan, flags).With(Envelope.Problem, problem).With(Envelope.Options, options);
        if (request.CalculateSize() > Limits.MessageBytes.Most)
        {
            throw Faults.Of("", $"the request's size in bytes is {Limits.MessageBytes.Exceeded}");
        }
        (IMessage answer, int status) = await CallAsync(await connection.Invoker, request, interrupt);

        try
        {
            file?.Write(JsonFormatter.Default.Format(answer) + "\n");
        }
        finally
        {
            // If either way of keeping the answer fails, the other still has it.
            if (flags.GetValue(json)) await Streams.Output.WriteLineAsync(JsonFormatter.Default.Format(answer));
            else WriteReport(problem, answer);
            await Streams.Output.FlushAsync(CancellationToken.None);
        }
        return status;
    }

    private Options ReadOptions(ParseResult flags)
    {
        var options = new Options
        {
            Threads = flags.GetValue(threads) ?? 0,
            Method = flags.GetValue(method) ?? "",
            Certify = flags.GetValue(certify),
            GapLimit = flags.GetValue(gapLimit) ?? 0,
        };
        // The service judges the figure; the clamp only keeps it a duration.
        if (flags.GetValue(timeLimit) is double seconds)
        {
            options.TimeLimit = Duration.FromTimeSpan(TimeSpan.FromSeconds(Math.Clamp(seconds, -1e11, 1e11)));
        }
        if (flags.GetValue(iterations) is long most) options.IterationLimit = most;
        if (flags.GetValue(seed) is long given) options.Seed = given;
        return options;
    }

    protected virtual void WriteReport(IMessage problem, IMessage answer)
    {
        WriteSummary(answer, Streams.Output);
        if (answer.Get<IMessage>(Envelope.Solution) is { } solution) FamilyCommands.WritePlan(problem, solution, Streams.Output);
        if (answer.Descriptor != Family.Validate.Descriptor.OutputType || answer.Get<IMessage>(Envelope.ImprovedSolution) is not { } better)
        {
            return;
        }
        Streams.Output.WriteLine($"{Streams.Output.NewLine}A better plan:");
        FamilyCommands.WritePlan(problem, better, Streams.Output);
    }
}
