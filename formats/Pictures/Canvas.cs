using System.Text;
using System.Xml;
using System.Xml.Linq;
using Rumbo.Common;

namespace Rumbo.Formats.Pictures;

/// <summary>
/// Builds an SVG picture with a heading, a caption and footnotes. It uses no style sheets and no scripts, so it works
/// in a word processor and on a page with a strict content security policy. All sizes are in pixels.
/// </summary>
internal sealed class Canvas(string heading)
{
    public const double Width = 1000;
    public const double Margin = 20;

    /// <summary>Where the drawing starts, below the heading and the caption.</summary>
    public const double Top = 72;

    private const double HeadingFontSize = 18;
    private const double MinHeadingFontSize = 13;
    private const double FootnoteLineHeight = 17;

    // With more markers than this, those of one kind share one path and have no tooltips. That keeps the file small.
    private const int MaxMarkersWithTooltips = 2000;

    // A larger gap usually means a weak bound, but a reader would take it to mean a poor plan.
    private const double MaxGapInCaption = 0.1;

    // The width of a character as a fraction of the font size. East Asian scripts, from U+2E80 up, are square.
    private const double NarrowCharacterWidth = 0.58;
    private const char FirstWideCharacter = '\u2e80';

    private const double MaxCoordinate = 1e7;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    private readonly XElement body = new(Svg + "g");

    public double Height { get; set; } = 760;

    /// <summary>Whether the caption may give the gap. It must not if the gap belongs to another plan.</summary>
    public bool ShowsGap { get; init; } = true;

    public List<string> Footnotes { get; } = [];

    /// <summary>Estimates the width of a text. It cannot be measured, because the viewer chooses the font.</summary>
    public static double EstimateWidth(string text, double fontSize) =>
        fontSize * text.Sum(character => character < FirstWideCharacter ? NarrowCharacterWidth : 1);

    /// <summary>Escapes control characters, and shortens the text with an ellipsis if it is too wide.</summary>
    public static string FitText(string text, double maxWidth, double fontSize)
    {
        text = MessageText.Escape(text);
        if (EstimateWidth(text, fontSize) <= maxWidth)
        {
            return text;
        }

        // The ellipsis is about as wide as the font size.
        double width = fontSize;
        int length = 0;
        while (length < text.Length)
        {
            width += EstimateWidth($"{text[length]}", fontSize);
            if (width > maxWidth)
            {
                break;
            }

            length++;
        }

        // A surrogate pair must not be cut in half.
        if (length > 0 && char.IsHighSurrogate(text[length - 1]))
        {
            length--;
        }

        return text[..length] + "…";
    }

    /// <summary>Adds a text that viewers show when the pointer rests on the element.</summary>
    public static void AddTooltip(XElement element, string text) =>
        element.Add(new XElement(Svg + "title", ToXmlText(text)));

    /// <summary>Formats a coordinate or a size with at most one decimal.</summary>
    public static string FormatPixels(double value)
    {
        double rounded = double.IsNaN(value) ? 0 : Math.Round(Math.Clamp(value, -MaxCoordinate, MaxCoordinate), 1);

        // Adding zero turns -0 into 0.
        return $"{rounded + 0}";
    }

    /// <summary>Formats points as the data of an SVG path that joins them with straight lines.</summary>
    public static string FormatPath(IEnumerable<Point> points)
    {
        var path = new StringBuilder();
        foreach (Point point in points)
        {
            char command = path.Length == 0 ? 'M' : 'L';
            path.Append($"{command}{FormatPixels(point.X)} {FormatPixels(point.Y)}");
        }

        return path.ToString();
    }

    /// <summary>
    /// Adds any SVG element. An attribute that is null is left out, and a double is rounded to one decimal, so a value
    /// that needs more, such as an opacity, must be passed as a string.
    /// </summary>
    public XElement AddElement(string name, params (string Name, object? Value)[] attributes)
    {
        XElement element = CreateElement(name, attributes);
        body.Add(element);
        return element;
    }

    /// <summary>Draws text on a baseline. The anchor is SVG's "start", "middle" or "end".</summary>
    public void DrawText(
        Point position,
        string text,
        double fontSize = 12,
        string anchor = "start",
        string colour = Colours.Ink,
        bool isBold = false
    )
    {
        XElement element = AddElement(
            "text",
            ("x", position.X),
            ("y", position.Y),
            ("font-size", fontSize),
            ("text-anchor", anchor == "start" ? null : anchor),
            ("fill", colour),
            ("font-weight", isBold ? "bold" : null)
        );
        element.Add(ToXmlText(text));
    }

    public XElement DrawLine(IEnumerable<Point> points, Pen pen, double width = 1, double opacity = 1) =>
        DrawLines([points], pen, width, opacity);

    /// <summary>Draws several separate lines as one element.</summary>
    public XElement DrawLines(IEnumerable<IEnumerable<Point>> lines, Pen pen, double width = 1, double opacity = 1) =>
        AddLinePath(string.Concat(lines.Select(FormatPath)), pen, width, opacity);

    /// <summary>
    /// Draws a curve whose control point is to one side, by a fraction of the distance between its ends.
    /// </summary>
    public XElement DrawCurve(Point from, Point to, double bend, Pen pen, double width)
    {
        Point control = from.MidpointTo(to).Offset(bend * (to.Y - from.Y), bend * (from.X - to.X));
        string curve =
            $"Q{FormatPixels(control.X)} {FormatPixels(control.Y)} {FormatPixels(to.X)} {FormatPixels(to.Y)}";
        return AddLinePath(FormatPath([from]) + curve, pen, width, opacity: 1);
    }

