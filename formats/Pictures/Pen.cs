namespace Rumbo.Formats.Pictures;

/// <summary>
/// The style of a line and its markers. No two things in a picture differ only in colour, so that it can be printed
/// in grey.
/// </summary>
/// <param name="Colour">The colour of the line and the markers.</param>
/// <param name="Shape">The shape of the markers.</param>
/// <param name="Dashes">An SVG dash pattern, or null for a solid line.</param>
/// <param name="IsHollow">Whether markers are outlined and not filled.</param>
internal sealed record Pen(string Colour, Shape Shape = Shape.Circle, string? Dashes = null, bool IsHollow = false)
{
    private static readonly string[] SeriesColours =
    [
        Colours.Blue,
        Colours.Red,
        Colours.Green,
        Colours.Purple,
        Colours.Amber,
        Colours.Pink,
        Colours.Charcoal,
    ];
    private static readonly Shape[] SeriesShapes =
    [
        Shape.Circle,
        Shape.Square,
        Shape.Triangle,
        Shape.Diamond,
        Shape.InvertedTriangle,
    ];
    private static readonly string?[] SeriesDashes = [null, "7 3", "2 2.5", "9 3 2 3"];

    public static Pen Depot { get; } = new(Colours.Ink, Shape.Star);

    /// <summary>
    /// Returns the pen for one of a series, such as routes. Seven colours, five shapes and four dash patterns give 140
    /// different pens.
    /// </summary>
    public static Pen ForSeries(int index) =>
        new(
            SeriesColours[index % SeriesColours.Length],
            SeriesShapes[index % SeriesShapes.Length],
            SeriesDashes[index % SeriesDashes.Length]
        );
}

/// <summary>The palette that all pictures share.</summary>
internal static class Colours
{
    // These are for text, secondary text, grid lines and the background.
    public const string Ink = "#1a1a1a";
    public const string Muted = "#5f6368";
    public const string Faint = "#d5d8dc";
    public const string Paper = "#ffffff";

    // This pale fill is for a pause in the work.
    public const string Sand = "#f7e7a1";

    // These are the darker colours of Okabe and Ito (2008), which are distinct with any colour vision, and two more.
    public const string Blue = "#0072b2";
    public const string Red = "#d55e00";
    public const string Green = "#00875f";
    public const string Amber = "#b07400";
    public const string Pink = "#c2588f";
    public const string Purple = "#7b3294";
    public const string Charcoal = "#3c3c3c";
}
