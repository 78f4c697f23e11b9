using System.Diagnostics;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Rumbo.Contracts;
using Rumbo.Core.Running;
using Rumbo.Hosting.Proving;
using Rumbo.Hosting.Serving;

namespace Rumbo.Hosting.Solving;

/// <summary>Turns a <see cref="FamilyService"/> into its RPCs.</summary>
internal sealed class SolvingEndpoint(
    FamilyService service, Limits limits, ExactClient exact, Capacity capacity, CancellationToken shutdown)
    : IFamilyEndpoint
{
    // Kept back from a deadline for the answer to be built and carried home: this much, and more for a large problem.
    private const double ReturnSeconds = 0.15;
    private const double ReturnSecondsPerByte = 50e-9;

    // The same plan, summed in another order, is no improvement.
    private const double LeastImprovement = 1e-9;

    // Most rounds of a session end within this, and then send their result alone.
    private static readonly TimeSpan QuietRound = TimeSpan.FromMilliseconds(100);

    public Family Family => service.Family;

    public async Task<IMessage> SolveAsync(IMessage request, Call call)
    {
        if (!call.OnlyChecks) return await (await StartAsync(request, Prepare, call)).Answer;
        (_, Intake intake) = Admit(request);
        await CheckAsync(intake, call, () => Prepare(request, intake));
        return Family.Solve.NewResponse();
    }

    public async Task StreamSolveAsync(IMessage request, Func<IMessage, Task> send, Call call) =>
        await ReportAsync(await StartAsync(request, Prepare, call), send);

    public async Task SessionAsync(IAsyncStreamReader<IMessage> rounds, Func<IMessage, Task> send, Call call)
    {
        Session session = service.OpenSession();
        using IDisposable state = session.State;
        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(call.HangUp, shutdown);
        try
        {
            while (await rounds.MoveNext(waiting.Token))
            {
                Running round = await StartAsync(rounds.Current, session.Prepare, call);
                await ((Task)round.Answer).WaitAsync(QuietRound).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                await (round.Answer.IsCompleted ? SendResultAsync(round, send) : ReportAsync(round, send));
            }
        }
        catch (OperationCanceledException) when (shutdown.IsCancellationRequested)
        {
            throw ShuttingDown();
        }
    }

    public async Task<IMessage> ValidateAsync(IMessage request, Call call)
    {
        long start = Stopwatch.GetTimestamp();
        (CheckedOptions options, Intake intake) = Admit(request);
        Judgement judgement = await CheckAsync(intake, call, () =>
        {
            IMessage? problem = Required(request, Envelope.Problem, intake);
            IMessage solution = Required(request, Envelope.Solution, intake) ?? Family.Solution.New();
            return problem is null ? null : service.Judge(problem, solution, intake);
        });
        IMessage answer = Family.Validate.NewResponse()
            .With(Envelope.Feasible, judgement.Violations.Count == 0)
            .With(Envelope.Violations, judgement.Violations)
            .With(Envelope.Solution, judgement.Solution);
        if (!options.WantsBound)
        {
            Summary plain = Summaries.OfValidation(judgement, null, isWholeFront: false, Stopwatch.GetElapsedTime(start));
            plain.Warnings.Add(intake.Warnings);
            return answer.With(Envelope.Summary, plain);
        }

        Running solve = await StartAsync(SolveFrom(request, options, Stopwatch.GetElapsedTime(start)), Prepare, call);
        IMessage solved = await solve.Answer;
        (Summary found, IMessage? best) = (solved.Get<Summary>(Envelope.Summary)!, solved.Get<IMessage>(Envelope.Solution));
        bool improves = best is not null && (judgement.Violations.Count > 0 || (judgement.IsImprovedBy?.Invoke(best)
            ?? (solve.Context.Best.Beats(found.Objective, judgement.Objective)
                && Math.Abs(found.Objective - judgement.Objective) > LeastImprovement * Math.Abs(judgement.Objective))));
        Summary summary = Summaries.OfValidation(
            judgement, found.HasBound
                ? found.Bound
                : null, found.Status == PlanStatus.Optimal && !improves, Stopwatch.GetElapsedTime(start));
        summary.StopReason = found.StopReason;
        summary.Reasons.Add(found.Reasons);
        // The violations already say what is wrong with the plan, which the caller did not send as an initial solution.
        summary.Warnings.Add(found.Warnings.Where(text => !text.StartsWith("initialSolution", StringComparison.Ordinal)));
        return answer.With(Envelope.Summary, summary).With(Envelope.ImprovedSolution, improves ? best : null);
    }

    private IMessage SolveFrom(IMessage validation, CheckedOptions options, TimeSpan spent)
    {
        Options given = validation.Get<Options>(Envelope.Options)!.Clone();
        if (given.TimeLimit is not null)
        {
            given.TimeLimit = TimeSpan.FromTicks(Math.Max(1, (options.TimeLimit - spent).Ticks - 1)).ToDuration();
        }
        return Family.Solve.NewRequest()
            .With(Envelope.Problem, validation.Get<IMessage>(Envelope.Problem))
            .With(Envelope.InitialSolution, validation.Get<IMessage>(Envelope.Solution))
            .With(Envelope.Options, given);
    }

    private async Task ReportAsync(Running solve, Func<IMessage, Task> send)
    {
        try
        {
            await ProgressFeed.RunAsync(solve.Context, solve.Answer, (figures, solution) => send(Family.ProgressEvent(figures, solution)));
        }
        catch
        {
            solve.Context.Budget.Stop(StopReason.Cancelled);
            await ((Task)solve.Answer).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }
        await SendResultAsync(solve, send);
    }

    private async Task SendResultAsync(Running solve, Func<IMessage, Task> send) =>
        await send(Family.StreamSolve.NewResponse().With(Envelope.Result, await solve.Answer));

    private Solver? Prepare(IMessage request, Intake intake) =>
        Required(request, Envelope.Problem, intake) is null ? null : service.Prepare(request, intake);

    private async Task<T> CheckAsync<T>(Intake intake, Call call, Func<T?> check) where T : class
    {
        using Admission.Grant grant = await capacity.Checks.EnterAsync(call, 1, insists: false, call.Deadline - DateTime.UtcNow);
        T? result = await OwnThread.Run(check);
        intake.Faults.ThrowIfAny();
        return result!;
    }

    // A wait for threads comes out of the time limit, and may take half of it.
    private async Task<Running> StartAsync(IMessage request, Func<IMessage, Intake, Solver?> prepare, Call call)
    {
        if (shutdown.IsCancellationRequested) throw ShuttingDown();
        (CheckedOptions options, Intake intake) = Admit(request);
        (long start, TimeSpan limit) = (Stopwatch.GetTimestamp(), Within(call.Deadline, options.TimeLimit, request));
        Admission.Grant grant = await capacity.For(Family).EnterAsync(call, options.Threads, options.IterationLimit is not null, limit / 2);
        if (!call.IsJob) limit = TimeSpan.FromTicks(Math.Max(1, (limit - Stopwatch.GetElapsedTime(start)).Ticks));
        var budget = new Budget(limit, options.IterationLimit)
        {
            MayEndEarly = options.MayEndEarly,
            HasOnlyIterationLimit = options.HasOnlyIterationLimit,
        };
        var context = new SolveContext(budget, options.Seed, grant.Threads)
        {
            WantsBound = options.WantsBound,
            GapLimit = options.GapLimit,
        };
        context.Best.Changed += NoteFirstPlan;
        return new Running(context, OwnThread.Run(() =>
        {
            using Admission.Grant held = grant;
            using CancellationTokenRegistration onHangUp = call.HangUp.Register(() => budget.Stop(StopReason.Cancelled));
            using CancellationTokenRegistration onShutdown = shutdown.Register(() => budget.Stop(StopReason.Shutdown));
            Solver? solver = prepare(request, intake);
            intake.Faults.ThrowIfAny();
            context.Warn(intake.Warnings);
            Verdict verdict = solver!(context, exact);
            call.HangUp.ThrowIfCancellationRequested();
            Standing standing = Summaries.Final(context, verdict);
            IMessage answer = Family.Solve.NewResponse().With(Envelope.Solution, standing.Plan?.ToMessage());
            verdict.Annotate?.Invoke(answer);
            return answer.With(Envelope.Summary, Summaries.OfSolve(context, options.Method, verdict, standing));
        }));

        void NoteFirstPlan(Standing standing)
        {
            if (standing.Plan is not null && !context.Best.FirstPlan.IsCompleted)
            {
                capacity.FirstPlans.WithLabels(Family.Word).Observe(Stopwatch.GetElapsedTime(start).TotalSeconds);
            }
        }
    }

    private (CheckedOptions Options, Intake Intake) Admit(IMessage request)
    {
        var faults = new Faults();
        var options = CheckedOptions.Read(request.Get<Options>(Envelope.Options), service.Family.Methods, limits, faults);
        return (options, new Intake(options.Method, limits, faults));
    }

    private static TimeSpan Within(DateTime deadline, TimeSpan timeLimit, IMessage request)
    {
        if (deadline == DateTime.MaxValue) return timeLimit;
        double left = (deadline - DateTime.UtcNow).TotalSeconds;
        double usable = Math.Max(left / 2, left - ReturnSeconds - (ReturnSecondsPerByte * request.CalculateSize()));
        return usable < timeLimit.TotalSeconds ? TimeSpan.FromSeconds(Math.Max(usable, 0.001)) : timeLimit;
    }

    private static IMessage? Required(IMessage request, string field, Intake intake)
    {
        IMessage? value = request.Get<IMessage>(field);
        if (value is null) intake.Faults.Add(field, "is required");
        return value;
    }

    private static RpcException ShuttingDown() => Refusals.Of(StatusCode.Unavailable, "The service is shutting down.");

    private sealed record Running(SolveContext Context, Task<IMessage> Answer);
}
