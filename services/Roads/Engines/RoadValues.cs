using System.Text.Json;
using Rumbo.Common;

namespace Rumbo.Roads.Engines;

/// <summary>A position in millionths of a degree, which is the precision that both engines work with.</summary>
internal readonly record struct Coordinate(int LatitudeE6, int LongitudeE6)
{
    private const double Scale = 1e6;

    public double Latitude => LatitudeE6 / Scale;

    public double Longitude => LongitudeE6 / Scale;

    public static Coordinate FromLocation(Location location) =>
        new((int)Math.Round(location.Latitude * Scale), (int)Math.Round(location.Longitude * Scale));

    /// <summary>Reads a position from an engine's answer, and throws if it is out of range.</summary>
    public static Coordinate Read(JsonElement latitude, JsonElement longitude)
    {
        var location = new Location { Latitude = latitude.GetDouble(), Longitude = longitude.GetDouble() };
        return location.FindRoadError() is { } error
            ? throw new FormatException($"A position {error}.")
            : FromLocation(location);
    }

    public double MeasureKilometresTo(Coordinate other) =>
        GreatCircle.MeasureKilometres(ToLocation(), other.ToLocation());

    private Location ToLocation() => new() { Latitude = Latitude, Longitude = Longitude };
}

/// <summary>A location that an engine has looked for on its roads.</summary>
/// <param name="Position">Where the caller put it.</param>
/// <param name="SnapKilometres">How far it is moved to reach a road, or infinity if the engine found none.</param>
internal sealed record Waypoint(Coordinate Position, double SnapKilometres)
{
    /// <summary>The position that is sent to the engine for tables and routes.</summary>
    public Coordinate RequestPosition { get; init; } = Position;
}

/// <summary>
/// The length and the travel time of the way between two waypoints. Whole tenths keep an engine's figures exactly, in
/// half the memory of doubles.
/// </summary>
internal readonly record struct RoadCost(int Decimetres, int Deciseconds)
{
    private const double TenthsPerUnit = 10;

    // OSRM can give a slightly negative figure for two positions that are very close. Anything lower is nonsense.
    private const double MinFigure = -100;
    private const double MaxFigure = 2e8;

    public static RoadCost Zero => default;

    public static RoadCost NoRoad => new(-1, -1);

    /// <summary>
    /// Reads an engine's distance and its time in seconds. A null in either means no road: Valhalla can give such a
    /// pair a distance of 0.
    /// </summary>
    public static RoadCost Read(JsonElement distance, double metresPerUnit, JsonElement seconds)
    {
        if (distance.ValueKind == JsonValueKind.Null || seconds.ValueKind == JsonValueKind.Null)
        {
            return NoRoad;
        }

        return new RoadCost(ToTenths(distance.GetDouble() * metresPerUnit), ToTenths(seconds.GetDouble()));
    }

    public double GetDistance(RoadOptions roads) =>
        this == NoRoad ? double.PositiveInfinity : Decimetres / (TenthsPerUnit * roads.GetMetresPerUnit());

    public double GetDuration(RoadOptions roads) =>
        this == NoRoad ? double.PositiveInfinity : Deciseconds / (TenthsPerUnit * roads.GetSecondsPerUnit());

    private static int ToTenths(double figure) =>
        figure is >= MinFigure and <= MaxFigure
            ? (int)Math.Round(Math.Max(0, figure) * TenthsPerUnit)
            : throw new FormatException($"{figure} is not a possible distance or time.");
}

/// <summary>The way between two waypoints, with its line as an encoded polyline of six decimal places.</summary>
internal sealed record RoadLine(RoadCost Cost, string Polyline)
{
    private const int Precision = 6;

    public static RoadLine NoRoad { get; } = new(RoadCost.NoRoad, "");

    /// <summary>Reads an engine's line, and throws if it cannot be decoded.</summary>
    public static RoadLine Read(RoadCost cost, JsonElement polyline)
    {
        var line = new RoadLine(cost, polyline.GetString() ?? "");
        return line.DecodePoints().Count > 0 ? line : throw new FormatException("The line has no points.");
    }

    public List<Location> DecodePoints() => EncodedPolyline.Decode(Polyline, Precision);
}
