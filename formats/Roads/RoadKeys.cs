using Rumbo.Common;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Roads;

/// <summary>
/// Finds the column by which a table of roads knows the places, where that is not their id. Orders, for example, have
/// ids of their own, while the roads join the postcodes that several orders share.
/// </summary>
internal sealed class RoadKeys
{
    public static readonly Field MatrixId = new("matrixId", IsNumeric: false);

    private static readonly TableWords LocationWords = new(
        "location loc place node zone zip zipcode postcode postal matrix address ubicacion lugar nodo zona cp cep "
            + "direccion local endereco lieu noeud adresse ort standort knoten plz postleitzahl"
    );

    private readonly Dictionary<PlaceRow, string> keysByPlace = [];
    private readonly PlaceLists lists;
    private readonly string roadsName;
    private readonly HashSet<string> labels;
    private readonly HashSet<string> unknownLabels;

    private RoadKeys(PlaceLists lists, RoadTable roads)
    {
        this.lists = lists;
        roadsName = roads.Table.Grid.Name;
        labels = [.. roads.Origins.Concat(roads.Destinations).Select(IdMatcher.ToLooseKey)];
        unknownLabels = [.. labels];
        unknownLabels.ExceptWith(
            lists.Primary.Concat(lists.Secondary).Select(place => IdMatcher.ToLooseKey(place.RoadKey))
        );
    }

    /// <summary>Returns the key of every place whose key is not simply its id.</summary>
    public static Dictionary<PlaceRow, string> Choose(PlaceLists lists, RoadTable? roads, ColumnOverrides overrides)
    {
        if (roads is not { HasLabels: true })
        {
            return [];
        }

        var keys = new RoadKeys(lists, roads);
        keys.AddKeys(lists.PrimaryTable, lists.PrimaryTable.Places, overrides);
        foreach (
            IGrouping<PlaceTable, PlaceRow> depots in lists.Depots.GroupBy(depot => depot.Table, depot => depot.Place)
        )
        {
            keys.AddKeys(depots.Key, [.. depots], overrides);
        }

        if (lists.SecondaryTable is { } secondary)
        {
            keys.AddKeys(secondary, secondary.Places, overrides);
        }

        return keys.keysByPlace;
    }

    // The depot's row often has only an id.
    private static string GetKey(Column column, PlaceRow place) =>
        column.IsBlank(place.Row) ? place.Id : column[place.Row].ToString();

    private static bool IsLocation(Column column) => LocationWords.OccurIn(column.Header.Text);

    private static string DescribeFlag(Table table) => $"--column {table.Schema.Name}.{MatrixId.Name}=";

    private void AddKeys(PlaceTable placeTable, IReadOnlyList<PlaceRow> places, ColumnOverrides overrides)
    {
        Table table = placeTable.Table;
        bool isChosen = overrides.TryFindColumn(table, MatrixId, out Column? column);
        if (!isChosen)
        {
            column = table[MatrixId] ?? FindColumn(placeTable, places);
        }

        if (column is null)
        {
            AddKeysForChangedIds(placeTable, places);
            return;
        }

        column.UsedAs = MatrixId.Name;
        table.Context.AddNote(
            $"{roadsName} knows the {table.Schema.Name} by their column {MessageText.Quote(column.Header.Text)}."
        );

        foreach (PlaceRow place in places)
        {
            keysByPlace[place] = GetKey(column, place);
        }
    }

    /// <summary>
    /// The roads cannot know an id that was made unique, only the name in its cell. Where the ids come from a column
    /// with an unusual header, the roads may also simply number the rows from 1.
    /// </summary>
    private void AddKeysForChangedIds(PlaceTable placeTable, IReadOnlyList<PlaceRow> places)
    {
        bool areRowsNumbered =
            placeTable.HasInferredIds
            && !places.Any(place => labels.Contains(IdMatcher.ToLooseKey(place.Id)))
            && Enumerable.Range(1, places.Count).All(number => labels.Contains(IdMatcher.ToLooseKey($"{number}")));
        if (!areRowsNumbered && !placeTable.HasCompletedIds)
        {
            return;
        }

        foreach ((int index, PlaceRow place) in places.Index())
        {
            keysByPlace[place] = areRowsNumbered ? $"{index + 1}" : GetKey(placeTable.IdColumn!, place);
        }
    }

