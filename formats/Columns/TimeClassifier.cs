using Rumbo.Formats.Tables;
using static Rumbo.Formats.Tables.CommonFields;

namespace Rumbo.Formats.Columns;

/// <summary>Finds the columns of time windows, service times and limits on a route's duration.</summary>
internal static class TimeClassifier
{
    /// <summary>A column about one of these holds times too, but not those of the visit itself.</summary>
    public const Topic NotOfVisit = Topic.Record | Topic.Travel | Topic.OtherRule;

    public static void Infer(ColumnMapping mapping)
    {
        InferWindowInOneColumn(mapping);
        if (!mapping.Table.Has(CommonFields.Window) && !mapping.DeclinedFields.Contains(CommonFields.Window))
        {
            InferWindowInTwoColumns(mapping);
        }

        foreach (Field field in mapping.Table.Schema.Fields)
        {
            if (field.Role == FieldRole.ServiceTime)
            {
                InferServiceTime(mapping, field);
            }
            else if (field.Role == FieldRole.MaxDuration)
            {
                mapping.InferFromOnly(
                    field,
                    mapping.Candidates.Where(IsLengthOfTime),
                    "it is the only column with a length of time"
                );
            }
        }
    }

    /// <summary>Whether a column holds a length of time, by the unit in its cells or by its header.</summary>
    public static bool IsLengthOfTime(Column column)
    {
        Topic topics = column.Header.Topics;
        if (topics.HasAny(Topic.Start | Topic.End | Topic.Window | Topic.MoneyOrRatio))
        {
            return false;
        }

        bool namesDuration = topics.HasAny(Topic.Duration) || topics.HasFlag(Topic.Service | Topic.Time);
        return column.Profile.Kind switch
        {
            ContentKind.Duration => true,
            ContentKind.Number => column.Profile.IsAmount
                && (HasTimeUnit(column) || namesDuration || NamesTimeAtStop(topics)),
            ContentKind.ClockTime => namesDuration || IsShort(column),
            _ => false,
        };
    }

    // Examples are "stop time", "time on site" and "unloading".
    private static bool NamesTimeAtStop(Topic topics) =>
        (topics.HasAny(Topic.Time) && topics.HasAny(Topic.Name | Topic.Load)) || topics == Topic.Service;

    /// <summary>"min" can also mean a minimum and "h" a height, so such short words need more evidence.</summary>
    private static bool HasTimeUnit(Column column)
    {
        if (column.Unit is not { } unit || UnitConverter.FindHoursPerUnit(unit) is not <= 1)
        {
            return false;
        }

        Header header = column.Header;
        bool isAbbreviation = unit is "min" or "h" or "s";
        bool isBracketed = header.Text.AsSpan().ContainsAny('(', '[');
        bool followsPlace = header.Topics == Topic.Name && header.Words[^1] == unit;
        return !isAbbreviation
            || isBracketed
            || followsPlace
            || header.Topics.HasAny(Topic.Service | Topic.Time | Topic.Duration);
    }

    // Clock times that are all within three hours of midnight are lengths of time, such as 0:15.
    private static bool IsShort(Column column) => column.Profile.Samples.All(text => ClockTime.ParseHours(text) is < 3);

    private static void InferWindowInOneColumn(ColumnMapping mapping)
    {
        if (mapping.Table.Has(WindowStart) || mapping.Table.Has(WindowEnd))
        {
            return;
        }

        Column[] ranges =
        [
            .. mapping.Candidates.Where(column => !column.Header.Topics.HasAny(NotOfVisit) && HoldsRanges(column)),
        ];
        Column[] named = Array.FindAll(ranges, column => column.Header.Topics.HasAny(Topic.Window));
        mapping.InferFromOnly(CommonFields.Window, named.Length > 0 ? named : ranges, "its cells are time windows");
    }

    // A cell such as "8-12" could be any range of numbers, so it needs a header that says what it is.
    private static bool HoldsRanges(Column column) =>
        column.Profile.Kind == ContentKind.TimeRange
        || (column.Header.Topics.HasAny(Topic.Window) && column.Profile.Samples.All(TimeRangeText.IsNumberRange));

    private static void InferWindowInTwoColumns(ColumnMapping mapping)
    {
        Column[] times = [.. mapping.Candidates.Where(CouldBeEndOfWindow)];
        Column[] FindNamed(Topic direction) =>
            Array.FindAll(times, column => (column.Header.Topics & (Topic.Start | Topic.End)) == direction);

        mapping.InferFromOnly(WindowStart, FindNamed(Topic.Start), "its header names a start and its cells are times");
        mapping.InferFromOnly(WindowEnd, FindNamed(Topic.End), "its header names an end and its cells are times");

        // If the headers give no direction, the values can: a window ends after it starts in every row.
        Column[] unnamed = [.. FindNamed(Topic.None).Where(column => !IsLengthOfTime(column))];
        Column[] pair =
        [
            .. new[] { mapping.Table[WindowStart], mapping.Table[WindowEnd] }.OfType<Column>(),
            .. unnamed,
        ];
        if (unnamed.Length == 0 || pair.Length != 2)
        {
            return;
        }

        foreach ((Column start, Column end) in new[] { (pair[0], pair[1]), (pair[1], pair[0]) })
        {
            bool keepsKnownEnds = start != mapping.Table[WindowEnd] && end != mapping.Table[WindowStart];
            if (keepsKnownEnds && IsAlwaysEarlier(start, end))
            {
                mapping.InferFromOnly(WindowStart, [start], "it is the earlier of two columns of times");
                mapping.InferFromOnly(WindowEnd, [end], "it is the later of two columns of times");
                return;
            }
        }
    }

    private static bool CouldBeEndOfWindow(Column column)
    {
        Topic topics = column.Header.Topics;
        if (topics.HasAny(NotOfVisit | Topic.Duration))
        {
            return false;
        }

        if (column.Profile.Kind == ContentKind.ClockTime)
        {
            return true;
        }

        // Plain numbers, and cells such as "8h", need a header that names both a direction and a time.
        bool namesTime =
            topics.HasAny(Topic.Window | Topic.Time) || UnitConverter.FindHoursPerUnit(column.Unit) is <= 1;
        bool hasDirection = topics.HasAny(Topic.Start | Topic.End);
        return hasDirection
            && (
                column.Profile.Kind == ContentKind.Duration || (column.Profile.Kind == ContentKind.Number && namesTime)
            );
    }

    private static bool IsAlwaysEarlier(Column start, Column end)
    {
        static double? Guess(ReadOnlySpan<char> cell) =>
            ClockTime.ParseHours(cell.ToString()) ?? DatedTime.Parse(cell.ToString())?.Hours;

        double[] lengths =
        [
            .. start.Profile.SampleRows.Select(row => Guess(end[row]) - Guess(start[row])).OfType<double>(),
        ];
        return lengths.Any(length => length > 0) && lengths.All(length => length >= 0);
    }

    private static void InferServiceTime(ColumnMapping mapping, Field field)
    {
        // An estimated service time is still the one to plan with.
        const Topic NotAtStop = Topic.Travel | Topic.OtherRule;
        Column[] lengths =
        [
            .. mapping.Candidates.Where(column => !column.Header.Topics.HasAny(NotAtStop) && IsLengthOfTime(column)),
        ];
        Column[] named = Array.FindAll(lengths, column => column.Header.Topics.HasAny(Topic.Service));
        mapping.InferFromOnly(field, named.Length > 0 ? named : lengths, "it holds a length of time for each place");
    }
}
