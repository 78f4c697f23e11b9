using Grpc.AspNetCore.Server;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Prometheus;
using Rumbo.Common;

namespace Rumbo.Hosting;

/// <summary>
/// Gives a host its <see cref="MemoryBudget"/>, and each request a <see cref="MemoryLease"/> among its features.
/// </summary>
/// <remarks>
/// A call holds memory at the gateway while it waits for a family, and at the family while it waits for the exact
/// service. These three tiers have separate budgets even in one process, so that they cannot deadlock.
/// </remarks>
internal static class RequestMemory
{
    public const string Setting = "Rumbo:Admission:RequestMebibytes";

    // The rest of the heap is for searches, responses, pooled buffers and garbage.
    private const double HeapShare = 0.6;
    private const int TierCount = 3;

    /// <summary>Makes a host take only its part of a process that runs all three tiers.</summary>
    public static void ShareProcess(WebApplicationBuilder builder) => builder.Services.AddSingleton<SharedProcess>();

    public static void AddBudget(WebApplicationBuilder builder)
    {
        long mebibytes = builder.Configuration.GetCount(Setting, defaultValue: 0);
        builder.Services.AddSingleton(services => CreateBudget(services, mebibytes));
        builder.Services.AddHttpContextAccessor();
    }

    /// <summary>Returns the lease of the request that is being served.</summary>
    public static MemoryLease GetMemoryLease(this IHttpContextAccessor http) =>
        http.HttpContext!.Features.GetRequiredFeature<MemoryLease>();

    /// <summary>Adds the middleware. It must come after gRPC-Web, which decodes the body.</summary>
    /// <param name="app">The host.</param>
    /// <param name="separatesModels">Whether calls to the exact service have a budget of their own.</param>
    public static void UseBudget(WebApplication app, bool separatesModels)
    {
        var budget = app.Services.GetRequiredService<MemoryBudget>();
        MemoryBudget modelBudget = separatesModels
            ? new MemoryBudget(budget.Capacity, app.Services.GetRequiredService<IMetricFactory>(), budget.Shutdown)
            : budget;
        GrpcServiceOptions grpcOptions = app.Services.GetRequiredService<IOptions<GrpcServiceOptions>>().Value;

        app.Use(
            async (http, next) =>
            {
                IMethod? method = http.GetEndpoint()?.Metadata.GetMetadata<GrpcMethodMetadata>()?.Method;
                bool isModel = method?.ServiceName == Family.Mip.Service.FullName;
                var call = CallContext.From(http, DateTime.MaxValue, http.RequestAborted);
                using var lease = new MemoryLease(isModel ? modelBudget : budget, call.Caller, call.IsJob)
                {
                    IsSession = method?.Type == MethodType.DuplexStreaming,
                };
                http.Features.Set(lease);
                if (method is not null && !Telemetry.IsProbeOrScrape(http.Request.Path))
                {
                    http.Features.Set<IRequestBodyPipeFeature>(new ReservingPipeReader(http, lease, grpcOptions));
                }

                await next(http);
            }
        );
    }

    private static MemoryBudget CreateBudget(IServiceProvider services, long mebibytes)
    {
        // This is the heap's hard limit, which is 75 % of a container's limit by default, or else the machine's memory.
        long heapBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        int tiers = services.GetService<SharedProcess>() is null ? 1 : TierCount;
        long capacity = mebibytes > 0 ? mebibytes << 20 : (long)(HeapShare * heapBytes / tiers);
        return new MemoryBudget(capacity, services.GetRequiredService<IMetricFactory>(), services.GetStoppingToken());
    }

    /// <summary>Marks a host that shares its process with the other tiers.</summary>
    private sealed class SharedProcess;
}