    private Column? FindColumn(PlaceTable placeTable, IReadOnlyList<PlaceRow> places)
    {
        Table table = placeTable.Table;

        // A point without any road is ordinary, so nothing is looked for while the ids explain all the labels.
        bool mayLackRoads = lists.IsBipartite || placeTable == lists.SecondaryTable;
        if (mayLackRoads && unknownLabels.Count == 0 && keysByPlace.Count == 0)
        {
            return null;
        }

        Column[] candidates = [.. table.UnusedColumns.Where(column => HasLabels(column, places))];
        Column[] locations = Array.FindAll(candidates, IsLocation);
        if (places.All(place => labels.Contains(IdMatcher.ToLooseKey(place.Id))))
        {
            return locations is [Column location, ..] ? ChooseOverIds(placeTable, location) : null;
        }

        Column[] best =
            locations.Length > 0 ? locations : Array.FindAll(candidates, column => IsPlausible(column, places));
        if (
            Array.Find(best, column => places.Any(place => GetKey(column, place) != GetKey(best[0], place))) is
            { } candidate
        )
        {
            throw ValidationErrors.CreateException(
                table.DescribeHeaderRow(),
                $"{MessageText.Quote([best[0].Header.Text, candidate.Header.Text])} could each be the place "
                    + $"in {roadsName}; choose with {DescribeFlag(table)}HEADER"
            );
        }

        return best.FirstOrDefault();
    }

    /// <summary>Decides between the ids and a column of locations, when the roads have the values of both.</summary>
    private Column? ChooseOverIds(PlaceTable placeTable, Column location)
    {
        if (placeTable.IdColumn is null)
        {
            return location;
        }

        Table table = placeTable.Table;
        string header = MessageText.Quote(location.Header.Text);
        if (unknownLabels.Count > 0)
        {
            throw ValidationErrors.CreateException(
                table.DescribeHeaderRow(),
                $"the ids and {header} could each be the place in {roadsName}; "
                    + $"give {DescribeFlag(table)}{header}, or {DescribeFlag(table)} for the ids"
            );
        }

        table.Context.AddWarning(
            $"{roadsName} is matched to the ids of the {table.Schema.Name}, but it also fits their column {header}. "
                + $"To match that, give {DescribeFlag(table)}{header}."
        );
        return null;
    }

    /// <summary>Whether the roads have every value of a column, and the column is not a copy of the ids.</summary>
    private bool HasLabels(Column column, IReadOnlyList<PlaceRow> places) =>
        places.All(place => labels.Contains(IdMatcher.ToLooseKey(GetKey(column, place))))
        && places.Any(place => IdMatcher.ToLooseKey(GetKey(column, place)) != IdMatcher.ToLooseKey(place.Id));

    /// <summary>
    /// Whether a column with any header can be the key. Small numbers that repeat, such as priorities, are among the
    /// labels of a numbered matrix by chance.
    /// </summary>
    private bool IsPlausible(Column column, IReadOnlyList<PlaceRow> places)
    {
        string[] keys = [.. places.Select(place => GetKey(column, place))];
        bool isQuantity = TableWords.Rules.OccurIn(column.Header.Text);
        bool areNames = keys.Any(key => NumberParser.ParseInvariant(key) is null);
        bool areIds =
            keys.Distinct().Count() == keys.Length
            || Header.ToKey(column.Header.Text).EndsWith("id", StringComparison.Ordinal);
        return !isQuantity
            && (areNames || areIds)
            && keys.Any(key => unknownLabels.Contains(IdMatcher.ToLooseKey(key)));
    }
}
