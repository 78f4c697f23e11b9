namespace Rumbo.Core.Places;

/// <summary>How far apart a problem's places are, and how long it takes to go between them.</summary>
/// <param name="Distances">In the caller's unit of distance.</param>
/// <param name="Timed">The matrix of durations or, without one, the distances.</param>
/// <param name="Speed">What <paramref name="Timed"/> is divided by.</param>
internal sealed record Roads(Distances Distances, Distances Timed, double Speed)
{
    /// <summary>In every rule of every family, a is at most b if it is at most b and this.</summary>
    public const double Tolerance = 1e-6;

    public double Duration(int from, int to) => Timed.Between(from, to) / Speed;
}
