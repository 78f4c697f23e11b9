namespace Rumbo.Formats.Pictures;

/// <summary>Lays a range of figures along a stretch of a picture.</summary>
internal sealed class Axis
{
    private readonly double least, most, from, to;

    /// <param name="figures">Those that are not finite are left out.</param>
    /// <param name="from">Where the least goes.</param>
    /// <param name="to">Where the most goes.</param>
    /// <param name="margin">The part of their range that is added at each end.</param>
    public Axis(IEnumerable<double> figures, double from, double to, double margin = 0)
    {
        double[] finite = [.. figures.Where(figure => Math.Abs(figure) < 1e300).DefaultIfEmpty()];
        (least, most, this.from, this.to) = (finite.Min(), finite.Max(), from, to);
        double spare = most - least > 1e-9 * Math.Abs(most) + 1e-300 ? margin * (most - least) : Math.Max(0.05 * Math.Abs(most), 0.5);
        (least, most) = (least >= 0 && margin == 0 ? Math.Max(0, least - spare) : least - spare, most + spare);
    }

    public double this[double figure] => from + ((to - from) * Math.Clamp((figure - least) / (most - least), 0, 1));

    /// <summary>1, 2 or 5 times a power of ten, and no more than this.</summary>
    public static double RoundDown(double figure)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(figure)));
        return power * (figure >= 5 * power ? 5 : figure >= 2 * power ? 2 : 1);
    }

    /// <summary>Round figures, about this far apart on the picture or more.</summary>
    public IEnumerable<(double At, string Text)> Ticks(double apart)
    {
        double step = RoundDown(2.5 * (most - least) * apart / Math.Abs(to - from)), first = Math.Ceiling(least / step);
        return Enumerable.Range(0, 50).Select(index => (first + index) * step).TakeWhile(tick => tick <= most + (1e-9 * step))
            .Select(tick => (this[tick], $"{tick + 0:G10}"));
    }

    /// <summary>Upright lines through a box, with their figures under it.</summary>
    public void DrawAcross(Canvas canvas, Box box, double apart = 70)
    {
        foreach ((double at, string text) in Ticks(apart))
        {
            canvas.Line([new(at, box.Top), new(at, box.Bottom + 3)], new Pen(Pen.Faint), 0.7);
            canvas.Text(new(at, box.Bottom + 15), text, 11, "middle", Pen.Muted);
        }
    }

    /// <summary>Level lines through a box, with their figures to its left.</summary>
    public void DrawUp(Canvas canvas, Box box)
    {
        foreach ((double at, string text) in Ticks(45))
        {
            canvas.Line([new(box.Left - 3, at), new(box.Right, at)], new Pen(Pen.Faint), 0.7);
            canvas.Text(new(box.Left - 6, at + 4), text, 11, "end", Pen.Muted);
        }
    }
}
