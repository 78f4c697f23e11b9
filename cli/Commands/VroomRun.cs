using Google.Protobuf;
using Grpc.Core;
using Rumbo.Common;
using Rumbo.Formats;
using Rumbo.Formats.Balanced;
using Rumbo.Formats.Input;
using Rumbo.Formats.Vroom;

namespace Rumbo.Cli.Commands;

/// <summary>
/// The part of one command that is special to a problem in VROOM's JSON. Such a file can bring its own options and its
/// own plan, and an answer in VROOM's form needs more of the file than the problem keeps.
/// </summary>
/// <param name="problem">The problem as it was read.</param>
/// <param name="checksPlan">Whether the command checks a plan, and does not search for one.</param>
internal sealed class VroomRun(VroomProblem problem, bool checksPlan)
{
    // This is the plan that the command sends, if the user gave it in VROOM's form.
    private VroomPlan? sentPlan;

    public void CompleteOptions(Options options)
    {
        if (checksPlan)
        {
            return;
        }

        if (problem.Input.Options.ChecksPlan)
        {
            throw ValidationErrors.CreateException("options.c", "asks to check the steps; use rumbo validate for that");
        }

        problem.CompleteOptions(options);
    }

    /// <summary>Returns the vehicles' steps as a solution, or null if a search has none to start from.</summary>
    public BalancedSolution? UseSteps()
    {
        if (problem.Steps.Routes.Count > 0)
        {
            sentPlan = problem.Steps;
            return sentPlan.ToSolution(keepsBreaks: checksPlan);
        }

        return checksPlan
            ? throw ValidationErrors.CreateException(
                "",
                "the argument PLAN is missing, and no vehicle has tasks in its steps"
            )
            : null;
    }

    /// <summary>Returns null if the file is not one of VROOM's answers.</summary>
    public BalancedSolution? TryReadAnswer(InputFile file)
    {
        sentPlan = file.Read(utf8 => VroomPlan.IsAnswer(utf8.Span) ? VroomPlan.ReadAnswer(problem, utf8) : null);
        return sentPlan?.ToSolution(keepsBreaks: checksPlan);
    }

    /// <summary>Lists where the service's check of the sent plan differs from VROOM's.</summary>
    public IEnumerable<string> ListWarnings()
    {
        if (!checksPlan || sentPlan is null)
        {
            yield break;
        }

        if (sentPlan.HasTimeBounds)
        {
            yield return $"{InputWarnings.UnusedRulePrefix}service_at, service_after and service_before. "
                + "They apply only to an answer that is saved with --output FILE.vroom.json.";
        }

        if (
            sentPlan.Routes.Any(route =>
                route.Vehicle.Breaks.Length > 0 && route.Stops.All(stop => stop.BreakIndex is null)
            )
        )
        {
            yield return "A route has none of its vehicle's breaks in its steps, so they were put where they fit best. "
                + "An answer that is saved with --output FILE.vroom.json reports them as missing.";
        }
    }

    /// <summary>
    /// Refuses geometry without a road engine, and steps that break a rule, which Rumbo would repair.
    /// </summary>
    public async Task CheckAsync(CallInvoker gateway, CancellationToken interrupt)
    {
        await CreateRoads(gateway).RequireEngineAsync().WaitAsync(interrupt);
        if (checksPlan || sentPlan != problem.Steps)
        {
            return;
        }

        var request = new BalancedValidateRequest
        {
            Problem = problem.Problem,
            Solution = sentPlan.ToSolution(keepsBreaks: false),
        };
        var callOptions = new CallOptions(cancellationToken: interrupt);
        IMessage response = await gateway.AsyncUnaryCall(Family.Balanced.Validate.Method, null, callOptions, request);
        VroomPlan.RequireValidStart((BalancedValidateResponse)response);
    }

    /// <summary>
    /// Describes a result in VROOM's form. The run is null for a problem that did not come from VROOM.
    /// </summary>
    public static async Task<VroomAnswer> CreateAnswerAsync(VroomRun? run, PlanResult result, CallInvoker gateway)
    {
        var solution = (BalancedSolution)result.Solution;
        BalancedPlan plan = solution.Front[BalancedFormat.ResolvePlanIndex(solution, result.PlanIndex)];
        if (run is null && result.Violations.Count > 0)
        {
            throw ValidationErrors.CreateException(
                "",
                "VROOM's answer has no way to name all the rules that a plan can break"
            );
        }

        VroomAnswer answer = run is not null
            ? await run.CreateAnswerAsync(plan, gateway)
            : BalancedAnswerBuilder.Build((BalancedProblem)result.Problem, plan);
        return answer with
        {
            Warnings = [.. (result.Summary?.Warnings ?? []).Except(run?.ListWarnings() ?? [])],
            SolvingTime = result.Summary?.Elapsed?.ToTimeSpan() ?? TimeSpan.Zero,
        };
    }

    private VroomRoads CreateRoads(CallInvoker gateway) =>
        new(problem, request => new RoadsService.RoadsServiceClient(gateway).RouteAsync(request).ResponseAsync);

    private Task<VroomAnswer> CreateAnswerAsync(BalancedPlan evaluated, CallInvoker gateway)
    {
        VroomPlan plan =
            checksPlan && sentPlan is not null
                ? sentPlan
                : VroomPlan.FromBalancedPlan(problem, evaluated, sentPlan ?? problem.Steps);
        return CreateRoads(gateway).AddGeometryAsync(VroomAnswer.Create(problem, plan, evaluated));
    }
}
