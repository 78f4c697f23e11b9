using Google.Protobuf.Reflection;
using Rumbo.Common;
using Rumbo.Formats.Columns;
using Rumbo.Formats.Input;

namespace Rumbo.Formats.Tables;

/// <summary>
/// A <see cref="Tables.Grid"/> whose header has been found and whose columns have been matched to the fields of a
/// <see cref="Tables.Schema"/>. Titles, comments, repeated headers and a row of totals are not among its data rows.
/// </summary>
internal sealed class Table
{
    /// <summary>The header must be within this many rows of the top. Titles may come before it.</summary>
    public const int MaxHeaderSearchRows = 30;

    private const int MaxHeaderSearchColumns = 500;
    private const int MaxColumnCount = 1 << 18;

    // A row above the header is taken for data if it has numbers in this many numeric columns.
    private const int MinNumbersInDataRow = 2;

    // A total may have been rounded, so it need only be this close to the sum.
    private const double TotalTolerance = 0.01;

    private static readonly string[] TotalWords =
    [
        "total",
        "totals",
        "grandtotal",
        "totales",
        "sum",
        "suma",
        "soma",
        "totalgeral",
        "totalgeneral",
        "somme",
        "summe",
        "gesamt",
        "gesamtergebnis",
    ];

    /// <summary>Matches the columns and selects the data rows. Throws if the table's structure has errors.</summary>
    /// <param name="grid">The cells.</param>
    /// <param name="headerRow">The header's row, usually from <see cref="FindHeaderRow"/>.</param>
    /// <param name="schema">The fields to look for.</param>
    /// <param name="overrides">The columns that the user chose.</param>
    /// <param name="context">Supplies the flags, and receives errors and notes.</param>
    public Table(Grid grid, int headerRow, Schema schema, ColumnOverrides overrides, ReadContext context)
    {
        Grid = grid;
        HeaderRow = headerRow;
        Schema = schema;
        Context = context;

        int columnCount = grid.GetWidth(headerRow);
        if (columnCount > MaxColumnCount)
        {
            throw ValidationErrors.CreateException(DescribeHeaderRow(), $"has more than {MaxColumnCount} columns");
        }

        Columns = [.. Enumerable.Range(0, columnCount).Select(index => new Column(this, index))];

        // The columns are classified from the rows that are surely data. The final choice of rows needs the columns.
        Rows = SelectSureRows();
        Mapping = new ColumnMapping(this);
        ColumnClassifier.Classify(Mapping, overrides);
        CheckRowsAboveHeader();
        Rows = SelectDataRows();
        context.Errors.ThrowIfAny();
    }

    public Grid Grid { get; }

    public int HeaderRow { get; }

    public Schema Schema { get; }

    public ReadContext Context { get; }

    public Column[] Columns { get; }

    /// <summary>The indexes of the data rows in the grid. They are narrowed when one sheet holds two tables.</summary>
    public int[] Rows { get; set; }

    /// <summary>Which column holds which field, and why.</summary>
    public ColumnMapping Mapping { get; }

    /// <summary>The columns that hold numbers. Read this only once the reader has claimed all of its columns.</summary>
    public Column[] NumericColumns => field ??= Array.FindAll(Columns, column => column.IsNumeric);

    /// <summary>Converts the dated times in the windows. It is created when the first one is read.</summary>
    public WindowCalendar Calendar => field ??= new WindowCalendar(this);

    private IEnumerable<Column> MappedColumns => Mapping.Decisions.Select(decision => decision.Column);

    /// <summary>The columns that have a header but are not read as anything so far.</summary>
    public IEnumerable<Column> UnusedColumns =>
        Columns.Where(column => column.UsedAs is null && column.Header.Text != "");

    /// <summary>The column of a field, or null if the table has none.</summary>
    public Column? this[Field field] => Mapping[field]?.Column;

