using Rumbo.Common;
using Rumbo.Formats.Columns;
using Rumbo.Formats.Input;

namespace Rumbo.Formats.Tables;

/// <summary>One place in a <see cref="PlaceTable"/>, with the grid row from which its other fields are read.</summary>
internal sealed class PlaceRow(int row, string id, Location? location)
{
    public int Row => row;

    public string Id { get; } = id;

    /// <summary>The place's coordinates, if any. Reading a table of roads adds its matrix index.</summary>
    public Location? Location { get; set; } = location;

    /// <summary>
    /// What a table of roads calls the place, unless a column says otherwise. By default it is the id.
    /// </summary>
    public string RoadKey { get; init; } = id;

    public Place ToPlace() => new() { Id = Id, Location = Location };
}

/// <summary>
/// Reads the ids and locations of a table whose first field is the id. It also serves tables that have ids but no
/// locations, such as vehicles.
/// </summary>
internal sealed class PlaceTable
{
    private readonly LocationReader locations;
    private Dictionary<int, PlaceRow>? placesByRow;
    private bool hasWarnedOfCopy;

    /// <summary>Reads every row's id and location.</summary>
    /// <param name="table">The table.</param>
    /// <param name="allowRepeatedIds">Whether a place may have several rows. Only its first is then listed.</param>
    public PlaceTable(Table table, bool allowRepeatedIds = false)
    {
        Table = table;
        IdColumn = table[table.Schema.Fields[0]];
        locations = new LocationReader(table, CommonFields.Location);
        ReadPlaces(allowRepeatedIds);
    }

    public Table Table { get; }

    /// <summary>The column of ids, or null if the rows are simply numbered.</summary>
    public Column? IdColumn { get; }

    /// <summary>
    /// Whether the ids come from a column without a usual header. The rows' numbers then identify them too.
    /// </summary>
    public bool HasInferredIds => Table.Mapping[Table.Schema.Fields[0]]?.Source == DecisionSource.Inferred;

    /// <summary>Whether some ids were blank or repeated, and now differ from the text in their cells.</summary>
    public bool HasCompletedIds { get; private set; }

    /// <summary>Whether the coordinates are latitude and longitude.</summary>
    public bool IsGeographic => locations.IsGeographic;

    public OrderedDictionary<string, PlaceRow> ById { get; } = [];

    /// <summary>The places, in the order of their rows.</summary>
    public IReadOnlyList<PlaceRow> Places => ById.Values;

    /// <summary>
    /// Returns the place in a row of the grid. Two tables that are read from one sheet share their rows.
    /// </summary>
    public PlaceRow FindByRow(int row)
    {
        placesByRow ??= Places.ToDictionary(place => place.Row);
        return placesByRow[row];
    }

    /// <summary>Returns the place whose id a flag gives, or null if the user did not give the flag.</summary>
    public PlaceRow? FindByFlag(Flag<string?> flag)
    {
        if (Table.Context.GetValue(flag) is not { } id)
        {
            return null;
        }

        return ById.GetValueOrDefault(id)
            ?? FindByName(id)
            ?? FindByPosition(id)
            ?? throw ValidationErrors.CreateException(
                flag.Name,
                $"{MessageText.Quote(id)} is not an id in {Table.Grid.Name}"
            );
    }

    /// <summary>
    /// Returns the place that <c>--depot</c> names, or else the one that <see cref="DepotChooser"/> finds.
    /// </summary>
    public PlaceRow ChooseDepot()
    {
        ReadContext context = Table.Context;
        context.Errors.ThrowIfAny();
        if (FindByFlag(SharedFlags.Depot) is { } chosen)
        {
            return chosen;
        }

        if (Places.Count == 0)
        {
            throw ValidationErrors.CreateException(Table.Grid.Name, "has no rows; the first row should be the depot");
        }

        return new DepotChooser(this).Choose();
    }

