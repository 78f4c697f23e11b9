using Rumbo.Common;

namespace Rumbo.Formats.Tables;

/// <summary>The description of a table that a family reads: its names, and the fields that it may have.</summary>
/// <param name="Name">The name of its file or sheet, which is also its name in <c>--table</c>.</param>
/// <param name="Aliases">Its other common names, written as for <see cref="Field.Aliases"/>.</param>
/// <param name="Fields">Its fields. In a table of places, the first is the id.</param>
internal sealed record Schema(string Name, string Aliases, params Field[] Fields)
{
    // The name of a table is matched by the same rules as the header of a column.
    private readonly Field nameMatcher = new(Name, Aliases);

    /// <summary>
    /// Whether columns are also recognised by their contents. This is so for tables of places and vehicles.
    /// </summary>
    public bool HasRoles => Fields.Any(candidate => candidate.Role != FieldRole.Other);

    /// <summary>
    /// Whether a window in this table applies to every day, so that it cannot have a date of its own.
    /// </summary>
    public bool HasDailyWindows { get; init; }

    /// <summary>
    /// Whether the table's reader warns about its unused columns itself, by stricter rules than the usual ones.
    /// </summary>
    public bool HasOwnUnusedWarnings { get; init; }

    /// <summary>
    /// For a table whose name other lists have too, a test that a sheet must pass unless <c>--table</c> names it.
    /// </summary>
    public Func<SheetProfile, bool>? Recognises { get; init; }

    /// <summary>Finds the table that the user named in a flag, and throws if there is none.</summary>
    public static Schema FindByName(Schema[] schemas, string name, string flagName)
    {
        if (Array.Find(schemas, schema => schema.HasName(name)) is { } found)
        {
            return found;
        }

        string names = string.Join(", ", schemas.Select(schema => schema.Name));
        throw ValidationErrors.CreateException(
            flagName,
            $"{MessageText.Quote(name)} is not a table; the tables are {names}"
        );
    }

    /// <summary>Whether this is the table's name or one of its aliases.</summary>
    public bool HasName(string name) => nameMatcher.Matches(new Header(name));
}
