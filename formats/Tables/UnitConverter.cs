using System.Runtime.InteropServices;
using Rumbo.Common;
using Rumbo.Formats.Input;

namespace Rumbo.Formats.Tables;

/// <summary>
/// Converts the tables of one problem to one unit of time and one unit of distance. The solvers have no units, so
/// plain numbers are left as they are. Once any time has a unit, all times become hours, and a time without a unit is
/// an error. The first unit of distance that is found becomes the unit of the whole problem.
/// </summary>
internal sealed class UnitConverter(ReadContext context)
{
    public const double HoursPerMinute = 1.0 / 60;
    public const double HoursPerSecond = 1.0 / 3600;

    /// <summary>The unit of a column in which <c>5:30</c> means five minutes and thirty seconds.</summary>
    public const string MinutesAndSeconds = "mm:ss";

    // The first word of each unit is its name in notes. Sizes are in hours and in kilometres.
    private static readonly (string Words, double Size)[] TimeUnits =
    [
        ("hours hour h hr hrs hs horas heures stunden std", 1),
        ($"minutes minute min mins mn minutos minuto minuten {MinutesAndSeconds}", HoursPerMinute),
        ("seconds second s sec secs seg segundos secondes sekunden sek", HoursPerSecond),
        ("days dias jours tage", 24),
    ];

    private static readonly (string Words, double Size)[] DistanceUnits =
    [
        ("kilometres kilometers km kms kilometros quilometros kilometer", 1),
        ("metres meters m metros meter", 1e-3),
        ("miles mi millas", 1.609344),
        ("feet ft", 3.048e-4),
    ];

    private static readonly Dictionary<string, double> HoursByWord = IndexByWord(TimeUnits);
    private static readonly Dictionary<string, double> KilometresByWord = IndexByWord(DistanceUnits);

    private readonly double? hoursPerFlagUnit = context.GetValue(SharedFlags.TimeUnit);

    private readonly Dictionary<Column, BareTimes> timesWithoutUnit = [];
    private readonly List<string> quantityUnits = [];
    private string? reasonForHours;
    private double? kilometresPerProblemUnit;

    /// <summary>Whether some time had a unit, so that the problem's times are in hours.</summary>
    public bool TimesAreHours => reasonForHours is not null;

    public static bool IsUnit(string word) => HoursByWord.ContainsKey(word) || KilometresByWord.ContainsKey(word);

    public static bool IsDistanceUnit(string word) => KilometresByWord.ContainsKey(word);

    /// <summary>Returns the length of a unit of time in hours, or null if the word is not such a unit.</summary>
    public static double? FindHoursPerUnit(string? word) =>
        word is not null && HoursByWord.TryGetValue(word, out double hours) ? hours : null;

    /// <summary>Multiplies by a factor. For 1/n it divides by n, which makes 15 minutes exactly 0.25 hours.</summary>
    public static double Scale(double value, double factor) =>
        factor < 1 && double.IsInteger(1 / factor) ? value / (1 / factor) : value * factor;

    /// <summary>
    /// Returns the factor that converts a column of quantities to the problem's unit. That is the unit of the first
    /// column that measures the same thing, so that demands in kilograms and capacities in tonnes can be compared.
    /// </summary>
    public double FindQuantityFactor(string unit, Column column)
    {
        if (quantityUnits.Find(known => QuantityText.FindFactor(unit, known) is not null) is not { } problemUnit)
        {
            quantityUnits.Add(unit);
            return 1;
        }

        double factor = QuantityText.FindFactor(unit, problemUnit)!.Value;
        if (factor != 1)
        {
            context.AddNote(
                $"{MessageText.Quote(column.Header.Text)} is converted to {MessageText.Quote(problemUnit)}."
            );
        }

        return factor;
    }

    /// <summary>Puts the problem's times in hours.</summary>
    /// <param name="reason">What has a unit, such as "the time 8:30". An error message may quote it.</param>
    public void UseHours(string reason) => reasonForHours ??= reason;

    /// <summary>Converts a plain number to hours, if its header or <c>--time-unit</c> gives it a unit.</summary>
    public double ConvertTime(double value, Column column, int row)
    {
        if ((FindHoursPerUnit(column.Unit) ?? hoursPerFlagUnit) is double hoursPerUnit)
        {
            if (!TimesAreHours)
            {
                UseHours($"the column {MessageText.Quote(column.Header.Text)}");
            }

            return Scale(value, hoursPerUnit);
        }

        // Zero is the same in every unit.
        if (value != 0)
        {
            ref BareTimes times = ref CollectionsMarshal.GetValueRefOrAddDefault(
                timesWithoutUnit,
                column,
                out bool exists
            );
            times = exists
                ? new BareTimes(times.FirstRow, Math.Min(times.Min, value), Math.Max(times.Max, value))
                : new BareTimes(row, value, value);
        }

        return value;
    }

