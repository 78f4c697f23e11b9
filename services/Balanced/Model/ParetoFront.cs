using Rumbo.Common;

namespace Rumbo.Balanced.Model;

/// <summary>A point in the plane of the two objectives. Both are minimised.</summary>
internal interface IObjectivePoint
{
    double Cost { get; }

    double Imbalance { get; }
}

/// <summary>
/// A set of points of which none dominates or equals another. They are sorted by rising cost, and therefore by
/// falling imbalance. Values that differ by no more than the contract's tolerance count as equal.
/// </summary>
internal sealed class ParetoFront<T>
    where T : class, IObjectivePoint
{
    private readonly List<T> points;

    public ParetoFront() => points = [];

    /// <summary>Copies points that already form a front and are in its order.</summary>
    public ParetoFront(IEnumerable<T> sortedPoints) => points = [.. sortedPoints];

    /// <summary>A point that costs more than the cheapest by over this much counts as dominated.</summary>
    public double MaxCostSpread { get; init; } = double.PositiveInfinity;

    public IReadOnlyList<T> Points => points;

    public bool IsEmpty => points.Count == 0;

    public ParetoFront<T> Copy() => new(points) { MaxCostSpread = MaxCostSpread };

    /// <summary>Whether some point of the front is at least as good as these values in both objectives.</summary>
    public bool WeaklyDominates(double cost, double imbalance)
    {
        // Among the points that are at least as cheap, the last has the lowest imbalance.
        int count = CountUpTo(cost + Feasibility.Tolerance);
        return count > 0
            && (
                points[count - 1].Imbalance <= imbalance + Feasibility.Tolerance
                || cost > points[0].Cost + MaxCostSpread
            );
    }

    /// <summary>
    /// Adds a point in place of those that it dominates. Returns false if it is weakly dominated itself.
    /// </summary>
    public bool TryAdd(T point)
    {
        if (WeaklyDominates(point.Cost, point.Imbalance))
        {
            return false;
        }

        int position = CountUpTo(point.Cost - Feasibility.Tolerance);
        int dominatedEnd = position;
        while (dominatedEnd < points.Count && points[dominatedEnd].Imbalance >= point.Imbalance - Feasibility.Tolerance)
        {
            dominatedEnd++;
        }

        points.RemoveRange(position, dominatedEnd - position);
        points.Insert(position, point);
        while (points[^1].Cost > points[0].Cost + MaxCostSpread)
        {
            points.RemoveAt(points.Count - 1);
        }

        return true;
    }

    /// <summary>
    /// Removes the point that contributes the least hypervolume until the front is small enough. Both ends stay, unless
    /// only one point may, which is then the cheapest.
    /// </summary>
    public void Thin(int maxCount)
    {
        while (points.Count > maxCount)
        {
            IEnumerable<int> innerIndices = Enumerable.Range(1, points.Count - 2);
            points.RemoveAt(points.Count == 2 ? 1 : innerIndices.MinBy(ComputeHypervolumeContribution));
        }
    }

    /// <summary>Computes the area that only this inner point dominates.</summary>
    private double ComputeHypervolumeContribution(int index)
    {
        double width = points[index + 1].Cost - points[index].Cost;
        double height = points[index - 1].Imbalance - points[index].Imbalance;
        return width * height;
    }

    /// <summary>Counts the points whose cost is at most this one, by binary search.</summary>
    private int CountUpTo(double cost)
    {
        int low = 0;
        int high = points.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (points[middle].Cost <= cost)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }
}
