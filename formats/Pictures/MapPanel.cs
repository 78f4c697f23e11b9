using System.Xml.Linq;
using Rumbo.Common;

namespace Rumbo.Formats.Pictures;

/// <summary>A named place to draw on a map. Its location is null if a plan names an unknown id.</summary>
internal readonly record struct MapPlace(string Name, Location? Location);

/// <summary>
/// The part of a picture that shows a map. It scales a <see cref="MapProjection"/> to fit its box, and draws places,
/// circles and lines. Labels are collected on the way and placed last, each on a side of its marker that is still
/// free. A label that fits nowhere is left out.
/// </summary>
internal sealed class MapPanel
{
    public const double LabelFontSize = 11;

    // A map with more places than this is crowded, and only its important places get labels.
    private const int MaxLabelledPlaces = 60;
    private const int MaxRoadPointsToAvoid = 20_000;

    // All of these are in pixels.
    private const double Padding = 28;
    private const double MaxLabelWidth = 130;
    private const double MaxScaleBarLength = 120;
    private const double LineSampleSpacing = 5;

    private readonly Canvas canvas;
    private readonly MapProjection projection;
    private readonly Box box;
    private readonly Point projectedCentre;
    private readonly double pixelsPerUnit;
    private readonly List<Label> labels = [];

    // A label must not cover an occupied box, and covers as few of the points on lines as it can.
    private readonly List<Box> occupiedBoxes = [];
    private readonly List<Box> pointsOnLines = [];
    private int undrawnPlaceCount;

    /// <summary>Chooses the scale and draws the frame.</summary>
    /// <param name="canvas">The picture.</param>
    /// <param name="box">The part of the picture that the map fills.</param>
    /// <param name="projection">The places, all of which will be in view.</param>
    /// <param name="circles">Circles that should also be in view, if the map is to scale.</param>
    public MapPanel(
        Canvas canvas,
        Box box,
        MapProjection projection,
        IEnumerable<(Location? Centre, double Radius)>? circles = null
    )
    {
        this.canvas = canvas;
        this.box = box;
        this.projection = projection;

        List<Point> points = ListPointsInView(projection, circles ?? []);
        (double west, double east) = FindRange(points, point => point.X);
        (double south, double north) = FindRange(points, point => point.Y);
        Box inner = box.Inset(Padding);
        double scale = Math.Min(inner.Width / (east - west), inner.Height / (north - south));
        pixelsPerUnit = double.IsFinite(scale) ? scale : 1;
        projectedCentre = new Point((west + east) / 2, (south + north) / 2);

        canvas.DrawRectangle(box, "none", Colours.Faint);
        if (projection.Footnote is { } footnote)
        {
            canvas.Footnotes.Add(footnote);
        }
    }

    /// <summary>The map's box in the usual layout, which has the legend on the right.</summary>
    public static Box DefaultBox { get; } = new(Canvas.Margin, Canvas.Top, 700, 668);

    public static Box DefaultLegendBox { get; } =
        new(DefaultBox.Right + 16, Canvas.Top, Canvas.Width - DefaultBox.Right - 16 - Canvas.Margin, DefaultBox.Height);

    /// <summary>A marker size that shrinks with the average distance between places, so markers stay apart.</summary>
    public double MarkerSize => Math.Clamp(0.085 * box.Width / Math.Sqrt(projection.Points.Length + 1.0), 0.4, 4.5);

    public bool IsCrowded => projection.Points.Length > MaxLabelledPlaces;

    /// <summary>Returns the position of a location on the canvas, or null if it cannot be placed.</summary>
    public Point? ToCanvas(Location? location)
    {
        if (projection.Project(location) is not Point point)
        {
            return null;
        }

        double x = box.CentreX + (pixelsPerUnit * (point.X - projectedCentre.X));
        double y = box.CentreY - (pixelsPerUnit * (point.Y - projectedCentre.Y));
        return new Point(x, y);
    }

    /// <summary>Returns the positions of those locations that can be placed.</summary>
    public Point[] ToPolyline(params IEnumerable<Location?> locations) =>
        [.. locations.Select(ToCanvas).OfType<Point>()];

    /// <summary>Returns the line through the stops of a route, along the roads where those are known.</summary>
    public Point[] ToRouteLine(string profile, params Location?[] stops) =>
        ToPolyline(projection.Lines.Follow(profile, stops));

