using Rumbo.Common;

namespace Rumbo.Formats.Tables;

/// <summary>The fields that can hold the coordinates of one place.</summary>
internal sealed record LocationFields(
    Field X,
    Field Y,
    Field Latitude,
    Field Longitude,
    Field LatLon,
    Field LonLat,
    Field XY
)
{
    public Field[] All => [X, Y, Latitude, Longitude, LatLon, LonLat, XY];
}

/// <summary>
/// Reads the location in each row of a table, from two columns of coordinates or from one that holds both.
/// </summary>
internal sealed class LocationReader
{
    // These are x and y, or longitude and latitude. If one column holds both coordinates, they are the same column.
    private readonly Column? eastColumn;
    private readonly Column? northColumn;
    private readonly bool isLatitudeFirst;

    /// <summary>Finds the columns of coordinates.</summary>
    /// <param name="table">The table.</param>
    /// <param name="fields">The fields of the place.</param>
    /// <param name="areXAndYDegrees">Whether columns for x and y hold longitudes and latitudes.</param>
    public LocationReader(Table table, LocationFields fields, bool areXAndYDegrees = false)
    {
        IsGeographic = new[] { fields.Latitude, fields.Longitude, fields.LatLon, fields.LonLat }.Any(table.Has);
        bool isPlanar = table.Has(fields.X) || table.Has(fields.Y) || table.Has(fields.XY);
        if (isPlanar && IsGeographic)
        {
            throw ValidationErrors.CreateException(
                table.DescribeHeaderRow(),
                "has columns for x and y, and for latitude and longitude; "
                    + $"choose with --column {fields.X.Name}=HEADER or --column {fields.Latitude.Name}=HEADER"
            );
        }

        if ((table[fields.LatLon] ?? table[fields.LonLat] ?? table[fields.XY]) is { } pairColumn)
        {
            eastColumn = pairColumn;
            northColumn = pairColumn;
            isLatitudeFirst = table.Has(fields.LatLon);
        }
        else if (isPlanar || IsGeographic)
        {
            eastColumn = table.Require(isPlanar ? fields.X : fields.Longitude);
            northColumn = table.Require(isPlanar ? fields.Y : fields.Latitude);
        }

        IsGeographic |= isPlanar && areXAndYDegrees;
    }

    /// <summary>Whether the coordinates are latitude and longitude.</summary>
    public bool IsGeographic { get; }

    /// <summary>The column in which a missing location is reported, or null if the table has no coordinates.</summary>
    public Column? FirstColumn => eastColumn;

    /// <summary>Returns null if the row has no coordinates. An invalid one is recorded as an error.</summary>
    public Location? Read(int row)
    {
        if (eastColumn is null || northColumn is null || (eastColumn.IsMissing(row) && northColumn.IsMissing(row)))
        {
            return null;
        }

        (double east, double north) =
            eastColumn == northColumn
                ? ReadPair(eastColumn, row)
                : (ReadOne(eastColumn, row), ReadOne(northColumn, row));
        if (!IsGeographic)
        {
            return new Location { X = east, Y = north };
        }

        if (Math.Abs(north) > 90)
        {
            string hint = Math.Abs(north) <= 180 ? "; are latitude and longitude swapped?" : "";
            northColumn.AddError(row, $"must be a latitude from -90 to 90{hint}");
        }

        if (Math.Abs(east) > 180)
        {
            eastColumn.AddError(row, "must be a longitude from -180 to 180");
        }

        return new Location { Latitude = north, Longitude = east };
    }

    private double ReadOne(Column column, int row)
    {
        column.RequireValue(row);
        return (IsGeographic ? column.ReadDegrees(row) : column.ReadNumber(row)) ?? 0;
    }

    private (double East, double North) ReadPair(Column column, int row)
    {
        if (CoordinateText.ParsePair(column[row].ToString()) is not { } pair)
        {
            column.AddError(row, "is not a pair of coordinates, such as 57.141, -3.552");
            return default;
        }

        // A cell whose notation fixes the order is read in that order, whatever the rest of the column has.
        return pair.IsLatitudeFirst ?? isLatitudeFirst ? (pair.Second, pair.First) : (pair.First, pair.Second);
    }
}
