using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Roads;

namespace Rumbo.Formats.Tables;

/// <summary>A depot, with the table that has its row.</summary>
internal sealed record Depot(PlaceTable Table, PlaceRow Place);

/// <summary>
/// Finds the depot in a table of its own if there is one, and otherwise among the stops. A depot that is in both
/// tables is one place, and its row among the stops stands for it.
/// </summary>
internal sealed class DepotTable(TableSet tables, Schema schema, PlaceTable stops)
{
    public const string Name = "depot";

    private readonly PlaceTable? depots = tables.OpenOptional(schema) is { } table ? new PlaceTable(table) : null;
    private readonly Dictionary<Depot, PlaceRow> rowsByDepot = [];
    private readonly Dictionary<PlaceRow, Depot> depotsByRow = [];

    /// <summary>The table of depots, or null if there is none with any rows.</summary>
    public PlaceTable? Table => depots is { Places.Count: > 0 } ? depots : null;

    private IdLookup StopIds => field ??= new IdLookup(stops.ById.Keys);

    public static Schema CreateSchema(params Field[] extraFields) =>
        new(
            Name,
            "depots",
            [
                CommonFields.CreateId("depot", "warehouse", "deposito", "almacen", "armazem", "entrepot", "lager"),
                .. CommonFields.Coordinates,
                .. extraFields,
                RoadKeys.MatrixId,
            ]
        );

    /// <summary>Returns the place that <c>--depot</c> names, or else the only depot, or else the first stop.</summary>
    /// <param name="hasOrder">Whether a stop must be served, so that it is not the depot even if it lies there.</param>
    public Depot ChooseDepot(Func<PlaceRow, bool>? hasOrder = null)
    {
        if (depots is null || depots.Places.Count == 0)
        {
            return new Depot(stops, stops.ChooseDepot());
        }

        ReadContext context = tables.Context;
        context.Errors.ThrowIfAny();
        if (FindByFlag(SharedFlags.Depot) is { } chosen)
        {
            return chosen;
        }

        string tableName = depots.Table.Grid.Name;
        if (depots.Places is not [PlaceRow only])
        {
            throw ValidationErrors.CreateException(
                tableName,
                $"has the depots {MessageText.Quote([.. depots.ById.Keys])}, but every route starts at the same one; "
                    + "choose with --depot ID"
            );
        }

        Depot depot = Resolve(only, hasOrder);
        context.AddNote($"The depot is {MessageText.Quote(depot.Place.Id)}, from {tableName}.");
        return depot;
    }

    /// <summary>
    /// Returns the depot or the stop whose id a flag gives, or null if the user did not give the flag.
    /// </summary>
    public Depot? FindByFlag(Flag<string?> flag)
    {
        if (tables.Context.GetValue(flag) is { } id && depots?.ById.GetValueOrDefault(id) is { } row)
        {
            return Resolve(row, hasOrder: null);
        }

        return stops.FindByFlag(flag) is { } stop ? new Depot(stops, stop) : null;
    }

    /// <summary>Returns a depot's row in the table of depots, or null if it is only among the stops.</summary>
    public PlaceRow? FindRow(Depot depot) => rowsByDepot.GetValueOrDefault(depot);

    /// <summary>Returns the depot for a row of the table of depots.</summary>
    public Depot Resolve(PlaceRow row, Func<PlaceRow, bool>? hasOrder)
    {
        if (depotsByRow.TryGetValue(row, out Depot? known))
        {
            return known;
        }

        Depot depot = FindAmongStops(row, hasOrder) is { } stop
            ? new Depot(stops, stop)
            : new Depot(depots!, GiveDistinctId(row));
        rowsByDepot[depot] = row;
        depotsByRow[row] = depot;
        return depot;
    }

    private PlaceRow? FindAmongStops(PlaceRow row, Func<PlaceRow, bool>? hasOrder)
    {
        bool haveIds = depots!.IdColumn is not null && stops.IdColumn is not null;
        if (haveIds && StopIds.Find(row.Id) is { } id)
        {
            // Two tables that each count from 1 give the same id to different places.
            PlaceRow namesake = stops.ById[id];
            bool isElsewhere =
                row.Location is not null && namesake.Location is not null && !row.Location.Equals(namesake.Location);
            bool isNumber = NumberParser.ParseInvariant(row.Id) is not null;
            if (isElsewhere && !isNumber)
            {
                tables.Context.AddWarning(
                    $"{depots.Table.Grid.Name} and {stops.Table.Grid.Name} give different coordinates for "
                        + $"{MessageText.Quote(row.Id)}. Those in {stops.Table.Grid.Name} are used."
                );
            }

            return isElsewhere && isNumber ? null : namesake;
        }

        bool isFirstStop =
            stops.Places is [{ Location: { } location } first, ..]
            && location.Equals(row.Location)
            && hasOrder?.Invoke(first) != true;
        return isFirstStop ? stops.Places[0] : null;
    }

    private PlaceRow GiveDistinctId(PlaceRow row)
    {
        if (depots!.IdColumn is not null && !stops.ById.ContainsKey(row.Id))
        {
            return row;
        }

        bool isOnlyDepot = depots.IdColumn is null && depots.Places.Count == 1;
        return new PlaceRow(row.Row, isOnlyDepot ? Name : $"{Name} {row.Id}", row.Location);
    }
}
