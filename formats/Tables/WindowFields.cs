namespace Rumbo.Formats.Tables;

/// <summary>The fields that hold a time window: both ends in one column, or each end in a column of its own.</summary>
internal sealed record WindowFields(Field Range, Field Start, Field End)
{
    public Field[] All => [Start, End, Range];

    /// <summary>Reads a row that can have only one window. Returns null if the cells are blank.</summary>
    public Window? ReadOne(Table table, int row) => Combine(table, row, table[Range]?.ReadTimeRange(row) ?? default);

    /// <summary>
    /// Reads every window of a row. A start or an end in its own column replaces that of a single range.
    /// </summary>
    public IEnumerable<Window> ReadAll(Table table, int row)
    {
        (double? Start, double? End)[] ranges = table[Range]?.ReadTimeRanges(row) ?? [];
        if (ranges.Length <= 1)
        {
            return Combine(table, row, ranges.FirstOrDefault()) is { } window ? [window] : [];
        }

        if (table[Start]?.IsMissing(row) == false || table[End]?.IsMissing(row) == false)
        {
            table[Range]!.AddError(row, "has several windows, but the row also has a start or an end; keep one form");
        }

        return [.. ranges.Select(range => Create(range.Start, range.End, table[Range], row)).OfType<Window>()];
    }

    /// <summary>Returns null if both ends are open. An end before the start is an error in the column.</summary>
    public static Window? Create(double? start, double? end, Column? column, int row)
    {
        if (end < start)
        {
            column!.AddError(row, "ends before the window starts; past midnight, write 25:00");
        }

        if (start is null && end is null)
        {
            return null;
        }

        var window = new Window { Start = start ?? 0 };
        if (end is not null)
        {
            window.End = end.Value;
        }

        return window;
    }

    private Window? Combine(Table table, int row, (double? Start, double? End) range)
    {
        double? start = table[Start]?.ReadTimeOfDay(row) ?? range.Start;
        double? end = table[End]?.ReadTimeOfDay(row) ?? range.End;
        return Create(start, end, table[End] ?? table[Range], row);
    }
}
