using System.Text.Json;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using Rumbo.Common;
using Rumbo.Formats;
using Rumbo.Formats.Input;
using Rumbo.Formats.Json;
using Rumbo.Formats.Output;
using Rumbo.Gateway.Callers;
using Rumbo.Gateway.Jobs;
using Rumbo.Gateway.Json;
using Rumbo.Gateway.Roads;
using Rumbo.Gateway.Watching;
using Rumbo.Hosting;

namespace Rumbo.Gateway.Dashboard;

/// <summary>
/// The routes that the dashboard needs in addition to the API, mainly to read uploaded files and to draw plans. They
/// are not part of the public contract. The page sends a plan together with its problem to have it drawn, so any
/// gateway can draw it and none has to keep state.
/// </summary>
/// <param name="hub">Has the problems of running solves.</param>
/// <param name="getJobRepository">Returns the repository with the problems of jobs, or null if jobs are off.</param>
/// <param name="roads">Gives the lines along the roads.</param>
/// <param name="quota">Limits the concurrent calls to these routes.</param>
/// <param name="limits">The size limits for uploads.</param>
/// <param name="log">Receives unexpected errors.</param>
internal sealed class DashboardRoutes(
    ProgressHub hub,
    Func<JobRepository?> getJobRepository,
    RoadsClient roads,
    CallQuota quota,
    Limits limits,
    ILogger log
)
{
    private const string FileField = "file";

    // This form field holds the index of the plan to draw, when the solution is a Pareto front.
    private const string PlanIndexField = "plan";

    public void Map(WebApplication app)
    {
        const string Root = DashboardFiles.RootPath;
        app.MapGet($"{Root}/families", CreateHandler((http, _) => SendFamiliesAsync(http)));
        app.MapGet($"{Root}/problems/{{id}}", CreateHandler(SendProblemAsync));

        foreach (FamilyFormat format in FamilyFormat.All)
        {
            string familyPath = $"{Root}/{format.Family.Name}";
            app.MapPost($"{familyPath}/problem", CreateHandler((http, _) => ConvertUploadAsync(http, format)));

            // The page already has the plan as JSON.
            foreach (OutputFormat planFormat in format.OutputFormats.Except([OutputFormat.Json]))
            {
                RequestDelegate handler = CreateHandler((http, _) => ExportPlanAsync(http, format, planFormat));
                app.MapPost($"{familyPath}/plan{planFormat.Extension}", handler);
            }
        }
    }

    private static Task SendFamiliesAsync(HttpContext http)
    {
        IEnumerable<FamilyDescription> families = FamilyFormat.All.Select(format => new FamilyDescription(format));
        string json = JsonSerializer.Serialize(families, JsonSerializerOptions.Web);
        return new JsonResponseWriter(http.Response).WriteAsync(json);
    }

    // Reading a file or drawing a plan can take seconds, which is too long to occupy a thread-pool thread.
    private static Task<T> RunOnDedicatedThreadAsync<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Adds the quota and error handling to a handler, which takes the request and the caller's id.</summary>
    private RequestDelegate CreateHandler(Func<HttpContext, string, Task> handle) =>
        async http =>
        {
            var call = CallContext.From(http, DateTime.MaxValue, http.RequestAborted);
            try
            {
                using IDisposable slot = quota.Acquire(call.Caller);
                http.Response.Headers.CacheControl = "no-store";
                await handle(http, call.Caller);
            }
            catch (Exception error)
            {
                RpcException rpcError =
                    error is JobStoreException
                        ? ErrorMapper.CreateError(StatusCode.Unavailable, $"The job store failed. {error.Message}")
                        : ErrorMapper.ToRpcException(error, call, log);
                if (!call.Cancellation.IsCancellationRequested)
                {
                    await new JsonResponseWriter(http.Response).WriteErrorAsync(rpcError);
                }
            }
        };

    /// <summary>Responds with the problem of a running solve or of a job, so that its plans can be drawn.</summary>
    private async Task SendProblemAsync(HttpContext http, string caller)
    {
        string id = $"{http.Request.RouteValues["id"]}";
        IMessage? problem = hub.FindProblem(caller, id);
        if (problem is null && getJobRepository() is { } repository)
        {
            problem = await repository.FindProblemAsync(caller, id);
        }

        if (problem is null)
        {
            throw ErrorMapper.CreateError(
                StatusCode.NotFound,
                "This solve has ended, or runs at another gateway, so its plan cannot be drawn."
            );
        }

        FamilyFormat format = FamilyFormat.All.Single(candidate => candidate.Family.ProblemType == problem.Descriptor);
        await new JsonResponseWriter(http.Response).WriteAsync(format.TrimForDrawing(problem));
    }

    /// <summary>
    /// Reads a problem from uploaded files and flags. The response has the problem as JSON, the notes and warnings, and
    /// what each column was read as.
    /// </summary>
    private async Task ConvertUploadAsync(HttpContext http, FamilyFormat format)
    {
        MultipartForm form = await MultipartForm.ReadAsync(http.Request, limits);
        Flag[] flags = [.. format.ProblemFlags, .. format.TableFlags];
        var readContext = new ReadContext(flag => flags.Contains(flag) ? [.. form.Fields[flag.Name]] : [], limits);
        if (!form.Files.Contains(FileField))
        {
            throw ValidationErrors.CreateException("", "A file is needed.");
        }

        string json = await RunOnDedicatedThreadAsync(() =>
        {
            IMessage problem = format.ReadProblem([.. form.Files[FileField]], readContext);
            readContext.MissingFlags.ThrowIfAny();
            if (readContext.Vroom?.DescribeUnusedRequest() is { } warning)
            {
                readContext.AddWarning(warning);
            }

            string notesJson = JsonSerializer.Serialize(readContext.Notes);
            string warningsJson = JsonSerializer.Serialize(readContext.Warnings);
            string tablesJson = JsonSerializer.Serialize(readContext.Tables, JsonSerializerOptions.Web);
            string problemJson = JsonFormatter.Default.Format(problem);
            return $$"""
                {"notes": {{notesJson}}, "warnings": {{warningsJson}}, "tables": {{tablesJson}},
                "problem": {{problemJson}}}
                """;
        });
        await new JsonResponseWriter(http.Response).WriteAsync(json);
    }

    /// <summary>Responds with an uploaded plan in another format, such as SVG or CSV.</summary>
    private async Task ExportPlanAsync(HttpContext http, FamilyFormat format, OutputFormat planFormat)
    {
        MultipartForm form = await MultipartForm.ReadAsync(http.Request, limits);
        PlanResult result = await RunOnDedicatedThreadAsync(() => ReadResult(form, format.Family));
        format.CheckOutputFormat(result.Problem, planFormat);
        if (planFormat != OutputFormat.Csv)
        {
            var call = CallContext.From(http, DateTime.MaxValue, http.RequestAborted);
            try
            {
                result = await format.AddRoadLinesAsync(result, request => roads.GetRouteAsync(request, call));
            }
            catch (RpcException) when (planFormat == OutputFormat.Svg)
            {
                // A picture is still useful without the roads, and its footnote says that its lines are straight.
            }
        }

        using var output = new MemoryStream();
        await RunOnDedicatedThreadAsync(() =>
        {
            format.WritePlan(result, planFormat, output);
            return output;
        });

        DashboardFiles.SetHeaders(http.Response, planFormat.MediaType);
        await http.Response.Body.WriteAsync(output.GetBuffer().AsMemory(0, (int)output.Length), http.RequestAborted);
    }

    private PlanResult ReadResult(MultipartForm form, Family family)
    {
        IMessage problem = ReadRequiredMessage(form, MessageFields.Problem, family.ProblemType);
        IMessage solution = ReadRequiredMessage(form, MessageFields.Solution, family.SolutionType);
        var summary = (Summary?)ReadMessage(form, MessageFields.Summary, Summary.Descriptor);
        bool hasPlanIndex = int.TryParse(form.Fields[PlanIndexField].FirstOrDefault(), out int planIndex);
        return new PlanResult(problem, solution, summary, hasPlanIndex ? planIndex : null);
    }

    private IMessage ReadRequiredMessage(MultipartForm form, string name, MessageDescriptor type) =>
        ReadMessage(form, name, type) ?? throw ValidationErrors.CreateException(name, "is required");

    private IMessage? ReadMessage(MultipartForm form, string name, MessageDescriptor type)
    {
        InputFile? file = form.Files[name].FirstOrDefault();
        return file?.Read(utf8 => MessageReader.Read(utf8.Span, type, "", limits));
    }
}
