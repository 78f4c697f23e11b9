using Google.Protobuf;
using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Rumbo.Common;
using Rumbo.Gateway.Backends;
using Rumbo.Hosting;

namespace Rumbo.Gateway.Roads;

/// <summary>
/// Turns a request whose problem has <c>roads</c> into one with matrices, so that no family needs to know about road
/// engines. The gateway does this once, before a solve starts. Every replica that works on the solve therefore gets the
/// same figures, and the time limit does not run meanwhile.
/// </summary>
/// <remarks>The family checks the problem, and its size is checked, before the engine is asked for anything.</remarks>
internal sealed class RoadTravelResolver(RoadsClient roads, Limits limits, IHttpContextAccessor http)
{
    private const string Phase = "asking the road engine";

    private static readonly FieldDescriptor WarningsField = Options.Descriptor.Fields[Options.InputWarningsFieldNumber];

    public static bool HasRoads(IMessage request) =>
        RoadFields.HasRoads(request.GetField<IMessage>(MessageFields.Problem));

    /// <summary>
    /// Checks a solve request with roads as far as that is possible without asking the engine. Every error is thrown as
    /// an <see cref="RpcException"/>.
    /// </summary>
    public async Task CheckAsync(Backend backend, IMessage request, CallContext call)
    {
        try
        {
            RoadProblem problem = await PrepareAsync(backend, request, call);
            foreach (OpenMatrix matrix in problem.OpenMatrices.Where(matrix => matrix.Settings.Roads is not null))
            {
                // An empty table shows whether there is an engine with this profile.
                await AskAsync(problem, matrix, new RoadTableRequest { Roads = matrix.Settings.Roads }, _ => { }, call);
            }
        }
        catch (InvalidInputException error)
        {
            throw ErrorMapper.ToRpcException(error);
        }
    }

    /// <summary>Returns a request without roads as it is, and otherwise a copy that has matrices.</summary>
    /// <param name="backend">The service of the request's family.</param>
    /// <param name="request">A request to solve or to validate.</param>
    /// <param name="onProgress">Receives the progress about twice a second. It must not block.</param>
    /// <param name="call">Gives the deadline and the cancellation.</param>
    /// <param name="memory">Is charged for the matrices. Default: the lease of the current HTTP request.</param>
    public async Task<IMessage> ResolveAsync(
        Backend backend,
        IMessage request,
        Action<SolveSnapshot> onProgress,
        CallContext call,
        MemoryLease? memory = null
    )
    {
        if (!HasRoads(request))
        {
            return request;
        }

        memory ??= http.GetMemoryLease();
        ReportProgress(0);
        RoadProblem problem = await PrepareAsync(backend, request, call);

        List<string?> warnings = [PairSelector.DescribeOmissions(problem)];
        foreach ((int number, OpenMatrix matrix) in problem.OpenMatrices.Index())
        {
            Action<double> onPart = part => ReportProgress((number + part) / problem.OpenMatrices.Count);
            warnings.Add(await FillAsync(problem, matrix, onPart, call, memory));
        }

        problem.RemoveUnusedProfiles();
        IMessage resolved = CopyRequest(request, request.Descriptor, problem.Problem);
        return AddWarnings(resolved, [.. warnings.OfType<string>().Distinct()]);

        void ReportProgress(double part)
        {
            var progress = new Progress { Elapsed = new Duration(), Phase = $"{Phase}, {Math.Floor(100 * part)} %" };
            onProgress(new SolveSnapshot(progress, Plan: null));
        }
    }

    /// <summary>
    /// Creates a request of some type, with a problem and with the other fields that both types have.
    /// </summary>
    private static IMessage CopyRequest(IMessage request, MessageDescriptor type, IMessage problem)
    {
        IMessage copy = type.CreateMessage();
        foreach (FieldDescriptor field in request.Descriptor.Fields.InDeclarationOrder())
        {
            if (
                type.FindFieldByName(field.Name) is not null
                && (!field.HasPresence || field.Accessor.HasValue(request))
            )
            {
                copy.WithField(field.Name, field.Accessor.GetValue(request));
            }
        }

        return copy.WithField(MessageFields.Problem, problem);
    }

