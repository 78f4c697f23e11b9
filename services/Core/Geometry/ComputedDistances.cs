using System.Runtime.CompilerServices;
using Rumbo.Common;

namespace Rumbo.Core.Geometry;

/// <summary>Computes distances from coordinates: straight lines in the plane, or great circles in kilometres.</summary>
/// <param name="points">The places, in the plane or on the unit sphere.</param>
/// <param name="onSphere">Whether the points lie on the unit sphere.</param>
/// <param name="rounding">How each distance is rounded.</param>
/// <param name="detour">The factor by which each distance is multiplied before it is rounded.</param>
internal sealed class ComputedDistances(Point[] points, bool onSphere, Rounding rounding, double detour = 1) : Distances
{
    /// <summary>
    /// The places as points in space. A shorter chord means a shorter great circle, so spatial queries on these points
    /// are also correct on the sphere. Only <see cref="FromChord"/> may turn a length between them into a distance.
    /// </summary>
    public Point[] Points => points;

    public override int Count => points.Length;

    public override bool SatisfiesTriangleInequality => rounding <= Rounding.None;

    public override double MaxDistance
    {
        get
        {
            (Point low, Point high) = Point.BoundingBox(points);
            return FromChord(Math.Sqrt(low.SquaredDistanceTo(high)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override double Between(int from, int to) =>
        FromChord(Math.Sqrt(points[from].SquaredDistanceTo(points[to])));

    public override Distances Renumbered(int[] order) =>
        new ComputedDistances(Array.ConvertAll(order, place => points[place]), onSphere, rounding, detour);

    /// <summary>Converts the length of the straight line between two points into their rounded distance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double FromChord(double chord)
    {
        double distance = onSphere ? 2 * GreatCircle.EarthRadiusKilometres * Math.Asin(Math.Min(1, chord / 2)) : chord;
        return rounding.Apply(detour * distance);
    }
}
