namespace Rumbo.Formats.Pictures;

/// <summary>The key to a picture: down a column, or along rows.</summary>
internal sealed class Legend(Canvas canvas, Box box, bool isColumn = true)
{
    private const double Step = 20, Size = 12, Sample = 36;

    private Spot next = new(box.Left, box.Top + 10);

    /// <summary>How many more entries a column has room for.</summary>
    public int Room => (int)((box.Bottom - next.Y) / Step);

    /// <summary>Where its last entry ends.</summary>
    public double Bottom => next.Y + (isColumn ? 0 : Step / 2);

    public void Mark(Pen pen, string text, double size = 4.5) => canvas.Mark(Entry(text).Moved(14, 0), pen, size);

    public void Line(Pen pen, string text, bool hasMark = true)
    {
        Spot at = Entry(text);
        canvas.Line([at, at.Moved(28, 0)], pen, 1.8);
        if (hasMark) canvas.Mark(at.Moved(28, 0), pen, 3.5);
    }

    public void Area(string fill, string? stroke, string text, double opacity = 1, double height = 11)
    {
        Spot at = Entry(text);
        canvas.Rectangle(new(at.X, at.Y - (height / 2), 28, height), fill, stroke, opacity);
    }

    /// <summary>Writes an entry's text, and says where its sample begins.</summary>
    public Spot Entry(string text)
    {
        text = Canvas.Fitted(text, box.Width - Sample + 24, Size);
        double width = Sample + Canvas.WidthOf(text, Size) + 12;
        if (!isColumn && next.X > box.Left && next.X + width > box.Right + 24) next = new(box.Left, next.Y + Step);
        Spot at = next;
        canvas.Text(at.Moved(Sample, 4), text, Size);
        next = isColumn ? at.Moved(0, Step) : at.Moved(width, 0);
        return at;
    }
}
