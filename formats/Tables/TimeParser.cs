using System.Buffers;
using Rumbo.Common;
using Rumbo.Formats.Input;

namespace Rumbo.Formats.Tables;

/// <summary>
/// Parses the times in one column. A time is a clock time (<c>8:30</c>) with or without a date, a number with a unit
/// (<c>15 min</c>), or a plain number, whose unit comes from the header or from <c>--time-unit</c>. A time with a known
/// unit becomes hours. A time that could mean two things is recorded as an error, because a wrong guess would give a
/// plausible but wrong plan.
/// </summary>
internal sealed class TimeParser(Column column, Table table)
{
    private const string NotATime = "is not a time, such as 8:30 or 15 min";

    private static readonly SearchValues<char> PlainNumberCharacters = SearchValues.Create("0123456789.,");

    private readonly ReadContext context = table.Context;
    private bool? hasClockTimes;
    private bool? hasDigitsOnlyClock;
    private bool? hasPointsForColons;
    private bool hasWarnedOfDecimal;
    private bool hasWarnedOfSeveralWindows;

    /// <summary>Parses all or part of a cell. For an invalid time, it records an error and returns null.</summary>
    public double? Parse(int row, ReadOnlySpan<char> text, bool isTimeOfDay)
    {
        if (
            text.ContainsAnyExcept(PlainNumberCharacters)
            && ParseWithUnit(row, text.ToString(), isTimeOfDay, out double? hours)
        )
        {
            if (!context.Units.TimesAreHours)
            {
                context.Units.UseHours($"the time {MessageText.Quote(text.ToString())}");
            }

            return hours;
        }

        if (ParseNonNegative(row, text) is not double value)
        {
            return null;
        }

        return isTimeOfDay ? InterpretAsTimeOfDay(row, text, value) : context.Units.ConvertTime(value, column, row);
    }

    /// <summary>Parses the windows in all or part of a cell. For an invalid text, it records an error.</summary>
    public (double? Start, double? End)[] ParseRanges(int row, string text)
    {
        TimeRange[] ranges = TimeRangeText.Split(text);
        if (ranges.Length == 0)
        {
            column.AddError(
                row,
                "is not a window; write two times such as 8:00-12:30, or before 9:00, or leave it blank"
            );
        }

        double? ParseEnd(string? end) => end is null ? null : Parse(row, end, isTimeOfDay: true);

        return Array.ConvertAll(ranges, range => (ParseEnd(range.Start), ParseEnd(range.End)));
    }

    /// <summary>Parses a cell that holds one window. Of several it takes the longest, with a warning.</summary>
    public (double? Start, double? End) ParseRange(int row, string text)
    {
        (double? Start, double? End)[] ranges = ParseRanges(row, text);
        if (ranges.Length > 1 && !hasWarnedOfSeveralWindows)
        {
            hasWarnedOfSeveralWindows = true;
            context.AddUnusedRuleWarning(
                $"the shorter windows in cells with several, first at {column.DescribeCell(row)}. "
                    + "Such a row can have only one window, so it is planned within its longest."
            );
        }

        return ranges.DefaultIfEmpty().MaxBy(window => (window.End ?? double.MaxValue) - (window.Start ?? 0));
    }

    /// <summary>Returns false if the text is not a clock time, a dated time or a number with a unit.</summary>
    private bool ParseWithUnit(int row, string text, bool isTimeOfDay, out double? hours)
    {
        if (ClockTime.ParseHours(text) is double clockHours)
        {
            hours = isTimeOfDay ? clockHours : InterpretAsDuration(row, clockHours, text.Count(':'));
            return true;
        }

        if (isTimeOfDay && DatedTime.Parse(text) is { } datedTime)
        {
            hours = table.Calendar.ToHours(datedTime, column, row);
            return true;
        }

        // A single number follows the decimal mark of its table.
        if (
            QuantityText.SplitAtUnit(text) is { } parts
            && UnitConverter.FindHoursPerUnit(parts.Unit) is double hoursPerUnit
        )
        {
            hours = ParseNonNegative(row, parts.Number) is double amount
                ? UnitConverter.Scale(amount, hoursPerUnit)
                : null;
            return true;
        }

        hours = DurationText.ParseHours(text);
        return hours is not null;
    }

    private double? ParseNonNegative(int row, ReadOnlySpan<char> text) =>
        column.RejectNegative(row, column.ParseNumber(row, text, NotATime));

