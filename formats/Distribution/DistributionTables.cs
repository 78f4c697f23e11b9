using Rumbo.Formats.Input;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Distribution;

/// <summary>Reads a distribution problem from its four tables.</summary>
internal static class DistributionTables
{
    private static readonly Field Inventory = new("inventory", "stock supply inventario existencias | quantity qty units");
    private static readonly Field Demand = new("demand", "demanda | quantity qty units");
    private static readonly Field DuePeriod = new("duePeriod", "due dueday deadline | period day");
    private static readonly Field UnloadTime = new("unloadTime", "unload unloading unloadingtime descarga | service servicetime");
    private static readonly Field Count = new("count", "vehicles trucks number cantidad | quantity qty");
    private static readonly Field Capacity = new("capacity", "capacidad");
    private static readonly Field Owned = new("owned", "own isowned ownership propio", IsFigure: false);

    private static readonly Schema Plants =
        new("plants", "plant plantas", [Fields.Id("plant", "planta"), .. Fields.Location, Quantities.Product, Inventory]);

    private static readonly Schema Centres = new(
        "centres",
        "centre centers center centros",
        [Fields.Id("centre", "center", "centro"), .. Fields.Location, Quantities.Product, Demand, DuePeriod, UnloadTime, Fields.Start,
            Fields.End, Fields.Window]);

    private static readonly Schema Fleets =
        new("fleets", "fleet vehicles trucks flotas", Fields.Id("fleet", "flota", "trucktype"), Count, Capacity, Owned);

    public static Schema[] Schemas { get; } = [Plants, Centres, Fleets, LaneTable.Schema];

    public static DistributionProblem Read(TableSet tables)
    {
        (Table plants, Table centres, Reading reading) = (tables.Need(Plants), tables.Need(Centres), tables.Reading);
        (var stock, var demand, var problem) =
            (new Quantities(plants, Inventory), new Quantities(centres, Demand), new DistributionProblem());
        Quantities.Match(stock, demand, reading.Get(DistributionFormat.Products));
        foreach ((PlaceRow place, int[] rows) in Places(
            new PlaceList(plants, stock.HasRowForEach), stock, DistributionProblem.PlantsFieldNumber))
        {
            problem.Plants.Add(new Plant { Id = place.Id, Location = place.Location });
            foreach (int row in rows) stock.Read(row, problem.Plants[^1].Inventory);
        }
        var list = new PlaceList(centres, demand.HasRowForEach);
        foreach ((PlaceRow place, int[] rows) in Places(list, demand, DistributionProblem.CentresFieldNumber))
        {
            var centre = new Centre
            {
                Id = place.Id,
                Location = place.Location,
                Window = list.WindowIn(place.Row),
                UnloadTime = centres[UnloadTime]?.Duration(place.Row) ?? 0,
            };
            if (centres[DuePeriod]?.Count(place.Row) is int due) centre.DuePeriod = due;
            foreach (int row in rows) demand.Read(row, centre.Demand);
            problem.Centres.Add(centre);
        }
        ReadFleets(tables.Need(Fleets), problem);
        reading.Faults.ThrowIfAny();
        new LaneTable(tables.Need(LaneTable.Schema), problem).Read();
        SetHorizon(problem, reading);
        return problem;
    }

    // With a row for each product, a place's other cells are those of its first row, and later ones may only repeat them.
    private static IEnumerable<(PlaceRow, int[])> Places(PlaceList list, Quantities quantities, int field)
    {
        Table table = list.Table;
        if (!quantities.HasRowForEach) table.Fit(DistributionProblem.Descriptor, field);
        if (!quantities.HasRowForEach || list.Ids is not { } ids) return list.All.Select(place => (place, (int[])[place.Row]));
        ILookup<string, int> rows = table.Rows.ToLookup(ids.Text);
        foreach (Column column in table.Schema.Fields.Except([Quantities.Product, Inventory, Demand]).Select(it => table[it])
            .OfType<Column>())
        {
            foreach ((PlaceRow place, int row) in list.All.SelectMany(place => rows[place.Id], (place, row) => (place, row)))
            {
                if (column.IsBlank(row) || column[row].SequenceEqual(column[place.Row])) continue;
                column.Fault(row, $"differs from row {table.Grid.Number(place.Row)}, which is the same place");
            }
        }
        return list.All.Select(place => (place, rows[place.Id].ToArray()));
    }

    private static void ReadFleets(Table table, DistributionProblem problem)
    {
        table.Fit(DistributionProblem.Descriptor, DistributionProblem.FleetsFieldNumber);
        table.Need(Fleets.Fields[0]);
        problem.Fleets.Add(new PlaceList(table).All.Select(fleet => new Fleet
        {
            Id = fleet.Id,
            Count = table.Need(Count).Filled(fleet.Row).Count(fleet.Row) ?? 0,
            Capacity = table.Need(Capacity).Filled(fleet.Row).Count(fleet.Row) ?? 0,
            Owned = table[Owned]?.YesOrNo(fleet.Row, "owned", "rented", "hired") ?? false,
        }));
    }

    private static void SetHorizon(DistributionProblem problem, Reading reading)
    {
        if (reading.Get(DistributionFormat.Periods) is null)
        {
            problem.Periods = Math.Max(1, problem.Centres.Select(centre => centre.DuePeriod).DefaultIfEmpty().Max());
            reading.Note($"Without --periods, the last period is {problem.Periods}.");
        }
        if (reading.Get(DistributionFormat.PeriodLength) is not null) return;
        if (reading.Units.AreHours)
        {
            problem.PeriodLength = 24;
            reading.Note("Without --period-length, a period is 24 hours.");
        }
        else reading.Lacks.Add(DistributionFormat.PeriodLength.Name, "is needed, since the tables' times have no unit");
    }
}
