namespace Rumbo.Formats.Output;

/// <summary>A kind of file that a plan is saved as.</summary>
internal sealed record PlanForm(string Extension, string MediaType)
{
    /// <summary>The whole answer, which every other form is a view of.</summary>
    public static PlanForm Json { get; } = new(".json", "application/json");

    public static PlanForm Csv { get; } = new(".csv", "text/csv");

    public static PlanForm GeoJson { get; } = new(".geojson", "application/geo+json");

    public static PlanForm Svg { get; } = new(".svg", "image/svg+xml");
}
