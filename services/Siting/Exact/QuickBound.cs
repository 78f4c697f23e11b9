using Rumbo.Siting.Model;

namespace Rumbo.Siting.Exact;

/// <summary>A bound at any size: each point by itself, with whichever sites suit it best.</summary>
internal static class QuickBound
{
    public static double Of(CheckedProblem problem, Ladder[] ladders)
    {
        var best = new (bool IsReached, bool IsCovered, double Bonus)[problem.Points.Length];
        foreach (Change change in ladders.SelectMany(ladder => ladder.Changes))
        {
            (_, bool isCovered, double bonus) = best[change.Point];
            best[change.Point] = (true, isCovered || change.Covers, bonus + (change.Covers ? 0 : change.Bonus));
        }
        Six weights = problem.Weights;
        double sum = best.Zip(problem.Points, (it, point) =>
            (it.IsReached ? point.Share * weights.Access : 0) + Math.Max(it.Bonus, it.IsCovered ? point.Share * weights.Coverage : 0))
                .Sum();
        return (sum + weights.Proximity + weights.Dispersion) * (1 + 1e-12);
    }
}
