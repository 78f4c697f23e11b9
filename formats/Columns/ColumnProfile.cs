using System.Text.RegularExpressions;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Columns;

/// <summary>What most of the filled cells of a column are.</summary>
internal enum ContentKind
{
    /// <summary>Every cell is blank, or has a word for a missing value.</summary>
    Empty,
    Text,
    Number,

    /// <summary>A number with a unit of weight, volume or goods, such as <c>90 kg</c>.</summary>
    Quantity,

    /// <summary>A number with a unit of time, such as <c>40 min</c>.</summary>
    Duration,

    /// <summary>A time of day, with or without a date.</summary>
    ClockTime,

    /// <summary>A time window in one cell, such as <c>8:00-12:00</c> or <c>before 9:00</c>.</summary>
    TimeRange,

    /// <summary>A date without a time.</summary>
    Date,

    /// <summary>Two coordinates in one cell.</summary>
    Position,

    /// <summary>One coordinate with a hemisphere or with minutes, such as <c>57°08'N</c>.</summary>
    Angle,
}

/// <summary>
/// Describes the contents of a column from a sample of its filled cells. The kind is that of the majority, so that a
/// typing error in one cell is later reported as an error, and does not hide the whole column.
/// </summary>
internal sealed partial class ColumnProfile
{
    private const int SampleSize = 256;
    private const int PostcodeLength = 5;

    // Degrees that locate a place to about ten metres have this many decimals.
    private const int PreciseDecimals = 4;

    public ColumnProfile(Column column, IEnumerable<int> rows)
    {
        SampleRows = [.. rows.Where(row => !column.IsMissing(row)).Take(SampleSize)];
        Samples = Array.ConvertAll(SampleRows, row => column[row].ToString());
        Numbers = [.. SampleRows.Select(column.GuessNumber).OfType<double>()];
        HoldsYesOrNo = SampleRows.Length > 0 && SampleRows.All(column.IsYesOrNo);
        Kind = FindMajority([.. Samples.Where(text => !TimeRangeText.IsAnyTime(text)).Select(Classify)]);
    }

    public ContentKind Kind { get; }

    /// <summary>Whether every filled cell says yes or no. The numbers 1 and 0 count as such.</summary>
    public bool HoldsYesOrNo { get; }

    /// <summary>The first rows in which the column has a value.</summary>
    public int[] SampleRows { get; }

    public string[] Samples { get; }

    /// <summary>The samples that are plain numbers.</summary>
    public double[] Numbers { get; }

    /// <summary>Whether the cells are amounts: numbers that are not negative, with or without a unit.</summary>
    public bool IsAmount =>
        Kind == ContentKind.Quantity || (Kind == ContentKind.Number && Numbers.All(number => number >= 0));

    /// <summary>Whether at least half of the cells have as many decimals as a geocoder gives.</summary>
    public bool IsPrecise => HasDecimals(PreciseDecimals);

    /// <summary>Whether the numbers only label the rows: they count up by one, or have leading zeros.</summary>
    public bool LooksLikeLabels
    {
        get
        {
            bool isCounter =
                Numbers.Length > 2 && Numbers.Zip(Numbers.Skip(1)).All(pair => pair.Second == pair.First + 1);
            return isCounter || Samples.Any(text => text is ['0', >= '0' and <= '9', ..]);
        }
    }

    /// <summary>Whether all cells have the same number of digits, and as many as a postcode.</summary>
    public bool LooksLikePostcodes =>
        Samples.All(text =>
            text.Length == Samples[0].Length && text.Length >= PostcodeLength && text.All(char.IsAsciiDigit)
        );

    /// <summary>
    /// Whether a good part of the cells mention a time of day among other text, as in "Mo-Fr 8:00-18:00".
    /// </summary>
    public bool MentionsTimes =>
        Kind == ContentKind.Text && 4 * Samples.Count(text => TimeInText().IsMatch(text)) >= Samples.Length;

    /// <summary>Whether no sampled number is further from zero than this.</summary>
    public bool IsWithin(double maxMagnitude) => Numbers.All(number => Math.Abs(number) <= maxMagnitude);

    /// <summary>Whether the cells are numbers, of which at least half have this many decimals.</summary>
    public bool HasDecimals(int count) =>
        Kind == ContentKind.Number && 2 * Samples.Count(text => CountDecimals(text) >= count) >= Samples.Length;

    [GeneratedRegex(@"\b[0-9]{1,2}([:h][0-5][0-9]|\s?([ap]m|uhr))\b", RegexOptions.IgnoreCase)]
    private static partial Regex TimeInText();

    private static int CountDecimals(string text)
    {
        int mark = text.AsSpan().LastIndexOfAny('.', ',');
        return mark < 0 ? 0 : text.Length - mark - 1;
    }

    private static ContentKind FindMajority(ContentKind[] kinds)
    {
        if (kinds.Length == 0)
        {
            return ContentKind.Empty;
        }

        // People leave out a unit in some cells, so a plain number does not vote against the cells that have one.
        var counts = kinds.CountBy(kind => kind).ToDictionary();
        int numberCount = counts.GetValueOrDefault(ContentKind.Number);
        foreach (
            ContentKind kindWithUnit in (ContentKind[])
                [ContentKind.Duration, ContentKind.Quantity, ContentKind.ClockTime]
        )
        {
            int count = counts.GetValueOrDefault(kindWithUnit);
            if (count > 0 && 2 * (count + numberCount) > kinds.Length)
            {
                return kindWithUnit;
            }
        }

        // In a tie, the cells that could be read count for more than those that could not.
        (ContentKind commonest, int maxCount) = counts.MaxBy(entry => (entry.Value, entry.Key != ContentKind.Text));
        return 2 * maxCount >= kinds.Length ? commonest : ContentKind.Text;
    }

    private static ContentKind Classify(string text)
    {
        if (text.Length > Header.MaxLength)
        {
            return ContentKind.Text;
        }

        if (NumberParser.Guess(text) is not null)
        {
            return ContentKind.Number;
        }

        if (ClockTime.ParseHours(text) is not null || DatedTime.Parse(text) is not null)
        {
            return ContentKind.ClockTime;
        }

        if (DatedTime.IsDate(text))
        {
            return ContentKind.Date;
        }

        if (DurationText.ParseHours(text, allowsShortMinutes: false) is not null)
        {
            return ContentKind.Duration;
        }

        if (QuantityText.Split(text) is { } quantity && NumberParser.Guess(quantity.Number) is not null)
        {
            return ContentKind.Quantity;
        }

        if (TimeRangeText.IsClockRange(text))
        {
            return ContentKind.TimeRange;
        }

        if (CoordinateText.ParsePair(text) is not null)
        {
            return ContentKind.Position;
        }

        return CoordinateText.ParseAngle(text) is null ? ContentKind.Text : ContentKind.Angle;
    }
}
