using Google.Protobuf;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Rumbo.Common;
using Rumbo.Gateway.Callers;
using Rumbo.Hosting;

namespace Rumbo.Gateway.Roads;

/// <summary>Serves the RPCs of the roads service at the gateway, by forwarding them.</summary>
internal sealed class RoadsRelay(RoadsClient roads, CallQuota quota, Limits limits, IHttpContextAccessor http)
{
    /// <summary>Registers the client for the roads service, its RPCs and its gRPC health.</summary>
    public static void AddRoads(WebApplicationBuilder builder, Limits limits, CallQuota quota)
    {
        Uri[]? addresses = BackendSettings.ReadRoads(builder.Configuration);
        builder.Services.AddSingleton(services => new RoadsClient(
            addresses is null ? null : new ReplicaSet(addresses, limits),
            services.CreateLogger(LogCategories.Backends)
        ));
        builder.Services.AddSingleton<RoadTravelResolver>();
        builder.Services.AddSingleton(services =>
            ActivatorUtilities.CreateInstance<RoadsRelay>(services, quota).ToService()
        );
        ConditionCheck.AddForService(builder, RoadsService.Descriptor, services =>
            services.GetRequiredService<RoadsClient>().IsSetUp
        );
    }

    private RpcService ToService() =>
        new(
            RoadsService.Descriptor,
            new Dictionary<string, RpcHandler>
            {
                ["Table"] = TableAsync,
                ["StreamTable"] = StreamTableAsync,
                ["Route"] = RouteAsync,
            }
        );

    private async Task TableAsync(IMessage request, Func<IMessage, Task> send, CallContext call) =>
        await send(await GetTableAsync((RoadTableRequest)request, _ => Task.CompletedTask, call));

    private async Task StreamTableAsync(IMessage request, Func<IMessage, Task> send, CallContext call)
    {
        RoadTableResponse table = await GetTableAsync(
            (RoadTableRequest)request,
            progress => send(new RoadTableStreamResponse { Progress = progress }),
            call
        );
        await send(new RoadTableStreamResponse { Result = table });
    }

    private async Task RouteAsync(IMessage request, Func<IMessage, Task> send, CallContext call)
    {
        using IDisposable slot = await quota.AcquireAsync(call, workTime: TimeSpan.MaxValue);
        await send(await roads.GetRouteAsync((RoadRouteRequest)request, call));
    }

    private async Task<RoadTableResponse> GetTableAsync(
        RoadTableRequest request,
        Func<double, Task> onProgress,
        CallContext call
    )
    {
        long pairCount = request.CountPairs();
        RoadTables.CheckPairCount(pairCount, request.Pairs.Count > 0 ? "pairs" : "locations", limits);
        using IDisposable slot = await quota.AcquireAsync(call, workTime: TimeSpan.MaxValue);
        await http.GetMemoryLease().ReserveMoreAsync(pairCount * RoadTables.BytesPerPair, call);
        return await roads.GetTableAsync(request, onProgress, call);
    }
}
