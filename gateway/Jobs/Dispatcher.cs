using System.Diagnostics;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Prometheus;

namespace Rumbo.Gateway.Jobs;

/// <summary>
/// Takes up queued jobs, and running ones whose gateway has gone. That is judged by this gateway's own clock, from a record that
/// stands still while the store works, so clocks need not agree and an outage of the store takes no job from anybody.
/// </summary>
internal sealed partial class Dispatcher(
    Ledger ledger, JobSettings settings, Func<JobRecord, Runner> newRunner, IMetricFactory metrics, ILogger log, CancellationToken shutdown)
    : BackgroundService
{
    private static readonly TimeSpan LookInterval = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan ExpiryInterval = TimeSpan.FromSeconds(30);

    // After a run that did not end its job. The service was busy or down.
    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(1);

    private readonly Dictionary<string, (Runner Runner, string Caller, Task Task)> running = [];
    private readonly Gauge unfinished = metrics.CreateGauge("rumbo_jobs", "Unfinished jobs in the store, of all gateways.", ["state"]);
    private readonly Gauge storeUp = metrics.CreateGauge("rumbo_job_store_up", "1 if the store answered when it was last asked.");
    private Dictionary<string, (long Revision, long Since)> seen = [];
    private long lastExpiry;
    private bool isDown;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken, shutdown);
        while (!ended.IsCancellationRequested)
        {
            Task changed = ledger.Changed;
            try
            {
                await LookAsync(ended.Token);
                isDown = false;
            }
            catch (Exception error) when (error is StoreFailure or System.Text.Json.JsonException)
            {
                if (!isDown) Down(log, error);
                (isDown, seen) = (true, []);
            }
            storeUp.Set(isDown ? 0 : 1);
            await Task.WhenAny([changed, Task.Delay(LookInterval, ended.Token), .. running.Values.Select(it => it.Task)]);
        }
        await Task.WhenAll(running.Values.Select(it => it.Task));
    }

    private async Task LookAsync(CancellationToken ended)
    {
        foreach (string id in running.Keys.Where(id => running[id].Task.IsCompleted).ToList()) running.Remove(id);
        IReadOnlyList<JobRecord> jobs = await ledger.Store.UnfinishedAsync();
        long now = Stopwatch.GetTimestamp();
        seen = jobs.ToDictionary(
            job => job.Id, job =>
                seen.GetValueOrDefault(job.Id) is var old && old.Revision == job.Revision ? old : (job.Revision, now));
        unfinished.WithLabels("queued").Set(jobs.Count(job => job.State == JobState.Queued));
        unfinished.WithLabels("running").Set(jobs.Count(job => job.State == JobState.Running));
        foreach ((string id, (Runner runner, _, _)) in running)
        {
            if (jobs.FirstOrDefault(job => job.Id == id) is not { MustStop: false } job || !runner.Holds(job)) runner.Stop();
        }

        List<JobRecord> free = [.. jobs.Where(IsFree)];
        int HeldBy(string caller) => running.Values.Count(it => it.Caller == caller);
        // Whoever has least running goes next, and then the longest in the queue. So a job that comes back goes to the end.
        while (running.Count < settings.Concurrent && !ended.IsCancellationRequested
            && free.MinBy(job => (HeldBy(job.Caller), seen[job.Id].Since, job.Created)) is { } next
                && HeldBy(next.Caller) < settings.ForOneCaller)
        {
            free.Remove(next);
            JobRecord taken = next with
            {
                State = JobState.Running,
                Started = next.Started ?? DateTime.UtcNow,
                Run = next.Run + 1,
                Losses = next.Losses + (next.State == JobState.Running ? 1 : 0),
            };
            if (await ledger.SaveAsync(taken) is not { } own) continue;
            Runner runner = newRunner(own);
            running[own.Id] = (runner, own.Caller, Task.Run(() => runner.RunAsync(ended), CancellationToken.None));
        }
        if (lastExpiry != 0 && Stopwatch.GetElapsedTime(lastExpiry) < (settings.Keep < ExpiryInterval ? settings.Keep : ExpiryInterval))
        {
            return;
        }
        lastExpiry = Stopwatch.GetTimestamp();
        await ledger.ExpireAsync();
    }

    private bool IsFree(JobRecord job) => !running.ContainsKey(job.Id) && Stopwatch.GetElapsedTime(seen[job.Id].Since)
        >= (job.State == JobState.Running ? settings.Lease : job.Run > 0 ? Rest : TimeSpan.Zero);

    [LoggerMessage(LogLevel.Warning, "The job store does not work.")]
    private static partial void Down(ILogger log, Exception error);
}