    /// <summary>
    /// Returns the first row near the top that has the most known headers, and their count. In a tie, a row with
    /// several cells wins, because a single cell is more likely to be a title.
    /// </summary>
    public static (int Row, int HeaderCount) FindHeaderRow(Grid grid, Func<string, bool> isHeader)
    {
        int bestRow = 0;
        int bestCount = 0;
        for (int row = 0; row < Math.Min(grid.RowCount, MaxHeaderSearchRows); row++)
        {
            int width = Math.Min(grid.GetWidth(row), MaxHeaderSearchColumns);
            int count = Enumerable.Range(0, width).Count(column => isHeader(grid[row, column].ToString()));
            bool winsTie = count == bestCount && count > 0 && width > 1 && grid.GetWidth(bestRow) <= 1;
            if (count > bestCount || winsTie)
            {
                bestRow = row;
                bestCount = count;
            }
        }

        return (bestRow, bestCount);
    }

    /// <summary>Returns the first cells of the row that <see cref="FindHeaderRow"/> finds.</summary>
    public static Header[] ReadHeaders(Grid grid, Func<string, bool> isHeader)
    {
        int row = FindHeaderRow(grid, isHeader).Row;
        int width = Math.Min(grid.GetWidth(row), MaxHeaderSearchColumns);
        return [.. Enumerable.Range(0, width).Select(column => new Header(grid[row, column].ToString()))];
    }

    public bool Has(Field field) => Mapping[field] is not null;

    /// <summary>Returns the column of a field, and throws if the table has none.</summary>
    public Column Require(Field field) =>
        this[field] ?? throw CreateMissingColumnError(field.Name, $"--column {Schema.Name}.{field.Name}=HEADER");

    /// <summary>Creates the error "has no column for (content), among (headers); name it with (remedy)".</summary>
    public InvalidInputException CreateMissingColumnError(string content, string remedy)
    {
        string[] headers = [.. Columns.Select(column => column.Header.Text).Where(text => text != "")];
        return ValidationErrors.CreateException(
            DescribeHeaderRow(),
            $"has no column for {content}, among {MessageText.Quote(headers)}; name it with {remedy}"
        );
    }

    /// <summary>Throws if the table has more rows than the limit on a list in the problem allows.</summary>
    /// <param name="problemType">The type of the problem.</param>
    /// <param name="fieldNumber">The number of the list's field.</param>
    /// <param name="depotRows">How many rows may be depots, which do not go into the list.</param>
    public void CheckRowLimit(MessageDescriptor problemType, int fieldNumber, int depotRows = 0)
    {
        Limits.Setting limit = Context.Limits.ForField(problemType.Fields[fieldNumber])!;
        if (Rows.Length - depotRows > limit.Max)
        {
            throw ValidationErrors.CreateException(Grid.Name, $"the number of its rows is {limit.ExceededText}");
        }
    }

    public string DescribeHeaderRow() => Grid.DescribeRow(HeaderRow);

    /// <summary>Returns the text of every start and every end of a window in the table.</summary>
    public IEnumerable<string> ListWindowTimes()
    {
        foreach (Column column in MappedColumns.Where(column => column.HoldsWindows))
        {
            foreach (int row in Rows.Where(row => !column.IsMissing(row)))
            {
                string text = column[row].ToString();
                TimeRange[] ranges = column.Role == FieldRole.Window ? TimeRangeText.Split(text) : [new(text, null)];
                foreach (string time in ranges.SelectMany(range => new[] { range.Start, range.End }).OfType<string>())
                {
                    yield return time;
                }
            }
        }
    }

    private int[] SelectSureRows()
    {
        var rows = new int[Grid.RowCount - HeaderRow - 1];
        int count = 0;
        for (int row = HeaderRow + 1; row < Grid.RowCount; row++)
        {
            if (!RepeatsHeader(row) && !IsComment(row) && !(row == Grid.RowCount - 1 && StartsWithTotal(row)))
            {
                rows[count] = row;
                count++;
            }
        }

        Array.Resize(ref rows, count);
        return rows;
    }

    // Data above the header would otherwise be dropped silently, as if it were a title.
    private void CheckRowsAboveHeader()
    {
        for (int row = 0; row < HeaderRow; row++)
        {
            int numberCount = MappedColumns.Count(column => column.IsNumeric && column.LooksNumeric(row));
            if (numberCount >= MinNumbersInDataRow)
            {
                const string Cause =
                    "has numbers, but is above the header; was the header sorted together with the rows?";
                Context.RowErrors.Add(Grid, row, Cause, () => (Grid.DescribeRow(row), Cause));
            }
        }
    }

