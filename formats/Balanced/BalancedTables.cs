using Rumbo.Formats.Input;
using Rumbo.Formats.Roads;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Reads a balanced problem from a table of customers, and from any tables of depots, vehicles, shipments and roads.
/// All tables are opened before any is read, because the meaning of a column can depend on another table.
/// </summary>
internal static class BalancedTables
{
    public static Schema[] Schemas { get; } =
    [
        CustomerFields.Schema,
        FleetDepots.Schema,
        VehicleFields.Schema,
        RoadReader.Distances,
        RoadReader.Durations,
        ShipmentFields.Schema,
    ];

    public static BalancedProblem Read(TableSet tables)
    {
        ReadContext context = tables.Context;
        ShipmentTable.ClaimMainTable(tables);
        Table? shipmentTable = tables.OpenOptional(ShipmentFields.Schema);
        Table customerTable = OpenCustomers(tables, hasShipments: shipmentTable is not null);
        Table? vehicleTable = tables.OpenOptional(VehicleFields.Schema) is { Rows.Length: > 0 } table ? table : null;
        new LoadMatcher(customerTable, shipmentTable, vehicleTable).Match();
        SpareTimeColumns.MatchCustomers(customerTable);

        var places = new PlaceTable(customerTable);
        var depots = new FleetDepots(tables, places, vehicleTable);
        int depotRows = Math.Max(1, depots.All.Count(depot => depot.Table == places));
        customerTable.CheckRowLimit(BalancedProblem.Descriptor, BalancedProblem.CustomersFieldNumber, depotRows);
        ShipmentTable? shipments = shipmentTable is null
            ? null
            : new ShipmentTable(shipmentTable, places, depots, RoadReader.HasRoads(tables));
        var problem = new BalancedProblem
        {
            Travel = RoadReader.ReadTravel(tables, places, depots: depots.All, extraPlaces: shipments?.NewPlaces),
        };

        MatchSkills(customerTable, vehicleTable);
        MatchSkills(shipmentTable, vehicleTable);
        VehicleTable? vehicles = vehicleTable is null ? null : new VehicleTable(vehicleTable, depots);
        var customers = new CustomerTable(places, vehicles);
        problem.Customers.Add(customers.Read(depots.All));
        depots.Read(problem);
        shipments?.Read(problem, vehicles);
        if (vehicles is null)
        {
            AddVehiclesAtEachDepot(problem, context);
        }
        else
        {
            vehicles.Read(problem);
        }

        if (problem.Travel is not { HasSpeed: true })
        {
            RoadReader.CheckSpeed(problem.Travel, places.Places.Count > 0 ? places : depots.All[0].Table);
        }

        context.Errors.ThrowIfAny();
        depots.WarnOfUnusedValues(problem);
        VehicleWarnings.CompareUnits(vehicleTable?[VehicleFields.Capacity], customerTable[CustomerFields.Demand]);
        AddNotesOnCapacity(problem, LoadMatcher.HasPlainLoads(customerTable, shipmentTable), context);
        return problem;
    }

    private static void MatchSkills(Table? orders, Table? vehicles)
    {
        if (orders is not null && vehicles is not null)
        {
            SkillMatcher.Match(orders, vehicles);
        }
    }

    private static Table OpenCustomers(TableSet tables, bool hasShipments)
    {
        // A list that is left over could be the customers, so it must not be passed over.
        bool hasOnlyShipments =
            hasShipments
            && tables.FindSheet(CustomerFields.Schema) is null
            && !tables.Sheets.FindLists().Any(list => list.HasCoordinates);
        return hasOnlyShipments
            ? tables.CreateEmpty(CustomerFields.Schema)
            : tables.OpenRequired(CustomerFields.Schema);
    }

    private static void AddVehiclesAtEachDepot(BalancedProblem problem, ReadContext context)
    {
        if (problem.Depots.Count < 2)
        {
            return;
        }

        foreach (BalancedDepot depot in problem.Depots)
        {
            BalancedVehicle vehicle = FleetDefaults.CreateUnlimitedKind(problem, depot.Id);
            vehicle.Start = depot.Id;
            problem.Vehicles.Add(vehicle);
        }

        context.AddNote("There is no table of vehicles, so each depot has as many as it needs.");
    }

    private static void AddNotesOnCapacity(BalancedProblem problem, bool hasPlainLoads, ReadContext context)
    {
        bool hasFlag = context.GetValue(FleetFlags.Capacity) is not null;
        bool hasCapacity = hasFlag || problem.HasCapacity || problem.Vehicles.Any(vehicle => vehicle.HasCapacity);
        if (hasPlainLoads && !hasCapacity)
        {
            context.AddNote("Without --capacity, a vehicle can carry any load.");
        }
        else if (!hasPlainLoads && hasCapacity && !(hasFlag && FleetDefaults.ListLoadKinds(problem).Length > 0))
        {
            context.AddUnusedRuleWarning(
                "the capacity, because there is no demand column. Name one with --column demand=HEADER."
            );
        }
    }
}
