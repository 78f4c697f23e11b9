using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Columns;

/// <summary>
/// Decides which column of a table holds which field. Every family and the dashboard use this one class.
/// <para>
/// It works in three passes, from the strongest evidence to the weakest. First come the user's <c>--column</c> flags.
/// Then come headers that are one of a field's usual names, unless the cells contradict them. Last, each field that is
/// still missing is inferred from the <see cref="Topic"/> of the remaining headers together with the
/// <see cref="ColumnProfile"/> of their cells. Every decision records its reason.
/// </para>
/// </summary>
internal static class ColumnClassifier
{
    private const Topic HeaderTopics =
        Topic.Latitude | Topic.Longitude | Topic.Position | Topic.Window | Topic.Demand | Topic.Population;
    private const int MaxWordsInHeader = 4;

    public static void Classify(ColumnMapping mapping, ColumnOverrides overrides)
    {
        Table table = mapping.Table;
        ApplyOverrides(mapping, overrides);
        CoordinateClassifier.CloseOtherSystems(mapping);
        foreach (Field map in table.Schema.Fields.Where(field => field.IsMap))
        {
            MatchEntries(mapping, map);
        }

        foreach (Field field in table.Schema.Fields.Where(mapping.IsOpen))
        {
            MatchAliases(mapping, field);
        }

        // Plans and lists of roads have no roles, and are matched by their headers alone.
        if (!table.Schema.HasRoles)
        {
            return;
        }

        CoordinateClassifier.Infer(mapping);
        NumberedWindows.Infer(mapping);
        TimeClassifier.Infer(mapping);
        AmountClassifier.Infer(mapping);
        IdClassifier.Infer(mapping);
    }

    /// <summary>
    /// Whether a cell could be a header of this schema by its words alone. This helps to find the header row.
    /// </summary>
    public static bool SuggestsField(Header header, Schema schema) =>
        schema.HasRoles && header.Words.Length <= MaxWordsInHeader && header.Topics.HasAny(HeaderTopics);

    private static void ApplyOverrides(ColumnMapping mapping, ColumnOverrides overrides)
    {
        Field[] fields = mapping.Table.Schema.Fields;
        foreach (Field field in fields.SelectMany(field => field.IsMap ? overrides.ListEntries(field) : [field]))
        {
            if (!overrides.TryFindColumn(mapping.Table, field, out Column? column))
            {
                continue;
            }

            if (column is null)
            {
                mapping.Close(field);
                mapping.DeclinedFields.Add(field);
            }
            else
            {
                mapping.Add(new ColumnDecision(field, column, DecisionSource.Flag, "you chose it"));
            }
        }
    }

    /// <summary>Finds the columns of a map whose headers have the map's name, a dot and a key.</summary>
    private static void MatchEntries(ColumnMapping mapping, Field map)
    {
        mapping.Close(map);
        foreach (Column column in mapping.Table.UnusedColumns.Take(ColumnMapping.MaxCandidates))
        {
            if (map.FindEntry(column.Header.Text) is { } entry && !mapping.IsSettled(entry))
            {
                mapping.Add(new ColumnDecision(entry, column, DecisionSource.Header, "of its header"));
            }
        }
    }

    /// <summary>Finds the unused column whose header is the best-ranked of a field's names.</summary>
    private static void MatchAliases(ColumnMapping mapping, Field field)
    {
        Column[] named =
        [
            .. mapping.Table.UnusedColumns.Where(column =>
                field.Matches(column.Header) && !Contradicts(column, field, mapping.Table.Schema)
            ),
        ];
        int? bestRank = named.Min(column => field.FindRank(column.Header));
        Column[] matches = Array.FindAll(named, column => field.FindRank(column.Header) == bestRank);
        if (matches.Length > 1 && field.Role != FieldRole.Other)
        {
            matches = BreakTie(matches, field, mapping.Table);
        }

        if (matches is [Column match])
        {
            mapping.Add(new ColumnDecision(field, match, DecisionSource.Header, "of its header"));
        }
        else if (matches.Length > 1)
        {
            mapping.ReportAmbiguity(field, matches);
        }
    }

    /// <summary>
    /// Whether the cells show that a header has another meaning here. For example, "service" can hold "Express", and
    /// "opening hours" holds whole windows and not their starts.
    /// </summary>
    private static bool Contradicts(Column column, Field field, Schema schema)
    {
        if (field.Accepts is { } accepts)
        {
            return !accepts(column);
        }

        if (field.Role is FieldRole.Id or FieldRole.ReferencedId)
        {
            // "Nombre" is a name in Spanish, and a number in French.
            bool hasCount = schema.Fields.Any(other => other.Role == FieldRole.Count);
            return hasCount && column.Header.Key == "nombre" && column.Profile.Kind == ContentKind.Number;
        }

        // Degrees that cannot be read are reported cell by cell.
        if (
            field.Role == FieldRole.Other
            || (field.Role == FieldRole.Degrees && column.Profile.Samples.Any(text => text.Contains('°')))
        )
        {
            return false;
        }

        ContentKind kind = column.Profile.Kind;
        if (field.Role is FieldRole.WindowStart or FieldRole.WindowEnd && kind == ContentKind.TimeRange)
        {
            return true;
        }

        // Under a merged cell, a workbook's header can be "Start (Break)".
        if (field.Role is FieldRole.WindowStart or FieldRole.WindowEnd && column.Header.Topics.HasAny(Topic.OtherRule))
        {
            return true;
        }

        // Under the field's own name, cells that cannot be read are errors for the user to correct.
        bool isOwnName = column.Header.Stem == Header.ToKey(field.Name);
        return !isOwnName && field.IsNumeric && kind is ContentKind.Text or ContentKind.Date or ContentKind.Position;
    }

    /// <summary>
    /// Drops the columns that are blank or that repeat the first one. Among ids, any that are unique will do.
    /// </summary>
    private static Column[] BreakTie(Column[] matches, Field field, Table table)
    {
        if (field.Role == FieldRole.Id)
        {
            return [Array.Find(matches, column => IdClassifier.IsUnique(column, table)) ?? matches[0]];
        }

        Column[] filled = Array.FindAll(matches, column => column.Profile.Kind != ContentKind.Empty);
        if (filled.Length == 0)
        {
            return [matches[0]];
        }

        bool Differs(Column column) => table.Rows.Any(row => !column[row].SequenceEqual(filled[0][row]));
        return [filled[0], .. filled.Skip(1).Where(Differs)];
    }
}
