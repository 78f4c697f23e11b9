using Rumbo.Common;
using Rumbo.Formats.Input;

namespace Rumbo.Formats.Tables;

/// <summary>
/// Decides whether the mark in a number such as <c>1,234</c> or <c>12.500</c> is a decimal mark or separates thousands.
/// The rest of the column decides, or else the rest of the table, or else the convention of the file's separator.
/// </summary>
internal sealed class DecimalMarkResolver(Column column, Table table)
{
    private DecimalMark? decisionForPoint;
    private DecimalMark? decisionForComma;
    private DecimalMark? provenMarks;

    /// <summary>The decimal marks that the column's cells use beyond doubt.</summary>
    public DecimalMark ProvenMarks => provenMarks ??= FindProvenMarks();

    /// <summary>Returns the decimal mark of a number in this column, or Either if the doubt remains.</summary>
    public DecimalMark Resolve(int row, ReadOnlySpan<char> text)
    {
        DecimalMark mark = NumberParser.DetectMark(text);
        if (mark != DecimalMark.Either)
        {
            return mark;
        }

        DecimalMark markInText = GetOnlyMark(text);
        if (column.HoldsDegrees)
        {
            return markInText;
        }

        ref DecimalMark? decision = ref markInText == DecimalMark.Point ? ref decisionForPoint : ref decisionForComma;
        decision ??= table.Context.GetValue(SharedFlags.Decimal) ?? Decide(row, markInText);
        return decision.Value;
    }

    private static DecimalMark GetOnlyMark(ReadOnlySpan<char> text) =>
        text.Contains('.') ? DecimalMark.Point : DecimalMark.Comma;

    private DecimalMark Decide(int row, DecimalMark markInText)
    {
        if (ProvenMarks != DecimalMark.None)
        {
            return ProvenMarks;
        }

        DecimalMark marksOfAmounts = FindProvenMarks(other => !other.HoldsCoordinates);
        DecimalMark marksOfTable = marksOfAmounts | FindProvenMarks(other => other.HoldsCoordinates);
        if (marksOfAmounts != DecimalMark.None)
        {
            return marksOfTable;
        }

        // Spreadsheets separate cells with semicolons in the countries that write a decimal comma.
        DecimalMark conventionalMark = table.Grid.Separator == ';' ? DecimalMark.Comma : DecimalMark.Point;
        bool isConventional = markInText == conventionalMark;
        bool countsPeople = column.Role == FieldRole.Population;
        if (marksOfTable is not DecimalMark.None && marksOfTable != markInText)
        {
            return marksOfTable;
        }

        if ((isConventional && !countsPeople) || (column.HoldsCoordinates && marksOfTable == markInText))
        {
            return markInText;
        }

        // Coordinates are often pasted from a map with a decimal point, whatever the rest of the table uses. So they
        // are weak evidence, and the user is told which reading was taken.
        if ((countsPeople && !isConventional) || LooksLikeWholeNumbers())
        {
            Warn(row, "is read with a thousands separator", markInText);
            return DecimalMark.Either ^ markInText;
        }

        if (marksOfTable == DecimalMark.None && !isConventional)
        {
            return DecimalMark.Either;
        }

        Warn(row, "is read with a decimal mark", DecimalMark.Either ^ markInText);
        return markInText;
    }

    /// <summary>
    /// Whether the column mixes numbers such as 850 and 12.500. A program that prints three decimals would have written
    /// 850.000, and one that drops zeros would have written 12.5.
    /// </summary>
    private bool LooksLikeWholeNumbers()
    {
        bool HasMark(int row) => column[row].ContainsAny('.', ',');

        bool hasPlainNumber = table.Rows.Any(row => !HasMark(row) && column.GuessNumber(row) > 0);
        return hasPlainNumber && table.Rows.Any(row => HasMark(row) && column[row].EndsWith('0'));
    }

    private void Warn(int row, string reading, DecimalMark otherMark) =>
        table.Context.AddWarning(
            $"{column.DescribeCell(row)}: {MessageText.Quote(column[row].ToString())} {reading}, "
                + "and so are the others like it. "
                + $"If that is wrong, give --decimal {(otherMark == DecimalMark.Point ? "point" : "comma")}."
        );

    private DecimalMark FindProvenMarks(Func<Column, bool> includes)
    {
        DecimalMark marks = DecimalMark.None;
        foreach (Column other in table.NumericColumns.Where(includes))
        {
            marks |= other.DecimalMarks.ProvenMarks;
        }

        return marks;
    }

    private DecimalMark FindProvenMarks()
    {
        DecimalMark marks = DecimalMark.None;
        foreach (int row in table.Rows)
        {
            marks |= FindProvenMark(row);
        }

        return marks;
    }

    /// <summary>Returns the decimal mark that one cell proves, or None if it proves nothing.</summary>
    private DecimalMark FindProvenMark(int row)
    {
        if (table.Grid.GetKind(row, column.Index) != CellKind.Text)
        {
            return DecimalMark.None;
        }

        ReadOnlySpan<char> text = column[row];
        if (text is [.., > '9'] && QuantityText.SplitAtUnit(text) is { } quantity)
        {
            text = quantity.Number;
        }

        return NumberParser.DetectMark(text) switch
        {
            DecimalMark.None => DecimalMark.None,
            DecimalMark.Either => column.HoldsDegrees ? GetOnlyMark(text) : DecimalMark.None,
            DecimalMark mark => NumberParser.Parse(text, mark) is null ? DecimalMark.None : mark,
        };
    }
}
