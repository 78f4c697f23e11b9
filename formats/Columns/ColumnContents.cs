using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Columns;

/// <summary>
/// Tests of a column's cells for <see cref="Field.Accepts"/>. They tell apart the meanings of a header such as "break",
/// which may stand above times of day, lengths of time, or windows. An empty column passes all of them.
/// </summary>
internal static class ColumnContents
{
    // A clock time that is this close to midnight is a length of time, such as 0:30.
    private const double MaxHoursOfLength = 3;

    public static bool HoldsAmounts(Column column) =>
        column.Profile.Kind is ContentKind.Empty or ContentKind.Number or ContentKind.Quantity;

    /// <summary>Whether any cell has a digit. A cell that is no number is then an error, and hides no column.</summary>
    public static bool HoldsFigures(Column column) =>
        column.Profile.Samples.Length == 0 || column.Profile.Samples.Any(text => text.Any(char.IsDigit));

    public static bool HoldsYesOrNo(Column column) => column.Profile.Samples.Length == 0 || column.Profile.HoldsYesOrNo;

    /// <summary>Whether the cells are times of day or lengths of time.</summary>
    public static bool HoldsTimes(Column column) =>
        column.Profile.Kind is ContentKind.Empty or ContentKind.Number or ContentKind.ClockTime or ContentKind.Duration;

    /// <summary>Whether the cells are lengths of time, and cannot be times of day.</summary>
    public static bool HoldsShortTimes(Column column) =>
        column.Profile.Kind == ContentKind.ClockTime
            ? column.Profile.Samples.All(text => ClockTime.ParseHours(text) is < MaxHoursOfLength)
            : HoldsTimes(column);

    public static bool HoldsRanges(Column column) =>
        column.Profile.Kind is ContentKind.Empty or ContentKind.TimeRange
        || column.Profile.Samples.Any(text => TimeRangeText.Split(text).Length > 0);

    /// <summary>Whether the cells can be ids or names, and are not plainly times.</summary>
    public static bool HoldsLabels(Column column) =>
        column.Profile.Kind is not (ContentKind.ClockTime or ContentKind.TimeRange or ContentKind.Duration)
        && UnitConverter.FindHoursPerUnit(column.Unit) is null;
}
