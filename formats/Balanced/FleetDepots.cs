using Rumbo.Common;
using Rumbo.Formats.Columns;
using Rumbo.Formats.Input;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Finds the depots of a balanced problem, and reads where each vehicle starts, ends and reloads. The depots are the
/// rows of their own table, or else the rows among the customers that are called depots. <c>--depot</c> names one in
/// their place. Any row that a vehicle names is a depot too.
/// </summary>
internal sealed class FleetDepots
{
    private static readonly TableWords OpenEndWords = new(
        "open anywhere any last laststop lastcustomer abierta abierto aberta aberto ouverte ouvert offen"
    );

    private readonly PlaceTable stops;
    private readonly Table? vehicles;
    private readonly DepotTable depotTable;
    private readonly IdLookup depotIds;
    private readonly Dictionary<string, Depot?> depotsByName = [];

    public FleetDepots(TableSet tables, PlaceTable stops, Table? vehicles)
    {
        this.stops = stops;
        this.vehicles = vehicles;
        depotTable = new DepotTable(tables, Schema, stops);
        if (depotTable.Table?.Table is { } table)
        {
            table.CheckRowLimit(BalancedProblem.Descriptor, BalancedProblem.DepotsFieldNumber);
            SpareTimeColumns.MatchDepots(table);
        }

        depotIds = new IdLookup(depotTable.Table?.ById.Keys.AsEnumerable() ?? []);
        tables.Context.Errors.ThrowIfAny();

        CheckDepotColumn(VehicleFields.StartDepot, VehicleFields.Shift.Start);
        CheckDepotColumn(VehicleFields.EndDepot, VehicleFields.Shift.End);
        All = [.. ChooseDepots().Union(ListNamedDepots())];
        if (All.Length == 0)
        {
            All = [depotTable.ChooseDepot(HasOrder)];
        }
    }

    public static Schema Schema { get; } =
        DepotTable.CreateSchema([.. CommonFields.FirstWindow.All, CustomerFields.ReloadTime]);

    /// <summary>The depots. A vehicle that names none uses the first.</summary>
    public Depot[] All { get; }

    private IdLookup StopIds => field ??= new IdLookup(stops.ById.Keys);

    private DepotChooser Chooser => field ??= new DepotChooser(stops);

    private ReadContext Context => stops.Table.Context;

    /// <summary>Finds the row that a cell names, among the depots or else among the customers.</summary>
    public Depot? Find(string name)
    {
        if (!depotsByName.TryGetValue(name, out Depot? depot))
        {
            PlaceRow? row = depotIds.Find(name) is { } id
                ? depotTable.Table!.ById[id]
                : depotTable.Table?.FindByName(name);
            PlaceRow? stop = StopIds.Find(name) is { } stopId ? stops.ById[stopId] : null;
            depot = row is null ? ToDepot(stop ?? stops.FindByName(name)) : depotTable.Resolve(row, HasOrder);
            depotsByName[name] = depot;
        }

        return depot;
    }

    public void Read(BalancedProblem problem)
    {
        if (All is [Depot only])
        {
            problem.Depot = Read(only);
        }
        else
        {
            problem.Depots.Add(All.Select(Read));
        }
    }

    /// <summary>Reads where the vehicle in a row starts, ends and reloads.</summary>
    public void ReadEnds(int row, BalancedVehicle vehicle)
    {
        Table table = vehicles!;
        Column? starts = table[VehicleFields.StartDepot];
        Column? ends = table[VehicleFields.EndDepot];
        vehicle.OpenStart = IsOpen(starts, row) || table[VehicleFields.OpenStart]?.ReadYesOrNo(row) == true;
        vehicle.OpenEnded =
            IsOpen(ends, row)
            || table[VehicleFields.OpenEnded]?.ReadYesOrNo(row) == true
            || table[VehicleFields.Returns]?.ReadYesOrNo(row) == false;

        string start = ReadIds(starts, row).FirstOrDefault(All[0].Place.Id);
        string end = ReadIds(ends, row).FirstOrDefault(start);
        vehicle.Start = All.Length == 1 ? "" : start;
        vehicle.End = end == start || vehicle.OpenEnded ? "" : end;

        Column? reloads = table[VehicleFields.ReloadDepots];
        bool reloadsAtStart = reloads is null
            ? VehicleFigures.CountsTrips(table) && table[VehicleFields.MaxReloads]!.GuessNumber(row) > 1
            : IsSwitch(reloads, row) && reloads.IsYes(row);
        vehicle.ReloadDepots.Add(reloadsAtStart ? [start] : ReadIds(reloads, row));
    }

