using System.Buffers;
using System.Text;
using System.Text.Unicode;
using nietras.SeparatedValues;
using Rumbo.Common;
using Rumbo.Formats.Input;

namespace Rumbo.Formats.Tables;

/// <summary>Reads delimited text into a <see cref="Grid"/>, and detects its encoding and its separator.</summary>
internal static class CsvFile
{
    // The separator is detected from this much of the start of the file.
    private const int SampleBytes = 1 << 16;
    private const int SampleLines = 2 * Table.MaxHeaderSearchRows;

    private const int BufferSize = 1 << 16;

    // Windows-1252 text forms a valid multi-byte UTF-8 character only by rare chance. A file with at least one such
    // character for this many invalid ones is therefore taken to mix the two encodings.
    private const long InvalidPerValidCharacter = 20;

    // The comma is last so that it loses a tie, because it may also be the decimal mark.
    private static readonly char[] Separators = ['\t', ';', '|', ','];
    private static readonly Encoding Windows1252 = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>Reads a whole file, as UTF-8 if it is valid UTF-8 and otherwise as Windows-1252.</summary>
    /// <param name="bytes">The file's content, after <see cref="TextEncoding.ToUtf8"/>.</param>
    /// <param name="name">The file's name, for messages.</param>
    /// <param name="isHeader">Tests whether a cell could be a header, which helps to detect the separator.</param>
    /// <param name="context">Supplies the limits, and receives a note if the file is not UTF-8.</param>
    public static Grid Read(ReadOnlyMemory<byte> bytes, string name, Func<string, bool> isHeader, ReadContext context)
    {
        if (bytes.Span.Contains((byte)0))
        {
            throw ValidationErrors.CreateException("", "is not text; save it as CSV or .xlsx");
        }

        bool isUtf8 = Utf8.IsValid(bytes.Span);
        if (!isUtf8)
        {
            ThrowIfEncodingsAreMixed(bytes.Span);
            context.AddNote(
                $"{name} is not UTF-8, so it is read as Windows-1252. If its letters look wrong, save it as UTF-8."
            );
        }

        char separator = DetectSeparator(bytes.Span, isHeader).Separator;
        var grid = new Grid(name, context.Limits, bytes.Length) { Separator = separator };
        int lineCount = bytes.Span.Count((byte)'\n') + 1;
        grid.Reserve(lineCount, lineCount + bytes.Span.Count((byte)separator));

        Encoding encoding = isUtf8 ? new UTF8Encoding(encoderShouldEmitUTF8Identifier: false) : Windows1252;
        using var text = new StreamReader(
            bytes.AsStream(),
            encoding,
            detectEncodingFromByteOrderMarks: false,
            BufferSize
        );
        try
        {
            ReadRows(grid, text, separator, HasQuotedCell(bytes.Span, separator));
        }
        catch (NotSupportedException)
        {
            // Sep throws this when one row is too long for its buffer.
            int rowNumber = grid.RowCount == 0 ? 1 : grid.GetRowNumber(grid.RowCount - 1) + 1;
            throw ValidationErrors.CreateException(
                $"row {rowNumber}",
                "has millions of characters; is a quote left open?"
            );
        }

        return grid;
    }

    /// <summary>
    /// Chooses the separator that gives the most known headers in one line, and returns that count with it. A tie
    /// goes to the separator that occurs in more lines.
    /// </summary>
    public static (char Separator, int HeaderCount) DetectSeparator(
        ReadOnlySpan<byte> bytes,
        Func<string, bool> isHeader
    )
    {
        string sample = TextEncoding.Decode(bytes[..Math.Min(bytes.Length, SampleBytes)]);
        string[] lines = [.. sample.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries).Take(SampleLines)];

        // Excel lets a first line such as "sep=;" declare the separator.
        char[] candidates = Separators;
        if (lines is [['s', 'e', 'p', '=', char declared], ..] && Separators.Contains(declared))
        {
            candidates = [declared];
        }

