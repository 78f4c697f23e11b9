namespace Rumbo.Formats.Pictures;

internal enum Shape
{
    Circle,
    Square,
    Triangle,
    Diamond,
    Wedge,
    Cross,
    Star,
}

/// <summary>How a line and its marks are drawn. No two things differ by colour alone, so that a picture can be printed in grey.</summary>
internal sealed record Pen(string Colour, Shape Shape = Shape.Circle, string? Dashes = null, bool IsHollow = false)
{
    public const string Ink = "#1a1a1a", Muted = "#5f6368", Faint = "#d5d8dc", Paper = "#ffffff";

    // The darker colours of Okabe and Ito (2008), which stay apart with any colour vision, and two more.
    public const string Blue = "#0072b2", Red = "#d55e00", Green = "#00875f", Amber = "#b07400";

    private static readonly string[] Colours = [Blue, Red, Green, "#7b3294", Amber, "#c2588f", "#3c3c3c"];
    private static readonly string?[] DashPatterns = [null, "7 3", "2 2.5", "9 3 2 3"];

    public static Pen Depot { get; } = new(Ink, Shape.Star);

    /// <summary>Seven colours, five shapes and four patterns give 140 pens before one comes again.</summary>
    public static Pen Of(int index) => new(Colours[index % Colours.Length], (Shape)(index % 5), DashPatterns[index % DashPatterns.Length]);
}
