using System.Text.RegularExpressions;

namespace Rumbo.Formats.Tables;

/// <summary>The name of a column or a sheet, apart from its case, accents and punctuation.</summary>
internal sealed partial class Header
{
    private const string Accented = "áàâãäéèêëíìîïóòôõöúùûüñç", Plain = "aaaaaeeeeiiiiooooouuuunc";

    // No header is so long, while a cell that is tried as one may be.
    private const int Longest = 200;

    private static readonly string[] OtherUnits = ["kg", "t", "lb", "lbs", "l", "m3", "units", "deg", "degrees", "dd", "eur", "usd", "mxn"];

    public Header(string text)
    {
        Text = text;
        string brief = text[..Math.Min(text.Length, Longest)];
        string[] all = WordsOf(brief), words = WordsOf(Bracketed().Replace(brief, " "));
        Unit = all is [.., "mm" or "m", "ss"] and not [.., "hh" or "h", _, _] ? Units.MinutesAndSeconds : all.LastOrDefault(Units.IsUnit);
        if (words is [_, .., string last] && (Units.IsUnit(last) || OtherUnits.Contains(last)))
        {
            words = words is [_, .., "in" or "en", _] ? words[..^2] : words[..^1];
        }
        (Key, Stem) = (string.Concat(all), string.Concat(words));
    }

    public string Text { get; }

    /// <summary><c>Service time (min)</c> has the key <c>servicetimemin</c>.</summary>
    public string Key { get; }

    /// <summary>The key without a unit, or anything else in brackets: <c>servicetime</c>.</summary>
    public string Stem { get; }

    /// <summary>Its word for a unit of time or distance, if it has one.</summary>
    public string? Unit { get; }

    /// <summary>What is left of a header such as <c>cost_van</c> or <c>van cost</c>. Null if none of the words is at either end.</summary>
    public string? Beside(Field field)
    {
        string text = Bracketed().Replace(Text[..Math.Min(Text.Length, Longest)], "").Trim();
        foreach (Match gap in Gap().Matches(text))
        {
            (string before, string after) = (text[..gap.Index], text[(gap.Index + gap.Length)..]);
            if (before == "" || after == "") continue;
            if (field.Rank(new Header(before)) is not null) return after;
            if (field.Rank(new Header(after)) is not null) return before;
        }
        return null;
    }

    private static string[] WordsOf(string text) =>
    [
        .. Word().Matches(text).Select(word => string.Concat(word.Value.ToLowerInvariant().Where(char.IsLetterOrDigit)
            .Select(letter => Accented.IndexOf(letter) is >= 0 and int at ? Plain[at] : letter))),
    ];

    // A capital after a small letter begins a new word.
    [GeneratedRegex(@"[\p{L}\p{M}\p{N}](?:[\p{Ll}\p{Lo}\p{M}\p{N}]|(?<!\p{Ll})\p{Lu})*")]
    private static partial Regex Word();

    [GeneratedRegex(@"\([^()]*\)|\[[^\[\]]*\]")]
    private static partial Regex Bracketed();

    [GeneratedRegex(@"[\s_.:-]+")]
    private static partial Regex Gap();
}
