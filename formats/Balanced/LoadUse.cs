using Rumbo.Formats.Columns;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>A column that could hold a load or a capacity.</summary>
/// <param name="Use">What it could be read as.</param>
/// <param name="Column">The column.</param>
/// <param name="Kind">What it measures.</param>
/// <param name="Key">
/// The name that its header or a flag gives its kind of load, as in <c>demands.kg</c>, or null.
/// </param>
internal sealed record LoadColumn(LoadUse Use, Column Column, LoadKind Kind, string? Key);

/// <summary>One way in which a table has loads: as demands, pickups, the amounts of shipments, or capacities.</summary>
/// <param name="Table">The table.</param>
/// <param name="Plain">The field for the plain kind of load.</param>
/// <param name="Map">The field for the named kinds.</param>
internal sealed record LoadUse(Table Table, Field Plain, Field Map)
{
    private const Topic NotALoad =
        Topic.Id | Topic.MoneyOrRatio | Topic.Capacity | Topic.Time | Topic.Duration | Topic.Record;

    /// <summary>
    /// Lists the columns of this use, and the unused columns of amounts unless a flag rules them out.
    /// </summary>
    public IEnumerable<LoadColumn> ListCandidates()
    {
        ColumnMapping mapping = Table.Mapping;
        foreach ((string key, Column column) in mapping.ListEntries(Map))
        {
            bool isKnownUnit = QuantityText.IsUnit(key);
            var kind = isKnownUnit
                ? new LoadKind(QuantityText.GetDimension(key), key, "")
                : LoadKind.Describe(column) with
                {
                    Label = Header.ToKey(key),
                };
            yield return new LoadColumn(this, column, kind, key);
        }

        IEnumerable<Column> unused = mapping.IsFlagged(Plain)
            ? []
            : mapping.Candidates.Where(column => column.Profile.IsAmount);
        foreach (Column column in unused.Prepend(Table[Plain]).OfType<Column>())
        {
            var kind = LoadKind.Describe(column);
            bool isDeclined = mapping.DeclinedFields.Any(declined => declined == Map.ForKey(kind.Name));
            if (!isDeclined)
            {
                yield return new LoadColumn(this, column, kind, Key: null);
            }
        }
    }

    /// <summary>Whether nothing in a column's header rules out this use.</summary>
    public bool IsLoad(Column column)
    {
        bool isPickup = Plain == CustomerFields.Pickup;
        bool suitsDirection = Plain == ShipmentFields.Amount || LoadKind.NamesPickup(column) == isPickup;
        return IsChosen(column)
            || (suitsDirection && !column.Header.Topics.HasAny(NotALoad) && !LoadKind.NamesCapacity(column));
    }

    /// <summary>Whether a column suits this use, and its header or its cells show that it holds goods.</summary>
    public bool IsPlainlyLoad(Column column)
    {
        bool hasGoods =
            column.Header.Topics.HasAny(Topic.Load | Topic.Demand) || LoadKind.Describe(column).Dimension is not null;
        return IsChosen(column) || (hasGoods && IsLoad(column));
    }

    /// <summary>Whether a header or a flag has given the column this use. An inference does not count.</summary>
    private bool IsChosen(Column column) =>
        Table.Mapping.Decisions.Any(decision =>
            decision.Column == column && decision.Source is DecisionSource.Flag or DecisionSource.Header
        );
}
