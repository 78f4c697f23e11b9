using System.Text.Json;

namespace Rumbo.Formats.Output;

/// <summary>A point or a line of a map.</summary>
/// <param name="Role">Such as <c>stop</c> or <c>tour</c>.</param>
/// <param name="Places">One for a point, and more for a line. Those without coordinates are left out.</param>
/// <param name="Properties">Each value is text, a number, a truth value or null.</param>
internal sealed record Feature(string Role, Location?[] Places, params (string Name, object? Value)[] Properties);

/// <summary>Writes a GeoJSON FeatureCollection (RFC 7946).</summary>
internal static class GeoJsonWriter
{
    public static void Write(IEnumerable<Feature> features, Stream output)
    {
        using (var json = new Utf8JsonWriter(output))
        {
            json.WriteStartObject();
            json.WriteString("type", "FeatureCollection");
            json.WriteStartArray("features");
            foreach (Feature feature in features) Write(feature, json);
            json.WriteEndArray();
            json.WriteEndObject();
        }
        output.Write("\n"u8);
    }

    private static void Write(Feature feature, Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteString("type", "Feature");
        (Location[] places, bool isLine) = ([.. feature.Places.Where(at => at.HasCoordinates())!], feature.Places.Length > 1);
        if (places.Length < (isLine ? 2 : 1)) json.WriteNull("geometry");
        else WriteGeometry(places, isLine, json);
        json.WriteStartObject("properties");
        json.WriteString("role", feature.Role);
        foreach ((string name, object? value) in feature.Properties)
        {
            if (value is string text) json.WriteString(name, text);
            else if (value is bool truth) json.WriteBoolean(name, truth);
            else if (value is int whole) json.WriteNumber(name, whole);
            else if (value is double number && double.IsFinite(number)) json.WriteNumber(name, number);
            else json.WriteNull(name);
        }
        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static void WriteGeometry(Location[] places, bool isLine, Utf8JsonWriter json)
    {
        json.WriteStartObject("geometry");
        json.WriteString("type", isLine ? "LineString" : "Point");
        json.WritePropertyName("coordinates");
        if (isLine) json.WriteStartArray();
        foreach (Location at in places)
        {
            json.WriteStartArray();
            json.WriteNumberValue(at.IsFlat() ? at.X : at.Longitude);
            json.WriteNumberValue(at.IsFlat() ? at.Y : at.Latitude);
            json.WriteEndArray();
        }
        if (isLine) json.WriteEndArray();
        json.WriteEndObject();
    }
}
