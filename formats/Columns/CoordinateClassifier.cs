using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Tables;
using static Rumbo.Formats.Tables.CommonFields;

namespace Rumbo.Formats.Columns;

/// <summary>
/// Finds the coordinates of a table's places. They may be two columns of degrees, two columns of x and y, or one column
/// that holds both. Degrees are preferred if a table has several of these, because their unit is known.
/// </summary>
internal static class CoordinateClassifier
{
    private const string PairReason = "its header names that coordinate and its values fit";
    private const double MaxLatitude = 90;
    private const double MaxLongitude = 180;

    // Places of one planning problem lie within about this many degrees of each other.
    private const double MaxRegionDegrees = 20;

    // Coordinates in a plane usually begin near the origin. Degrees are taken as certain only this many of their own
    // extents away from it.
    private const double MinExtentsFromOrigin = 2;
    private const int MinPlacesForEvidence = 3;
    private const int MinDecimalsOfDegrees = 2;

    private static readonly Field[][] Systems =
    [
        [Latitude, Longitude],
        [X, Y],
        [LatLon],
        [LonLat],
        [XY],
    ];

    /// <summary>If the user chose a column for one kind of coordinates, the other kinds are not looked for.</summary>
    public static void CloseOtherSystems(ColumnMapping mapping)
    {
        Field[][] chosen = Array.FindAll(Systems, system => system.Any(mapping.Table.Has));
        if (chosen.Length == 0)
        {
            return;
        }

        foreach (Field field in Systems.Except(chosen).SelectMany(system => system))
        {
            mapping.Close(field);
        }
    }

    public static void Infer(ColumnMapping mapping)
    {
        Table table = mapping.Table;
        if (!table.Schema.Fields.Contains(Latitude))
        {
            return;
        }

        InferPair(mapping, (Latitude, Topic.Latitude), (Longitude, Topic.Longitude), IsDegrees);
        if (!HasCompleteSystem(table))
        {
            InferPair(mapping, (X, Topic.X), (Y, Topic.Y), column => column.Profile.Kind == ContentKind.Number);
        }

        if (!HasCompleteSystem(table))
        {
            InferFromOneColumn(mapping);
        }

        if (!Coordinates.Any(table.Has))
        {
            InferFromWidthAndLength(mapping);
        }

        if (!Coordinates.Any(table.Has))
        {
            GuessFromValues(mapping);
        }

        KeepBestSystem(mapping);
        RecogniseDegreesAsXY(mapping);
    }

    private static bool HasCompleteSystem(Table table) => Systems.Any(system => system.All(table.Has));

    private static bool IsDegrees(Column column) =>
        column.Profile.Kind == ContentKind.Angle
        || (column.Profile.Kind == ContentKind.Number && column.Profile.IsWithin(MaxLongitude));

    /// <summary>
    /// Both fields must have a column. Alone, "Länge" or "x" is more likely to be the size of a parcel.
    /// </summary>
    private static void InferPair(
        ColumnMapping mapping,
        (Field Field, Topic Topic) first,
        (Field Field, Topic Topic) second,
        Func<Column, bool> hasSuitableCells
    )
    {
        Column[] FindMatches(Topic topic, Topic otherTopic) =>
            [
                .. mapping.Candidates.Where(column =>
                    column.Header.Topics.HasAny(topic)
                    && !column.Header.Topics.HasAny(otherTopic)
                    && hasSuitableCells(column)
                    && !IsSize(column)
                ),
            ];

        Column[] firstMatches = FindMatches(first.Topic, second.Topic);
        Column[] secondMatches = FindMatches(second.Topic, first.Topic);
        bool hasFirst = firstMatches.Length > 0 || mapping.Table.Has(first.Field);
        bool hasSecond = secondMatches.Length > 0 || mapping.Table.Has(second.Field);
        if (hasFirst && hasSecond)
        {
            mapping.InferFromOnly(first.Field, firstMatches, PairReason);
            mapping.InferFromOnly(second.Field, secondMatches, PairReason);
        }
    }

    // The German words for latitude and longitude also mean width and length.
    private static bool IsSize(Column column)
    {
        bool isWidthOrLength = column.Header.Words.Intersect(["breite", "lange", "laenge"]).Any();
        return isWidthOrLength && column.Profile.Kind == ContentKind.Number && !column.Profile.IsPrecise;
    }