    /// <summary>Sets the problem's unit of distance, unless it already has one or the word is not a unit.</summary>
    public void UseDistanceUnit(string? word)
    {
        if (kilometresPerProblemUnit is null && KilometresByWord.TryGetValue(word ?? "", out double kilometres))
        {
            kilometresPerProblemUnit = kilometres;
            context.AddNote($"Distances are in {GetDistanceUnitName(kilometres)}, in flags and plans too.");
        }
    }

    /// <summary>Converts a distance from its own unit, if it has one, to the problem's unit.</summary>
    public double ConvertDistance(double value, string? word)
    {
        if (word is null || !KilometresByWord.TryGetValue(word, out double kilometres))
        {
            return value;
        }

        UseDistanceUnit(word);
        return Scale(value, kilometres / kilometresPerProblemUnit!.Value);
    }

    /// <summary>
    /// Call this once every table has been read. Times without a unit are errors if other times have one, and
    /// otherwise they get a note.
    /// </summary>
    public void CheckTimesWithoutUnit()
    {
        if (TimesAreHours)
        {
            context.AddNote("Times are in hours, in flags and plans too.");

            // Windows such as 8 to 12 can only be hours of the day.
            bool areWindowsInHours = timesWithoutUnit.All(entry => !entry.Key.HoldsWindows || entry.Value.Max <= 24);
            var doubtful = timesWithoutUnit.Where(entry => !(areWindowsInHours && entry.Key.HoldsWindows));

            // The columns of a square table are all alike, so one error is enough for them.
            foreach ((Column column, BareTimes times) in doubtful.DistinctBy(entry => entry.Key.UsedAs))
            {
                column.AddError(
                    times.FirstRow,
                    $"has no unit, but {reasonForHours} has one; "
                        + "add a unit to the header, as in service_minutes, or give --time-unit"
                );
            }
        }
        else if (timesWithoutUnit.Count > 0)
        {
            if (TravelsInHours())
            {
                CheckPlausibleAsHours();
            }

            string header = MessageText.Quote(timesWithoutUnit.Keys.First().Header.Text);
            context.AddNote(
                $"{header} has no unit, so all times are read in the unit of the travel times. "
                    + "With a speed in km/h, that is hours. If they are minutes, give --time-unit minutes."
            );
        }
    }

    /// <summary>
    /// Whether travel times come from roads, or from kilometres or miles at a speed that is only plausible per hour.
    /// </summary>
    private bool TravelsInHours()
    {
        const double MinSpeedPerHour = 3;
        bool hasTravelTimes = timesWithoutUnit.Keys.Any(column => column.Role == FieldRole.Other);
        return !hasTravelTimes
            && kilometresPerProblemUnit >= 1
            && (context.UsesRoads() || context.GetValue(SharedFlags.Speed) >= MinSpeedPerHour);
    }

    /// <summary>Beside a speed in km/h, a window from 480 to 510 would begin after twenty days.</summary>
    private void CheckPlausibleAsHours()
    {
        const double MaxHoursToFirstWindow = 72;
        const string Remedy = "give --time-unit minutes, seconds or hours";

        Column[] windowColumns = [.. timesWithoutUnit.Keys.Where(column => column.HoldsWindows)];
        if (
            windowColumns.Length > 0
            && windowColumns.Min(column => timesWithoutUnit[column].Min) > MaxHoursToFirstWindow
        )
        {
            string headers = MessageText.Quote([.. windowColumns.Select(column => column.Header.Text)]);
            windowColumns[0]
                .AddError(
                    timesWithoutUnit[windowColumns[0]].FirstRow,
                    $"has no unit, and the times in {headers} are too late to be hours like the travel times; "
                        + $"{Remedy}, or write clock times such as 8:30"
                );
            return;
        }

        if (windowColumns.Length > 0 && windowColumns.All(column => timesWithoutUnit[column].Max < 1))
        {
            context.AddWarning(
                $"{MessageText.Quote(windowColumns[0].Header.Text)} is read in hours, so all windows are before 1:00. "
                    + "If they are a spreadsheet's fractions of a day, format the cells as times and save again."
            );
        }

        foreach ((Column column, (_, _, double max)) in timesWithoutUnit)
        {
            double maxPlausibleHours = column.Role == FieldRole.ServiceTime ? 4 : MaxHoursToFirstWindow;
            if (max > maxPlausibleHours)
            {
                context.AddWarning(
                    $"{MessageText.Quote(column.Header.Text)} has no unit, so it is read in hours "
                        + "like the travel times, "
                        + $"and it goes up to {max} hours. To settle its unit, {Remedy}."
                );
            }
        }
    }

    private static string GetDistanceUnitName(double kilometres) =>
        DistanceUnits.First(unit => unit.Size == kilometres).Words.Split(' ')[0];

    private static Dictionary<string, double> IndexByWord((string Words, double Size)[] units)
    {
        Dictionary<string, double> sizes = new(StringComparer.OrdinalIgnoreCase);
        foreach ((string words, double size) in units)
        {
            foreach (string word in words.Split(' '))
            {
                sizes.Add(word, size);
            }
        }

        return sizes;
    }

    /// <summary>The times without a unit in one column: the first row that has one, and their range.</summary>
    private readonly record struct BareTimes(int FirstRow, double Min, double Max);
}
