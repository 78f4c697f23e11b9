using Rumbo.Common;
using Rumbo.Formats.Input;

namespace Rumbo.Formats.Tables;

/// <summary>
/// Converts the dated times in a table's windows into hours after midnight of the first date. It looks at all of them
/// before it converts any, to find that date, the order of day and month, and the time zone.
/// </summary>
internal sealed class WindowCalendar
{
    private const int HoursPerDay = 24;
    private const int MonthsPerYear = 12;

    private readonly Dictionary<string, int> daysByDate = [];
    private readonly double? utcOffset;
    private readonly string? error;

    public WindowCalendar(Table table)
    {
        DatedTime[] times = [.. table.ListWindowTimes().Select(DatedTime.Parse).OfType<DatedTime>()];
        string[] dates = [.. times.Select(time => time.Date).Distinct()];
        utcOffset = times.Select(time => time.UtcOffset).FirstOrDefault(offset => offset is not null);
        error = NumberDays(dates, table.Context);
        if (error is not null)
        {
            return;
        }

        int dayCount = daysByDate.Values.DefaultIfEmpty().Max() + 1;
        string firstDate = MessageText.Quote(table.Context.FirstDate ?? "");
        if (dayCount == 1)
        {
            table.Context.AddNote($"{table.Grid.Name}: all windows are on {firstDate}, so only their times are used.");
        }
        else if (table.Schema.HasDailyWindows)
        {
            error = "is one of several dates, but a window here applies to every day; write only the time";
        }
        else
        {
            table.Context.AddWarning(
                $"{table.Grid.Name}: the windows span {dayCount} days, and are planned as one period whose hours count "
                    + $"from midnight of {firstDate}. To plan each day alone, give one table for each day."
            );
        }

        if (utcOffset is double offset)
        {
            table.Context.AddNote($"{table.Grid.Name}: times are in the time zone UTC{offset:+0.##;-0.##;''}.");
        }
    }

    /// <summary>Converts the time in a cell, or records an error and returns null.</summary>
    public double? ToHours(DatedTime time, Column column, int row)
    {
        if (error is not null)
        {
            column.AddError(row, error);
            return null;
        }

        double zoneShift = utcOffset - time.UtcOffset ?? 0;
        return (HoursPerDay * daysByDate.GetValueOrDefault(time.Date)) + time.Hours + zoneShift;
    }

    private static int? ToDayNumber(string date, bool isDayFirst)
    {
        int[] parts = Array.ConvertAll(date.Split('-', '/', '.'), int.Parse);
        bool isYearFirst = date.IndexOfAny(['-', '/', '.']) == 4;
        int year = isYearFirst ? parts[0] : parts[2];
        int monthIndex = isYearFirst || isDayFirst ? 1 : 0;
        int month = parts[monthIndex];
        int day = isYearFirst ? parts[2] : parts[1 - monthIndex];
        year += year < 100 ? 2000 : 0;
        bool isValid = month is >= 1 and <= MonthsPerYear && day >= 1 && day <= DateTime.DaysInMonth(year, month);
        return isValid ? new DateOnly(year, month, day).DayNumber : null;
    }

    /// <summary>
    /// Returns the days after the first date, or null if this order of day and month gives an invalid date. An earlier
    /// table may have set the first date.
    /// </summary>
    private static int[]? CountDays(string[] dates, bool isDayFirst, string? firstDate)
    {
        int[] dayNumbers = [.. dates.Select(date => ToDayNumber(date, isDayFirst)).OfType<int>()];
        if (dayNumbers.Length < dates.Length)
        {
            return null;
        }

        int? firstDay = firstDate is null ? dayNumbers.DefaultIfEmpty().Min() : ToDayNumber(firstDate, isDayFirst);
        return firstDay is null ? null : Array.ConvertAll(dayNumbers, day => day - firstDay.Value);
    }

    /// <summary>Fills in the day of each date. Returns an error text if that is not possible.</summary>
    private string? NumberDays(string[] dates, ReadContext context)
    {
        // Read in the wrong order, 02/03 and 03/03 are a month apart, and no plan is that long.
        const int MaxDaysOfPlan = 14;
        int[]? days = Enumerable
            .Range(0, 2)
            .Select(order => CountDays(dates, isDayFirst: order == 0, context.FirstDate))
            .OfType<int[]>()
            .MinBy(candidate => candidate.DefaultIfEmpty().Max(Math.Abs));
        if (days is null)
        {
            return "is in a column that has an invalid date; write dates as 2026-03-31";
        }

        if (days.DefaultIfEmpty().Max() >= MaxDaysOfPlan)
        {
            return $"is in a column whose dates span more than {MaxDaysOfPlan} days; give the rows of one plan only";
        }

        if (days.Any(day => day < 0))
        {
            return $"is in a table with a date before {MessageText.Quote(context.FirstDate!)}, from which the hours "
                + "of another table count; write times without dates";
        }

        foreach ((string date, int day) in dates.Zip(days))
        {
            daysByDate[date] = day;
        }

        context.FirstDate ??= dates.MinBy(date => daysByDate[date]);
        return null;
    }
}
