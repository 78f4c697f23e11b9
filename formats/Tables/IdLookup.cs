using Rumbo.Common;

namespace Rumbo.Formats.Tables;

/// <summary>
/// Finds the ids of one table that the cells of another refer to. Where no id matches exactly, letter case and the
/// notation of a number do not matter.
/// </summary>
internal sealed class IdLookup
{
    private readonly HashSet<string> ids;

    // A null value means that several ids have the key, so it identifies none.
    private readonly Dictionary<string, string?> idsByLooseKey = [];

    public IdLookup(IEnumerable<string> ids)
    {
        this.ids = [.. ids];
        foreach (string id in this.ids)
        {
            string key = IdMatcher.ToLooseKey(id);
            idsByLooseKey[key] = idsByLooseKey.ContainsKey(key) ? null : id;
        }
    }

    /// <summary>
    /// Splits a cell into the items of a list. They are separated by semicolons, vertical bars or line breaks. Commas
    /// separate them too, except in an item that is known as it stands.
    /// </summary>
    public static string[] SplitList(Column? column, int row, Func<string, bool>? isKnown = null)
    {
        const StringSplitOptions Options = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        if (column is null || column.IsBlank(row))
        {
            return [];
        }

        string text = column.ReadText(row);
        if (isKnown?.Invoke(text) == true)
        {
            return [text];
        }

        string[] items = column.IsMissing(row) ? [] : text.Split([';', '|', '\n'], Options);
        return [.. items.SelectMany(item => isKnown?.Invoke(item) == true ? [item] : item.Split(',', Options))];
    }

    public string? Find(string text) =>
        ids.Contains(text) ? text : idsByLooseKey.GetValueOrDefault(IdMatcher.ToLooseKey(text));

    /// <summary>
    /// Reads a list of ids. An unknown one is an error that says what it should be, as in "a customer".
    /// </summary>
    public List<string> ReadList(Column? column, int row, string expected)
    {
        List<string> found = [];
        foreach (string item in SplitList(column, row, text => Find(text) is not null))
        {
            if (Find(item) is { } id)
            {
                found.Add(id);
            }
            else
            {
                column!.AddError(row, $"names {MessageText.Quote(item)}, which is not {expected}");
            }
        }

        return found;
    }
}
