using Rumbo.Common;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Reads a table with one shipment in each row. An end is the id of a customer or a depot, or a place of its own. In
/// the problem each end is a customer that is in only one shipment. So an end gets a new customer, such as
/// "s1 pickup", unless it is the first to name a row of the customers that has no order of its own.
/// </summary>
internal sealed class ShipmentTable
{
    private readonly Table table;
    private readonly PlaceTable stops;
    private readonly FleetDepots depots;
    private readonly HashSet<string> usedIds;
    private readonly List<(PlaceRow Row, End Pickup, End Delivery)> shipments = [];

    public ShipmentTable(Table table, PlaceTable stops, FleetDepots depots, bool hasRoads)
    {
        this.table = table;
        this.stops = stops;
        this.depots = depots;
        table.CheckRowLimit(BalancedProblem.Descriptor, BalancedProblem.ShipmentsFieldNumber);
        usedIds = [.. stops.ById.Keys, .. depots.All.Select(depot => depot.Place.Id)];

        LocationReader pickups = CreateLocationReader(ShipmentFields.Pickup);
        LocationReader deliveries = CreateLocationReader(ShipmentFields.Delivery);
        var knownIds = new IdLookup(usedIds);
        foreach (PlaceRow row in new PlaceTable(table).Places)
        {
            End pickup = FindEnd(row, ShipmentFields.Pickup, pickups.Read(row.Row), knownIds, hasRoads);
            End delivery = FindEnd(row, ShipmentFields.Delivery, deliveries.Read(row.Row), knownIds, hasRoads);
            shipments.Add((row, pickup, delivery));
        }

        table.Context.Errors.ThrowIfAny();
    }

    /// <summary>The ends that are in no other table, and so need roads of their own.</summary>
    public PlaceRow[] NewPlaces =>
        [
            .. shipments
                .SelectMany(shipment => new[] { shipment.Pickup, shipment.Delivery })
                .Where(end => end.IsNew)
                .Select(end => end.Place),
        ];

    /// <summary>
    /// Takes the main table for the shipments, if its rows have two addresses and no flag chooses one.
    /// </summary>
    public static void ClaimMainTable(TableSet tables)
    {
        Schema customers = CustomerFields.Schema;
        bool isSettled =
            !tables.Sheets.IsFree(ShipmentFields.Schema)
            || tables.Sheets.IsFlagged(customers)
            || tables.Overrides.ChoosesAny(CommonFields.Coordinates);
        if (isSettled || tables.FindSheet(customers) is not { } sheet)
        {
            return;
        }

        Grid grid = tables.ReadGrid(sheet, tables.Sheets.IsHeader);
        if (!ShipmentFields.HasBothAddresses(Table.ReadHeaders(grid, tables.Sheets.IsHeader)))
        {
            return;
        }

        if (tables.FindSheet(FleetDepots.Schema) is null)
        {
            throw ValidationErrors.CreateException(
                sheet.Name,
                "has two places in each row, so it lists shipments, but there is no depot; "
                    + "give one with --table depots=FILE"
            );
        }

        tables.Sheets.Unassign(customers);
        tables.Sheets.Assign(ShipmentFields.Schema, sheet);
    }

    /// <summary>
    /// Adds the shipments and their new customers to a problem that has its depots and its customers.
    /// </summary>
    public void Read(BalancedProblem problem, VehicleTable? vehicles)
    {
        // A later shipment starts from the customer's own row, without what an earlier one has added to it.
        Dictionary<string, BalancedCustomer> customers = problem.Customers.ToDictionary(customer => customer.Id);
        Dictionary<string, BalancedCustomer> templates = [];
        List<string> separateStops = [];
        var vehicleChoice = new VehicleChoice(table, vehicles);
        var amounts = new MapColumns(table, ShipmentFields.Amounts);
        foreach ((PlaceRow row, End pickup, End delivery) in shipments)
        {
            var shipment = new Shipment
            {
                Id = row.Id,
                Pickup = AddCustomer(row, pickup),
                Delivery = AddCustomer(row, delivery),
                Amount = table[ShipmentFields.Amount]?.ReadNonNegative(row.Row) ?? 0,
            };
            amounts.ReadAmounts(row.Row, shipment.Amounts);
            if (table[CustomerFields.Penalty]?.ReadLimit(row.Row) is double penalty)
            {
                shipment.Penalty = penalty;
            }

            problem.Shipments.Add(shipment);
        }

        if (separateStops.Count > 0)
        {
            table.Context.AddNote(
                $"{table.Grid.Name}: an end at a customer that has its own order, or is in another shipment, is a "
                    + "separate stop at that address, with the customer's times unless the shipment gives others: "
                    + $"{MessageText.Quote([.. separateStops])}."
            );
        }

        string AddCustomer(PlaceRow row, End end)
        {
            BalancedCustomer? named = end.IsNew ? null : customers.GetValueOrDefault(end.Place.Id);
            BalancedCustomer? template = templates.GetValueOrDefault(end.Place.Id);
            BalancedCustomer customer = named is null ? new BalancedCustomer() : CopyVisit(template ?? named);
            ReadTimes(row.Row, end.Fields, customer);
            if (named is not null && template is null && !HasOwnOrder(named, customer))
            {
                templates[named.Id] = CopyVisit(named);
                SetWindows(named, ListWindows(customer));
                named.ServiceTime = customer.ServiceTime;
                customer = named;
            }
            else
            {
                customer.Id = end.IsNew ? end.Place.Id : CreateId(row, end.Fields);
                customer.Location = end.Place.Location?.Clone();
                problem.Customers.Add(customer);
                if (named is not null)
                {
                    separateStops.Add(customer.Id);
                }
            }

            vehicleChoice.Read(row.Row, customer);
            return customer.Id;
        }
    }

