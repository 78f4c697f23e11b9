using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Rumbo.Gateway.Backends;

/// <summary>Healthy while any of these back ends serves: one family that is down must not take the others off the air.</summary>
internal sealed class BackendsCheck(Backend[] backends) : IHealthCheck
{
    public async Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
    {
        await foreach (Task<bool> serving in Task.WhenEach(backends.Select(backend => backend.IsServingAsync(cancellationToken))))
        {
            if (await serving) return HealthCheckResult.Healthy();
        }
        return HealthCheckResult.Unhealthy();
    }
}