    /// <summary>
    /// Checks the rows that are surely data, notes the comments, and decides about a doubtful last row.
    /// </summary>
    private int[] SelectDataRows()
    {
        int[] rows = Rows;
        int position = 0;
        for (int row = HeaderRow + 1; row < Grid.RowCount; row++)
        {
            bool isSure = position < rows.Length && rows[position] == row;
            if (!isSure && RepeatsHeader(row))
            {
                continue;
            }

            if (!isSure && IsComment(row))
            {
                Context.AddNote($"{Grid.DescribeRow(row)} is left out, because it is a comment.");
                continue;
            }

            if (row == Grid.RowCount - 1 && IsRowOfTotals(row))
            {
                Context.AddNote($"{Grid.DescribeRow(row)} is left out, because it is a row of totals.");
                return isSure ? rows[..^1] : rows;
            }

            if (Grid.Separator is char separator && Grid.GetWidth(row) != Columns.Length)
            {
                CheckRowWidth(row, separator);
            }

            // Only the last row can be data without being sure.
            rows = isSure ? rows : [.. rows, row];
            position++;
        }

        return rows;
    }

    // This happens where several files were joined into one.
    private bool RepeatsHeader(int row)
    {
        foreach (Column column in Columns)
        {
            if (!column[row].SequenceEqual(column.Header.Text))
            {
                return false;
            }
        }

        return true;
    }

    private bool IsComment(int row) => Columns.Length > 1 && Grid.GetWidth(row) == 1 && Grid[row, 0].StartsWith('#');

    /// <summary>In delimited text, a row that is wider than the header usually has an unquoted separator.</summary>
    private void CheckRowWidth(int row, char separator)
    {
        if (HasTextPastHeader(row))
        {
            string cause =
                $"is past the header's {MessageText.Pluralise(Columns.Length, "column")}; "
                + $"a cell with {MessageText.Quote($"{separator}")} in it needs quotes";
            Context.RowErrors.Add(Grid, row, cause, () =>
                ($"{Grid.DescribeRow(row)}, column {Columns.Length + 1}", cause)
            );
        }
        else if (EndsBeforeUsedColumn(row))
        {
            Context.AddNote(
                $"{Grid.Name} has rows with fewer cells than its header. The missing cells are read as blank."
            );
        }
    }

    private bool HasTextPastHeader(int row)
    {
        for (int column = Columns.Length; column < Grid.GetWidth(row); column++)
        {
            if (!Grid[row, column].IsEmpty)
            {
                return true;
            }
        }

        return false;
    }

    private bool EndsBeforeUsedColumn(int row) => MappedColumns.Any(column => column.Index >= Grid.GetWidth(row));

    /// <summary>
    /// Whether a row starts with a word such as "Total" and is not a place. A real place may be called Total, but it
    /// has coordinates that are not the sums of those above it.
    /// </summary>
    private bool IsRowOfTotals(int row)
    {
        Column? idColumn = Schema.HasRoles ? this[Schema.Fields[0]] : null;
        if (!StartsWithTotal(row) && !IsTotalWord(idColumn, row))
        {
            return false;
        }

        foreach (Field field in CommonFields.Coordinates)
        {
            if (this[field] is { } column && column.LooksNumeric(row) && !IsSumOfRowsAbove(column, row))
            {
                return false;
            }
        }

        return true;
    }

    private bool StartsWithTotal(int row)
    {
        return IsTotalWord(Columns.FirstOrDefault(column => !column.IsBlank(row)), row);
    }

    private static bool IsTotalWord(Column? column, int row) =>
        column is not null && TotalWords.Contains(Header.ToKey(column[row].ToString()));

    private bool IsSumOfRowsAbove(Column column, int row)
    {
        int rowsAbove = row - HeaderRow - 1;
        if (rowsAbove < 2)
        {
            return false;
        }

        double sum = Enumerable.Range(HeaderRow + 1, rowsAbove).Sum(above => column.GuessNumber(above) ?? 0);
        return Math.Abs(sum - column.GuessNumber(row)!.Value) < TotalTolerance;
    }
}
