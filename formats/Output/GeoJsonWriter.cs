using System.Text.Json;

namespace Rumbo.Formats.Output;

/// <summary>A point or a line on a map.</summary>
/// <param name="Role">What the feature is, such as <c>stop</c> or <c>tour</c>.</param>
/// <param name="Locations">One for a point, and more for a line. Any without coordinates are left out.</param>
/// <param name="Properties">Named values, each a string, a number, a boolean or null.</param>
internal sealed record Feature(string Role, Location?[] Locations, params (string Name, object? Value)[] Properties)
{
    /// <summary>For a route, its vehicle's entry in a balanced problem's profiles.</summary>
    public string Profile { get; init; } = "";
}

/// <summary>Writes a GeoJSON FeatureCollection (RFC 7946).</summary>
internal static class GeoJsonWriter
{
    public static void Write(IEnumerable<Feature> features, RoadLines lines, Stream output)
    {
        using (var json = new Utf8JsonWriter(output))
        {
            json.WriteStartObject();
            json.WriteString("type", "FeatureCollection");
            if (lines.HasRoads)
            {
                json.WriteString("attribution", RoadLines.Credit);
            }

            json.WriteStartArray("features");
            foreach (Feature feature in features)
            {
                WriteFeature(feature with { Locations = lines.Follow(feature.Profile, feature.Locations) }, json);
            }

            json.WriteEndArray();
            json.WriteEndObject();
        }

        output.Write("\n"u8);
    }

    private static void WriteFeature(Feature feature, Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteString("type", "Feature");
        WriteGeometry(feature, json);

        json.WriteStartObject("properties");
        json.WriteString("role", feature.Role);
        foreach ((string name, object? value) in feature.Properties)
        {
            WriteProperty(name, value, json);
        }

        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static void WriteProperty(string name, object? value, Utf8JsonWriter json)
    {
        switch (value)
        {
            case string text:
                json.WriteString(name, text);
                break;
            case bool boolean:
                json.WriteBoolean(name, boolean);
                break;
            case int integer:
                json.WriteNumber(name, integer);
                break;
            case double number when double.IsFinite(number):
                json.WriteNumber(name, number);
                break;
            default:
                json.WriteNull(name);
                break;
        }
    }

    private static void WriteGeometry(Feature feature, Utf8JsonWriter json)
    {
        Location[] locations = [.. feature.Locations.OfType<Location>().Where(location => location.HasCoordinates())];
        bool isLine = feature.Locations.Length > 1;
        int minPositions = isLine ? 2 : 1;
        if (locations.Length < minPositions)
        {
            json.WriteNull("geometry");
            return;
        }

        json.WriteStartObject("geometry");
        json.WriteString("type", isLine ? "LineString" : "Point");
        json.WritePropertyName("coordinates");
        if (isLine)
        {
            json.WriteStartArray();
            foreach (Location location in locations)
            {
                WritePosition(location, json);
            }

            json.WriteEndArray();
        }
        else
        {
            WritePosition(locations[0], json);
        }

        json.WriteEndObject();
    }

    private static void WritePosition(Location location, Utf8JsonWriter json)
    {
        bool isPlanar = location.IsPlanar();
        json.WriteStartArray();
        json.WriteNumberValue(isPlanar ? location.X : location.Longitude);
        json.WriteNumberValue(isPlanar ? location.Y : location.Latitude);
        json.WriteEndArray();
    }
}
