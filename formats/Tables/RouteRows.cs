namespace Rumbo.Formats.Tables;

/// <summary>Reads routes from a plan's table, which has one row for each visit.</summary>
internal static class RouteRows
{
    /// <summary>
    /// Groups rows by their value in a column, such as the route. If every value is a whole number, the groups are
    /// sorted by it. Otherwise they are in the order of their first rows.
    /// </summary>
    public static IEnumerable<int[]> GroupByColumn(Column column, IEnumerable<int> rows)
    {
        int[][] groups =
        [
            .. rows.GroupBy(row => column.RequireValue(row).ReadText(row)).Select(group => group.ToArray()),
        ];
        bool areNumbered = groups.All(group => int.TryParse(column[group[0]], out _));
        return areNumbered ? groups.OrderBy(group => int.Parse(column[group[0]])) : groups;
    }

    /// <summary>Reads the ids that one route visits, in order.</summary>
    public static IEnumerable<string> ReadVisits(Table table, int[] rows, Column placeColumn, IdResolver placeIds) =>
        SortByOrder(table, rows).Select(row => placeIds.ReadId(table, placeColumn, row));

    /// <summary>
    /// Sorts the rows of one route by the order column. A row with no order stays after the row above.
    /// </summary>
    public static int[] SortByOrder(Table table, int[] rows)
    {
        var orders = new double[rows.Length];
        double order = double.NegativeInfinity;
        for (int position = 0; position < rows.Length; position++)
        {
            order = table[CommonFields.Order]?.ReadNumber(rows[position]) ?? order;
            orders[position] = order;
        }

        // OrderBy is stable, so rows with the same order keep their sequence.
        int[] sortedRows = [.. rows.Index().OrderBy(row => orders[row.Index]).Select(row => row.Item)];
        if (!sortedRows.SequenceEqual(rows))
        {
            table.Context.AddNote(
                $"{table.Grid.Name}: visits follow the order column, and not the sequence of the rows. "
                    + "To follow the rows, remove that column."
            );
        }

        return sortedRows;
    }
}
