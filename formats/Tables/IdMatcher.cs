using Rumbo.Common;
using Rumbo.Formats.Input;

namespace Rumbo.Formats.Tables;

/// <summary>
/// Matches the labels by which one table refers to the ids of another. Programs respell ids on the way: pandas turns
/// <c>7</c> into <c>7.0</c>, a spreadsheet turns <c>007</c> into <c>7</c>, and R turns <c>Old Town</c> into
/// <c>Old.Town</c>. Such a loose match counts only if it is the one possible match for both the label and the id.
/// </summary>
internal static class IdMatcher
{
    /// <summary>The position for a label that matches no id.</summary>
    public const int Unknown = -1;

    /// <summary>Returns the position among the distinct <paramref name="ids"/> of each label.</summary>
    public static int[] Match(IReadOnlyList<string> labels, IReadOnlyList<string> ids)
    {
        Dictionary<string, int> positionsById = ids.Index().ToDictionary(id => id.Item, id => id.Index);
        int[] positions = [.. labels.Select(label => positionsById.GetValueOrDefault(label, Unknown))];
        if (!positions.Contains(Unknown))
        {
            return positions;
        }

        ILookup<string, int> freeIds = Enumerable
            .Range(0, ids.Count)
            .Except(positions)
            .ToLookup(position => ToLooseKey(ids[position]));
        IEnumerable<IGrouping<string, int>> freeLabels = Enumerable
            .Range(0, labels.Count)
            .Where(label => positions[label] == Unknown)
            .GroupBy(label => ToLooseKey(labels[label]));
        foreach (IGrouping<string, int> group in freeLabels)
        {
            if (group.Count() == 1 && freeIds[group.Key].Count() == 1)
            {
                positions[group.First()] = freeIds[group.Key].First();
            }
        }

        return positions;
    }

    /// <summary>Returns a text that is the same for all the spellings of an id.</summary>
    public static string ToLooseKey(string id)
    {
        // R puts an X before a header that begins with a digit.
        ReadOnlySpan<char> number = id is ['X', >= '0' and <= '9', ..] ? id.AsSpan(1) : id;
        int markIndex = number.IndexOfAny('.', ',');
        ReadOnlySpan<char> whole = markIndex < 0 ? number : number[..markIndex];
        ReadOnlySpan<char> fraction = markIndex < 0 ? [] : number[(markIndex + 1)..];
        if (!whole.IsEmpty && !whole.ContainsAnyExceptInRange('0', '9') && !fraction.ContainsAnyExceptInRange('0', '9'))
        {
            return $"{whole.TrimStart('0')}.{fraction.TrimEnd('0')}";
        }

        return string.Concat(
            id.Select(letter => letter is '.' or '_' or '\u00a0' ? ' ' : char.ToLowerInvariant(letter))
        );
    }

    /// <summary>Tells the user of one loose match, as an example of all those in a table.</summary>
    public static void AddLooseMatchNote(string tableName, string label, string id, ReadContext context) =>
        context.AddNote(
            $"{tableName} spells some ids differently, so {MessageText.Quote(label)} is read as the id "
                + $"{MessageText.Quote(id)}."
        );
}

/// <summary>The distinct texts of a column of ids, in the order in which they first occur.</summary>
internal sealed class ColumnLabels
{
    public ColumnLabels(Column column, int[] rows)
    {
        // The lookup is by span, so that a million cells need no strings.
        var lookup = new Dictionary<string, int>().GetAlternateLookup<ReadOnlySpan<char>>();
        PositionsByRow = new int[rows.Length];
        int position = 0;
        for (int index = 0; index < rows.Length; index++)
        {
            // In a sorted list, a cell usually repeats the text above it, or has the text that first followed that one.
            int row = rows[index];
            ReadOnlySpan<char> text = column[row];
            if (position + 1 < Texts.Count && text.SequenceEqual(Texts[position + 1]))
            {
                position++;
            }
            else if ((index == 0 || !text.SequenceEqual(Texts[position])) && !lookup.TryGetValue(text, out position))
            {
                position = Texts.Count;
                Texts.Add(column.RequireValue(row).ReadText(row));
                FirstRows.Add(row);
                lookup.Dictionary.Add(Texts[position], position);
            }

            PositionsByRow[index] = position;
        }
    }

    public List<string> Texts { get; } = [];

    /// <summary>For each text, the grid row in which it first occurs.</summary>
    public List<int> FirstRows { get; } = [];

    /// <summary>For each of the rows that were read, in their order, the position of its text.</summary>
    public int[] PositionsByRow { get; }
}
