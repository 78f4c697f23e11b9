using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Input;

/// <summary>The flags that several families have.</summary>
internal static class SharedFlags
{
    public static readonly Flag<Rounding?> Rounding = Flag.Choice(
        "--rounding",
        "How distances from coordinates are rounded. Default: the file's own rule.",
        ("none", V1.Rounding.None),
        ("nearest", V1.Rounding.Nearest),
        ("up", V1.Rounding.Up),
        ("down", V1.Rounding.Down),
        ("down-tenth", V1.Rounding.DownTenth));

    public static readonly Flag<double?> Speed =
        Flag.Number<double>("--speed", "V", "Distance per unit of time, such as km/h. Default: the file's, or 1.");

    public static readonly Flag<string?> Table =
        Flag.Text("--table", "TABLE=FILE", "The file or sheet of a table that has another name. May be repeated.").Repeating();

    public static readonly Flag<string?> Column =
        Flag.Text("--column", "[TABLE.]FIELD=HEADER", "The column of a field; with no HEADER, none. May be repeated.").Repeating();

    public static readonly Flag<Mark?> Decimal = Flag.Choice(
        "--decimal", "The decimal mark in tables. Default: the one that their numbers show.", ("point", Mark.Point), ("comma", Mark.Comma));

    public static readonly Flag<double?> TimeUnit = Flag.Choice(
        "--time-unit", "The unit of times in tables whose header gives none. They become hours.",
        ("hours", 1.0), ("minutes", Units.Minute), ("seconds", Units.Second));

    public static readonly Flag<string?> Depot = Flag.Text("--depot", "ID", "The row of the table that is the depot. Default: the first.");

    public static readonly Flag<bool?> TwoWay = Flag.Choice(
        "--roads", "Whether a road that a table gives in one direction also goes back.", ("one-way", false), ("two-way", true));

    /// <summary>Those of every family's tables.</summary>
    public static Flag[] OfTables { get; } = [Table, Column, Decimal];
}
