namespace Rumbo.Formats.Pictures;

/// <summary>A position. On a canvas y grows downwards, and in a <see cref="MapProjection"/> it grows north.</summary>
internal readonly record struct Point(double X, double Y)
{
    public Point Offset(double dx, double dy) => new(X + dx, Y + dy);

    public double DistanceTo(Point other) => double.Hypot(X - other.X, Y - other.Y);

    public Point MidpointTo(Point other) => new((X + other.X) / 2, (Y + other.Y) / 2);
}

/// <summary>A rectangle on a canvas, in pixels.</summary>
internal readonly record struct Box(double Left, double Top, double Width, double Height)
{
    public double Right => Left + Width;

    public double Bottom => Top + Height;

    public double CentreX => Left + (Width / 2);

    public double CentreY => Top + (Height / 2);

    /// <summary>Returns this box with a margin removed from each side.</summary>
    public Box Inset(double margin) => new(Left + margin, Top + margin, Width - (2 * margin), Height - (2 * margin));

    public bool Intersects(Box other) =>
        Left < other.Right && other.Left < Right && Top < other.Bottom && other.Top < Bottom;

    public bool Contains(Box other) =>
        Left <= other.Left && other.Right <= Right && Top <= other.Top && other.Bottom <= Bottom;
}

/// <summary>Measures along a line of one or more points.</summary>
internal static class Polyline
{
    public static double Measure(Point[] line) => line.Zip(line.Skip(1), (from, to) => from.DistanceTo(to)).Sum();

    /// <summary>Returns the point at a distance along the line, or its end if it is shorter.</summary>
    public static Point FindPointAt(Point[] line, double distance)
    {
        foreach ((Point from, Point to) in line.Zip(line.Skip(1)))
        {
            double length = from.DistanceTo(to);
            if (distance < length)
            {
                return new Point(
                    double.Lerp(from.X, to.X, distance / length),
                    double.Lerp(from.Y, to.Y, distance / length)
                );
            }

            distance -= length;
        }

        return line[^1];
    }
}
