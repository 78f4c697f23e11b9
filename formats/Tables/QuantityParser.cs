using Rumbo.Common;

namespace Rumbo.Formats.Tables;

/// <summary>
/// Parses the amounts in one column. A cell such as <c>90 kg</c> is first converted to the column's unit, and the
/// column is then converted to the unit of the problem.
/// </summary>
internal sealed class QuantityParser
{
    private const string NotANumber = "is not a number";

    private readonly Column column;
    private readonly string? unit;
    private readonly double problemUnitsPerUnit = 1;

    public QuantityParser(Column column, Table table)
    {
        this.column = column;
        string? commonestUnit = table
            .Rows.Where(column.EndsInUnit)
            .Select(row => QuantityText.Split(column[row])?.Unit.ToLowerInvariant())
            .OfType<string>()
            .CountBy(word => word)
            .OrderByDescending(entry => entry.Value)
            .FirstOrDefault()
            .Key;
        unit = FindHeaderUnit() ?? commonestUnit;
        if (unit is not null)
        {
            problemUnitsPerUnit = table.Context.Units.FindQuantityFactor(unit, column);
        }

        if (commonestUnit is not null && problemUnitsPerUnit == 1)
        {
            table.Context.AddNote(
                $"{table.Grid.Name}: {MessageText.Quote(column.Header.Text)} is read in {MessageText.Quote(unit!)}. "
                    + "Give flags in the same unit."
            );
        }
    }

    /// <summary>Returns null for a blank cell. For an invalid one, it records an error and returns null.</summary>
    public double? Parse(int row)
    {
        double? amount =
            column.EndsInUnit(row) && QuantityText.Split(column[row]) is { } quantity
                ? ParseWithUnit(row, quantity.Number, quantity.Unit)
                : column.RejectNegative(row, column.ReadNumber(row));
        return amount is null ? null : UnitConverter.Scale(amount.Value, problemUnitsPerUnit);
    }

    private double? ParseWithUnit(int row, string number, string cellUnit)
    {
        if (QuantityText.FindFactor(cellUnit, unit ?? cellUnit) is not double factor)
        {
            column.AddError(row, $"is not in {MessageText.Quote(unit!)} like the rest of the column; use one unit");
            return null;
        }

        return column.ParseNumber(row, number, NotANumber) is double amount
            ? UnitConverter.Scale(amount, factor)
            : null;
    }

    /// <summary>
    /// In a header such as "cost_l", the last word can be the name of a fleet. Brackets or the role rule that out.
    /// </summary>
    private string? FindHeaderUnit()
    {
        Header header = column.Header;
        bool holdsGoods = column.Role is FieldRole.Demand or FieldRole.Load or FieldRole.Capacity;
        bool mayHaveUnit = holdsGoods || header.Text is [.., ')' or ']'];
        return mayHaveUnit && header.Words is [.., string lastWord] && QuantityText.IsUnit(lastWord) ? lastWord : null;
    }
}
