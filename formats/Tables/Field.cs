namespace Rumbo.Formats.Tables;

/// <summary>Something that a column can hold.</summary>
/// <param name="Name">As <c>--column</c> and messages give it.</param>
/// <param name="Others">Its other usual headers, as keys. Those after a bar count only where none before it is there.</param>
/// <param name="IsFigure">Its cells are numbers, so they show the table's decimal mark.</param>
internal sealed record Field(string Name, string Others = "", bool IsFigure = true)
{
    private readonly string[][] ranks =
        [.. $"{new Header(Name).Key} {Others}".Split('|').Select(rank => rank.Split(' ', StringSplitOptions.RemoveEmptyEntries))];

    /// <summary>Lower is better. Null if the header is none of its names.</summary>
    public int? Rank(Header header) =>
        Array.FindIndex(ranks, names => names.Contains(header.Key) || names.Contains(header.Stem)) is >= 0 and int rank ? rank : null;
}

/// <summary>A table that a family reads.</summary>
/// <param name="Name">Of its file or sheet, and as <c>--table</c> gives it.</param>
/// <param name="Others">Its other usual names, as keys.</param>
/// <param name="Fields">Its columns.</param>
internal sealed record Schema(string Name, string Others, params Field[] Fields)
{
    private readonly Field names = new(Name, Others);

    public bool IsCalled(string name) => names.Rank(new Header(name)) is not null;
}

/// <summary>The fields that several families have.</summary>
internal static class Fields
{
    /// <summary>Headers for how many people a place has.</summary>
    public const string People = "population pop people inhabitants poblacion habitantes";

    public static readonly Field X = new("x", "xcoord xcoordinate coordx easting");
    public static readonly Field Y = new("y", "ycoord ycoordinate coordy northing");
    public static readonly Field Latitude = new("latitude", "lat latitud");
    public static readonly Field Longitude = new("longitude", "lon lng long longitud");
    public static readonly Field ServiceTime =
        new("serviceTime", "service serviceduration stoptime servicio tiempodeservicio | duration duracion");
    public static readonly Field Window = new("window", "timewindow ventana horario", IsFigure: false);

    public static readonly Field Start = new(
        "start",
        "windowstart twstart starttime ready readytime earliest earliesttime open opens opening opentime inicio apertura | from desde");

    public static readonly Field End = new(
        "end", "windowend twend endtime duetime latest latesttime close closes closing closetime fin cierre | due duedate to until hasta");

    public static readonly Field Order = new("order", "position sequence seq");

    public static Field[] Location { get; } = [X, Y, Latitude, Longitude];

    /// <summary>The id of a thing that has these other names, such as <c>stop</c>.</summary>
    public static Field Id(params string[] nouns) => new(
        "id",
        $"{string.Join(' ', nouns.Select(noun => $"{noun}id id{noun}"))} | name nombre " +
        $"{string.Join(' ', nouns.Select(noun => $"{noun} {noun}name"))}" +
        " | code codigo clave custno label",
        IsFigure: false);
}