    /// <summary>
    /// Without other coordinates, "Breite" and "Länge" need fewer decimals if they lie in one region far from zero.
    /// </summary>
    private static void InferFromWidthAndLength(ColumnMapping mapping)
    {
        Column? FindColumn(Topic topic, double maxDegrees) =>
            mapping.Candidates.FirstOrDefault(column =>
                column.Header.Words.Length == 1
                && column.Header.Topics.HasAny(topic)
                && column.Profile.HasDecimals(1)
                && column.Profile.IsWithin(maxDegrees)
                && ListNonZero(column).Length > 0
            );

        if (
            FindColumn(Topic.Latitude, MaxLatitude) is not { } latitude
            || FindColumn(Topic.Longitude, MaxLongitude) is not { } longitude
        )
        {
            return;
        }

        bool fits =
            (latitude.Profile.HasDecimals(MinDecimalsOfDegrees) || longitude.Profile.HasDecimals(MinDecimalsOfDegrees))
            && Math.Max(Extent(latitude), Extent(longitude)) <= MaxRegionDegrees
            && DistanceFromOrigin(latitude, longitude) > MaxRegionDegrees;
        if (fits && mapping.IsOpen(Latitude) && mapping.IsOpen(Longitude))
        {
            mapping.InferFromOnly(Latitude, [latitude], PairReason);
            mapping.InferFromOnly(Longitude, [longitude], PairReason);
        }
    }

    private static void InferFromOneColumn(ColumnMapping mapping)
    {
        Column[] matches = [.. mapping.Candidates.Where(column => column.Profile.Kind == ContentKind.Position)];
        if (matches.Length == 0 || !mapping.IsOpen(LatLon))
        {
            return;
        }

        if (matches.Length > 1)
        {
            mapping.ReportAmbiguity(DecideOrder(mapping, matches[0]).Field, matches);
            return;
        }

        ColumnDecision decision = DecideOrder(mapping, matches[0]);
        if (mapping.IsOpen(decision.Field))
        {
            mapping.Add(decision);
        }
    }

    /// <summary>Decides which coordinate comes first in a column that holds both.</summary>
    private static ColumnDecision DecideOrder(ColumnMapping mapping, Column column)
    {
        ColumnDecision Infer(Field field, string reason) => new(field, column, DecisionSource.Inferred, reason);

        CoordinatePair[] pairs = [.. column.Profile.Samples.Select(CoordinateText.ParsePair).OfType<CoordinatePair>()];
        double maxFirst = pairs.Max(pair => Math.Abs(pair.First));
        double maxSecond = pairs.Max(pair => Math.Abs(pair.Second));
        if (Math.Max(maxFirst, maxSecond) > MaxLongitude || Math.Min(maxFirst, maxSecond) > MaxLatitude)
        {
            return Infer(XY, "its cells are pairs of coordinates that are too large for degrees");
        }

        if (pairs[0].IsLatitudeFirst is bool isLatitudeFirst)
        {
            return Infer(isLatitudeFirst ? LatLon : LonLat, "its cells are positions in a notation with that order");
        }

        Topic firstNamed = column
            .Header.Words.Select(Vocabulary.FindTopics)
            .FirstOrDefault(topics => topics.HasAny(Topic.Latitude | Topic.Longitude));
        if (firstNamed != Topic.None)
        {
            return Infer(firstNamed.HasAny(Topic.Latitude) ? LatLon : LonLat, "its header gives that order");
        }

        if (Math.Max(maxFirst, maxSecond) > MaxLatitude)
        {
            return Infer(maxFirst > MaxLatitude ? LonLat : LatLon, "only that order gives valid latitudes");
        }

        // Online maps put the latitude first. A pair in square brackets is usually from GeoJSON, which does not.
        bool isBracketed = column.Profile.Samples[0].StartsWith('[');
        return new ColumnDecision(
            isBracketed ? LonLat : LatLon,
            column,
            DecisionSource.Guessed,
            $"such pairs usually have the {(isBracketed ? "longitude" : "latitude")} first"
        )
        {
            Remedy = $"For the other order, give {mapping.FormatFlag(isBracketed ? LatLon : LonLat, column)}.",
        };
    }

    /// <summary>Takes two neighbouring columns of precise degrees under headers that say nothing.</summary>
    private static void GuessFromValues(ColumnMapping mapping)
    {
        Column[] matches =
        [
            .. mapping.Candidates.Where(column =>
                (column.Header.Topics & ~(Topic.Position | Topic.Number)) == Topic.None && column.Profile.IsPrecise
            ),
        ];
        if (matches is not [Column first, Column second] || second.Index != first.Index + 1)
        {
            return;
        }

        if (!mapping.IsOpen(Latitude) || !mapping.IsOpen(Longitude) || !IsCompactRegion(first, second))
        {
            return;
        }

        bool isLatitudeFirst = first.Profile.IsWithin(MaxLatitude);
        Column latitude = isLatitudeFirst ? first : second;
        Column longitude = isLatitudeFirst ? second : first;
        string swapped = FormatFlags(mapping, latitude: longitude, longitude: latitude);
        GuessDegrees(mapping, latitude, longitude, $"If the two are the other way round, give {swapped}.");
    }

