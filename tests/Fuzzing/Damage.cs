using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace Rumbo.Tests.Fuzzing;

/// <summary>Changes a file in one to four places: bytes, words, numbers and lines.</summary>
internal static partial class Damage
{
    private static readonly string[] Numbers =
        ("0 -0 1 -1 2 3 7 0.5 1,5 1,234 1.234,5 1e9 1e18 1e100 1e308 -1e308 1e999 1e-320 65536 199999 2147483647 2147483648 " +
         "-2147483648 9223372036854775807 99999999999999999999 NaN Infinity -Infinity 8:30 25:61 8:00-7:00 1e 0x10 . -").Split(' ');

    private static readonly string[] Marks =
    [
        "", " ", "\n", "\r", "\t", ",", ";", "|", ":", "\"", "'", "#", "=", "\\", "\\ud800", "\0", "\uFEFF", "😀", "[", "]", "{", "}", "[]",
        "{}", "null", "true", "\"\"", "sep=;\n", "total", "EOF",
    ];

    public static byte[] Of(byte[] bytes, Random random)
    {
        if (bytes is [(byte)'P', (byte)'K', ..] && random.Next(4) > 0) return Within(bytes, random);
        // Latin-1 keeps every byte as it is.
        string text = Encoding.Latin1.GetString(bytes);
        for (int left = 1 + (random.Next(4) * random.Next(2)); left > 0; left--) text = Once(text, random);
        return Encoding.Latin1.GetBytes(text);
    }

    public static T Any<T>(this Random random, IReadOnlyList<T> values) => values[random.Next(values.Count)];

    private static string Once(string text, Random random)
    {
        (int at, int other) = (random.Next(text.Length + 1), random.Next(text.Length + 1));
        Match Some(Regex kind) => kind.Matches(text) is { Count: > 0 } all ? all[random.Next(all.Count)] : Match.Empty;
        string Swap(Match old, string fresh) => text.Remove(old.Index, old.Length).Insert(old.Index, fresh);
        string Mark() => Encoding.Latin1.GetString(Encoding.UTF8.GetBytes(random.Any(Marks)));
        return random.Next(12) switch
        {
            0 => text[..at],
            1 => text.Remove(at, Math.Min(1, text.Length - at)).Insert(at, $"{(char)random.Next(256)}"),
            2 => text.Remove(at, Math.Min(random.Next(12), text.Length - at)),
            3 => text.Insert(at, Mark()),
            4 => text.Insert(at, text.Substring(other, Math.Min(random.Next(60), text.Length - other))),
            5 => Swap(Some(Line()), random.Next(2) == 0 ? "" : Some(Line()).Value),
            6 => Swap(Some(Word()), Mark()),
            7 or 8 => Swap(Some(Word()), Some(Word()).Value),
            _ => Swap(Some(Number()), random.Any(Numbers)),
        };
    }

    // Damage to a workbook's own bytes seldom gets past its checksums.
    private static byte[] Within(byte[] workbook, Random random)
    {
        using var file = new MemoryStream();
        file.Write(workbook);
        using (var zip = new ZipArchive(file, ZipArchiveMode.Update))
        {
            using Stream part = random.Any([.. zip.Entries.Where(it => it.FullName.StartsWith("xl/", StringComparison.Ordinal))]).Open();
            var bytes = new byte[part.Length];
            part.ReadExactly(bytes);
            part.SetLength(0);
            part.Write(Of(bytes, random));
        }
        return file.ToArray();
    }

    [GeneratedRegex(@".*\n")]
    private static partial Regex Line();

    [GeneratedRegex(@"[\w.-]+")]
    private static partial Regex Word();

    [GeneratedRegex(@"-?\d[\d.:]*")]
    private static partial Regex Number();
}
