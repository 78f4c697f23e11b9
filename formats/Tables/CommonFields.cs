namespace Rumbo.Formats.Tables;

/// <summary>
/// The fields that several families have. Their aliases are only the headers that are certain by themselves. Other
/// headers and other languages are the business of <see cref="Columns.Vocabulary"/>.
/// </summary>
internal static class CommonFields
{
    /// <summary>Headers for the number of people who live at a place.</summary>
    public const string PopulationAliases = "population pop people inhabitants poblacion habitantes";

    public static readonly Field X = new("x", "xcoord xcoordinate coordx easting")
    {
        Role = FieldRole.PlanarCoordinate,
    };
    public static readonly Field Y = new("y", "ycoord ycoordinate coordy northing")
    {
        Role = FieldRole.PlanarCoordinate,
    };
    public static readonly Field Latitude = new("latitude", "lat latitud") { Role = FieldRole.Degrees };
    public static readonly Field Longitude = new("longitude", "lon lng long longitud") { Role = FieldRole.Degrees };

    // These three hold both coordinates in one cell, in the order of their names.
    public static readonly Field LatLon = new("latLon", "latlng latlong", IsNumeric: false)
    {
        Role = FieldRole.Position,
    };
    public static readonly Field LonLat = new("lonLat", "lnglat longlat", IsNumeric: false)
    {
        Role = FieldRole.Position,
    };
    public static readonly Field XY = new("xy", IsNumeric: false) { Role = FieldRole.Position };

    public static readonly Field ServiceTime = new(
        "serviceTime",
        "service serviceduration stoptime servicio tiempodeservicio | duration duracion"
    )
    {
        Role = FieldRole.ServiceTime,
    };

    /// <summary>Both ends of a time window in one cell.</summary>
    public static readonly Field Window = new(
        "window",
        "timewindow ventana horario | windows timewindows",
        IsNumeric: false
    )
    {
        Role = FieldRole.Window,
    };

    public static readonly Field WindowStart = new(
        "start",
        "windowstart twstart starttime ready readytime earliest earliesttime open opens opening opentime "
            + "inicio apertura | from desde | debut ouverture abertura beginn von"
    )
    {
        Role = FieldRole.WindowStart,
    };

    public static readonly Field WindowEnd = new(
        "end",
        "windowend twend endtime duetime latest latesttime close closes closing closetime fin cierre "
            + "| due duedate to until hasta | fermeture fim ende bis"
    )
    {
        Role = FieldRole.WindowEnd,
    };

    /// <summary>The position of a visit on its route, in a plan's table.</summary>
    public static readonly Field Order = new("order", "position sequence seq");

    public static LocationFields Location { get; } = new(X, Y, Latitude, Longitude, LatLon, LonLat, XY);

    public static Field[] Coordinates { get; } = Location.All;

    public static WindowFields FirstWindow { get; } = new(Window, WindowStart, WindowEnd);

    /// <summary>
    /// Creates the id field for a table of things that are called by these nouns. For the noun "stop", the best
    /// headers are "id" and "stop id", then "name", "stop" and "stop name", and then general words such as "code".
    /// </summary>
    public static Field CreateId(params string[] nouns)
    {
        string idAliases = string.Join(' ', nouns.Select(noun => $"{noun}id id{noun}"));
        string nameAliases = string.Join(' ', nouns.Select(noun => $"{noun} {noun}name"));
        string aliases = $"{idAliases} | name nombre {nameAliases} | code codigo clave custno label | nome nom";
        return new Field("id", aliases, IsNumeric: false) { Role = FieldRole.Id };
    }

    /// <summary>Creates the id field for a table whose rows another table refers to.</summary>
    public static Field CreateReferencedId(params string[] nouns) =>
        CreateId(nouns) with
        {
            Role = FieldRole.ReferencedId,
        };
}