    public XElement DrawRectangle(Box box, string fill, string? stroke = null, double opacity = 1) =>
        AddElement(
            "rect",
            ("x", box.Left),
            ("y", box.Top),
            ("width", Math.Max(0, box.Width)),
            ("height", Math.Max(0, box.Height)),
            ("fill", fill),
            ("stroke", stroke),
            ("fill-opacity", opacity < 1 ? $"{opacity}" : null)
        );

    /// <summary>Draws the pen's shape. The size is roughly its radius.</summary>
    public XElement DrawMarker(Point centre, Pen pen, double size) =>
        AddMarkerPath(MarkerPath.Create(centre, pen.Shape, size), pen, size);

    /// <summary>Draws markers of one kind, with tooltips unless the total count of markers is too large.</summary>
    public void DrawMarkers(
        IReadOnlyCollection<(Point Centre, string Name)> markers,
        Pen pen,
        double size,
        int totalCount
    )
    {
        if (totalCount <= MaxMarkersWithTooltips)
        {
            foreach ((Point centre, string name) in markers)
            {
                AddTooltip(DrawMarker(centre, pen, size), name);
            }
        }
        else if (markers.Count > 0)
        {
            string path = string.Concat(markers.Select(marker => MarkerPath.Create(marker.Centre, pen.Shape, size)));
            AddMarkerPath(path, pen, size);
        }
    }

    /// <summary>Adds the heading, a caption from the summary and the footnotes, and writes the file.</summary>
    public void Save(Stream output, Summary? summary)
    {
        // A long heading is made smaller before it is cut.
        double fittingSize = Math.Floor((Width - (2 * Margin)) / EstimateWidth(heading, fontSize: 1));
        double headingSize = Math.Clamp(fittingSize, MinHeadingFontSize, HeadingFontSize);
        DrawText(new(Margin, 32), FitText(heading, Width, headingSize), headingSize, isBold: true);
        if (summary is not null)
        {
            DrawText(new(Margin, 53), CreateCaption(summary), fontSize: 13, colour: Colours.Muted);
        }

        foreach (string footnote in Footnotes)
        {
            Height += FootnoteLineHeight;
            DrawText(new(Margin, Height - 16), footnote, fontSize: 11, colour: Colours.Muted);
        }

        XElement root = CreateElement(
            "svg",
            ("viewBox", $"0 0 {Width} {FormatPixels(Height)}"),
            ("width", Width),
            ("height", Height),
            ("role", "img"),
            ("font-family", "Helvetica, Arial, sans-serif")
        );
        XElement background = CreateElement("rect", ("width", Width), ("height", Height), ("fill", Colours.Paper));
        AddTooltip(root, heading);
        root.Add(background, body.Elements());

        var settings = new XmlWriterSettings
        {
            Encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false),
            Indent = true,
            IndentChars = "",
            NewLineChars = "\n",
        };
        using var xml = XmlWriter.Create(output, settings);
        root.Save(xml);
        xml.Flush();
        output.Write("\n"u8);
    }

    private static XElement CreateElement(string name, params (string Name, object? Value)[] attributes)
    {
        var element = new XElement(Svg + name);
        foreach ((string attributeName, object? value) in attributes)
        {
            if (value is not null)
            {
                element.Add(new XAttribute(attributeName, value is double number ? FormatPixels(number) : value));
            }
        }

        return element;
    }

    // XML cannot hold control characters, lone surrogates, U+FFFE or U+FFFF.
    private static string ToXmlText(string text)
    {
        IEnumerable<Rune> runes = MessageText.Escape(text).EnumerateRunes();
        return string.Concat(runes.Select(rune => rune.Value is 0xfffe or 0xffff ? Rune.ReplacementChar : rune));
    }

    private string CreateCaption(Summary summary)
    {
        if (summary.Status != PlanStatus.InvalidPlan && summary.HasUnusedRule())
        {
            return "Part of the input was not used; see the warnings";
        }

        if (summary.Status == PlanStatus.Optimal)
        {
            return "Proven optimal";
        }

        if (summary.Status == PlanStatus.InvalidPlan)
        {
            return "Not valid: this plan breaks a rule";
        }

        bool hasSmallGap = ShowsGap && summary.HasGap && summary.Gap < MaxGapInCaption;
        return hasSmallGap ? $"Keeps every rule; proven gap {NumberFormat.Percent(summary.Gap)}" : "Keeps every rule";
    }

    private XElement AddLinePath(string path, Pen pen, double width, double opacity) =>
        AddElement(
            "path",
            ("d", path),
            ("fill", "none"),
            ("stroke", pen.Colour),
            ("stroke-width", width),
            ("stroke-dasharray", pen.Dashes),
            ("stroke-linejoin", "round"),
            ("stroke-opacity", opacity < 1 ? $"{opacity}" : null)
        );

    private XElement AddMarkerPath(string path, Pen pen, double size)
    {
        const double MinSizeForBorder = 6;
        string? stroke = null;
        double? strokeWidth = null;
        if (pen.IsHollow || pen.Shape == Shape.Cross)
        {
            stroke = pen.Colour;
            strokeWidth = Math.Clamp(size / 2.8, 0.4, 1.6);
        }
        else if (size >= MinSizeForBorder)
        {
            // A white border separates a large marker from the lines under it.
            stroke = Colours.Paper;
        }

        string fill = pen.IsHollow ? Colours.Paper : pen.Colour;
        return AddElement("path", ("d", path), ("fill", fill), ("stroke", stroke), ("stroke-width", strokeWidth));
    }
}