    /// <summary>Draws places of one kind, and queues their labels.</summary>
    /// <param name="places">The places.</param>
    /// <param name="pen">The pen for their markers.</param>
    /// <param name="size">The size of each marker.</param>
    /// <param name="areImportant">Whether they get bold labels, even on a crowded map.</param>
    public void DrawPlaces(IEnumerable<MapPlace> places, Pen pen, double size, bool areImportant = false)
    {
        List<(Point Centre, string Name)> markers = [];
        foreach (MapPlace place in places)
        {
            if (ToCanvas(place.Location) is Point centre)
            {
                markers.Add((centre, place.Name));
            }
            else
            {
                undrawnPlaceCount++;
            }
        }

        // Important places compete for labels and tooltips only with each other.
        int competingCount = areImportant ? markers.Count : projection.Points.Length;
        canvas.DrawMarkers(markers, pen, size, competingCount);
        if (competingCount > MaxLabelledPlaces)
        {
            return;
        }

        double labelDistance = (1.3 * size) + 2;
        foreach ((Point centre, string name) in markers)
        {
            occupiedBoxes.Add(new Box(centre.X - size, centre.Y - size, 2 * size, 2 * size));
            labels.Add(
                new Label(centre, Canvas.FitText(name, MaxLabelWidth, LabelFontSize), labelDistance, areImportant)
            );
        }
    }

    /// <summary>
    /// Draws a circle whose radius is in the problem's unit. It draws nothing unless the map is to scale.
    /// </summary>
    public void DrawCircle(Location? centre, double radius, Pen pen, double opacity)
    {
        bool isVisible = projection.IsToScale && radius > 0;
        if (!isVisible || ToCanvas(centre) is not Point point)
        {
            return;
        }

        // The circle is moved into a nested svg element, which clips it to the map's box.
        XElement clip = canvas.AddElement(
            "svg",
            ("x", box.Left),
            ("y", box.Top),
            ("width", box.Width),
            ("height", box.Height),
            ("viewBox", $"{box.Left} {box.Top} {box.Width} {box.Height}")
        );
        XElement circle = canvas.AddElement(
            "circle",
            ("cx", point.X),
            ("cy", point.Y),
            ("r", Math.Min(pixelsPerUnit * radius, 2 * Canvas.Width)),
            ("fill", pen.IsHollow ? "none" : pen.Colour),
            ("fill-opacity", $"{opacity}"),
            ("stroke", pen.Colour),
            ("stroke-width", 0.8),
            ("stroke-dasharray", pen.Dashes)
        );
        circle.Remove();
        clip.Add(circle);
    }

    /// <summary>Records a line that labels should avoid if they can.</summary>
    public void KeepLabelsOff(Point[] line)
    {
        if (IsCrowded || line.Length > (projection.Lines.HasLines ? MaxRoadPointsToAvoid : 2 * MaxLabelledPlaces))
        {
            return;
        }

        foreach ((Point from, Point to) in line.Zip(line.Skip(1)))
        {
            int sampleCount = 1 + (int)(from.DistanceTo(to) / LineSampleSpacing);
            for (int sample = 0; sample < sampleCount; sample++)
            {
                double fraction = (double)sample / sampleCount;
                pointsOnLines.Add(
                    new Box(double.Lerp(from.X, to.X, fraction), double.Lerp(from.Y, to.Y, fraction), 0, 0)
                );
            }
        }
    }

    /// <summary>Draws a thin, straight line between each pair of locations.</summary>
    public void DrawConnections(IEnumerable<(Location? From, Location? To)> pairs, Pen pen) =>
        canvas.DrawLines(pairs.Select(pair => ToPolyline(pair.From, pair.To)), pen, width: 0.6, opacity: 0.55);

    /// <summary>Draws a short text in a rounded frame, beside the first candidate point that has room for it.</summary>
    public void DrawBadge(IEnumerable<Point> candidates, string text, string colour)
    {
        double width = Canvas.EstimateWidth(text, LabelFontSize) + 8;
        foreach (Point candidate in candidates)
        {
            if (ReserveBoxBeside(candidate, width, height: 16, distance: 4) is not Box frame)
            {
                continue;
            }

            canvas.DrawRectangle(frame, Colours.Paper, colour).SetAttributeValue("rx", 4);
            canvas.DrawText(new(frame.CentreX, frame.Top + 12), text, LabelFontSize, "middle", isBold: true);
            return;
        }
    }

