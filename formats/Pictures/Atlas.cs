using Rumbo.Formats.Output;

namespace Rumbo.Formats.Pictures;

/// <summary>Puts a problem's places on a flat map: by their coordinates, or else as well as the matrix allows.</summary>
internal sealed class Atlas
{
    private const double KilometresInDegree = 111.195;

    private readonly Func<Location, Spot?> find;

    /// <param name="locations">Where there are no coordinates and few roads, they form a ring in this order.</param>
    /// <param name="travel">Is needed only without coordinates.</param>
    public Atlas(IEnumerable<Location?> locations, Travel? travel)
    {
        Location[] all = [.. locations.OfType<Location>()], round = [.. all.Where(at => at.IsOnSphere())];
        bool hasMatrix = Array.Exists(all, at => at.HasIndex);
        if (round.Length > 0)
        {
            // Longitudes are taken from one of the places, so that a map across the 180th meridian stays whole.
            (double meridian, double middle) = (round[0].Longitude, (round.Min(at => at.Latitude) + round.Max(at => at.Latitude)) / 2);
            double squeeze = Math.Max(0.01, Math.Cos(double.DegreesToRadians(middle)));
            find = at => at.IsOnSphere()
                ? new(KilometresInDegree * squeeze * Math.IEEERemainder(at.Longitude - meridian, 360), KilometresInDegree * at.Latitude)
                : null;
            (Unit, IsTrue) = (" km", !hasMatrix);
        }
        else if (Array.Exists(all, at => at.IsFlat()))
        {
            find = at => at.IsFlat() && Math.Abs(at.X) + Math.Abs(at.Y) < 1e300 ? new(at.X, at.Y) : null;
            (Unit, IsTrue) = ("", !hasMatrix);
        }
        else
        {
            int[] rows = [.. all.Where(at => at.HasIndex).Select(at => at.Index).Distinct()];
            Spot[]? sketch = FastMap.Sketch(rows, travel is { Distances.Count: > 0 } ? travel.Distances : travel?.Durations ?? []);
            Dictionary<int, Spot> spots = rows.Index().ToDictionary(row => row.Item, row =>
                sketch?[row.Index] ?? new(double.SinPi(2.0 * row.Index / rows.Length), double.CosPi(2.0 * row.Index / rows.Length)));
            find = at => at.HasIndex && spots.TryGetValue(at.Index, out Spot spot) ? spot : null;
            Remark = $"The places have no coordinates, so they are {(sketch is null ? "set in a ring" : "sketched from the matrix")}.";
        }
        if (hasMatrix) Remark ??= "Lines are drawn straight, while the figures are those of the roads.";
        Spots = [.. all.Select(at => find(at)).OfType<Spot>()];
    }

    public Spot[] Spots { get; }

    /// <summary>Follows a figure on the scale. Null if the map has no scale.</summary>
    public string? Unit { get; }

    /// <summary>The problem's distances are those on the map, so that a radius is a circle.</summary>
    public bool IsTrue { get; }

    public string? Remark { get; }

    public Spot? this[Location? at] => at is null ? null : find(at);
}
