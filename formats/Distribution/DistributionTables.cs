using Rumbo.Formats.Input;
using Rumbo.Formats.Output;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Distribution;

/// <summary>
/// Reads a distribution problem from its tables: plants, centres, fleets and lanes. The lanes may be left out if a
/// fleet has a cost per distance.
/// </summary>
internal static class DistributionTables
{
    private const double DefaultPeriodHours = 24;

    private static readonly Field Inventory = new(
        "inventory",
        "stock supply inventario existencias estoque bestand lagerbestand | quantity qty units"
    );
    private static readonly Field Demand = new("demand", "demanda demande bedarf | quantity qty units");
    private static readonly Field DuePeriod = new(
        "duePeriod",
        "due dueday deadline | period day | dialimite plazo prazo echeance frist liefertag "
            + "periodo periode dia jour tag"
    );
    private static readonly Field UnloadTime = new(
        "unloadTime",
        "unload unloading unloadingtime descarga | service servicetime"
    )
    {
        Role = FieldRole.ServiceTime,
    };
    private static readonly Field VehicleCount = new(
        "count",
        "vehicles trucks number cantidad quantidade anzahl | quantity qty | nombre"
    )
    {
        Role = FieldRole.Count,
    };
    private static readonly Field Capacity = new("capacity", "capacidad") { Role = FieldRole.Capacity };
    private static readonly Field Owned = new(
        "owned",
        "own isowned ownership propio proprio propre eigen",
        IsNumeric: false
    );
    private static readonly Field DistanceCost = new("distanceCost", "costperkm costperdistance kmcost");
    private static readonly Field FleetId = CommonFields.CreateReferencedId(
        "fleet",
        "flota",
        "trucktype",
        "frota",
        "flotte"
    );

    private static readonly Schema Plants = new(
        "plants",
        "plant plantas",
        [
            CommonFields.CreateReferencedId("plant", "planta", "fabrica", "usine", "werk"),
            .. CommonFields.Coordinates,
            ProductColumns.ProductField,
            Inventory,
        ]
    );

    private static readonly Schema Centres = new(
        "centres",
        "centre centers center centros",
        [
            CommonFields.CreateReferencedId("centre", "center", "centro", "zentrum"),
            .. CommonFields.Coordinates,
            ProductColumns.ProductField,
            Demand,
            DuePeriod,
            UnloadTime,
            CommonFields.WindowStart,
            CommonFields.WindowEnd,
            CommonFields.Window,
        ]
    )
    {
        HasDailyWindows = true,
    };

    private static readonly Schema Fleets = new(
        "fleets",
        "fleet vehicles trucks flotas",
        FleetId,
        VehicleCount,
        Capacity,
        Owned,
        DistanceCost
    );

    public static Schema[] Schemas { get; } = [Plants, Centres, Fleets, LaneReader.Schema];

    public static DistributionProblem Read(TableSet tables)
    {
        ReadContext context = tables.Context;
        Table plantTable = tables.OpenRequired(Plants);
        Table centreTable = tables.OpenRequired(Centres);
        var inventory = new ProductColumns(plantTable, Inventory);
        var demand = new ProductColumns(centreTable, Demand);
        ProductColumns.MatchProducts(inventory, demand, context.GetValue(DistributionFormat.ProductsFlag));

        var problem = new DistributionProblem();
        ReadPlants(plantTable, inventory, problem);
        ReadCentres(centreTable, demand, problem);
        ReadFleets(tables.OpenRequired(Fleets), problem);

        // Lanes refer to the ids of the other tables, so an error in those would cause many more.
        context.Errors.ThrowIfAny();
        bool hasDistanceCosts = problem.Fleets.Any(fleet => fleet.HasDistanceCost);
        Table? laneTable = hasDistanceCosts
            ? tables.OpenOptional(LaneReader.Schema)
            : tables.OpenRequired(LaneReader.Schema);
        if (laneTable is not null)
        {
            new LaneReader(laneTable, problem).Read();
        }
        else if (problem.Plants.Any(plant => plant.Location.IsGeographic()) && !context.HasTravelFlag())
        {
            context.MissingFlags.Add(SharedFlags.Speed.Name, "is needed, to turn kilometres into travel times");
        }

        SetDefaultHorizon(problem, context);
        return problem;
    }

    private static void ReadPlants(Table table, ProductColumns inventory, DistributionProblem problem)
    {
        var plants = new PlaceTable(table, allowRepeatedIds: inventory.HasRowPerProduct);
        foreach (
            (PlaceRow place, int[] rows) in GroupRowsByPlace(plants, inventory, DistributionProblem.PlantsFieldNumber)
        )
        {
            var plant = new Plant { Id = place.Id, Location = place.Location };
            foreach (int row in rows)
            {
                inventory.ReadQuantities(row, plant.Inventory);
            }

            problem.Plants.Add(plant);
        }
    }

