using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Google.Protobuf;
using Rumbo.Common;
using Rumbo.Core.Search;
using Rumbo.Exact.Backends;

namespace Rumbo.Exact.Isolation;

/// <summary>
/// The program of the child process in which an <see cref="IsolatedBackend"/> solves one model at a time.
/// </summary>
/// <remarks>
/// It reads length-delimited <see cref="MipRound"/> messages from standard input. A round with options starts a solve,
/// of its own model or else of the previous one with its changes. A round with only a model frees the previous one, and
/// an empty round stops the current solve.
/// <para>
/// It writes <see cref="MipProgress"/> messages to standard output. The first says that the worker is ready. Only the
/// last message of a solve has a phase, which is the name of its <see cref="BackendStatus"/>.
/// </para>
/// </remarks>
internal sealed class WorkerProgram : IDisposable
{
    /// <summary>The argument that makes the exact service's executable run as a worker.</summary>
    public const string Flag = "--worker";

    /// <summary>A method that only workers know: CP-SAT with its presolve switched off.</summary>
    public const string CpSatWithoutPresolve = "plain-cp-sat";

    // A worker that has had nothing to do for this long returns its free memory to the system.
    private static readonly TimeSpan TrimDelay = TimeSpan.FromSeconds(1);

    private MipProblem? model;
    private Backend? backend;

    /// <summary>
    /// Whether the worker keeps the model after this solve, so that the next can start from its basis.
    /// </summary>
    public static bool KeepsModel(string method, BackendRun run) =>
        method is Backend.Highs or Backend.HighsInterior && run.IsLinearProgram;

    public static int Run()
    {
        // Ctrl-C reaches the whole process group, but only the parent decides what it means.
        using var ignoreInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = true);
        using var ignoreTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, signal => signal.Cancel = true);

        using Stream input = new BufferedStream(Console.OpenStandardInput());
        using Stream output = new BufferedStream(NativeProcess.TakeStandardOutput());

        // Requests are read on a second thread, so that a request to stop arrives during a solve.
        using var requests = new BlockingCollection<Request>();
        var reader = new Thread(() => ReadRequests(input, requests)) { IsBackground = true };
        reader.Start();

        using var worker = new WorkerProgram();
        worker.WarmUp();
        Send(new MipProgress(), output);
        while (true)
        {
            worker.Serve(worker.TakeRequest(requests), output);
        }
    }

    /// <summary>Frees the model and its back end. The worker can then take another.</summary>
    public void Dispose()
    {
        backend?.Dispose();
        backend = null;
        model = null;
    }

    private static void ReadRequests(Stream input, BlockingCollection<Request> requests)
    {
        Budget? currentBudget = null;
        try
        {
            while (true)
            {
                ReadRequest();
            }
        }
        catch (IOException)
        {
            // The parent has gone. An orderly exit would free a solver that may still be running.
            Process.GetCurrentProcess().Kill();
        }

        // This is a function of its own, so that no variable holds on to the last model while the thread waits.
        void ReadRequest()
        {
            MipRound round = MipRound.Parser.ParseDelimitedFrom(input);
            if (round.Options is { } options)
            {
                long? iterationLimit = options.HasIterationLimit ? options.IterationLimit : null;
                currentBudget = new Budget(options.TimeLimit.ToTimeSpan(), iterationLimit);
                requests.Add(new Request(round, currentBudget));
            }
            else if (round.Problem is not null)
            {
                requests.Add(new Request(round, Budget: null));
            }
            else
            {
                currentBudget?.Stop(StopReason.Cancelled);
            }
        }
    }

    private static Backend CreateBackend(string method) =>
        method switch
        {
            Backend.Highs or Backend.HighsInterior => new HighsBackend(method),
            Backend.Scip or Backend.Glop => new LinearSolverBackend(method),
            _ => new CpSatBackend(usePresolve: method != CpSatWithoutPresolve),
        };

    private static void Send(MipProgress message, Stream output)
    {
        message.WriteDelimitedTo(output);
        output.Flush();
    }

    /// <summary>
    /// Writes a message for each later change of the state. Values are included only if they are new.
    /// </summary>
    private static void ForwardProgress(BackendRun run, Stream output)
    {
        // The parent already has the initial values, if there are any.
        SolveState state = run.Context.State;
        FeasiblePlan? lastSentPlan = state.Snapshot.Plan;
        state.Changed += snapshot =>
        {
            var progress = new MipProgress();
            if (snapshot.Plan != lastSentPlan && run.Best is { } best)
            {
                lastSentPlan = snapshot.Plan;
                progress.Objective = best.Objective;
                progress.Solution = new MipSolution
                {
                    Values = { best.Values },
                    Duals = { best.Duals ?? [] },
                    ReducedCosts = { best.ReducedCosts ?? [] },
                };
            }

            if (state.WasBoundContradicted)
            {
                // All values contradict this bound, so the parent withdraws its own bound too.
                progress.Bound = run.ObjectiveSign * double.MaxValue;
            }
            else if (snapshot.Bound is double bound)
            {
                progress.Bound = bound;
            }

            Send(progress, output);
        };
    }

    /// <summary>Solves a tiny model, so that the first real solve does not wait for code to be loaded.</summary>
    private void WarmUp()
    {
        var problem = new MipProblem
        {
            Variables = { new MipVariable { Cost = 1 } },
            Rows = { new MipRow { Lower = 1 }.AddTerm(0) },
        };
        var options = new Options { Method = Backend.Highs, Threads = 1 };
        var round = new MipRound { Problem = problem, Options = options };
        Serve(new Request(round, new Budget(SolveDefaults.TimeLimit)), Stream.Null);
        Dispose();
    }

    private Request TakeRequest(BlockingCollection<Request> requests)
    {
        if (requests.TryTake(out Request? request, TrimDelay))
        {
            return request;
        }

        if (model is null)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            NativeProcess.TrimHeap();
        }

        return requests.Take();
    }

    private void Serve(Request request, Stream output)
    {
        MipRound round = request.Round;
        if (round.Problem is not null)
        {
            Dispose();
        }

        if (request.Budget is not { } budget)
        {
            return;
        }

        Options options = round.Options;
        model ??= round.Problem!;
        model.Apply(round);
        var context = new SolveContext(budget, options.Seed, options.Threads) { GapLimit = options.GapLimit };
        context.State.Maximises = model.Maximize;
        var run = new BackendRun(model, round, context);
        ForwardProgress(run, output);

        backend ??= CreateBackend(options.Method);
        BackendStatus status = backend.Solve(run);
        run.WarnOfRejectedValues();

        var lastMessage = new MipProgress
        {
            Phase = status.ToString(),
            Iterations = budget.Iterations,
            Warnings = { context.Warnings },
        };
        Send(lastMessage, output);
        if (!KeepsModel(options.Method, run))
        {
            Dispose();
        }
    }

    /// <summary>A round to solve within a budget. Without a budget, it only frees the previous model.</summary>
    private sealed record Request(MipRound Round, Budget? Budget);
}