    /// <summary>Points out input that is valid, but is probably not what the user meant.</summary>
    public void WarnOfUnusedValues(BalancedProblem problem)
    {
        foreach (Depot depot in All.Where(depot => depot.Table == stops))
        {
            WarnOfCustomerValues(depot.Place);
        }

        BalancedDepot[] depots = FleetDefaults.ListDepots(problem);
        if (
            depots.All(depot => depot.Window is null)
            && problem.Vehicles.All(vehicle => vehicle.Shift is null)
            && Context.Units.TimesAreHours
        )
        {
            Context.AddNote("The depot has no window, so every vehicle leaves at 0:00.");
        }

        if (
            depots.Any(depot => depot.ReloadTime > 0)
            && problem.Vehicles.All(vehicle => vehicle.ReloadDepots.Count == 0)
        )
        {
            Context.AddUnusedRuleWarning(
                "the reload time, because no vehicle may reload. Give a table of vehicles with a column reloadDepots."
            );
        }

        FleetDefaults.WarnOfIdleDepots(
            problem,
            "Name each vehicle's depot in a column startDepot of the vehicles.",
            Context
        );
        if (depots.Length > 1)
        {
            WarnOfAssignedDepots();
        }
    }

    private Depot? ToDepot(PlaceRow? stop) => stop is null ? null : new Depot(stops, stop);

    private bool HasOrder(PlaceRow stop) => Chooser.HasOrder(stop);

    private bool IsOpen(Column? column, int row) =>
        column is not null && OpenEndWords.Contains(column[row].ToString()) && Find(column[row].ToString()) is null;

    /// <summary>Whether a cell says yes or no, and is not the id of a depot, such as 1.</summary>
    private bool IsSwitch(Column? column, int row) =>
        column is not null
        && column == vehicles![VehicleFields.ReloadDepots]
        && column.IsYesOrNo(row)
        && !IsPlainlyDepot(column[row].ToString());

    private bool IsPlainlyDepot(string name) =>
        Find(name) is { } depot
        && (
            depotTable.Table is null
                ? depot.Place == stops.Places[0] || Labelled.Contains(depot.Place)
                : depotTable.FindRow(depot) is not null
        );

    private PlaceRow[] Labelled => field ??= Chooser.FindLabelled();

    private string[] ListNames(Column? column, int row)
    {
        if (column is null || IsOpen(column, row) || IsSwitch(column, row))
        {
            return [];
        }

        if (column == vehicles![VehicleFields.ReloadDepots])
        {
            return IdLookup.SplitList(column, row, name => Find(name) is not null);
        }

        return column.IsMissing(row) ? [] : [column.ReadText(row)];
    }

    private List<string> ReadIds(Column? column, int row)
    {
        List<string> ids = [];
        foreach (string name in ListNames(column, row))
        {
            if (Find(name) is { } depot)
            {
                ids.Add(depot.Place.Id);
            }
            else
            {
                column!.AddError(
                    row,
                    $"is not among the depots {MessageText.Quote(Array.ConvertAll(All, known => known.Place.Id))}"
                );
            }
        }

        return ids;
    }

    /// <summary>
    /// Numbers under a header such as "start" are the times of a shift, unless they are ids of depots. One name that is
    /// in no table only describes the vehicles.
    /// </summary>
    private void CheckDepotColumn(Field depotField, Field timeField)
    {
        if (vehicles?.Mapping[depotField] is not { Source: DecisionSource.Header, Column: var column })
        {
            return;
        }

        string[] names = [.. column.Profile.Samples.Distinct()];
        bool mayBeTimes = column.Profile.Kind == ContentKind.Number && timeField.Matches(column.Header);
        if (mayBeTimes && !names.All(IsPlainlyDepot) && !vehicles.Mapping.IsSettled(timeField))
        {
            vehicles.Mapping.Replace(
                new ColumnDecision(timeField, column, DecisionSource.Inferred, "its numbers are not ids of depots")
            );
        }
        else if (
            names is [string only]
            && Find(only) is null
            && !OpenEndWords.Contains(only)
            && depotTable.Table is not { Places.Count: > 1 }
        )
        {
            vehicles.Mapping.Remove(depotField);
        }
    }

