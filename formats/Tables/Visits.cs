namespace Rumbo.Formats.Tables;

/// <summary>Reads routes from a plan's table, which has a row for each visit.</summary>
internal static class Visits
{
    /// <summary>The rows of each value of a column: by rising number if they are all numbers, and otherwise as they first come.</summary>
    public static IEnumerable<int[]> Group(Column column, IEnumerable<int> rows)
    {
        int[][] groups = [.. rows.GroupBy(row => column.Filled(row).Text(row)).Select(group => group.ToArray())];
        return groups.All(group => int.TryParse(column[group[0]], out _)) ? groups.OrderBy(group => int.Parse(column[group[0]])) : groups;
    }

    /// <summary>One route's places. The column of order decides, and a row that is blank there follows the one above it.</summary>
    public static IEnumerable<string> InOrder(Table table, int[] rows, Column places, IdBook ids)
    {
        double last = double.NegativeInfinity;
        double[] order = Array.ConvertAll(rows, row => last = table[Fields.Order]?.Number(row) ?? last);
        int[] sorted = [.. rows.Zip(order).OrderBy(it => it.Second).Select(it => it.First)];
        if (!sorted.SequenceEqual(rows))
        {
            table.Reading.Note(
                $"{table.Grid.Name}: visits follow the column of order, and not the rows. Without that column, the rows decide.");
        }
        return sorted.Select(row => ids.Read(places, row, table));
    }
}