    /// <summary>The service copies input warnings into its summary. Their number and length have limits.</summary>
    private IMessage AddWarnings(IMessage request, string[] warnings)
    {
        Options options = request.GetField<Options>(MessageFields.Options)?.Clone() ?? new Options();
        IEnumerable<string> shortened = warnings.Select(warning =>
            string.Concat(warning[..Math.Min(warning.Length, InputWarnings.MaxLength)].EnumerateRunes())
        );
        options.InputWarnings.Add(shortened.Take(limits.ForField(WarningsField)!.Max - options.InputWarnings.Count));
        return request.WithField(MessageFields.Options, options);
    }

    /// <summary>Has the family check the problem, and checks that it does not need too many pairs.</summary>
    private async Task<RoadProblem> PrepareAsync(Backend backend, IMessage request, CallContext call)
    {
        var problem = RoadProblem.Create(request.GetField<IMessage>(MessageFields.Problem)!);
        Rpc solve = backend.Family.Solve;
        IMessage checkRequest = CopyRequest(request, solve.Descriptor.InputType, problem.Problem);
        await backend.CallUnaryAsync(solve, () => checkRequest, call with { IsCheckOnly = true, IsJob = false });

        long pairCount = 0;
        foreach (OpenMatrix matrix in problem.OpenMatrices)
        {
            List<RoadPairs> pairs = await SelectPairsAsync(problem, matrix, snapDistances: null);
            pairCount += pairs.Sum(RoadTables.CountPairs);
            RoadTables.CheckPairCount(pairCount, MessageFields.Problem, limits);
        }

        return problem;
    }

    // A selection among very many places can take seconds, which is too long to occupy a thread-pool thread.
    private Task<List<RoadPairs>> SelectPairsAsync(RoadProblem problem, OpenMatrix matrix, IList<double>? snapDistances)
    {
        var selector = new PairSelector(problem, matrix.Settings.Roads ?? new RoadOptions(), snapDistances, limits);
        return Task.Factory.StartNew(
            selector.Select,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
    }

    /// <summary>Fills one matrix. Returns a warning about it, or null.</summary>
    private async Task<string?> FillAsync(
        RoadProblem problem,
        OpenMatrix matrix,
        Action<double> onProgress,
        CallContext call,
        MemoryLease memory
    )
    {
        RoadOptions? options = matrix.Settings.Roads;
        var request = new RoadTableRequest { Roads = options, Locations = { problem.Locations } };
        IList<double>? snapDistances = null;
        if (PairSelector.UsesReach(problem))
        {
            request.Pairs.Add(new RoadPairs());
            snapDistances = (await AskAsync(problem, matrix, request, onProgress, call)).SnapDistances;
            request.Pairs.Clear();
        }

        request.Pairs.Add(await SelectPairsAsync(problem, matrix, snapDistances));
        await memory.ReserveMoreAsync(request.CountPairs() * RoadTables.BytesPerPair, call);
        if (options is null)
        {
            problem.FillWithStraightLines(matrix);
            return null;
        }

        RoadTableResponse table = await AskAsync(problem, matrix, request, onProgress, call);
        problem.FillFromRoads(matrix, table);
        return RoadMessages.DescribeMovedPlaces(problem, options, table);
    }

    private async Task<RoadTableResponse> AskAsync(
        RoadProblem problem,
        OpenMatrix matrix,
        RoadTableRequest request,
        Action<double> onProgress,
        CallContext call
    )
    {
        try
        {
            return await roads.GetTableAsync(request, ReportProgress, call);
        }
        catch (RpcException error) when (error.StatusCode == StatusCode.InvalidArgument)
        {
            var errors = new ValidationErrors();
            RoadMessages.AddErrors(error, problem, matrix, errors);
            errors.ThrowIfAny();
            throw;
        }

        Task ReportProgress(double part)
        {
            onProgress(part);
            return Task.CompletedTask;
        }
    }
}