    /// <summary>Whether a customer has loads, or has times that a shipment's end would change.</summary>
    private static bool HasOwnOrder(BalancedCustomer customer, BalancedCustomer end)
    {
        bool hasLoads = customer.Demand + customer.Pickup > 0 || customer.Demands.Count + customer.Pickups.Count > 0;
        Window[] windows = ListWindows(customer);
        return hasLoads
            || (windows.Length > 0 && !windows.SequenceEqual(ListWindows(end)))
            || (customer.ServiceTime > 0 && customer.ServiceTime != end.ServiceTime);
    }

    private static Window[] ListWindows(BalancedCustomer customer) =>
        customer.Window is { } window ? [window] : [.. customer.Windows];

    private static void SetWindows(BalancedCustomer customer, Window[] windows)
    {
        customer.Window = null;
        customer.Windows.Clear();
        CustomerTable.SetWindows(customer, windows);
    }

    /// <summary>Copies the rules of a visit to a customer, without the customer's own order.</summary>
    private static BalancedCustomer CopyVisit(BalancedCustomer customer)
    {
        BalancedCustomer copy = customer.Clone();
        copy.Demand = 0;
        copy.Pickup = 0;
        copy.ReleaseTime = 0;
        copy.Demands.Clear();
        copy.Pickups.Clear();
        copy.ClearPenalty();
        return copy;
    }

    private LocationReader CreateLocationReader(ShipmentEnd fields)
    {
        var reader = new LocationReader(table, fields.Location, table.Context.AreXAndYDegrees == true);
        if (reader.FirstColumn is null)
        {
            table.Require(fields.Place);
        }

        return reader;
    }

    private End FindEnd(PlaceRow row, ShipmentEnd fields, Location? location, IdLookup knownIds, bool hasRoads)
    {
        Column? column = table[fields.Place];
        string name = column?.ReadText(row.Row) ?? "";
        if (knownIds.Find(name) is { } id)
        {
            PlaceRow known = stops.ById.GetValueOrDefault(id) ?? depots.All.First(depot => depot.Place.Id == id).Place;
            if (location is null || known.Location is null || location.Equals(known.Location))
            {
                return new End(fields, known, IsNew: false);
            }
        }

        if (location is null && !(hasRoads && name != ""))
        {
            column ??= fields.Location.All.Select(field => table[field]).First(coordinates => coordinates is not null)!;
            column.AddError(
                row.Row,
                name == ""
                    ? "is blank, but a shipment needs both of its ends"
                    : "is not the id of a customer or a depot, and has no coordinates"
            );
        }

        string newId = CreateId(row, fields);
        return new End(
            fields,
            new PlaceRow(row.Row, newId, location) { RoadKey = name == "" ? newId : name },
            IsNew: true
        );
    }

    private string CreateId(PlaceRow row, ShipmentEnd fields)
    {
        string id = $"{row.Id} {fields.Place.Name}";
        for (int number = 2; !usedIds.Add(id); number++)
        {
            id = $"{row.Id} {fields.Place.Name} {number}";
        }

        return id;
    }

    /// <summary>Times in the shipment's row replace those that the end has from its customer.</summary>
    private void ReadTimes(int row, ShipmentEnd fields, BalancedCustomer customer)
    {
        if (fields.Window.ReadAll(table, row).ToArray() is [_, ..] windows)
        {
            SetWindows(customer, windows);
        }

        customer.ServiceTime = table[fields.ServiceTime]?.ReadDuration(row)
            ?? table[CommonFields.ServiceTime]?.ReadDuration(row)
            ?? customer.ServiceTime;
    }

    /// <summary>One end of a shipment. Its place is new if it is no row of the customers or the depots.</summary>
    private sealed record End(ShipmentEnd Fields, PlaceRow Place, bool IsNew);
}