    private IEnumerable<Depot> ListNamedDepots() =>
        new[] { VehicleFields.StartDepot, VehicleFields.EndDepot, VehicleFields.ReloadDepots }
            .SelectMany(field => vehicles?.Rows.SelectMany(row => ListNames(vehicles[field], row)) ?? [])
            .Select(Find)
            .OfType<Depot>();

    /// <summary>Returns the depots that the problem has whether or not a vehicle names them.</summary>
    private Depot[] ChooseDepots()
    {
        if (Context.GetValue(SharedFlags.Depot) is not null || depotTable.Table is { Places.Count: 1 })
        {
            return [depotTable.ChooseDepot(HasOrder)];
        }

        if (depotTable.Table is { } table)
        {
            return [.. table.Places.Select(row => depotTable.Resolve(row, HasOrder))];
        }

        Column? starts = vehicles?[VehicleFields.StartDepot];
        bool areAllStartsNamed = starts is not null && vehicles!.Rows.All(row => ListNames(starts, row).Length > 0);
        if (Labelled.Length < 2 && !areAllStartsNamed)
        {
            return [depotTable.ChooseDepot(HasOrder)];
        }

        if (Labelled.Length > 1)
        {
            Context.AddNote(
                $"The depots are {MessageText.Quote(Array.ConvertAll(Labelled, row => row.Id))}, because their "
                    + $"rows call them that and have no order. Use {SharedFlags.Depot.Name} ID to have only one."
            );
        }

        // The first row has always been the depot, so it stays one unless it has an order.
        bool keepsFirstRow = !areAllStartsNamed && !HasOrder(stops.Places[0]) && stops.Places.Any(HasOrder);
        IEnumerable<PlaceRow> rows = keepsFirstRow ? Labelled.Prepend(stops.Places[0]).Distinct() : Labelled;
        return [.. rows.Select(row => new Depot(stops, row))];
    }

    private BalancedDepot Read(Depot depot)
    {
        var result = new BalancedDepot { Id = depot.Place.Id, Location = depot.Place.Location };
        if (depot.Table == stops)
        {
            ReadTimes(stops, depot.Place.Row, result);
        }

        if (depotTable.FindRow(depot) is { } row)
        {
            ReadTimes(depotTable.Table!, row.Row, result);
        }

        return result;

        static void ReadTimes(PlaceTable places, int row, BalancedDepot depot)
        {
            depot.Window = places.ReadWindow(row) ?? depot.Window;
            depot.ReloadTime = places.Table[CustomerFields.ReloadTime]?.ReadDuration(row) ?? depot.ReloadTime;
        }
    }

    private void WarnOfCustomerValues(PlaceRow depot)
    {
        Table table = stops.Table;
        string id = MessageText.Quote(depot.Id);
        if (
            table.Columns.Any(column =>
                column.Role is FieldRole.Demand or FieldRole.Load && column.ReadNonNegative(depot.Row) > 0
            )
        )
        {
            Context.AddUnusedRuleWarning(
                $"the demand of {id}, because that row is the depot. "
                    + "If it is a customer, add a row for the depot and name it with --depot ID."
            );
        }
        else if (table[CommonFields.ServiceTime]?.ReadDuration(depot.Row) > 0)
        {
            Context.AddNote($"The depot {id} has a service time, which is not used.");
        }

        if (NumberedWindows.Later.Any(fields => fields.ReadAll(table, depot.Row).Any()))
        {
            Context.AddUnusedRuleWarning($"the later windows of {id}, because a depot has only one.");
        }
    }

    /// <summary>A column of the customers that names depots probably says which depot must serve each.</summary>
    private void WarnOfAssignedDepots()
    {
        foreach (
            Column column in stops.Table.Mapping.Candidates.Where(column => column.Header.Topics.HasAny(Topic.Depot))
        )
        {
            if (!column.Profile.HoldsYesOrNo)
            {
                stops.Table.Mapping.Remedies[column] =
                    "Any depot may serve any customer. To prevent that, name the vehicles in a column allowedVehicles.";
            }
        }
    }
}
