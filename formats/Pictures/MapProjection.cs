using Rumbo.Formats.Output;

namespace Rumbo.Formats.Pictures;

/// <summary>
/// Places a problem's locations on a plane, with x to the east and y to the north. It uses latitude and longitude if
/// there are any, and otherwise x and y. Without any coordinates, it estimates positions from the distance matrix.
/// </summary>
internal sealed class MapProjection
{
    private const double KilometresPerDegree = 111.195;

    // This keeps a map near a pole from having no width.
    private const double MinLongitudeScale = 0.01;

    // Larger coordinates would overflow when the map is scaled.
    private const double MaxCoordinate = 1e300;

    private readonly Func<Location, Point?> project;

    /// <summary>Chooses the projection that suits these locations.</summary>
    /// <param name="locations">The locations. If nothing else is possible, they form a ring in this order.</param>
    /// <param name="travel">The matrices, which are used only if there are no coordinates.</param>
    /// <param name="lines">The roads that the routes follow.</param>
    public MapProjection(IEnumerable<Location?> locations, Travel? travel, RoadLines lines)
    {
        Lines = lines;
        Location[] all = [.. locations.OfType<Location>()];
        Location[] geographic = Array.FindAll(all, location => location.IsGeographic());
        if (geographic.Length > 0)
        {
            project = CreateEquirectangular(geographic);
            UnitSuffix = " km";
        }
        else if (Array.Exists(all, location => location.IsPlanar()))
        {
            project = ProjectPlanar;
            UnitSuffix = "";
        }
        else
        {
            (project, Footnote) = CreateFromMatrix(all, travel);
        }

        bool hasMatrix = Array.Exists(all, location => location.HasIndex);
        IsToScale = UnitSuffix is not null && !hasMatrix && !lines.HasRoads && !lines.HasDetour;
        if (!lines.HasLines && (hasMatrix || lines.HasRoads))
        {
            Footnote ??= "Lines are drawn straight, while the figures are those of the roads.";
        }

        Points = [.. all.Select(project).OfType<Point>()];
    }

    public RoadLines Lines { get; }

    /// <summary>The positions of all the locations that could be placed.</summary>
    public Point[] Points { get; }

    /// <summary>The text after the number on the scale bar, or null if the map has no scale.</summary>
    public string? UnitSuffix { get; }

    /// <summary>Whether distances on the map are the problem's distances, so that a radius is a circle.</summary>
    public bool IsToScale { get; }

    /// <summary>A sentence that warns the reader of what the map does not show, or null.</summary>
    public string? Footnote { get; }

    /// <summary>Returns the position of a location, or null if it cannot be placed.</summary>
    public Point? Project(Location? location) => location is null ? null : project(location);

    /// <summary>Creates a projection to kilometres that is true at the middle latitude of the locations.</summary>
    private static Func<Location, Point?> CreateEquirectangular(Location[] locations)
    {
        // Longitudes are measured from one of the places, so that a map across the 180th meridian is not split.
        double centralMeridian = locations[0].Longitude;
        double south = locations.Min(location => location.Latitude);
        double north = locations.Max(location => location.Latitude);
        double longitudeScale = Math.Max(MinLongitudeScale, Math.Cos(double.DegreesToRadians((south + north) / 2)));
        return location =>
        {
            if (!location.IsGeographic())
            {
                return null;
            }

            double degreesEast = Math.IEEERemainder(location.Longitude - centralMeridian, 360);
            return new Point(
                KilometresPerDegree * longitudeScale * degreesEast,
                KilometresPerDegree * location.Latitude
            );
        };
    }

    private static Point? ProjectPlanar(Location location)
    {
        bool isDrawable = location.IsPlanar() && Math.Abs(location.X) + Math.Abs(location.Y) < MaxCoordinate;
        return isDrawable ? new Point(location.X, location.Y) : null;
    }

    /// <summary>Estimates positions with <see cref="FastMap"/>, or uses a ring if roads are missing.</summary>
    private static (Func<Location, Point?> Project, string Footnote) CreateFromMatrix(
        Location[] locations,
        Travel? travel
    )
    {
        int[] matrixIndexes =
        [
            .. locations.Where(location => location.HasIndex).Select(location => location.Index).Distinct(),
        ];
        IList<MatrixRow> matrix = travel is { Distances.Count: > 0 } ? travel.Distances : travel?.Durations ?? [];
        Point[]? estimates = FastMap.EstimatePositions(matrixIndexes, matrix);

        Dictionary<int, Point> pointsByIndex = [];
        foreach ((int position, int matrixIndex) in matrixIndexes.Index())
        {
            double halfTurns = 2.0 * position / matrixIndexes.Length;
            pointsByIndex[matrixIndex] = estimates?[position]
                ?? new Point(double.SinPi(halfTurns), double.CosPi(halfTurns));
        }

        Point? FindPoint(Location location) =>
            location.HasIndex && pointsByIndex.TryGetValue(location.Index, out Point point) ? point : null;

        string layout = estimates is null ? "set in a ring" : "sketched from the matrix";
        return (FindPoint, $"The places have no coordinates, so they are {layout}.");
    }
}
