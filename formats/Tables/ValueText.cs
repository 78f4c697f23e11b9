using System.Text.RegularExpressions;

namespace Rumbo.Formats.Tables;

/// <summary>Recognises the words that programs and people write in a cell that has no value.</summary>
internal static class MissingValue
{
    private const int MaxLength = 6;

    // A spreadsheet's #N/A is not among them. It is a failed formula, so the value is unknown and not absent.
    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> Words = new HashSet<string>(
        @"na n/a n.a. nan nat null (null) none nil <na> \n - – — -- n/d nd n.d. s/d k.a. n/c".Split(' '),
        StringComparer.OrdinalIgnoreCase
    ).GetAlternateLookup<ReadOnlySpan<char>>();

    public static bool IsMissing(ReadOnlySpan<char> cell) =>
        cell.IsEmpty || (cell.Length <= MaxLength && !char.IsAsciiDigit(cell[^1]) && Words.Contains(cell));
}

/// <summary>
/// Parses lengths of time that have their unit in the cell, such as <c>40 min</c>, <c>1 h 30 min</c> and <c>PT15M</c>.
/// </summary>
internal static partial class DurationText
{
    /// <param name="text">The cell.</param>
    /// <param name="allowsShortMinutes">
    /// Whether <c>15m</c> means minutes. Outside a column of times, it may be metres.
    /// </param>
    public static double? ParseHours(string text, bool allowsShortMinutes = true)
    {
        bool isIso8601 = text.StartsWith("PT", StringComparison.Ordinal);
        Match match = Parts().Match(isIso8601 ? text[2..] : text);
        if (!match.Success)
        {
            return null;
        }

        CaptureCollection numbers = match.Groups["number"].Captures;
        double total = 0;
        for (int part = 0; part < numbers.Count; part++)
        {
            string unit = match.Groups["unit"].Captures[part].Value.ToLowerInvariant();
            bool isMinutes = unit == "'" || (unit == "m" && (allowsShortMinutes || isIso8601 || numbers.Count > 1));
            double? hoursPerUnit = isMinutes ? UnitConverter.HoursPerMinute : UnitConverter.FindHoursPerUnit(unit);
            if (hoursPerUnit is null || NumberParser.Guess(numbers[part].ValueSpan) is not double amount)
            {
                return null;
            }

            total += UnitConverter.Scale(amount, hoursPerUnit.Value);
        }

        return total;
    }

    [GeneratedRegex(
        @"^((?<number>[0-9]{1,9}([.,][0-9]{1,2})?)\s?(?<unit>\p{L}{1,10}|')\.?\s?){1,3}$",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Parts();
}

/// <summary>
/// Splits a quantity such as <c>90 kg</c> into its number and its unit, and converts between related units.
/// </summary>
internal static class QuantityText
{
    // Units of one dimension can be converted. Each kind of package is a dimension of its own.
    private static readonly (string Words, string Dimension, double Size)[] Units =
    [
        ("kg kgs kilo kilos", "mass", 1),
        ("g gr", "mass", 0.001),
        ("t tonne tonnes toneladas tonnen", "mass", 1000),
        ("lb lbs", "mass", 0.45359237),
        ("l lt litre litres liter liters litros", "volume", 0.001),
        ("m3 m³ cbm", "volume", 1),
        ("pallet pallets pal plt palet palets palette palettes paletten palete paletes", "pallets", 1),
        (
            "box boxes caja cajas caixa caixas carton cartons karton kartons kiste kisten crate crates case cases",
            "boxes",
            1
        ),
        ("parcel parcels package packages paquete paquetes pacote pacotes colis paket pakete bultos", "parcels", 1),
        ("pc pcs piece pieces pieza piezas pz unit units un ud uds unidades stk stück item items", "pieces", 1),
        ("people persons hab habitantes habitants einwohner ew", "people", 1),
    ];

    private static readonly Dictionary<string, (string Dimension, double Size)> UnitsByWord = Units
        .SelectMany(unit =>
            unit.Words.Split(' ').Select(word => KeyValuePair.Create(word, (unit.Dimension, unit.Size)))
        )
        .ToDictionary(StringComparer.OrdinalIgnoreCase);

    public static bool IsUnit(string word) => UnitsByWord.ContainsKey(word);

    /// <summary>Returns what a unit measures, such as "mass" or "pallets".</summary>
    public static string GetDimension(string unit) => UnitsByWord[unit].Dimension;

    /// <summary>Returns null unless the text ends in a known unit of quantity.</summary>
    public static (string Number, string Unit)? Split(ReadOnlySpan<char> text)
    {
        (string Number, string Unit)? parts = SplitAtUnit(text);
        return parts is { } found && IsUnit(found.Unit) ? found : null;
    }

    /// <summary>
    /// Splits a text that begins with a digit at its first letter. Returns null if it has no such form.
    /// </summary>
    public static (string Number, string Unit)? SplitAtUnit(ReadOnlySpan<char> text)
    {
        if (text is not [>= '0' and <= '9', ..])
        {
            return null;
        }

        for (int position = 1; position < text.Length; position++)
        {
            if (char.IsLetter(text[position]))
            {
                return (text[..position].Trim().ToString(), text[position..].TrimEnd('.').ToString());
            }
        }

        return null;
    }

    /// <summary>Returns the factor from one unit to another, or null if they measure different things.</summary>
    public static double? FindFactor(string from, string to)
    {
        (string fromDimension, double fromSize) = UnitsByWord[from];
        (string toDimension, double toSize) = UnitsByWord[to];
        return fromDimension == toDimension ? fromSize / toSize : null;
    }
}
