using Rumbo.Formats.Output;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Distribution;

/// <summary>A timetable as a table with a row for each trip, both ways, and as a map.</summary>
internal static class DistributionPlan
{
    private const string LoadPrefix = "load_";

    // Beyond it, a column for each product would be mostly blank cells by the million. A trip then has a row for each of its products.
    private const int MostProductColumns = 50;

    private static readonly Field Period = new("period", "day"), Vehicle = new("vehicle"), Departure = new("departure", "leaves");
    private static readonly Field FleetField = new("fleet", IsFigure: false), PlantField = new("plant", IsFigure: false);
    private static readonly Field CentreField = new("centre", "center", IsFigure: false), Units = new("units", "load quantity");

    public static Schema Schema { get; } =
        new("plan", "trips", Period, FleetField, Vehicle, PlantField, CentreField, Departure, Quantities.Product, Units);

    public static DistributionSolution Read(Table table, DistributionProblem problem)
    {
        (var fleets, var plants, var centres) = (
            new IdBook(problem.Fleets.Select(it => it.Id)), new IdBook(problem.Plants.Select(it => it.Id)),
            new IdBook(problem.Centres.Select(it => it.Id)));
        string[] known =
            [.. problem.Centres.SelectMany(it => it.Demand.Keys).Concat(problem.Plants.SelectMany(it => it.Inventory.Keys)).Distinct()];
        (var products, var headers) = (new IdBook(known), new IdBook(known.Select(product => LoadPrefix + product)));
        (string Product, Column Column)[] loads =
        [
            .. table.Unused.Where(column => column.Header.Text.StartsWith(LoadPrefix, StringComparison.OrdinalIgnoreCase)).Select(column =>
                ((headers.Find(table.Grid.Untrimmed(table.HeaderRow, column.Index).ToString()) ?? column.Header.Text)[LoadPrefix.Length..],
                    column)),
        ];
        if (loads.Length == 0 && table.Rows.Length > 0 && table[Quantities.Product] is null)
        {
            throw table.Lacks("any load", "a header such as load_PRODUCT");
        }
        var solution = new DistributionSolution();
        Dictionary<Trip, Trip> begun = [];
        foreach (int row in table.Rows)
        {
            var trip = new Trip
            {
                Period = table.Need(Period).Filled(row).Count(row) ?? 0,
                Fleet = fleets.Read(table.Need(FleetField), row, table),
                Vehicle = table.Need(Vehicle).Filled(row).Count(row) ?? 0,
                Plant = plants.Read(table.Need(PlantField), row, table),
                Centre = centres.Read(table.Need(CentreField), row, table),
                Departure = table.Need(Departure).Filled(row).Duration(row) ?? 0,
            };
            if (table[Quantities.Product] is { } named)
            {
                loads = [(products.Read(named, row, table), table.Need(Units))];
                // Trips that take no time can be alike, and then a product comes again.
                if (begun.GetValueOrDefault(trip) is { } same && !same.Load.ContainsKey(loads[0].Product)) trip = same;
                else solution.Trips.Add(begun[trip.Clone()] = trip);
            }
            else solution.Trips.Add(trip);
            foreach ((string product, Column column) in loads)
            {
                if (column.Count(row) is > 0 and int units && !trip.Load.TryAdd(product, units))
                {
                    column.Fault(row, "is a second figure for its product");
                }
            }
        }
        return solution;
    }

    public static IEnumerable<object?[]> Rows(DistributionSolution solution)
    {
        string[] products = [.. solution.Trips.SelectMany(trip => trip.Load.Keys).Distinct().Order(StringComparer.Ordinal)];
        bool isWide = products.Length <= MostProductColumns;
        yield return
        [
            "period", "fleet", "vehicle", "plant", "centre", "departure", "arrival", "return", "cost",
            .. isWide ? products.Select(product => LoadPrefix + product) : ["product", "units"],
        ];
        foreach (Trip it in solution.Trips)
        {
            object?[] trip = [it.Period, it.Fleet, it.Vehicle, it.Plant, it.Centre, it.Departure, it.Arrival, it.Return];
            if (isWide) yield return [.. trip, it.Cost, .. products.Select(product => (object)it.Load.GetValueOrDefault(product))];
            foreach ((int index, var load) in isWide ? [] : it.Load.Index())
            {
                yield return [.. trip, index == 0 ? it.Cost : null, load.Key, load.Value];
            }
        }
    }

    public static IEnumerable<Feature> Features(DistributionProblem problem, DistributionSolution solution)
    {
        (var plants, var centres) = (problem.Plants.ById(it => it.Id), problem.Centres.ById(it => it.Id));
        return
        [
            .. problem.Plants.Select(it => new Feature("plant", [it.Location], ("id", it.Id))),
            .. problem.Centres.Select(it => new Feature("centre", [it.Location], ("id", it.Id))),
            .. solution.Trips.Select(it => new Feature(
                "trip", [plants.GetValueOrDefault(it.Plant)?.Location, centres.GetValueOrDefault(it.Centre)?.Location],
                ("period", it.Period), ("fleet", it.Fleet), ("vehicle", it.Vehicle), ("plant", it.Plant), ("centre", it.Centre),
                ("departure", it.Departure), ("arrival", it.Arrival), ("return", it.Return), ("cost", it.Cost), ("load", Load(it)))),
        ];
    }

    public static string Load(Trip trip) => string.Join(", ", trip.Load.Select(it => $"{it.Value} {it.Key}"));
}
