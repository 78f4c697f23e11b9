using Rumbo.Balanced.Model;

namespace Rumbo.Balanced.Search;

/// <summary>An immutable copy of a plan, with the customers numbered as in the <see cref="SearchSpace"/>.</summary>
/// <param name="Routes">The routes, of which none is empty. They state no departures and no breaks.</param>
/// <param name="Cost">The cost of the routes plus the penalties.</param>
/// <param name="Imbalance">The imbalance by the problem's measure.</param>
/// <param name="MinWorkload">The lowest workload of a route.</param>
/// <param name="ViolationCount">
/// The number of required customers that are unassigned, of routes that break a rule, and of routes that are missing
/// from the minimum fleet.
/// </param>
internal sealed record SearchPlan(Route[] Routes, double Cost, double Imbalance, double MinWorkload, int ViolationCount)
    : IObjectivePoint
{
    /// <summary>The cost without the penalties.</summary>
    public double RouteCost { get; init; } = Cost;

    /// <summary>Compares by the number of violations, and then by cost. The imbalance does not count.</summary>
    public bool IsCheaperThan(SearchPlan other) =>
        ViolationCount != other.ViolationCount ? ViolationCount < other.ViolationCount : Cost < other.Cost;

    /// <summary>
    /// Returns the place that follows each customer. The depot has the number after the last customer's.
    /// </summary>
    public int[] FindSuccessors(int customerCount)
    {
        var successors = new int[customerCount];
        WriteSuccessors(successors);
        return successors;
    }

    /// <summary>
    /// Like <see cref="FindSuccessors"/>, but leaves the entries of unassigned customers as they are.
    /// </summary>
    public void WriteSuccessors(int[] successors)
    {
        int depot = successors.Length;
        foreach ((int[] stops, _) in Routes)
        {
            for (int position = 0; position < stops.Length; position++)
            {
                if (stops[position] < depot)
                {
                    successors[stops[position]] = position + 1 < stops.Length ? stops[position + 1] : depot;
                }
            }
        }
    }
}
