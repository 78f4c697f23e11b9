using System.Globalization;

namespace Rumbo.Formats.Tables;

/// <summary>A decimal mark, or what some numbers show of it.</summary>
[Flags]
internal enum Mark
{
    None = 0,
    Point = 1,
    Comma = 2,
    Either = Point | Comma,
}

/// <summary>Numbers as people type them: <c>1,234.5</c>, <c>1.234,5</c>, <c>1 234,5</c> and <c>$12</c>.</summary>
internal static class Numerals
{
    private const int Longest = 64;
    private const string Ornaments = "$€£°  ";
    private const string GroupMarks = ".,' ’\u00a0\u202f";

    /// <summary>The mark that this text must have. <c>1.234</c> and <c>1,234</c> could have either.</summary>
    public static Mark Shown(ReadOnlySpan<char> text)
    {
        if (text is not [>= '0' and <= '9', .., >= '0' and <= '9']) text = text.Trim(Ornaments).TrimStart("+-−");
        (int first, int last) = (text.IndexOfAny('.', ','), text.LastIndexOfAny('.', ','));
        if (last < 0) return Mark.None;
        Mark own = text[last] == '.' ? Mark.Point : Mark.Comma;
        if (first != last) return text[first] == text[last] ? Mark.Either ^ own : own;
        bool couldGroup = last is >= 1 and <= 3 && text.Length == last + 4 && text[0] != '0' && IsDigits(text[(last + 1)..]);
        return couldGroup ? Mark.Either : own;
    }

    /// <summary>Null unless it is a finite number, with its thousands in threes if they are marked.</summary>
    public static double? Parse(ReadOnlySpan<char> text, Mark mark)
    {
        if (mark != Mark.Comma && Plain(text) is double plain) return plain;
        text = text.Trim(Ornaments);
        if (text.Length is 0 or > Longest) return null;
        Span<char> digits = stackalloc char[Longest];
        (char point, int length, int inGroup, bool isGrouped, bool isWhole) = (mark == Mark.Comma ? ',' : '.', 0, 0, false, true);
        foreach (char letter in text)
        {
            if (isWhole && letter != point && GroupMarks.Contains(letter))
            {
                if (isGrouped ? inGroup != 3 : inGroup is 0 or > 3) return null;
                (isGrouped, inGroup) = (true, 0);
                continue;
            }
            if (letter == point) isWhole = false;
            else if (isWhole && char.IsAsciiDigit(letter)) inGroup++;
            digits[length++] = letter == point ? '.' : letter == '−' ? '-' : letter;
        }
        return isGrouped && inGroup != 3 ? null : Plain(digits[..length]);
    }

    private static double? Plain(ReadOnlySpan<char> text) => Short(text)
        ?? (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number)
            ? number
            : null);

    // Up to 15 digits and a power of ten are both exact, so their quotient is rounded as the general parser would (Clinger 1990).
    private static double? Short(ReadOnlySpan<char> text)
    {
        if (text.Length > 15 || text is not [>= '0' and <= '9', ..]) return null;
        (long digits, long scale) = (0, 0);
        foreach (char letter in text)
        {
            if (char.IsAsciiDigit(letter)) (digits, scale) = ((10 * digits) + letter - '0', 10 * scale);
            else if (letter == '.' && scale == 0) scale = 1;
            else return null;
        }
        return (double)digits / Math.Max(1, scale);
    }

    private static bool IsDigits(ReadOnlySpan<char> text) => !text.ContainsAnyExceptInRange('0', '9');
}
