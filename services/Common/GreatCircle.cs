namespace Rumbo.Common;

/// <summary>Measures distances on the sphere that the contract takes the Earth to be.</summary>
internal static class GreatCircle
{
    public const double EarthRadiusKilometres = 6371.0088;

    /// <summary>The length of one degree of latitude.</summary>
    public const double KilometresPerDegree = EarthRadiusKilometres * Math.PI / 180;

    /// <summary>Returns the distance between two latitudes and longitudes, by the haversine formula.</summary>
    public static double MeasureKilometres(Location from, Location to)
    {
        double northward = Math.Sin(double.DegreesToRadians(to.Latitude - from.Latitude) / 2);
        double eastward = Math.Sin(double.DegreesToRadians(to.Longitude - from.Longitude) / 2);
        double narrowing =
            Math.Cos(double.DegreesToRadians(from.Latitude)) * Math.Cos(double.DegreesToRadians(to.Latitude));
        double haversine = (northward * northward) + (narrowing * eastward * eastward);
        return 2 * EarthRadiusKilometres * Math.Asin(Math.Min(1, Math.Sqrt(haversine)));
    }
}
