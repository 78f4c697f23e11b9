using Rumbo.Common;
using Rumbo.Core.Geometry;

namespace Rumbo.Core.Validation;

/// <summary>
/// Checks a problem's <c>travel</c> field together with its locations, and builds the distances and durations between
/// its places.
/// </summary>
internal static class TravelChecker
{
    /// <summary>The largest coordinate or amount. Squares and sums of values up to this stay finite.</summary>
    public const double MaxValue = 1e100;

    /// <summary>
    /// Returns the travel costs between the places, indexed in their order, or null if there are errors.
    /// </summary>
    /// <param name="travel">The caller's matrices, rounding and speed.</param>
    /// <param name="places">All places of the problem.</param>
    /// <param name="usesTime">Whether the family needs durations as well as distances.</param>
    /// <param name="errors">Receives the errors.</param>
    /// <param name="warnings">Receives a warning for each field that is ignored or looks like a mistake.</param>
    /// <param name="path">The path of <paramref name="travel"/> in the request.</param>
    public static TravelCosts? Check(
        Travel travel,
        PlaceField[] places,
        bool usesTime,
        ValidationErrors errors,
        List<string> warnings,
        string path = "problem.travel"
    )
    {
        int errorsBefore = errors.Count;
        int matrixSize = travel.Distances.Count > 0 ? travel.Distances.Count : travel.Durations.Count;
        bool isOnSphere = LocationChecker.IsOnSphere(places);
        CheckLocations(places, new LocationChecker(matrixSize, isOnSphere, errors));
        CheckSettings(travel, path, errors);
        Matrix? distances = MatrixChecker.Check(travel.Distances, $"{path}.distances", errors);
        Matrix? durations = MatrixChecker.Check(travel.Durations, $"{path}.durations", errors);
        if (usesTime && isOnSphere && matrixSize == 0 && !travel.HasSpeed)
        {
            errors.Add($"{path}.speed", "is required with latitude and longitude, in kilometres per unit of time");
        }

        if (errors.Count > errorsBefore)
        {
            return null;
        }

        FarPlaceFinder.AddWarnings(places, warnings);
        double speed = travel.HasSpeed && durations is null ? travel.Speed : 1;
        if (usesTime && travel.HasSpeed && durations is not null)
        {
            warnings.Add("travel.speed is ignored, because travel has durations.");
        }

        // With durations alone, the contract takes each distance to be equal to the duration.
        distances ??= durations;
        if (distances is null)
        {
            Point[] points = Array.ConvertAll(places, place => ToPoint(place.Location!, isOnSphere));
            var computed = new ComputedDistances(points, isOnSphere, travel.Rounding, travel.GetDetour());
            return new TravelCosts(computed, computed, speed);
        }

        Matrix? separateDurations = durations == distances ? null : durations;
        WarnAboutMatrices(travel, distances, usesTime ? separateDurations : null, warnings);
        int[] rows = Array.ConvertAll(places, place => place.Location!.Index);
        var placeDistances = new MatrixDistances(distances, rows);
        MatrixDistances timeBasis = separateDurations is null ? placeDistances : new(separateDurations, rows);
        return new TravelCosts(placeDistances, timeBasis, speed);
    }

    /// <summary>
    /// Returns the places as points in a plane, or null unless they all have the same kind of coordinates. Latitudes
    /// and longitudes get an equirectangular projection that is centred on the last place.
    /// </summary>
    public static Point[]? ProjectToPlane(PlaceField[] places)
    {
        Location[] locations = Array.ConvertAll(places, place => place.Location!);
        if (Array.TrueForAll(locations, location => location.HasX))
        {
            return Array.ConvertAll(locations, location => new Point(location.X, location.Y));
        }

        if (!Array.TrueForAll(locations, location => location.HasLatitude))
        {
            return null;
        }

        Location centre = locations[^1];
        double longitudeScale = Math.Cos(double.DegreesToRadians(centre.Latitude));
        return Array.ConvertAll(locations, location =>
        {
            double degreesEast = Math.IEEERemainder(location.Longitude - centre.Longitude, 360);
            return new Point(longitudeScale * degreesEast, location.Latitude);
        });
    }

    /// <summary>
    /// Checks the locations of a family that has no <c>travel</c>, and uses coordinates only for drawing.
    /// </summary>
    public static void CheckOptionalLocations(PlaceField[] places, ValidationErrors errors, List<string> warnings)
    {
        int errorsBefore = errors.Count;
        var checker = new LocationChecker(matrixSize: 0, LocationChecker.IsOnSphere(places), errors);
        foreach (PlaceField place in places)
        {
            if (place.Location is { HasIndex: true })
            {
                place.AddError(errors, "location.index", "means nothing here; give coordinates");
            }
            else if (place.Location is not null)
            {
                checker.Check(place);
            }
        }

        if (errors.Count == errorsBefore)
        {
            FarPlaceFinder.AddWarnings(places, warnings);
        }
    }

    private static void CheckLocations(PlaceField[] places, LocationChecker checker)
    {
        for (int index = 0; index < places.Length; index++)
        {
            // A depot that is also the end depot is listed twice, and its errors should be reported once.
            bool repeatsDepot =
                index > 0 && places[index].Position is null && places[index].List == places[index - 1].List;
            if (!repeatsDepot)
            {
                checker.Check(places[index]);
            }
        }
    }

    private static void CheckSettings(Travel travel, string path, ValidationErrors errors)
    {
        if (!Enum.IsDefined(travel.Rounding))
        {
            errors.Add($"{path}.rounding", $"{(int)travel.Rounding} is not a rounding");
        }

        if (travel.HasSpeed && travel.Speed is not (>= 1 / MaxValue and <= MaxValue))
        {
            errors.Add($"{path}.speed", $"must be a number from 1e-100 to 1e100, not {travel.Speed}");
        }

        travel.CheckDetour(path, errors);
        if (travel.Roads is not null)
        {
            errors.Add($"{path}.roads", "is turned into matrices by the gateway, so send this request to the gateway");
        }

        bool hasBothMatrices = travel.Distances.Count > 0 && travel.Durations.Count > 0;
        if (hasBothMatrices && travel.Distances.Count != travel.Durations.Count)
        {
            string rowCount = MessageText.Pluralise(travel.Durations.Count, "row");
            errors.Add($"{path}.durations", $"has {rowCount}, but distances has {travel.Distances.Count}");
        }
    }

    private static void WarnAboutMatrices(Travel travel, Matrix distances, Matrix? durations, List<string> warnings)
    {
        if (travel.Rounding > Rounding.None)
        {
            warnings.Add(
                "travel.rounding applies only to distances computed from coordinates; the matrix is used as given."
            );
        }

        if (travel.HasDetour)
        {
            warnings.Add(
                "travel.detour applies only to distances computed from coordinates; the matrix is used as given."
            );
        }

        int hugeEntries = distances.HugeEntryCount + (durations?.HugeEntryCount ?? 0);
        if (hugeEntries > 0)
        {
            warnings.Add(
                $"The matrix has {MessageText.Pluralise(hugeEntries, "value")} of 1e9 or more, "
                    + "taken as ordinary long roads. Where there is no road, write \"Infinity\"."
            );
        }
    }

    private static Point ToPoint(Location location, bool isOnSphere) =>
        isOnSphere ? Point.OnSphere(location.Latitude, location.Longitude) : new Point(location.X, location.Y);
}