    /// <summary>Checks that every place has coordinates, which a problem without road distances needs.</summary>
    public void RequireLocations()
    {
        if (locations.FirstColumn is not { } column)
        {
            throw Table.CreateMissingColumnError(
                "x and y, or latitude and longitude",
                "--column, or give road distances with --table distances=FILE"
            );
        }

        foreach (PlaceRow place in Places.Where(place => place.Location is null))
        {
            column.AddError(
                place.Row,
                column.IsBlank(place.Row)
                    ? "is blank, but a place needs coordinates"
                    : "is missing, but a place needs coordinates"
            );
        }
    }

    /// <summary>Reads a time window from one column or from two. Returns null if the cells are blank.</summary>
    public Window? ReadWindow(int row) => CommonFields.FirstWindow.ReadOne(Table, row);

    /// <summary>Finds a place by a name that only its row has, in a column other than the ids.</summary>
    public PlaceRow? FindByName(string text)
    {
        Column[] nameColumns =
        [
            .. Table.UnusedColumns.Where(column => column.Header.Topics.HasAny(Topic.Name | Topic.Id)),
        ];
        PlaceRow[] named = [.. Places.Where(place => nameColumns.Any(column => column[place.Row].SequenceEqual(text)))];
        return named.Length == 1 ? named[0] : null;
    }

    /// <summary>Finds a place by its number from 1, if the ids were inferred.</summary>
    private PlaceRow? FindByPosition(string text) =>
        HasInferredIds && int.TryParse(text, out int position) ? Places.ElementAtOrDefault(position - 1) : null;

    private void ReadPlaces(bool allowRepeatedIds)
    {
        Grid grid = Table.Grid;
        if (IdColumn is null)
        {
            Table.Context.AddNote($"{grid.Name} has no column of ids, so its rows are numbered from 1.");
        }

        // A column that is called "id" promises unique values. Names do not, because a customer can have two orders.
        bool mayCompleteIds = IdColumn is { Role: FieldRole.Id, Header.Key: not "id" };
        foreach ((int position, int row) in Table.Rows.Index())
        {
            if (!mayCompleteIds)
            {
                IdColumn?.RequireValue(row);
            }

            string id = IdColumn?.ReadText(row) ?? $"{position + 1}";
            if (mayCompleteIds && (id == "" || ById.ContainsKey(id)))
            {
                id = CompleteId(id, row);
            }

            if (id == "")
            {
                continue;
            }

            bool isNew = ById.TryAdd(id, new PlaceRow(row, id, locations.Read(row)));
            if (!isNew && !allowRepeatedIds)
            {
                IdColumn!.AddError(
                    row,
                    $"repeats the id of {grid.RowNoun} {grid.GetRowNumber(ById[id].Row)}; "
                        + "give each row its own id, or --column id= to number the rows"
                );
            }
        }
    }

    /// <summary>Makes a blank or repeated name unique by adding the number of its row.</summary>
    private string CompleteId(string name, int row)
    {
        Grid grid = Table.Grid;
        string rowName = $"{grid.RowNoun} {grid.GetRowNumber(row)}";
        string id = name == "" ? rowName : $"{name} ({rowName})";
        if (!HasCompletedIds)
        {
            HasCompletedIds = true;
            Table.Context.AddNote(
                $"{grid.Name}: some values of {MessageText.Quote(IdColumn!.Header.Text)} are blank or repeated. "
                    + $"Each row is still a place of its own, with an id such as {MessageText.Quote(id)}."
            );
        }

        bool isCopy = name != "" && Table.Columns.All(column => column[row].SequenceEqual(column[ById[name].Row]));
        if (isCopy && !hasWarnedOfCopy)
        {
            hasWarnedOfCopy = true;
            Table.Context.AddWarning(
                $"{grid.DescribeRow(row)} is an exact copy of an earlier one. "
                    + "Both are planned, so delete it if it is a mistake."
            );
        }

        return id;
    }
}
