using Rumbo.Common;
using Rumbo.Formats.Columns;
using Rumbo.Formats.Input;

namespace Rumbo.Formats.Tables;

/// <summary>
/// One column of a table, with methods that read its cells as typed values. A row is always an index into the
/// <see cref="Grid"/>. A method returns null for a cell that is blank or has a word such as NA. For an invalid cell it
/// records an error in the context and also returns null, so that reading can continue and report all the errors
/// together.
/// </summary>
internal sealed class Column(Table table, int index)
{
    private const int MaxYesLength = 10;

    private static readonly string[] InfinityWords = ["inf", "infinity", "∞"];
    private static readonly string[] YesWords =
    [
        "yes",
        "y",
        "true",
        "1",
        "x",
        "si",
        "verdadero",
        "sim",
        "s",
        "verdadeiro",
        "oui",
        "vrai",
        "ja",
        "j",
        "wahr",
    ];
    private static readonly string[] NoWords =
    [
        "no",
        "n",
        "false",
        "0",
        "falso",
        "nao",
        "non",
        "faux",
        "nein",
        "falsch",
    ];

    private readonly Grid grid = table.Grid;
    private readonly ReadContext context = table.Context;
    private bool isUnitOverridden;
    private string? unitOverride;

    public Header Header { get; } = new(table.Grid[table.HeaderRow, index].ToString());

    public Table Table => table;

    public int Index => index;

    /// <summary>The word for the unit of the column's numbers, or null. By default it comes from the header.</summary>
    public string? Unit => isUnitOverridden ? unitOverride : Header.Unit;

    /// <summary>What the column is read as, in words for the user. It is null while the column is unused.</summary>
    public string? UsedAs { get; set; }

    /// <summary>Whether the column holds numbers, which then count as evidence of the table's decimal mark.</summary>
    public bool IsNumeric { get; set; }

    /// <summary>The meaning of the field that the column is read as.</summary>
    public FieldRole Role { get; set; }

    /// <summary>Degrees are below 1000, so no mark in them can separate thousands.</summary>
    public bool HoldsDegrees => Role == FieldRole.Degrees;

    public bool HoldsCoordinates => Role is FieldRole.Degrees or FieldRole.PlanarCoordinate;

    public bool HoldsWindows => Role is FieldRole.Window or FieldRole.WindowStart or FieldRole.WindowEnd;

    /// <summary>What a sample of the cells looks like.</summary>
    public ColumnProfile Profile => field ??= new ColumnProfile(this, table.Rows);

    public DecimalMarkResolver DecimalMarks => field ??= new DecimalMarkResolver(this, table);

    private QuantityParser QuantityParser => field ??= new QuantityParser(this, table);

    private TimeParser TimeParser => field ??= new TimeParser(this, table);

    /// <summary>The text of a cell, trimmed.</summary>
    public ReadOnlySpan<char> this[int row] => grid[row, index];

    /// <summary>Replaces the header's unit, for a column whose header is an id and not a description.</summary>
    public void OverrideUnit(string? unit)
    {
        unitOverride = unit;
        isUnitOverridden = true;
    }

    public bool IsBlank(int row) => this[row].IsEmpty;

    /// <summary>Whether the cell is blank or has a word for a missing value, such as NA or NULL.</summary>
    public bool IsMissing(int row) => MissingValue.IsMissing(this[row]);

    /// <summary>
    /// A quick test that keeps ordinary numbers from allocating strings. Only the unit m3 ends in a digit.
    /// </summary>
    public bool EndsInUnit(int row) => this[row] is [.., < '0' or > '9'] or [.., 'm', '3'];

    public bool IsYes(int row) =>
        this[row].Length <= MaxYesLength && YesWords.Contains(Header.ToKey(this[row].ToString()));

    public bool IsYesOrNo(int row) => IsYes(row) || NoWords.Contains(Header.ToKey(this[row].ToString()));

    /// <summary>Names a cell by its file, row and column, for a message.</summary>
    public string DescribeCell(int row)
    {
        string columnName = Header.Text == "" ? $"{index + 1}" : MessageText.Quote(Header.Text);
        return $"{grid.DescribeRow(row)}, column {columnName}";
    }

    /// <summary>Records an error in a cell. The message is the cell's text followed by the description.</summary>
    public void AddError(int row, string description)
    {
        string Describe() => IsBlank(row) ? description : $"{MessageText.Quote(this[row].ToString())} {description}";

        context.RowErrors.Add(grid, row, description, () => (DescribeCell(row), Describe()));
    }

    /// <summary>Records an error if the cell is blank. Returns this column, so that a read can follow.</summary>
    public Column RequireValue(int row)
    {
        if (IsBlank(row))
        {
            AddError(row, "is blank, but a value is required");
        }
        else if (IsNumeric && IsMissing(row))
        {
            AddError(row, "is not a number, but a value is required");
        }

        return this;
    }

    public string ReadText(int row)
    {
        if (grid.GetKind(row, index) == CellKind.DateOrError)
        {
            AddError(row, "is a date or an error; format the column as text");
        }

        return this[row].ToString();
    }

    public double? ReadNumber(int row) => IsMissing(row) ? null : ParseNumber(row, this[row], "is not a number");

    /// <summary>Reads an amount that is 0 or more. It may have a unit, as in <c>90 kg</c>.</summary>
    public double? ReadNonNegative(int row) => QuantityParser.Parse(row);