        SeparatorScore best = candidates
            .Select(separator => ScoreSeparator(separator, lines, isHeader))
            .MaxBy(score => (score.HeaderCount, score.LineCount));
        return (best.LineCount == 0 ? ',' : best.Separator, best.HeaderCount);
    }

    private static SeparatorScore ScoreSeparator(char separator, string[] lines, Func<string, bool> isHeader)
    {
        int maxHeaderCount = 0;
        foreach (string line in lines)
        {
            int headerCount = line.Split(separator).Count(cell => isHeader(cell.Trim(' ', '"')));
            maxHeaderCount = Math.Max(maxHeaderCount, headerCount);
        }

        return new SeparatorScore(separator, maxHeaderCount, lines.Count(line => line.Contains(separator)));
    }

    private static void ReadRows(Grid grid, TextReader text, char separator, bool hasQuotedCells)
    {
        SepReaderOptions options = Sep.New(separator).Reader() with
        {
            HasHeader = false,
            DisableColCountCheck = true,
            DisableQuotesParsing = !hasQuotedCells,
        };
        using SepReader reader = options.From(text);
        int rowNumber = 0;
        foreach (SepReader.Row row in reader)
        {
            rowNumber++;
            for (int column = 0; column < row.ColCount; column++)
            {
                ReadOnlySpan<char> cell = row[column].Span;
                if (hasQuotedCells && cell.Contains('"') && !TryUnquote(ref cell, separator))
                {
                    throw ValidationErrors.CreateException(
                        $"row {rowNumber}, column {column + 1}",
                        "has an unmatched quote; a quote inside a cell must be written twice"
                    );
                }

                // Some programs write ="007", so that a spreadsheet does not turn the text into a number.
                if (cell is ['=', '"', .. var literal, '"'] && !literal.Contains('"'))
                {
                    cell = literal;
                }

                grid.AddCell(cell);
            }

            grid.EndRow(rowNumber);
        }
    }

    /// <summary>
    /// Whether any cell starts with a quote. If none does, a quote is an ordinary character, as in <c>5" pipe</c>.
    /// </summary>
    private static bool HasQuotedCell(ReadOnlySpan<byte> bytes, char separator)
    {
        int searchStart = 0;
        while (true)
        {
            int offset = bytes[searchStart..].IndexOf((byte)'"');
            if (offset < 0)
            {
                return false;
            }

            int quote = searchStart + offset;
            ReadOnlySpan<byte> before = bytes[..quote].TrimEnd((byte)' ');
            char previous = before.IsEmpty ? '\n' : (char)before[^1];
            if (previous == separator || previous is '\r' or '\n')
            {
                return true;
            }

            searchStart = quote + 1;
        }
    }

    /// <summary>
    /// Removes the quotes around a cell, and returns false if they do not match. Sep can unquote too, but it lets a
    /// stray quote silently swallow the rows after it.
    /// </summary>
    private static bool TryUnquote(ref ReadOnlySpan<char> cell, char separator)
    {
        ReadOnlySpan<char> trimmed = cell.Trim(' ');
        if (!trimmed.StartsWith('"'))
        {
            // A quote in the middle of a cell is harmless, unless it has joined this cell to the following ones.
            return !cell.ContainsAny(separator, '\r', '\n');
        }

        if (trimmed is not [_, .. var content, '"'])
        {
            return false;
        }

        bool areInnerQuotesDoubled = content.Count('"') == 2 * content.Count("\"\"");
        if (!areInnerQuotesDoubled)
        {
            return false;
        }

        cell = content.Contains('"') ? content.ToString().Replace("\"\"", "\"") : content;
        return true;
    }

    private static void ThrowIfEncodingsAreMixed(ReadOnlySpan<byte> bytes)
    {
        int validMultiByteCount = 0;
        int invalidCount = 0;
        int firstInvalidPosition = 0;
        int position = 0;
        while (position < bytes.Length)
        {
            OperationStatus status = Rune.DecodeFromUtf8(bytes[position..], out _, out int length);
            if (status != OperationStatus.Done)
            {
                if (invalidCount == 0)
                {
                    firstInvalidPosition = position;
                }

                invalidCount++;
            }
            else if (length > 1)
            {
                validMultiByteCount++;
            }

            position += length;
        }

        if (InvalidPerValidCharacter * validMultiByteCount < invalidCount)
        {
            return;
        }

        int rowNumber = bytes[..firstInvalidPosition].Count((byte)'\n') + 1;
        throw ValidationErrors.CreateException(
            $"row {rowNumber}",
            "is not UTF-8, while other rows are; save the file in one encoding"
        );
    }

    /// <summary>The most headers that a separator gives in one line, and the number of lines that contain it.</summary>
    private readonly record struct SeparatorScore(char Separator, int HeaderCount, int LineCount);
}