    /// <summary>A GIS export often has the same places twice. The columns of the other systems become unused.</summary>
    private static void KeepBestSystem(ColumnMapping mapping)
    {
        bool IsFilled(Field field) => mapping[field] is { Column.Profile.Kind: not ContentKind.Empty };

        if (Array.Find(Systems, system => system.All(IsFilled)) is not { } best)
        {
            return;
        }

        foreach (Field field in Coordinates.Except(best).Where(field => mapping[field]?.Source != DecisionSource.Flag))
        {
            mapping.Remove(field);
        }
    }

    /// <summary>GIS programs export longitude and latitude under the headers X and Y.</summary>
    private static void RecogniseDegreesAsXY(ColumnMapping mapping)
    {
        if (mapping[X] is not { } x || mapping[Y] is not { } y)
        {
            return;
        }

        bool isSettled =
            x.Source == DecisionSource.Flag || y.Source == DecisionSource.Flag || x.Column.Unit is not null;
        if (isSettled || !mapping.IsOpen(Latitude) || !mapping.IsOpen(Longitude))
        {
            return;
        }

        bool isCompact = IsCompactRegion(x.Column, y.Column);
        bool isPrecise = x.Column.Profile.IsPrecise && y.Column.Profile.IsPrecise;
        ReadContext context = mapping.Table.Context;
        if (mapping.Table.Rows.Length >= MinPlacesForEvidence)
        {
            context.AreXAndYDegrees ??= isCompact && isPrecise;
        }

        bool isYLatitude = y.Column.Profile.IsWithin(MaxLatitude);
        Column latitude = isYLatitude ? y.Column : x.Column;
        Column longitude = isYLatitude ? x.Column : y.Column;
        if (context.AreXAndYDegrees == true)
        {
            mapping.Remove(X);
            mapping.Remove(Y);
            GuessDegrees(
                mapping,
                latitude,
                longitude,
                $"If they are coordinates in a plane, give --column x={MessageText.Truncate(x.Column.Header.Text)}. "
                    + "If they are the other way round, give "
                    + $"{FormatFlags(mapping, latitude: longitude, longitude: latitude)}."
            );
            return;
        }

        bool isWideRegion =
            isPrecise
            && CouldBeDegrees(x.Column, y.Column)
            && DistanceFromOrigin(x.Column, y.Column) > MaxRegionDegrees;
        if (isCompact || isWideRegion)
        {
            mapping.Warnings.Add(
                $"{mapping.Table.Grid.Name}: {MessageText.Quote(x.Column.Header.Text)} and "
                    + $"{MessageText.Quote(y.Column.Header.Text)} are read as coordinates in a plane. "
                    + $"If they are degrees, give {FormatFlags(mapping, latitude, longitude)}."
            );
        }
    }

    private static string FormatFlags(ColumnMapping mapping, Column latitude, Column longitude) =>
        $"{mapping.FormatFlag(Latitude, latitude)} {mapping.FormatFlag(Longitude, longitude)}";

    /// <summary>One warning is enough for the pair, so only the latitude counts as a guess.</summary>
    private static void GuessDegrees(ColumnMapping mapping, Column latitude, Column longitude, string remedy)
    {
        string reason = $"its values and those of {MessageText.Quote(longitude.Header.Text)} look like degrees";
        mapping.Add(new ColumnDecision(Latitude, latitude, DecisionSource.Guessed, reason) { Remedy = remedy });
        mapping.Add(new ColumnDecision(Longitude, longitude, DecisionSource.Inferred, "its values look like degrees"));
    }

    private static bool CouldBeDegrees(Column first, Column second)
    {
        bool IsInRange(Column column) =>
            column.Profile.HasDecimals(MinDecimalsOfDegrees)
            && column.Profile.IsWithin(MaxLongitude)
            && ListNonZero(column).Length >= MinPlacesForEvidence;

        bool hasLatitude = first.Profile.IsWithin(MaxLatitude) || second.Profile.IsWithin(MaxLatitude);
        return hasLatitude && IsInRange(first) && IsInRange(second);
    }

    private static bool IsCompactRegion(Column first, Column second)
    {
        if (!CouldBeDegrees(first, second))
        {
            return false;
        }

        double extent = Math.Max(Extent(first), Extent(second));
        return extent <= MaxRegionDegrees
            && DistanceFromOrigin(first, second) >= Math.Max(1, MinExtentsFromOrigin * extent);
    }

    private static double Extent(Column column) => ListNonZero(column).Max() - ListNonZero(column).Min();

    private static double DistanceFromOrigin(Column first, Column second) =>
        Math.Max(ListNonZero(first).Min(Math.Abs), ListNonZero(second).Min(Math.Abs));

    // A geocoder that fails writes zeros, which say nothing about where the other places are.
    private static double[] ListNonZero(Column column) => Array.FindAll(column.Profile.Numbers, number => number != 0);
}
