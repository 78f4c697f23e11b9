using Rumbo.Formats.Input;

namespace Rumbo.Formats.Tables;

/// <summary>A kind of value that a column can hold, with the headers by which the column is recognised.</summary>
/// <param name="Name">The field's name in <c>--column</c> and in messages.</param>
/// <param name="Aliases">
/// Its other common headers, each written as a <see cref="Header.Key"/>, with spaces between them. A bar starts a
/// lower rank, which is used only if no column matches a higher one. With <c>"demanda | quantity"</c>, a column called
/// quantity is the demand only if there is no column called demand or demanda.
/// </param>
/// <param name="IsNumeric">Whether the cells are numbers, which then help to detect the table's decimal mark.</param>
internal sealed record Field(string Name, string Aliases = "", bool IsNumeric = true)
{
    private readonly string[][] keysByRank = SplitIntoRanks($"{Header.ToKey(Name)} {Aliases}");

    public FieldRole Role { get; init; }

    /// <summary>The flag without which the field cannot change a plan, if there is one.</summary>
    public Flag? NeededWith { get; init; }

    /// <summary>
    /// A test of a column's cells, for a field whose headers can have other meanings. It replaces the usual test.
    /// </summary>
    public Func<Column, bool>? Accepts { get; init; }

    /// <summary>
    /// Whether several matching columns may be different kinds of load. They are then no error until the reader calls
    /// <see cref="Columns.ColumnMapping.SettleTie"/>.
    /// </summary>
    public bool DefersTies { get; init; }

    /// <summary>Whether the field is a map, which has a column such as <c>demands.kg</c> for each key.</summary>
    public bool IsMap { get; init; }

    /// <summary>For one entry of a map, the map's field and the key.</summary>
    public (Field Map, string Key)? Entry { get; private init; }

    /// <summary>Whether the field is one of a pair, such as the window of a pickup beside that of a delivery.</summary>
    public bool IsQualified => Qualifiers.Length > 0;

    /// <summary>Words of which a header must have one besides the alias, as "pickup" in "pickup window".</summary>
    private string[] Qualifiers { get; init; } = [];

    /// <summary>Returns the field for one key of this map.</summary>
    public Field ForKey(string key) => this with { Name = $"{Name}.{key}", IsMap = false, Entry = (this, key) };

    /// <summary>Returns the entry of this map that a text such as <c>demands.kg</c> names, or null.</summary>
    public Field? FindEntry(string text) =>
        text.Split('.', 2, StringSplitOptions.TrimEntries) is [string name, [_, ..] key]
        && Header.ToKey(name) == Header.ToKey(Name)
            ? ForKey(key)
            : null;

    /// <summary>
    /// Returns this field for one of several places in a row. With the prefix "pickup", x becomes pickupX, and its
    /// headers are those of x together with one of the qualifiers.
    /// </summary>
    public Field Qualify(string prefix, string[] qualifiers, string moreAliases = "") =>
        new(Name, $"{moreAliases} {Aliases}", IsNumeric)
        {
            Name = prefix + char.ToUpperInvariant(Name[0]) + Name[1..],
            Role = Role,
            Qualifiers = qualifiers,
        };

    public bool IsNeeded(ReadContext context) => NeededWith is null || context.GetTexts(NeededWith).Count > 0;

    public bool Matches(Header header) => FindRank(header) is not null;

    /// <summary>Returns how well a header matches, where 0 is best, or null if it does not match.</summary>
    public int? FindRank(Header header)
    {
        if (!IsQualified)
        {
            return FindRank(header.Key, header.Stem);
        }

        return Qualifiers
            .Where(word => header.Key.Contains(word, StringComparison.Ordinal))
            .Min(word => FindRank(RemoveFirst(header.Key, word), RemoveFirst(header.Stem, word)));
    }

    private static string RemoveFirst(string text, string word)
    {
        int index = text.IndexOf(word, StringComparison.Ordinal);
        return index < 0 ? text : text.Remove(index, word.Length);
    }

    private int? FindRank(string key, string stem)
    {
        int rank = Array.FindIndex(keysByRank, keys => keys.Contains(key) || keys.Contains(stem));
        return rank >= 0 ? rank : null;
    }

    private static string[][] SplitIntoRanks(string keys) =>
        Array.ConvertAll(keys.Split('|'), rank => rank.Split(' ', StringSplitOptions.RemoveEmptyEntries));
}

/// <summary>
/// What a field means. It tells <see cref="Columns.ColumnClassifier"/> which headers and cells to look for.
/// </summary>
internal enum FieldRole
{
    /// <summary>The field is found by its usual names only.</summary>
    Other,
    Id,

    /// <summary>An id that another table refers to, so that it cannot be changed to make it unique.</summary>
    ReferencedId,
    Degrees,
    PlanarCoordinate,

    /// <summary>Both coordinates in one cell.</summary>
    Position,
    Window,
    WindowStart,
    WindowEnd,
    ServiceTime,
    MaxDuration,

    /// <summary>Another length of time, such as a break. It is found by its usual names only.</summary>
    Duration,
    Demand,

    /// <summary>Another amount of goods, such as a pickup. It is found by its usual names only.</summary>
    Load,
    Population,
    Capacity,

    /// <summary>A number of vehicles.</summary>
    Count,
    Radius,
    Extension,
    Mobility,
}
