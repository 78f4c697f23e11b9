using Rumbo.Common;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Tsplib;

/// <summary>A line of a section: a node's id and its numbers, such as its coordinates or its demand.</summary>
internal readonly record struct TsplibNode(string Id, double[] Values);

/// <summary>Reads the words of one TSPLIB section in order, and tracks the line number for error messages.</summary>
internal sealed class TsplibSection(string name, ReadOnlyMemory<char> text, int firstLineNumber)
{
    private int position;
    private int lineNumber = firstLineNumber;

    // The first line on which a node's coordinates are followed by a number, and that node's id.
    private (int LineNumber, string Id)? firstExtraNumber;

    public string Name => name;

    /// <summary>Whether <see cref="ReadNodes"/> found a name after the coordinates of a node.</summary>
    public bool HasNodeNames { get; private set; }

    private bool HoldsCoordinates => name is "NODE_COORD_SECTION" or "DISPLAY_DATA_SECTION";

    /// <summary>An upper bound on the numbers that are left, since each needs a digit and a separator.</summary>
    public int MaxRemainingNumbers => (text.Length - position + 1) / 2;

    /// <summary>Skips any white space, and returns whether a word follows. It does not consume the word.</summary>
    public bool MoveToNextWord()
    {
        ReadOnlySpan<char> span = text.Span;
        while (position < span.Length && char.IsWhiteSpace(span[position]))
        {
            if (span[position] == '\n')
            {
                lineNumber++;
            }

            position++;
        }

        return position < span.Length;
    }

    /// <summary>Creates an error at the current line.</summary>
    public InvalidInputException CreateError(string description) => TsplibFile.CreateLineError(lineNumber, description);

    /// <summary>Reads the word that <see cref="MoveToNextWord"/> found, as a finite number.</summary>
    public double ReadNumber()
    {
        ReadOnlySpan<char> word = ReadWord();
        if (NumberParser.ParseInvariant(word) is double number)
        {
            return number;
        }

        string hint = word.Contains(',') ? "; separate numbers with spaces, and write decimals with a point" : "";
        throw CreateError($"{MessageText.Quote(word.ToString())} in {name} is not a number{hint}");
    }

    /// <summary>Reads the rest of the current line, without the white space around it.</summary>
    public ReadOnlySpan<char> ReadRestOfLine()
    {
        ReadOnlySpan<char> rest = text.Span[position..];
        int length = rest.IndexOf('\n');
        ReadOnlySpan<char> line = length < 0 ? rest : rest[..length];
        position += line.Length;
        return line.Trim();
    }

    /// <summary>
    /// Reads the rest of the section as one line for each node, with an id and a fixed number of values. A name may
    /// follow a node's coordinates, as in the files of OptaPlanner and Timefold.
    /// </summary>
    public List<TsplibNode> ReadNodes(int nodeCount, int valueCount)
    {
        List<TsplibNode> nodes = [];
        Dictionary<string, int> lineNumbersById = [];
        while (MoveToNextWord())
        {
            string id = ReadWord().ToString();
            if (nodes.Count == nodeCount)
            {
                throw CreateError(
                    $"{name} continues with {MessageText.Quote(id)}, "
                        + $"after the {MessageText.Pluralise(nodeCount, "node")} of DIMENSION"
                );
            }

            if (!lineNumbersById.TryAdd(id, lineNumber))
            {
                throw CreateError($"node {MessageText.Quote(id)} was already given on line {lineNumbersById[id]}");
            }

            nodes.Add(new TsplibNode(id, ReadValues(id, valueCount)));
        }

        // Among names, a number is a name too, such as a postcode. Without them it is one coordinate too many.
        if (!HasNodeNames && firstExtraNumber is (int extraLineNumber, string extraId))
        {
            throw CreateValueCountError(extraLineNumber, extraId, valueCount);
        }

        if (nodes.Count != nodeCount)
        {
            throw CreateError(
                $"{name} ends after {MessageText.Pluralise(nodes.Count, "node")}, but DIMENSION is {nodeCount}"
            );
        }

        return nodes;
    }

    /// <summary>Reads the rest of the section as lines of numbers, each with its line number.</summary>
    public List<(int LineNumber, double[] Numbers)> ReadLines()
    {
        List<(int, double[])> lines = [];
        while (MoveToNextWord())
        {
            int currentLine = lineNumber;
            List<double> numbers = [];
            while (MoveToNextWord() && lineNumber == currentLine)
            {
                numbers.Add(ReadNumber());
            }

            lines.Add((currentLine, [.. numbers]));
        }

        return lines;
    }

    private double[] ReadValues(string id, int valueCount)
    {
        int nodeLineNumber = lineNumber;
        var values = new double[valueCount];
        for (int index = 0; index < valueCount; index++)
        {
            if (!MoveToNextWord() || lineNumber != nodeLineNumber)
            {
                throw CreateValueCountError(nodeLineNumber, id, valueCount);
            }

            values[index] = ReadNumber();
        }

        ReadOnlySpan<char> rest = ReadRestOfLine();
        if (rest.IsEmpty)
        {
            return values;
        }

        if (!HoldsCoordinates)
        {
            throw CreateValueCountError(nodeLineNumber, id, valueCount);
        }

        if (char.IsAsciiDigit(rest[0]) || rest[0] is '-' or '+' or '.' or ',')
        {
            firstExtraNumber ??= (nodeLineNumber, id);
        }
        else
        {
            HasNodeNames = true;
        }

        return values;
    }

    private InvalidInputException CreateValueCountError(int nodeLineNumber, string id, int valueCount)
    {
        string expected = MessageText.Pluralise(valueCount, HoldsCoordinates ? "coordinate" : "value");
        return TsplibFile.CreateLineError(
            nodeLineNumber,
            $"node {MessageText.Quote(id)} should have {expected} in {name}"
        );
    }

    private ReadOnlySpan<char> ReadWord()
    {
        ReadOnlySpan<char> span = text.Span;
        int start = position;
        while (position < span.Length && !char.IsWhiteSpace(span[position]))
        {
            position++;
        }

        return span[start..position];
    }
}
