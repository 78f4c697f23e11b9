using Rumbo.Common;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Columns;

/// <summary>How a column came to be read as a field.</summary>
internal enum DecisionSource
{
    /// <summary>The user chose the column.</summary>
    Flag,

    /// <summary>The header is one of the field's usual names.</summary>
    Header,

    /// <summary>The words of the header and the contents of the cells agree.</summary>
    Inferred,

    /// <summary>This is the likeliest reading, but another is possible. The user gets a warning.</summary>
    Guessed,
}

/// <summary>The column that holds a field, with the reason as a clause for the user, to follow "because".</summary>
internal sealed record ColumnDecision(Field Field, Column Column, DecisionSource Source, string Reason)
{
    /// <summary>For a guess, the sentence that says how to choose another reading.</summary>
    public string? Remedy { get; init; }
}

/// <summary>The decisions about which column of a table holds which field. The classifiers fill it in.</summary>
internal sealed class ColumnMapping(Table table)
{
    /// <summary>Only this many columns are examined for their contents. A table that is wider is a matrix.</summary>
    public const int MaxCandidates = 500;

    private readonly Dictionary<Field, ColumnDecision> decisions = [];
    private readonly HashSet<Field> closedFields = [];
    private readonly Dictionary<Field, Column[]> deferredTies = [];

    public Table Table => table;

    public IReadOnlyCollection<ColumnDecision> Decisions => decisions.Values;

    /// <summary>The fields that the user asked not to read, with an empty header in <c>--column</c>.</summary>
    public HashSet<Field> DeclinedFields { get; } = [];

    /// <summary>Doubts that belong to no decision. They become warnings if the table is used.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>For columns whose rule the reader knows but cannot use, the sentences that say what to do.</summary>
    public Dictionary<Column, string> Remedies { get; } = [];

    /// <summary>The unused columns that have values.</summary>
    public IEnumerable<Column> Candidates =>
        table.UnusedColumns.Take(MaxCandidates).Where(column => column.Profile.Kind != ContentKind.Empty);

    public ColumnDecision? this[Field field] => decisions.GetValueOrDefault(field);

    /// <summary>Whether the table may have this field, and nothing has settled it yet.</summary>
    public bool IsOpen(Field field) => table.Schema.Fields.Contains(field) && !IsSettled(field);

    public bool IsSettled(Field field) => decisions.ContainsKey(field) || closedFields.Contains(field);

    /// <summary>Whether the user chose a column for the field, or chose that it has none.</summary>
    public bool IsFlagged(Field field) => DeclinedFields.Contains(field) || this[field]?.Source == DecisionSource.Flag;

    /// <summary>Returns the keys and the columns of a map, in the order of the columns.</summary>
    public (string Key, Column Column)[] ListEntries(Field map) =>
        [
            .. decisions
                .Values.Where(decision => decision.Field.Entry?.Map == map)
                .OrderBy(decision => decision.Column.Index)
                .Select(decision => (decision.Field.Entry!.Value.Key, decision.Column)),
        ];

    /// <summary>Ends the search for a field's column.</summary>
    public void Close(Field field) => closedFields.Add(field);

    public void Add(ColumnDecision decision)
    {
        decisions[decision.Field] = decision;
        decision.Column.UsedAs = decision.Field.Name;
        decision.Column.Role = decision.Field.Role;
        decision.Column.IsNumeric = decision.Field.IsNumeric;
    }

    /// <summary>Withdraws the decision about a field, so that its column is unused again.</summary>
    public void Remove(Field field)
    {
        if (decisions.Remove(field, out ColumnDecision? decision))
        {
            decision.Column.UsedAs = null;
            decision.Column.Role = FieldRole.Other;
            decision.Column.IsNumeric = false;
        }
    }

    /// <summary>Withdraws the decision about a field, so that its column gets a warning with this remedy.</summary>
    public void Withdraw(Field field, string remedy)
    {
        if (this[field] is { } decision)
        {
            Remedies[decision.Column] = remedy;
            Remove(field);
        }
    }

    /// <summary>Reads a field from a column, in place of any earlier decision about either of them.</summary>
    public void Replace(ColumnDecision decision)
    {
        Remove(decision.Field);
        if (decisions.Values.FirstOrDefault(earlier => earlier.Column == decision.Column) is { } previous)
        {
            Remove(previous.Field);
        }

        Add(decision);
    }

    /// <summary>
    /// Decides among those of the tied columns of a field that are still unused, if it has no column.
    /// </summary>
    public void SettleTie(Field field)
    {
        if (!deferredTies.Remove(field, out Column[]? tied) || decisions.ContainsKey(field))
        {
            return;
        }

        Column[] unused = Array.FindAll(tied, column => column.UsedAs is null);
        if (unused is [Column only])
        {
            Add(new ColumnDecision(field, only, DecisionSource.Header, "of its header"));
        }
        else if (unused.Length > 1)
        {
            AddAmbiguityError(field, unused);
        }
    }

    /// <summary>
    /// Reads a field from the only match, if the field is still open. Several matches are an error that names the flag,
    /// because a wrong choice would give a plausible but wrong plan.
    /// </summary>
    public void InferFromOnly(Field field, IEnumerable<Column> matches, string reason)
    {
        if (!IsOpen(field))
        {
            return;
        }

        Column[] columns = [.. matches];
        if (columns is [Column only])
        {
            Add(new ColumnDecision(field, only, DecisionSource.Inferred, reason));
        }
        else if (columns.Length > 1)
        {
            ReportAmbiguity(field, columns);
        }
    }

    public void ReportAmbiguity(Field field, Column[] matches)
    {
        Close(field);
        if (field.DefersTies)
        {
            deferredTies[field] = matches;
        }
        else
        {
            AddAmbiguityError(field, matches);
        }
    }

    public void AddAmbiguityError(Field field, Column[] matches)
    {
        string[] headers = Array.ConvertAll(matches, column => column.Header.Text);
        table.Context.AddError(
            $"{table.DescribeHeaderRow()}, columns {matches[0].Index + 1} and {matches[1].Index + 1}",
            $"{MessageText.Quote(headers)} could each be {field.Name}; "
                + $"choose one with --column {table.Schema.Name}.{field.Name}=HEADER"
        );
    }

    /// <summary>Returns the flag that reads a field from a column, as it is typed in a shell.</summary>
    public string FormatFlag(Field field, Column? column)
    {
        string header = MessageText.Truncate(column?.Header.Text ?? "");
        bool needsQuotes = !header.All(character => char.IsLetterOrDigit(character) || character is '_' or '-' or '.');
        return $"--column {table.Schema.Name}.{field.Name}={(needsQuotes ? $"\"{header}\"" : header)}";
    }
}
