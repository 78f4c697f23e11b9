using Rumbo.Common;
using Rumbo.Formats.Columns;
using Rumbo.Formats.Input;

namespace Rumbo.Formats.Tables;

/// <summary>The columns that the user chose with <c>--column</c>. They take priority over matching by header.</summary>
internal sealed class ColumnOverrides(IEnumerable<string> flagTexts, Schema[] schemas)
{
    private static readonly string FlagName = SharedFlags.Column.Name;

    private readonly List<ColumnOverride> overrides = [.. flagTexts.Select(text => Parse(text, schemas))];
    private readonly HashSet<ColumnOverride> usedOverrides = [];

    /// <summary>Creates a test of whether a cell could be a header in a table with this schema.</summary>
    public Func<string, bool> CreateHeaderTest(Schema schema) => text => CouldBeHeader(text, schema);

    /// <summary>
    /// Returns whether the user chose a column for this field of this table. If the user asked for the field not to
    /// be read, the result is true and the column is null.
    /// </summary>
    public bool TryFindColumn(Table table, Field field, out Column? column)
    {
        // An override that names this table comes before one that applies to every table.
        IEnumerable<ColumnOverride> candidates = overrides
            .Where(candidate => candidate.FieldName == field.Name)
            .Where(candidate => candidate.Schema is null || candidate.Schema == table.Schema)
            .OrderBy(candidate => candidate.Schema is null);
        foreach (ColumnOverride candidate in candidates)
        {
            bool wantsColumn = candidate.Header.Text != "";
            column = wantsColumn ? FindColumn(table, candidate) : null;
            if (column is not null || !wantsColumn)
            {
                usedOverrides.Add(candidate);
                return true;
            }

            // An override without a table name may be meant for another table that has the same field.
            if (candidate.Schema is not null)
            {
                throw table.CreateMissingColumnError(
                    $"{field.Name} that is called {MessageText.Quote(candidate.Header.Text)}",
                    FlagName
                );
            }
        }

        column = null;
        return false;
    }

    /// <summary>Whether the user chose a column for any of these fields, in any table.</summary>
    public bool ChoosesAny(Field[] fields) =>
        overrides.Exists(candidate => fields.Any(field => field.Name == candidate.FieldName));

    /// <summary>Lists the entries of a map that the user chose columns for, in any table.</summary>
    public IEnumerable<Field> ListEntries(Field map) =>
        overrides
            .Where(candidate => candidate.FieldName.StartsWith($"{map.Name}.", StringComparison.Ordinal))
            .Select(candidate => map.ForKey(candidate.FieldName[(map.Name.Length + 1)..]))
            .Distinct();

    /// <summary>Throws if an override matched nothing. A misspelt header would otherwise go unnoticed.</summary>
    public void ThrowIfAnyUnused()
    {
        if (overrides.Find(candidate => !usedOverrides.Contains(candidate)) is not { } unused)
        {
            return;
        }

        string header = MessageText.Quote(unused.Header.Text);
        throw ValidationErrors.CreateException(
            FlagName,
            $"no table with the field {unused.FieldName} has a column {header}, or the field is given twice"
        );
    }

    /// <summary>
    /// Finds the column with exactly this header, or else one that differs only in case and the like.
    /// </summary>
    private static Column? FindColumn(Table table, ColumnOverride wanted)
    {
        Column[] matches = Array.FindAll(table.Columns, column => column.Header.Text == wanted.Header.Text);
        if (matches.Length == 0)
        {
            matches = Array.FindAll(table.Columns, column => wanted.Matches(column.Header));
        }

        if (matches.Length > 1)
        {
            throw ValidationErrors.CreateException(
                table.DescribeHeaderRow(),
                $"has {MessageText.Quote(wanted.Header.Text)} twice; rename one"
            );
        }

        return matches.FirstOrDefault();
    }

    private static ColumnOverride Parse(string text, Schema[] schemas)
    {
        if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [string fieldName, string header])
        {
            throw ValidationErrors.CreateException(
                FlagName,
                $"must be FIELD=HEADER or TABLE.FIELD=HEADER, not {MessageText.Quote(text)}"
            );
        }

        // In "window.start" and "demands.kg", the part before the dot belongs to the field's name and is not a table.
        Field[] fields = [.. schemas.SelectMany(anySchema => anySchema.Fields)];
        Schema? schema = null;
        if (
            fieldName.Split('.', 2) is [string prefix, string rest]
            && Header.ToKey(prefix) is not ("window" or "shift")
            && FindEntry(fields, fieldName) is null
        )
        {
            schema = Schema.FindByName(schemas, prefix, FlagName);
            fields = schema.Fields;
            fieldName = rest;
        }

        Field field = FindEntry(fields, fieldName) ?? FindField(fields, fieldName);
        return new ColumnOverride(schema, field.Name, new Header(header));
    }

    private static Field? FindEntry(Field[] fields, string name) =>
        fields
            .Where(field => field.IsMap)
            .Select(map => map.FindEntry(name))
            .FirstOrDefault(entry => entry is not null);

    /// <summary>Finds a field by its name, or else by the best-ranked alias.</summary>
    private static Field FindField(Field[] fields, string name)
    {
        var header = new Header(name);
        Field? best = fields
            .Where(field => !field.IsMap && field.Matches(header))
            .MinBy(field => (IsAlias: Header.ToKey(field.Name) != header.Key, Rank: field.FindRank(header)));
        if (best is not null)
        {
            return best;
        }

        string names = string.Join(", ", fields.Select(field => field.Name + (field.IsMap ? ".NAME" : "")).Distinct());
        throw ValidationErrors.CreateException(
            FlagName,
            $"{MessageText.Quote(name)} is not a field; the fields are {names}"
        );
    }

    private bool CouldBeHeader(string text, Schema schema)
    {
        if (text.Length is 0 or >= Header.MaxLength)
        {
            return false;
        }

        var header = new Header(text);
        return schema.Fields.Any(field => field.Matches(header))
            || ColumnClassifier.SuggestsField(header, schema)
            || overrides.Exists(candidate => candidate.Matches(header));
    }

    /// <summary>One value of the flag. A null schema means every table, and an empty header means no column.</summary>
    private sealed record ColumnOverride(Schema? Schema, string FieldName, Header Header)
    {
        public bool Matches(Header columnHeader)
        {
            bool hasSameKey = Header.Key != "" && columnHeader.Key == Header.Key;
            return Header.Text != "" && (columnHeader.Text == Header.Text || hasSameKey);
        }
    }
}
