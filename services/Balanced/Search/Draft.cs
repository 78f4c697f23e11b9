using Rumbo.Balanced.Model;

namespace Rumbo.Balanced.Search;

/// <summary>A plan in the numbers of <see cref="SearchSpace"/>, whose routes each keep the windows and the capacity.</summary>
/// <param name="Routes">None is empty.</param>
/// <param name="Distance">Of all routes.</param>
/// <param name="Imbalance">By the problem's measure.</param>
/// <param name="Shortest">The least duration of a route.</param>
/// <param name="Faults">The customers that it leaves out, and the routes that it is short of.</param>
internal sealed record Draft(int[][] Routes, double Distance, double Imbalance, double Shortest, int Faults) : IPoint
{
    public bool IsShorterThan(Draft other) => Faults != other.Faults ? Faults < other.Faults : Distance < other.Distance;
}