    /// <summary>Draws what goes on top of everything else: the scale bar and the labels.</summary>
    public void Finish()
    {
        DrawScaleBar();
        DrawLabels();
        if (undrawnPlaceCount > 0)
        {
            canvas.Footnotes.Add(
                $"Not drawn, for want of coordinates: {MessageText.Pluralise(undrawnPlaceCount, "place")}."
            );
        }
    }

    private static (double Min, double Max) FindRange(List<Point> points, Func<Point, double> getCoordinate) =>
        (points.Min(getCoordinate), points.Max(getCoordinate));

    /// <summary>Lists the places, the roads, and two opposite corners of the square around each circle.</summary>
    private static List<Point> ListPointsInView(
        MapProjection projection,
        IEnumerable<(Location? Centre, double Radius)> circles
    )
    {
        List<Point> points = projection.Points.Length > 0 ? [.. projection.Points] : [new Point(0, 0)];
        points.AddRange(projection.Lines.Points.Select(projection.Project).OfType<Point>());
        if (!projection.IsToScale)
        {
            return points;
        }

        // A huge circle is clipped, so that it does not shrink the rest of the map.
        (double west, double east) = FindRange(points, point => point.X);
        (double south, double north) = FindRange(points, point => point.Y);
        double maxRadius = Math.Max(east - west, north - south) / 4;
        foreach ((Location? centre, double radius) in circles)
        {
            double visibleRadius = Math.Min(radius, maxRadius);
            if (visibleRadius > 0 && projection.Project(centre) is Point point)
            {
                points.Add(point.Offset(-visibleRadius, -visibleRadius));
                points.Add(point.Offset(visibleRadius, visibleRadius));
            }
        }

        return points;
    }

    private void DrawScaleBar()
    {
        double length = Axis.FloorToRoundNumber(MaxScaleBarLength / pixelsPerUnit);
        if (projection.UnitSuffix is not { } unit || length is not (> 0 and < double.PositiveInfinity))
        {
            return;
        }

        var left = new Point(box.Left + 10, box.Bottom - 9);
        Point right = left.Offset(length * pixelsPerUnit, 0);
        canvas.DrawLine([left.Offset(0, -4), left, right, right.Offset(0, -4)], new Pen(Colours.Muted));
        canvas.DrawText(right.Offset(5, 1), $"{length:G6}{unit}", fontSize: 10, colour: Colours.Muted);
        occupiedBoxes.Add(new Box(left.X, left.Y - 9, right.X - left.X + 50, 14));
    }

    private void DrawLabels()
    {
        foreach (Label label in labels.OrderByDescending(label => label.IsBold).Take(2 * MaxLabelledPlaces))
        {
            double width = Canvas.EstimateWidth(label.Text, LabelFontSize) + (label.IsBold ? 3 : 0);
            if (ReserveBoxBeside(label.Anchor, width, height: 13, label.Distance) is not Box background)
            {
                continue;
            }

            canvas.DrawRectangle(background, Colours.Paper, opacity: 0.7);
            canvas.DrawText(
                new(background.CentreX, background.Top + 10),
                label.Text,
                LabelFontSize,
                "middle",
                isBold: label.IsBold
            );
        }
    }

    /// <summary>Finds a free box on one of the four sides of a point and marks it occupied, or returns null.</summary>
    private Box? ReserveBoxBeside(Point anchor, double width, double height, double distance)
    {
        var right = new Box(anchor.X + distance, anchor.Y - (height / 2), width, height);
        Box left = right with { Left = anchor.X - distance - width };
        var above = new Box(anchor.X - (width / 2), anchor.Y - distance - height, width, height);
        Box below = above with { Top = anchor.Y + distance };

        // In a tie, a side that faces away from the centre of the map wins, because fewer lines run there.
        (Box outerSide, Box innerSide) = anchor.X >= box.CentreX ? (right, left) : (left, right);
        (Box outerEnd, Box innerEnd) = anchor.Y < box.CentreY ? (above, below) : (below, above);
        Box[] candidates = [outerSide, outerEnd, innerEnd, innerSide];
        foreach (Box candidate in candidates.OrderBy(candidate => pointsOnLines.Count(candidate.Intersects)))
        {
            if (box.Contains(candidate) && !occupiedBoxes.Exists(candidate.Intersects))
            {
                occupiedBoxes.Add(candidate);
                return candidate;
            }
        }

        return null;
    }

    /// <summary>A label that waits to be placed at a distance from its marker.</summary>
    private readonly record struct Label(Point Anchor, string Text, double Distance, bool IsBold);
}
