namespace Rumbo.Distribution.Search;

/// <summary>Temperatures, in usual costs of a trip.</summary>
internal static class Heat
{
    /// <summary>An annealing that starts here only repairs, and ends when its plan is valid.</summary>
    public const double None = 0;

    /// <summary>Where every annealing ends.</summary>
    public const double Last = 0.004;

    public const double Low = 0.012;
    public const double Middle = 0.03;
    public const double High = 0.08;
}
