using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Columns;

/// <summary>How one table was read, for a user interface that lets the user change it.</summary>
/// <param name="Table">The table's name in <c>--table</c> and <c>--column</c>.</param>
/// <param name="Source">The file, and the sheet if there is one.</param>
/// <param name="Fields">The fields that a column of this table can be read as.</param>
/// <param name="Columns">The columns that have a header, in their order.</param>
internal sealed record TableReading(string Table, string Source, string[] Fields, ColumnReading[] Columns);

/// <summary>How one column was read.</summary>
/// <param name="Header">The header as it was written.</param>
/// <param name="Field">What the column was read as, or null if it was not used.</param>
/// <param name="Reason">Why, as a clause that follows "because".</param>
/// <param name="IsDoubtful">Whether the user got a warning about this column.</param>
internal sealed record ColumnReading(string Header, string? Field, string Reason, bool IsDoubtful);

/// <summary>
/// Tells the user what the columns of a problem's tables were taken for. Each table gets a note, each guess gets a
/// warning, and so does each unused column that looks like a rule.
/// </summary>
internal static class ColumnReport
{
    private const int MaxColumnsReported = ValidationErrors.MaxListed;

    /// <summary>
    /// Call this once all tables have been read, because readers claim some columns only while they read.
    /// </summary>
    public static void Write(IReadOnlyList<Table> tables, ReadContext context)
    {
        context.PrependNotes(tables.SelectMany(table => DescribeInferences(table).Prepend(DescribeUse(table))));
        foreach (Table table in tables)
        {
            AddWarningsAboutGuesses(table.Mapping, context);

            // One sheet can serve as two tables. A column is unused only if both leave it, and is then reported once.
            Table[] views = [.. tables.Where(other => other.Grid.Name == table.Grid.Name)];
            UnusedRule[] unusedRules = UnusedRule.FindAll(views);
            foreach (UnusedRule rule in unusedRules)
            {
                context.AddUnusedRuleWarning(rule.Describe());
            }

            context.Tables.Add(Describe(table, unusedRules));
        }

        if (tables.Any(table => table.UnusedColumns.Any()))
        {
            context.AddNote("To use another column, give --column FIELD=HEADER.");
        }
    }

    private static void AddWarningsAboutGuesses(ColumnMapping mapping, ReadContext context)
    {
        mapping.Warnings.ForEach(context.AddWarning);
        foreach (ColumnDecision guess in mapping.Decisions.Where(decision => decision.Source == DecisionSource.Guessed))
        {
            context.AddWarning($"{Explain(guess, mapping.Table)} {guess.Remedy}");
        }
    }

    private static IEnumerable<string> DescribeInferences(Table table) =>
        table
            .Mapping.Decisions.Where(decision => decision.Source == DecisionSource.Inferred)
            .Select(decision => Explain(decision, table));

    private static string Explain(ColumnDecision decision, Table table) =>
        $"{table.Grid.Name}: {MessageText.Quote(decision.Column.Header.Text)} is read as {decision.Field.Name}, "
        + $"because {decision.Reason}.";

    private static string DescribeUse(Table table)
    {
        IEnumerable<Column> usedColumns = table.Columns.Where(column => column.UsedAs is not null);
        string used = string.Join(
            ", ",
            usedColumns.Take(MaxColumnsReported).Select(column => DescribeUse(column, table))
        );
        string[] unusedHeaders =
        [
            .. table.UnusedColumns.Take(MaxColumnsReported).Select(column => MessageText.Quote(column.Header.Text)),
        ];
        string unused = unusedHeaders.Length > 0 ? $"; not used: {string.Join(", ", unusedHeaders)}" : "";
        string rowCount = MessageText.Pluralise(table.Rows.Length, table.Grid.RowNoun);
        return $"{table.Grid.Name}: {rowCount} of {table.Schema.Name}, with {used}{unused}.";
    }

    private static string DescribeUse(Column column, Table table)
    {
        string usedAs = column.UsedAs!;
        bool headerIsFieldName = Header.ToKey(usedAs) == column.Header.Key;
        string prefix = headerIsFieldName ? "" : $"{MessageText.Quote(column.Header.Text)} as ";
        int blankCount = table.Rows.Count(column.IsNumeric ? column.IsMissing : column.IsBlank);
        string suffix = blankCount > 0 ? $" ({blankCount} blank)" : "";
        return prefix + MessageText.Truncate(usedAs) + suffix;
    }

    private static TableReading Describe(Table table, UnusedRule[] unusedRules)
    {
        ColumnReading DescribeColumn(Column column)
        {
            string header = column.Header.Text;
            if (table.Mapping.Decisions.FirstOrDefault(decision => decision.Column == column) is { } decision)
            {
                return new ColumnReading(
                    header,
                    decision.Field.Name,
                    decision.Reason,
                    decision.Source == DecisionSource.Guessed
                );
            }

            if (column.UsedAs is not null)
            {
                return new ColumnReading(header, column.UsedAs, "it matches another table", IsDoubtful: false);
            }

            UnusedRule? rule = Array.Find(unusedRules, candidate => candidate.Column.Index == column.Index);
            string reason = rule is null ? "it matches no field" : $"no field was free for its {rule.Contents}";
            return new ColumnReading(header, Field: null, reason, IsDoubtful: rule is not null);
        }

        IEnumerable<Field> entries = table.Mapping.Decisions.Select(decision => decision.Field);
        string[] fields =
        [
            .. table.Schema.Fields.Where(field => !field.IsMap).Union(entries).Select(field => field.Name),
        ];
        IEnumerable<Column> columns = table.Columns.Where(column => column.Header.Text != "").Take(MaxColumnsReported);
        return new TableReading(table.Schema.Name, table.Grid.Name, fields, [.. columns.Select(DescribeColumn)]);
    }
}