    private static void ReadCentres(Table table, ProductColumns demand, DistributionProblem problem)
    {
        var centres = new PlaceTable(table, allowRepeatedIds: demand.HasRowPerProduct);
        foreach (
            (PlaceRow place, int[] rows) in GroupRowsByPlace(centres, demand, DistributionProblem.CentresFieldNumber)
        )
        {
            var centre = new Centre
            {
                Id = place.Id,
                Location = place.Location,
                Window = centres.ReadWindow(place.Row),
                UnloadTime = table[UnloadTime]?.ReadDuration(place.Row) ?? 0,
            };
            if (table[DuePeriod]?.ReadCount(place.Row) is int duePeriod)
            {
                centre.DuePeriod = duePeriod;
            }

            foreach (int row in rows)
            {
                demand.ReadQuantities(row, centre.Demand);
            }

            problem.Centres.Add(centre);
        }
    }

    /// <summary>
    /// Returns each place with its rows, of which it has several if there is a row for each product. The field number
    /// names the problem's list whose limit applies.
    /// </summary>
    private static IEnumerable<(PlaceRow Place, int[] Rows)> GroupRowsByPlace(
        PlaceTable places,
        ProductColumns products,
        int fieldNumber
    )
    {
        if (!products.HasRowPerProduct)
        {
            places.Table.CheckRowLimit(DistributionProblem.Descriptor, fieldNumber);
        }

        if (!products.HasRowPerProduct || places.IdColumn is not { } idColumn)
        {
            return places.Places.Select(place => (place, new[] { place.Row }));
        }

        ILookup<string, int> rowsById = places.Table.Rows.ToLookup(idColumn.ReadText);
        CheckRepeatedCells(places, rowsById);
        return places.Places.Select(place => (place, rowsById[place.Id].ToArray()));
    }

    /// <summary>A place is described by its first row. Its later rows must repeat those cells or be blank.</summary>
    private static void CheckRepeatedCells(PlaceTable places, ILookup<string, int> rowsById)
    {
        Table table = places.Table;
        foreach (Field field in table.Schema.Fields.Except([ProductColumns.ProductField, Inventory, Demand]))
        {
            if (table[field] is not { } column)
            {
                continue;
            }

            foreach (PlaceRow place in places.Places)
            {
                foreach (int row in rowsById[place.Id])
                {
                    if (!column.IsBlank(row) && !column[row].SequenceEqual(column[place.Row]))
                    {
                        column.AddError(
                            row,
                            $"differs from row {table.Grid.GetRowNumber(place.Row)}, which is the same place"
                        );
                    }
                }
            }
        }
    }

    private static void ReadFleets(Table table, DistributionProblem problem)
    {
        table.CheckRowLimit(DistributionProblem.Descriptor, DistributionProblem.FleetsFieldNumber);
        table.Require(FleetId);
        foreach (PlaceRow fleetRow in new PlaceTable(table).Places)
        {
            int row = fleetRow.Row;
            var fleet = new Fleet
            {
                Id = fleetRow.Id,
                Count = table.Require(VehicleCount).RequireValue(row).ReadCount(row) ?? 0,
                Capacity = table.Require(Capacity).RequireValue(row).ReadCount(row) ?? 0,
                Owned = table[Owned]?.ReadYesOrNo(row, extraYesWord: "owned", extraNoWords: ["rented", "hired"])
                    ?? false,
            };
            if (table[DistanceCost]?.ReadNonNegative(row) is double distanceCost)
            {
                fleet.DistanceCost = distanceCost;
            }

            problem.Fleets.Add(fleet);
        }
    }

    /// <summary>Sets the number and the length of the periods, where no flag gives them.</summary>
    private static void SetDefaultHorizon(DistributionProblem problem, ReadContext context)
    {
        if (context.GetValue(DistributionFormat.PeriodsFlag) is null)
        {
            int latestDuePeriod = problem.Centres.Select(centre => centre.DuePeriod).DefaultIfEmpty().Max();
            problem.Periods = Math.Max(1, latestDuePeriod);
            context.AddNote($"Without --periods, the last period is {problem.Periods}.");
        }

        if (context.GetValue(DistributionFormat.PeriodLengthFlag) is not null)
        {
            return;
        }

        if (context.Units.TimesAreHours || context.UsesRoads())
        {
            problem.PeriodLength = DefaultPeriodHours;
            context.AddNote($"Without --period-length, a period is {DefaultPeriodHours} hours.");
        }
        else
        {
            context.MissingFlags.Add(
                DistributionFormat.PeriodLengthFlag.Name,
                "is needed, because the times in the tables have no unit"
            );
        }
    }
}
