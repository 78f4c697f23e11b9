using System.Text.RegularExpressions;
using Rumbo.Formats.Columns;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Reads drivers' breaks from a table of vehicles. A range such as <c>12:00-12:30</c> is the break itself. Beside a
/// duration, in the same cell or in another column, the range is the window in which the break starts.
/// </summary>
internal static partial class BreakColumns
{
    private const string DefaultId = "break";
    private const string Nouns =
        "break breaks lunch lunchbreak descanso pausa almuerzo almoco intervalo pause mittagspause";

    private static readonly string[] Names = "lunch descanso pausa almuerzo almoco intervalo mittagspause pause".Split(
        ' '
    );

    private static readonly Field Range = new(
        "break",
        $"{Nouns} breakwindow lunchwindow breaktime ventanadedescanso janeladepausa plagedepause "
            + "pausenfenster pausenzeit",
        IsNumeric: false
    )
    {
        Role = FieldRole.Window,
        Accepts = column =>
            column.Profile.Samples.Any(text => text.Contains(':') || Duration().IsMatch(text))
                ? column.Profile.Kind is not (ContentKind.ClockTime or ContentKind.Duration)
                : ColumnContents.HoldsRanges(column),
    };

    private static readonly Field Length = new(
        "breakDuration",
        "breaklength lunchduration lunchlength duraciondeldescanso duraciondescanso duracaodapausa duracaopausa "
            + $"dureedepause dureepause pausendauer | {Nouns} breaktime pausenzeit"
    )
    {
        Role = FieldRole.Duration,
        Accepts = column =>
            ColumnContents.HoldsShortTimes(column) && !(column.Profile.HoldsYesOrNo && column.Header.Words.Length == 1),
    };

    private static readonly Field Start = new(
        "breakStart",
        "breakfrom breakearliest breakwindowstart startbreak lunchstart lunchfrom iniciodescanso iniciodeldescanso "
            + $"iniciopausa iniciodapausa debutpause debutdepause pausenbeginn pausevon pauseab "
            + $"mittagspauseab mittagspausevon descansodesde pausadesde pausade pausede | {Nouns} breaktime"
    )
    {
        Role = FieldRole.WindowStart,
        Accepts = column => ColumnContents.HoldsTimes(column) && !column.Profile.HoldsYesOrNo,
    };

    private static readonly Field End = new(
        "breakEnd",
        "breakto breakuntil breaklatest breakwindowend endbreak lunchend lunchto findescanso findeldescanso finpausa "
            + "fimpausa fimdapausa finpause findepause pausenende pausebis mittagspausebis lunchuntil "
            + "descansohasta pausahasta pausaate pausejusqua"
    )
    {
        Role = FieldRole.WindowEnd,
        Accepts = ColumnContents.HoldsTimes,
    };

    public static Field[] Fields { get; } = [Range, Length, Start, End];

    public static List<DriverBreak> Read(Table table, int row)
    {
        double? duration = table[Length]?.ReadDuration(row);
        List<DriverBreak?> breaks = [];
        if (table[Range] is { } column && !column.IsMissing(row) && !column.IsYesOrNo(row))
        {
            string[] items = column
                .ReadText(row)
                .Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
            breaks.AddRange(items.SelectMany(item => ReadItem(column, row, item, duration)));
        }

        double? start = table[Start]?.ReadTimeOfDay(row);
        double? end = table[End]?.ReadTimeOfDay(row);
        if (start is not null || end is not null)
        {
            breaks.Add(Create(table[End] ?? table[Start]!, row, (start, end ?? start), duration));
        }
        else if (breaks.Count == 0 && duration > 0)
        {
            breaks.Add(Create(table[Length]!, row, default, duration));
        }

        List<DriverBreak> valid = [.. breaks.OfType<DriverBreak>()];
        string id = ChooseId(table);
        foreach ((int index, DriverBreak driverBreak) in valid.Index())
        {
            driverBreak.Id = valid.Count == 1 ? id : $"{id} {index + 1}";
        }

        AddNotes(table, valid);
        return valid;
    }

    /// <summary>A planner's own plan calls a break what the header does, such as "lunch".</summary>
    private static string ChooseId(Table table)
    {
        string key = (table[Range] ?? table[Start] ?? table[Length])?.Header.Key ?? "";
        return Array.Find(Names, name => key.Contains(name, StringComparison.Ordinal)) ?? DefaultId;
    }

    /// <summary>Reads a part of a cell, such as <c>12:00-13:30 (30 min)</c>.</summary>
    private static IEnumerable<DriverBreak?> ReadItem(Column column, int row, string text, double? duration)
    {
        Match length = Duration().Match(text);
        if (length.Success && DurationText.ParseHours(length.Groups["length"].Value) is double hours)
        {
            column.Table.Context.Units.UseHours("the length of a break");
            duration = hours;
            text = text.Remove(length.Index, length.Length).Trim().Trim(' ', ',');
        }

        (double? Start, double? End)[] ranges = text == "" ? [default] : column.ParseTimeRanges(row, text);
        return [.. ranges.Select(range => Create(column, row, range, duration))];
    }

    private static DriverBreak? Create(Column column, int row, (double? Start, double? End) range, double? duration)
    {
        Window? window = WindowFields.Create(range.Start, range.End, column, row);
        if (duration is not null)
        {
            // A break whose window never closes would never be needed.
            bool isRequired = range.End is null;
            return duration == 0
                ? null
                : new DriverBreak
                {
                    Window = window,
                    Duration = duration.Value,
                    Required = isRequired,
                };
        }

        if (range is not (double start, double end) || start == end)
        {
            column.AddError(
                row,
                "does not say how long the break is; add a column breakDuration, or write 12:00-12:30"
            );
            return null;
        }

        return new DriverBreak
        {
            Window = new Window { Start = start, End = start },
            Duration = end - start,
        };
    }

    private static void AddNotes(Table table, List<DriverBreak> breaks)
    {
        if (breaks.Exists(driverBreak => driverBreak.Window is null))
        {
            table.Context.AddWarning(
                $"{table.Grid.Name}: a break has a length but no times, so every route takes it, perhaps at its very "
                    + "start. To say when it starts, add a column break with a window such as 12:00-13:30."
            );
        }

        foreach (Window window in breaks.Select(driverBreak => driverBreak.Window).OfType<Window>())
        {
            table.Context.AddNote(
                window.HasEnd && window.Start == window.End
                    ? $"{table.Grid.Name}: a break without a window beside its length starts at exactly its first time."
                    : $"{table.Grid.Name}: a break starts within its window, and may end after it."
            );
        }
    }

    // This matches a length at either end of a text, with the brackets or the word that set it apart from the times.
    // Minutes can stand anywhere, but "1 h" needs such a mark, because it could be a time of day.
    [GeneratedRegex(
        @"^(?<length>([0-9]\s?h\s?)?[0-9]+\s?(min\p{L}*|'))\.?\s*(@|:|at\b|in\b|within\b)?"
            + @"|^(?<length>[0-9]([.,][0-9]+)?\s?h(ours?)?)\s*(@|:|(?=\(|between|entre|zwischen))"
            + @"|\(\s*(?<length>[0-9][0-9.,]*\s?\p{L}+)\s*\)$"
            + @"|\s(for\s)?(?<length>[0-9]+\s?(min\p{L}*|'))$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Duration();
}
