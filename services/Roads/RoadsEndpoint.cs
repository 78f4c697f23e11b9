using Google.Protobuf;
using Microsoft.AspNetCore.Http;
using Rumbo.Common;
using Rumbo.Hosting;
using Rumbo.Roads.Engines;
using Rumbo.Roads.Tables;

namespace Rumbo.Roads;

/// <summary>
/// Implements the RPCs of the roads service. It checks each request in full before it asks an engine.
/// </summary>
internal sealed class RoadsEndpoint(
    ProfileCatalogue profiles,
    RoadCache cache,
    RoadMetrics metrics,
    Limits limits,
    IHttpContextAccessor http
)
{
    private static readonly TimeSpan ProgressInterval = TimeSpan.FromMilliseconds(400);

    public RpcService ToService() =>
        new(
            RoadsService.Descriptor,
            new Dictionary<string, RpcHandler>
            {
                ["Table"] = (request, send, call) => TableAsync((RoadTableRequest)request, send, call),
                ["StreamTable"] = (request, send, call) => StreamTableAsync((RoadTableRequest)request, send, call),
                ["Route"] = (request, send, call) => RouteAsync((RoadRouteRequest)request, send, call),
            }
        );

    private static void CheckIndices(IEnumerable<int> indices, int locationCount, string path, ValidationErrors errors)
    {
        foreach ((int position, int index) in indices.Index())
        {
            if (index < 0 || index >= locationCount)
            {
                errors.Add($"{path}[{position}]", $"must be the position of one of the locations, not {index}");
            }
        }
    }

    private async Task TableAsync(RoadTableRequest request, Func<IMessage, Task> send, CallContext call)
    {
        TableBuilder table = await PrepareTableAsync(request, call);
        await send(await table.BuildAsync(call.Cancellation));
    }

    private async Task StreamTableAsync(RoadTableRequest request, Func<IMessage, Task> send, CallContext call)
    {
        TableBuilder table = await PrepareTableAsync(request, call);
        Task<RoadTableResponse> building = Task.Run(() => table.BuildAsync(call.Cancellation));
        while (!building.IsCompleted)
        {
            await send(new RoadTableStreamResponse { Progress = table.Progress });
            await Task.WhenAny(building, Task.Delay(ProgressInterval, CancellationToken.None));
        }

        await send(new RoadTableStreamResponse { Result = await building });
    }

    private async Task<TableBuilder> PrepareTableAsync(RoadTableRequest request, CallContext call)
    {
        request.Roads ??= new RoadOptions();
        var errors = new ValidationErrors();
        foreach ((int index, RoadPairs pairs) in request.Pairs.Index())
        {
            CheckIndices(pairs.Sources, request.Locations.Count, $"pairs[{index}].sources", errors);
            CheckIndices(pairs.Targets, request.Locations.Count, $"pairs[{index}].targets", errors);
        }

        RoadProfile profile = CheckRequest(request.Roads, request.Locations, errors);
        long pairCount = request.CountPairs();
        RoadTables.CheckPairCount(pairCount, request.Pairs.Count > 0 ? "pairs" : "locations", limits);
        await http.GetMemoryLease().ReserveMoreAsync(pairCount * RoadTables.BytesPerPair, call);
        return new TableBuilder(request, profile, cache, metrics);
    }

    private async Task RouteAsync(RoadRouteRequest request, Func<IMessage, Task> send, CallContext call)
    {
        request.Roads ??= new RoadOptions();
        RoadProfile profile = CheckRequest(request.Roads, request.Locations, new ValidationErrors());
        await send(await new RouteBuilder(profile, cache).BuildAsync(request, call.Cancellation));
    }

    /// <summary>Checks what every request has, and throws if there are any errors. Returns the profile.</summary>
    private RoadProfile CheckRequest(RoadOptions roads, IEnumerable<Location> locations, ValidationErrors errors)
    {
        RoadProfile? profile = profiles.Find(roads.GetProfile(), errors);
        roads.Check("roads", errors);
        foreach ((int index, Location location) in locations.Index())
        {
            if (location.FindRoadError() is { } error)
            {
                errors.Add($"locations[{index}]", error);
            }
        }

        errors.ThrowIfAny();
        return profile!;
    }
}
