using System.Buffers;
using Rumbo.Common;
using Rumbo.Formats.Columns;
using Rumbo.Formats.Input;

namespace Rumbo.Formats.Tables;

/// <summary>
/// Decides which row of a table is the depot when no flag says so. It is the first row, unless exactly one other row is
/// called a depot and has no order.
/// </summary>
internal sealed class DepotChooser(PlaceTable places)
{
    private const int MaxLabelLength = 60;

    private static readonly string[] DepotWords =
    [
        "depot",
        "dépôt",
        "depósito",
        "deposito",
        "almac",
        "armaz",
        "bodega",
        "warehouse",
        "entrep",
        "lager",
        "betriebshof",
        "base",
        "hub",
        "dc",
        "cedis",
    ];
    private static readonly SearchValues<string> DepotWordSearch = SearchValues.Create(
        DepotWords,
        StringComparison.OrdinalIgnoreCase
    );

    private readonly Table table = places.Table;

    // The columns that say how much is ordered at a place or how many live there, whether the family uses them or not.
    private readonly Column[] orderColumns =
    [
        .. places
            .Table.Columns.Take(ValidationErrors.MaxListed)
            .Where(column =>
                column.Role is FieldRole.Demand or FieldRole.Load or FieldRole.Population
                || AmountClassifier.IsLoad(column)
                || AmountClassifier.IsPopulation(column)
            ),
    ];

    private readonly Column[] textColumns =
    [
        .. places
            .Table.Columns.Take(ValidationErrors.MaxListed)
            .Where(column => column.Profile.Kind == ContentKind.Text || column == places.IdColumn),
    ];

    /// <summary>How clearly a row is called a depot.</summary>
    private enum Label
    {
        None,

        /// <summary>A name contains the word, as "Main Depot" does. So does the shop "Office Depot".</summary>
        Partial,

        /// <summary>A cell is only the word, or a column "is depot" says yes.</summary>
        Exact,
    }

    public PlaceRow Choose()
    {
        PlaceRow first = places.Places[0];
        Label firstLabel = FindLabel(first);
        if (firstLabel == Label.Exact)
        {
            return Announce(first, $"the first {table.Grid.RowNoun}");
        }

        ILookup<Label, PlaceRow> byLabel = places.Places.Skip(1).Where(place => !HasOrder(place)).ToLookup(FindLabel);
        PlaceRow[] exact = [.. byLabel[Label.Exact]];
        PlaceRow[] partial = [.. byLabel[Label.Partial]];
        if (exact is [PlaceRow only] && (firstLabel == Label.None || HasOrder(first)))
        {
            return Announce(only, $"because {DescribeRow(only)} calls it one");
        }

        if (exact.Length == 0 && partial is [PlaceRow named] && HasOrder(first))
        {
            return Announce(named, $"because {DescribeRow(named)} calls it one and has no order");
        }

        PlaceRow[] withoutOrder = HasOrder(first) ? [.. byLabel[Label.None]] : [];
        PlaceRow? alternative = exact.Concat(partial).FirstOrDefault()
            ?? (withoutOrder.Length == 1 ? withoutOrder[0] : null);
        if (alternative is not null && firstLabel == Label.None)
        {
            table.Context.AddWarning(
                $"{table.Grid.Name}: the depot is {MessageText.Quote(first.Id)}, the first {table.Grid.RowNoun}, but "
                    + $"{DescribeRow(alternative)} looks more like one. "
                    + $"To use it, give --depot {MessageText.Quote(alternative.Id)}."
            );
        }

        return Announce(first, $"the first {table.Grid.RowNoun}");
    }

    /// <summary>
    /// Returns the rows that are plainly called depots and have no order, for a problem that may have several. In a
    /// list without orders, rows such as "Warehouse 2" may be the stops, so only the word "depot" counts there.
    /// </summary>
    public PlaceRow[] FindLabelled()
    {
        Column? flagColumn = table
            .UnusedColumns.Take(ValidationErrors.MaxListed)
            .FirstOrDefault(column => column.Header.Topics == Topic.Depot && column.Profile.HoldsYesOrNo);
        bool hasOrders = places.Places.Any(HasOrder);
        bool SaysDepot(PlaceRow place) =>
            textColumns.Any(column =>
                Header.ToKey(column[place.Row].ToString()).StartsWith("depo", StringComparison.Ordinal)
            );

        bool IsDepot(PlaceRow place) =>
            flagColumn?.IsYes(place.Row) ?? (FindLabel(place) == Label.Exact && (hasOrders || SaysDepot(place)));

        PlaceRow[] labelled = [.. places.Places.Where(place => !HasOrder(place) && IsDepot(place))];
        return labelled.Length < places.Places.Count ? labelled : [];
    }

    public bool HasOrder(PlaceRow place) =>
        orderColumns.Any(column => !column.IsMissing(place.Row) && column.GuessNumber(place.Row) != 0);

    private PlaceRow Announce(PlaceRow depot, string reason)
    {
        table.Context.AddNote(
            $"The depot is {MessageText.Quote(depot.Id)}, {reason}. Use {SharedFlags.Depot.Name} ID to choose another."
        );
        return depot;
    }

    private string DescribeRow(PlaceRow place) => $"{table.Grid.RowNoun} {table.Grid.GetRowNumber(place.Row)}";

    private Label FindLabel(PlaceRow place)
    {
        if (FlagColumn?.IsYes(place.Row) == true)
        {
            return Label.Exact;
        }

        Label label = Label.None;
        foreach (Column column in textColumns)
        {
            // The search for the words comes first, because splitting every cell into words would be slow.
            ReadOnlySpan<char> cell = column[place.Row];
            if (cell.Length > MaxLabelLength || !cell.ContainsAny(DepotWordSearch))
            {
                continue;
            }

            var name = new Header(cell.ToString());
            if (!name.Topics.HasAny(Topic.Depot) || column.Header.Topics.HasAny(Topic.Address))
            {
                continue;
            }

            if (name.Words.Count(word => !word.All(char.IsAsciiDigit)) == 1)
            {
                return Label.Exact;
            }

            label = column == places.IdColumn || column.Header.Topics.HasAny(Topic.Name) ? Label.Partial : label;
        }

        return label;
    }

    /// <summary>A column such as "is_depot" that says yes in exactly one row, if there is one.</summary>
    private Column? FlagColumn { get; } =
        places
            .Table.UnusedColumns.Take(ValidationErrors.MaxListed)
            .FirstOrDefault(column =>
                column.Header.Topics == Topic.Depot && places.Table.Rows.Count(column.IsYes) == 1
            );
}