    /// <summary>
    /// Interprets a duration that is written as a clock time. <c>5:30</c> is hours and minutes, unless the header has
    /// a smaller unit. Under such a header even <c>5:30:00</c> is in doubt, because a spreadsheet turns <c>5:30</c>
    /// into that, whatever the user meant.
    /// </summary>
    private double? InterpretAsDuration(int row, double hours, int colonCount)
    {
        bool hasSmallUnit = UnitConverter.FindHoursPerUnit(column.Unit) < 1;
        bool isUnambiguous = colonCount == 0 || (colonCount == 2 && hours < 1);
        if (!hasSmallUnit || isUnambiguous)
        {
            return hours;
        }

        if (column.Unit == UnitConverter.MinutesAndSeconds && colonCount == 1)
        {
            return hours / 60;
        }

        column.AddError(
            row,
            "may be hours and minutes, or minutes and seconds; write a plain number, or all three parts, as in 0:05:30"
        );
        return null;
    }

    /// <summary>Interprets a time of day that is written as a plain number.</summary>
    private double? InterpretAsTimeOfDay(int row, ReadOnlySpan<char> text, double value)
    {
        hasDigitsOnlyClock ??= DetectDigitsOnlyClock(text);
        if (hasDigitsOnlyClock.Value)
        {
            return Math.Floor(value / 100) + (value % 100 / 60);
        }

        if (IsPaddedClock(text))
        {
            column.AddError(row, "looks like a time of day; write it with a colon, such as 9:00");
            return null;
        }

        hasPointsForColons ??= DetectPointsForColons(text);
        if (hasPointsForColons.Value && ClockTime.ParseHours(text.ToString().Replace('.', ':')) is double clockHours)
        {
            return clockHours;
        }

        // Examples are 8.20 and 14,15.
        bool looksLikeClockWithPoint = text is [.., '.' or ',', >= '1' and <= '5', '0' or '5'] && text.Length <= 5;
        if (looksLikeClockWithPoint && !hasWarnedOfDecimal)
        {
            hasWarnedOfDecimal = true;
            context.AddNote(
                $"{column.DescribeCell(row)}: {MessageText.Quote(text.ToString())} is read as a decimal number; "
                    + "a time of day needs a colon."
            );
        }

        hasClockTimes ??= DetectClockTimes();
        if (!hasClockTimes.Value)
        {
            return context.Units.ConvertTime(value, column, row);
        }

        // Among clock times, 9 is nine o'clock. But 8.30 may be half past eight, and 510 may be minutes.
        if (double.IsInteger(value) && value <= 24)
        {
            return value;
        }

        column.AddError(row, "is in a column of clock times; write it as a clock time too, such as 8:30");
        return null;
    }

    /// <summary>
    /// Whether the table writes 8.30 for half past eight. That is so if all its times are whole quarters of an hour in
    /// that notation, and one is a half. Decimal hours would be written 8.5, 8.25 and 8.75.
    /// </summary>
    private bool DetectPointsForColons(ReadOnlySpan<char> text)
    {
        static bool IsQuarterHour(string time) =>
            time is [_, .., '.', _, _] and { Length: <= 5 } && time[^2..] is "00" or "15" or "30" or "45";

        if (context.GetValue(SharedFlags.TimeUnit) is not null || !table.ListWindowTimes().All(IsQuarterHour))
        {
            return false;
        }

        if (!table.ListWindowTimes().Any(time => time.EndsWith(".30", StringComparison.Ordinal)))
        {
            return false;
        }

        context.Units.UseHours($"the time {MessageText.Quote(text.ToString())}");
        context.AddWarning(
            $"{table.Grid.Name}: times such as 8.30 are read as clock times, so that 8.30 is half past eight. "
                + "If they are decimal hours, give --time-unit hours."
        );
        return true;
    }

    private static bool IsPaddedClock(ReadOnlySpan<char> text) =>
        text is ['0', >= '0' and <= '9', >= '0' and <= '5', >= '0' and <= '9'];

    /// <summary>
    /// Whether the table writes 0830 for half past eight. Only a leading zero distinguishes that from minutes.
    /// </summary>
    private bool DetectDigitsOnlyClock(ReadOnlySpan<char> text)
    {
        static bool IsClock(string time) =>
            time is [_, _, <= '5', _] && time.All(char.IsAsciiDigit) && int.Parse(time) <= 2400;

        bool isClock = table.ListWindowTimes().All(IsClock) && table.ListWindowTimes().Any(time => IsPaddedClock(time));
        if (isClock)
        {
            context.Units.UseHours($"the time {MessageText.Quote(text.ToString())}");
        }

        return isClock;
    }

    private bool DetectClockTimes() => table.Rows.Any(row => column[row].Contains(':'));
}
