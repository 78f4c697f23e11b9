namespace Rumbo.Core.Running;

/// <summary>
/// Cuts a budget into rounds of one annealing for each thread. They grow, so that a good plan comes early and a better one with
/// more time, and the last is stretched over all that is left.
/// </summary>
/// <param name="budget">Of the whole search.</param>
/// <param name="threads">Annealings in a round.</param>
/// <param name="firstSteps">Of each annealing in the first round.</param>
/// <param name="mostSteps">Beyond this, starting again gains more than cooling slower.</param>
internal sealed class GrowingRounds(Budget budget, int threads, long firstSteps, long mostSteps)
{
    private const int Growth = 4;

    // With no limit given, so many rounds without gain end the search, but not before the fourth.
    private const int StaleRounds = 2, FewestRounds = 4;

    private long steps = firstSteps;
    private int rounds;
    private TimeSpan began;

    // A guess, until a round has shown the real speed.
    private double stepsPerSecond = 300_000;

    /// <summary>Rounds in a row without gain.</summary>
    public int Stale { get; private set; }

    /// <summary>Each annealing's budget, or null if the search is over.</summary>
    public Budget[]? Next()
    {
        if (budget.IsOver) return null;
        (began, long left) = (budget.Elapsed, budget.IterationsLeft);
        double each = budget.CountsIterations ? Math.Ceiling((double)left / threads) : stepsPerSecond * budget.TimeLeft.TotalSeconds;
        long? length = each >= Growth * steps ? steps : budget.CountsIterations ? (long)each : null;
        return [.. Enumerable.Range(0, threads)
            .Select(task => budget.Part(1, length is long most ? Math.Clamp(left - (task * most), 0, most) : null))];
    }

    public void End(bool hasGained)
    {
        (stepsPerSecond, Stale) = (steps / (budget.Elapsed - began).TotalSeconds, hasGained ? 0 : Stale + 1);
        steps = Math.Min(Growth * steps, mostSteps);
        if (++rounds >= FewestRounds && budget.MayEndEarly && Stale >= StaleRounds) budget.Stop(StopReason.NoImprovement);
    }
}
