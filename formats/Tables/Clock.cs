using System.Text.RegularExpressions;

namespace Rumbo.Formats.Tables;

/// <summary>Times such as <c>8:30</c>, <c>08:30:15</c> and <c>2 pm</c>.</summary>
internal static partial class Clock
{
    /// <summary>Null if it is no such time.</summary>
    public static double? Hours(string text)
    {
        GroupCollection parts = Pattern().Match(text).Groups;
        if (!parts["minutes"].Success && !parts["half"].Success) return null;
        double Part(string name) => parts[name].Success ? double.Parse(parts[name].Value.Replace(',', '.')) : 0;
        double hours = Part("hours");
        if (parts["half"].Success)
        {
            if (hours > 12) return null;
            hours = (hours % 12) + (parts["half"].Value is "p" or "P" ? 12 : 0);
        }
        return hours + (Part("minutes") / 60) + (Part("seconds") / 3600);
    }

    /// <summary>A spreadsheet keeps a time as a part of a day, which can be a hair off.</summary>
    public static string Text(TimeSpan span)
    {
        span = TimeSpan.FromMilliseconds(Math.Round(span.TotalMilliseconds));
        return $"{(long)span.TotalHours}:{span.Minutes:00}:{span.Seconds + (span.Milliseconds / 1e3):00.###}";
    }

    [GeneratedRegex(
        @"^(?<hours>[0-9]{1,4})(:(?<minutes>[0-5][0-9])(:(?<seconds>[0-5][0-9]([.,][0-9]{1,9})?))?)?\s?((?<half>[ap])\.?\s?m\.?|h|hrs?)?$",
        RegexOptions.IgnoreCase)]
    private static partial Regex Pattern();
}
