using Microsoft.Extensions.Configuration;
using Prometheus;
using Rumbo.Contracts;

namespace Rumbo.Hosting.Solving;

/// <summary>
/// One host's pools. Models have their own, since a family waits for them with its threads in hand; and so have checks, since a
/// job must be taken while every thread is solving.
/// </summary>
internal sealed class Capacity
{
    private readonly Admission solves;
    private readonly Admission models;

    public Capacity(IConfiguration settings, IMetricFactory metrics)
    {
        var its = AdmissionSettings.Read(settings);
        solves = new Admission(its, "solves", metrics);
        // A solve may have two models open, and several families call one exact service.
        models = new Admission(its with { Solves = (int)Math.Min(int.MaxValue, 2L * its.Solves) }, "models", metrics);
        Checks = new Admission(its with { Queue = (int)Math.Min(int.MaxValue, 8L * its.Queue) }, "checks", metrics);
        FirstPlans = metrics.CreateHistogram(
            "rumbo_first_plan_seconds", "Time from a solve's start to its first plan.", ["family"],
                new() { Buckets = Histogram.ExponentialBuckets(0.001, 4, 9) });
    }

    public Admission Checks { get; }

    public Histogram FirstPlans { get; }

    public Admission For(Family family) => family == Family.Mip ? models : solves;
}
