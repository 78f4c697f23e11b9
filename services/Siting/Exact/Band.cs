namespace Rumbo.Siting.Exact;

/// <summary>
/// The plans whose dispersion is above one figure and at most another. A linear model cannot see the distance between two points
/// without access, so it is bounded band by band: the higher the band, the more pairs there are of which one must have access.
/// </summary>
internal sealed class Band(double above, double upTo, double bound)
{
    /// <summary>Below 0 for the first.</summary>
    public double Above => above;

    public double UpTo => upTo;

    /// <summary>None of its plans scores more, unless it is no better than the best known.</summary>
    public double Bound { get; set; } = bound;

    /// <summary>The rows that hold for it.</summary>
    public List<MipRow> Cliques { get; init; } = [];

    /// <summary>Its linear relaxation: the bound, and the reduced costs of the rungs, both as scores.</summary>
    public (double Bound, double[] ReducedCosts)? Relaxed { get; init; }

    public bool Holds(double dispersion) => dispersion > above && dispersion <= upTo;
}
