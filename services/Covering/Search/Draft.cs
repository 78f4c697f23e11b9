namespace Rumbo.Covering.Search;

/// <summary>A plan in the units of <see cref="SearchSpace"/>, with every route within its limit.</summary>
internal sealed record Draft(int[][] Routes, long Weight, long Duration)
{
    public int Visits { get; } = Routes.Sum(route => route.Length);

    public static bool Beats(long weight, long duration, long otherWeight, long otherDuration) =>
        weight > otherWeight || (weight == otherWeight && duration < otherDuration);

    public bool Beats(Draft other) => Beats(Weight, Duration, other.Weight, other.Duration);
}
