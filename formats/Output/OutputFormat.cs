namespace Rumbo.Formats.Output;

/// <summary>A file format in which a plan can be saved.</summary>
internal sealed record OutputFormat(string Extension, string MediaType)
{
    /// <summary>JSON holds the whole response. Each of the other formats shows a part of it.</summary>
    public static OutputFormat Json { get; } = new(".json", "application/json");

    /// <summary>The answer of the VROOM solver, which only the command line saves.</summary>
    public static OutputFormat Vroom { get; } = new(".vroom.json", "application/json");

    public static OutputFormat Csv { get; } = new(".csv", "text/csv");

    public static OutputFormat GeoJson { get; } = new(".geojson", "application/geo+json");

    public static OutputFormat Svg { get; } = new(".svg", "image/svg+xml");
}
