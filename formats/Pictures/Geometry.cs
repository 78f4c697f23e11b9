namespace Rumbo.Formats.Pictures;

/// <summary>A position on a picture, right and down; or on a map, east and north.</summary>
internal readonly record struct Spot(double X, double Y)
{
    public Spot Moved(double x, double y) => new(X + x, Y + y);

    public double To(Spot other) => double.Hypot(X - other.X, Y - other.Y);
}

/// <summary>A part of a picture.</summary>
internal readonly record struct Box(double Left, double Top, double Width, double Height)
{
    public double Right => Left + Width;

    public double Bottom => Top + Height;

    public Box Inset(double margin) => new(Left + margin, Top + margin, Width - (2 * margin), Height - (2 * margin));

    public bool Meets(Box other) => Left < other.Right && other.Left < Right && Top < other.Bottom && other.Top < Bottom;

    public bool Holds(Box other) => Left <= other.Left && other.Right <= Right && Top <= other.Top && other.Bottom <= Bottom;
}
