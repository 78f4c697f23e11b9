using System.Diagnostics;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Logging;
using Rumbo.Common;
using Rumbo.Formats;
using Rumbo.Formats.Vroom;
using Rumbo.Gateway.Json;
using Rumbo.Gateway.Roads;
using Rumbo.Hosting;

namespace Rumbo.Gateway.Vroom;

/// <summary>
/// Serves the routes of vroom-express, which is VROOM's HTTP server. A request becomes a call to the gateway's own
/// endpoint of the balanced family, so quotas, failover, metrics and watching apply as to any other solve.
/// </summary>
internal sealed class VroomRoutes(IFamilyEndpoint balanced, RoadsClient roadsClient, Limits limits, ILogger log)
{
    public const string RootPath = "/vroom";
    public const string HealthPath = $"{RootPath}/health";

    public static void Map(WebApplication app)
    {
        IFamilyEndpoint balanced = app
            .Services.GetServices<IFamilyEndpoint>()
            .Single(endpoint => endpoint.Family == Family.Balanced);
        var routes = new VroomRoutes(
            balanced,
            app.Services.GetRequiredService<RoadsClient>(),
            app.Services.GetRequiredService<Limits>(),
            app.Logger
        );
        app.MapPost(RootPath, routes.HandleAsync);

        // As in vroom-express, the answer has no body, and its status is 500 if nothing can be solved.
        var health = new HealthCheckOptions
        {
            Predicate = check => check.Tags.Count == 0 || check.Tags.Contains(Family.Balanced.Name),
            ResponseWriter = (_, _) => Task.CompletedTask,
            ResultStatusCodes = { [HealthStatus.Unhealthy] = StatusCodes.Status500InternalServerError },
        };
        app.MapHealthChecks(HealthPath, health).AllowAnonymous();
    }

    private static VroomAnswer AddSummary(VroomAnswer answer, Summary summary) =>
        answer with
        {
            Warnings = summary.Warnings,
            SolvingTime = summary.Elapsed?.ToTimeSpan() ?? TimeSpan.Zero,
        };

    private async Task HandleAsync(HttpContext http)
    {
        var call = CallContext.From(http, DateTime.MaxValue, http.RequestAborted);
        try
        {
            call = call with { Deadline = JsonRequestReader.ReadDeadline(http.Request) };
            long readStart = Stopwatch.GetTimestamp();
            VroomProblem problem = await ReadProblemAsync(http.Request);
            TimeSpan loadingTime = Stopwatch.GetElapsedTime(readStart);

            var roads = new VroomRoads(problem, request => roadsClient.GetRouteAsync(request, call));
            await roads.RequireEngineAsync();
            VroomAnswer answer = problem.Input.Options.ChecksPlan
                ? await CheckStepsAsync(problem, call)
                : await SolveAsync(problem, call);
            answer = await roads.AddGeometryAsync(answer);

            using var body = new MemoryStream();
            VroomWriter.Write(answer with { LoadingTime = loadingTime }, body);
            await new JsonResponseWriter(http.Response).WriteAsync(TextEncoding.Decode(body.ToArray()).TrimEnd());
        }
        catch (Exception error)
        {
            if (!call.Cancellation.IsCancellationRequested)
            {
                await VroomErrors.WriteAsync(http.Response, ErrorMapper.ToRpcException(error, call, log));
            }
        }
    }

    private async Task<VroomProblem> ReadProblemAsync(HttpRequest request)
    {
        using MemoryStream body = await JsonRequestReader.ReadBodyAsync(
            request,
            limits,
            JsonRequestReader.JsonMemoryFactor
        );
        return VroomProblem.Read(TextEncoding.ToUtf8(body.GetBuffer().AsMemory(0, (int)body.Length)).Span, limits);
    }

    private async Task<VroomAnswer> SolveAsync(VroomProblem problem, CallContext call)
    {
        var request = new BalancedSolveRequest
        {
            Problem = problem.Problem,
            Options = problem.CompleteOptions(new Options { InputWarnings = { problem.Warnings } }),
        };
        if (problem.Steps.Routes.Count > 0)
        {
            request.InitialSolution = problem.Steps.ToSolution(keepsBreaks: false);
            VroomPlan.RequireValidStart(await ValidateAsync(problem, request.InitialSolution, call));
        }

        var response = (BalancedSolveResponse)await balanced.SolveAsync(request, call);
        if (response.Solution?.Front is not [BalancedPlan cheapest, ..])
        {
            throw ErrorMapper.CreateError(
                Grpc.Core.StatusCode.Internal,
                "No plan was found within the time limit. Allow more seconds in options.l."
            );
        }

        var plan = VroomPlan.FromBalancedPlan(problem, cheapest, problem.Steps);
        return AddSummary(VroomAnswer.Create(problem, plan, cheapest), response.Summary);
    }

    private async Task<VroomAnswer> CheckStepsAsync(VroomProblem problem, CallContext call)
    {
        BalancedValidateResponse response = await ValidateAsync(
            problem,
            problem.Steps.ToSolution(keepsBreaks: true),
            call
        );
        return AddSummary(VroomAnswer.Create(problem, problem.Steps, response.Solution.Front[0]), response.Summary);
    }

    private async Task<BalancedValidateResponse> ValidateAsync(
        VroomProblem problem,
        BalancedSolution plan,
        CallContext call
    )
    {
        var request = new BalancedValidateRequest { Problem = problem.Problem, Solution = plan };
        return (BalancedValidateResponse)await balanced.ValidateAsync(request, call);
    }
}