    /// <summary>Reads a latitude or a longitude, in decimal degrees or with minutes and a hemisphere.</summary>
    public double? ReadDegrees(int row)
    {
        bool mayHaveLetters = this[row] is [> '9', ..] || EndsInUnit(row);
        if (mayHaveLetters && this[row] is [.., 'O'])
        {
            AddError(row, "ends in O, which means west in some languages and east in German; write W or E");
            return null;
        }

        return mayHaveLetters && CoordinateText.ParseAngle(this[row].ToString()) is { } angle
            ? angle.Degrees
            : ReadNumber(row);
    }

    /// <summary>Reads a distance, which may be infinite, and converts it to the problem's unit.</summary>
    public double? ReadDistance(int row)
    {
        if (IsInfinity(row))
        {
            return double.PositiveInfinity;
        }

        if (
            EndsInUnit(row)
            && QuantityText.SplitAtUnit(this[row]) is { } parts
            && UnitConverter.IsDistanceUnit(parts.Unit)
        )
        {
            double? length = ParseNumber(row, parts.Number, "is not a number");
            return length is null ? null : context.Units.ConvertDistance(length.Value, parts.Unit);
        }

        return RejectNegative(row, ReadNumber(row)) is double distance
            ? context.Units.ConvertDistance(distance, Unit)
            : null;
    }

    /// <summary>Reads a whole number that is 0 or more.</summary>
    public int? ReadCount(int row)
    {
        if (ReadNonNegative(row) is not double value)
        {
            return null;
        }

        if (double.IsInteger(value) && value <= int.MaxValue)
        {
            return (int)value;
        }

        AddError(row, $"must be a whole number, up to {int.MaxValue}");
        return null;
    }

    /// <summary>Reads a length of time, which may be infinite.</summary>
    public double? ReadDuration(int row) => ReadTime(row, isTimeOfDay: false);

    public double? ReadTimeOfDay(int row) =>
        TimeRangeText.IsAnyTime(this[row]) ? null : ReadTime(row, isTimeOfDay: true);

    /// <summary>Reads two times of day from one cell, such as <c>8:00-12:30</c>.</summary>
    public (double? Start, double? End) ReadTimeRange(int row) =>
        IsMissing(row) || TimeRangeText.IsAnyTime(this[row])
            ? default
            : TimeParser.ParseRange(row, this[row].ToString());

    /// <summary>Reads all the windows in a cell, such as <c>8:00-12:00; 15:00-18:00</c>.</summary>
    public (double? Start, double? End)[] ReadTimeRanges(int row) =>
        IsMissing(row) || TimeRangeText.IsAnyTime(this[row]) ? [] : ParseTimeRanges(row, this[row].ToString());

    /// <summary>Parses a part of a cell as windows.</summary>
    public (double? Start, double? End)[] ParseTimeRanges(int row, string text) => TimeParser.ParseRanges(row, text);

    /// <summary>Reads an amount that is 0 or more, and may be infinite.</summary>
    public double? ReadLimit(int row) => IsInfinity(row) ? double.PositiveInfinity : ReadNonNegative(row);

    /// <summary>Reads yes or no, in any of five languages. A caller can add words that suit its column.</summary>
    public bool? ReadYesOrNo(int row, string? extraYesWord = null, params string[] extraNoWords)
    {
        string word = Header.ToKey(this[row].ToString());
        if (YesWords.Contains(word) || word == extraYesWord)
        {
            return true;
        }

        if (NoWords.Contains(word) || extraNoWords.Contains(word))
        {
            return false;
        }

        if (!IsMissing(row))
        {
            AddError(row, "must be yes or no");
        }

        return null;
    }

    public bool LooksNumeric(int row) => GuessNumber(row) is not null;

    /// <summary>Reads a number from this cell alone, guessing its decimal mark. It never records an error.</summary>
    public double? GuessNumber(int row) => NumberParser.Guess(this[row]);

    /// <summary>Parses all or part of a cell as a number, with the decimal mark that applies to that cell.</summary>
    /// <param name="row">The row of the cell.</param>
    /// <param name="text">The text to parse.</param>
    /// <param name="invalidDescription">The error to record if the text is not a number.</param>
    public double? ParseNumber(int row, ReadOnlySpan<char> text, string invalidDescription)
    {
        CellKind kind = grid.GetKind(row, index);
        DecimalMark mark = kind == CellKind.Number ? DecimalMark.Point : DecimalMarks.Resolve(row, text);
        if (mark == DecimalMark.Either)
        {
            AddError(row, "may have a decimal mark or a thousands separator; give --decimal point or --decimal comma");
            return null;
        }

        double? value = NumberParser.Parse(text, mark);
        if (value is null)
        {
            AddError(row, kind == CellKind.DateOrError ? "is a date or an error, not a number" : invalidDescription);
        }

        return value;
    }

    /// <summary>Records an error and returns null for a negative value. Returns any other value unchanged.</summary>
    public double? RejectNegative(int row, double? value)
    {
        if (value < 0)
        {
            AddError(row, "must be 0 or more");
            return null;
        }

        return value;
    }

    private double? ReadTime(int row, bool isTimeOfDay)
    {
        if (IsMissing(row))
        {
            return null;
        }

        return IsInfinity(row) ? double.PositiveInfinity : TimeParser.Parse(row, this[row], isTimeOfDay);
    }

    private bool IsInfinity(int row)
    {
        // The first test keeps ordinary numbers from allocating a string.
        ReadOnlySpan<char> text = this[row];
        return text is [> '9', ..] && InfinityWords.Contains(text.ToString(), StringComparer.OrdinalIgnoreCase);
    }
}
