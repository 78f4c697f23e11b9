using System.Text.RegularExpressions;
using Rumbo.Common;
using Rumbo.Formats.Columns;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Reads plans from a table with a row for each visit. It is a table that <see cref="BalancedPlanFile"/> wrote, or a
/// planner's own, which may have no more than a vehicle and a customer in each row.
/// </summary>
internal sealed partial class BalancedPlanReader
{
    private static readonly Field PlanField = new("plan", IsNumeric: false);
    private static readonly Field RouteField = new("route", "| tour | ruta rota tournee", IsNumeric: false);
    private static readonly Field VehicleField = new(
        "vehicle",
        "| vehicleid vehiculo veiculo vehicule fahrzeug | truck van",
        IsNumeric: false
    );

    private static readonly Field CustomerField = new(
        "customer",
        "| stop id | customerid stopid cliente client kunde",
        IsNumeric: false
    );

    // These headers give the order of the visits only if their cells are numbers and the ids are in another column.
    private static readonly Field StopNumberField = new(
        "stop",
        "stopnumber stopno stopnr stopnum stoporder stopsequence stopseq visit visitnumber visitno visitorder parada "
            + "numerodeparada nparada noparada orden secuencia paragem ordem sequencia arret numerodarret ordre stopp "
            + "stoppnr stoppnummer halt reihenfolge"
    );

    private static readonly Field KindField = new("kind", IsNumeric: false);
    private static readonly Field DepotField = new("depot", IsNumeric: false);
    private static readonly Field BreakField = new("break", IsNumeric: false);
    private static readonly Field DepartureField = new("routeDeparture", "routestart | departure");

    private readonly Table table;
    private readonly BalancedProblem problem;
    private readonly Column routeColumn;
    private readonly Column customerColumn;
    private readonly IdResolver customerIds;
    private readonly IdResolver depotIds;
    private readonly IdResolver vehicleIds;
    private readonly IdLookup looseVehicleIds;
    private readonly Dictionary<string, BalancedVehicle> vehicles = [];

    public BalancedPlanReader(Table table, BalancedProblem problem)
    {
        this.table = table;
        this.problem = problem;
        routeColumn = table[RouteField] ?? table[VehicleField] ?? table.Require(RouteField);
        customerIds = new IdResolver(problem.Customers.Select(customer => customer.Id));
        FindStopNumbers();
        customerColumn = table.Require(CustomerField);
        depotIds = new IdResolver(FleetDefaults.ListDepots(problem).Select(depot => depot.Id));
        foreach (BalancedVehicle vehicle in problem.Vehicles)
        {
            vehicles.TryAdd(vehicle.Id, vehicle);
        }

        vehicleIds = new IdResolver(vehicles.Keys);
        looseVehicleIds = new IdLookup(vehicles.Keys);
    }

    public static Schema Schema { get; } =
        new(
            "plan",
            "plans front",
            PlanField,
            RouteField,
            CommonFields.Order,
            CustomerField,
            VehicleField,
            KindField,
            DepotField,
            BreakField,
            DepartureField
        );

    public BalancedSolution Read()
    {
        // A table with no plan column, or with no rows, is a single plan.
        IEnumerable<int[]> rowsByPlan =
            table[PlanField] is { } planColumn && table.Rows.Length > 0
                ? RouteRows.GroupByColumn(planColumn, table.Rows)
                : [table.Rows];

        var solution = new BalancedSolution();
        foreach (int[] planRows in rowsByPlan)
        {
            IEnumerable<int[]> routes = RouteRows.GroupByColumn(routeColumn, planRows.Where(row => !IsUnserved(row)));
            solution.Front.Add(new BalancedPlan { Routes = { routes.SelectMany(SplitByVehicle).Select(ReadRoute) } });
        }

        return solution;
    }

    // This matches the number in "van 2", which is one of several vehicles of the kind "van".
    [GeneratedRegex(@"[\s#_.-]*\(?[0-9]+\)?$")]
    private static partial Regex TrailingNumber();

    private void FindStopNumbers()
    {
        static bool HoldsStopNumbers(Column column) =>
            StopNumberField.Matches(column.Header) && column.Profile.Kind == ContentKind.Number;

        int CountIds(Column column) => column.Profile.Samples.Distinct().Count(id => customerIds.Find(id) is not null);

        ColumnMapping mapping = table.Mapping;
        if (mapping[CustomerField] is { Source: DecisionSource.Header, Column: var chosen } && HoldsStopNumbers(chosen))
        {
            Column? ids = mapping.Candidates.FirstOrDefault(column => CustomerField.Matches(column.Header));
            if (ids is not null && CountIds(ids) > CountIds(chosen))
            {
                mapping.Replace(new ColumnDecision(CustomerField, ids, DecisionSource.Inferred, "it has their ids"));
            }
        }

        mapping.InferFromOnly(CommonFields.Order, mapping.Candidates.Where(HoldsStopNumbers), "it numbers the stops");
        table.Context.Errors.ThrowIfAny();
    }

    private bool HasKind(int row, string kind) =>
        table[KindField] is { } column && column[row].Equals(kind, StringComparison.OrdinalIgnoreCase);

    /// <summary>An unserved customer that the planner has given a route is served.</summary>
    private bool IsUnserved(int row) =>
        routeColumn.IsBlank(row)
        && (HasKind(row, BalancedPlanFile.UnservedKind) || (vehicles.Count > 0 && routeColumn == table[VehicleField]));

    /// <summary>
    /// A planner may number the routes of each vehicle from 1. In a saved plan, two vehicles are a slip.
    /// </summary>
    private IEnumerable<int[]> SplitByVehicle(int[] rows)
    {
        if (vehicles.Count == 0 || table[VehicleField] is not { } column)
        {
            return [rows];
        }

        int[] named = Array.FindAll(rows, row => !column.IsBlank(row));
        int differing = Array.FindIndex(named, row => !column[row].SequenceEqual(column[named[0]]));
        if (differing < 0)
        {
            return [rows];
        }

        if (named.Length == rows.Length && !table.Has(KindField))
        {
            return RouteRows.GroupByColumn(column, rows);
        }

        column.AddError(
            named[differing],
            $"differs from the vehicle in {table.Grid.RowNoun} {table.Grid.GetRowNumber(named[0])} of the same route; "
                + "change it or leave it blank"
        );
        return [rows];
    }

    private BalancedRoute ReadRoute(int[] rows)
    {
        var route = new BalancedRoute { Vehicle = ReadVehicleId(rows) };
        BalancedVehicle? vehicle = vehicles.GetValueOrDefault(route.Vehicle);
        var breakIds = new IdResolver(vehicle?.Breaks.Select(driverBreak => driverBreak.Id) ?? []);
        int[] sortedRows = RouteRows.SortByOrder(table, rows);
        foreach (int row in sortedRows)
        {
            // A planner writes depots and breaks in the column of the customers.
            string name = customerColumn[row].ToString();
            bool mayBeOther = vehicles.Count > 0 && customerIds.Find(name) is null;
            int after = route.Customers.Count;
            if (HasKind(row, BalancedPlanFile.BreakKind) || (mayBeOther && breakIds.Find(name) is not null))
            {
                route.Breaks.Add(new TakenBreak { Id = ReadOtherId(BreakField, row, breakIds), After = after });
            }
            else if (HasKind(row, BalancedPlanFile.ReloadKind))
            {
                route.Reloads.Add(new Reload { Depot = ReadOtherId(DepotField, row, depotIds), After = after });
            }
            else if (mayBeOther && depotIds.Find(name) is { } depot)
            {
                AddDepotRow(route, vehicle, depot, row, sortedRows);
            }
            else
            {
                route.Customers.Add(customerIds.ReadId(table, customerColumn, row));
            }
        }

        if (vehicle is { FlexibleStart: true } && ReadDeparture(rows) is double departure)
        {
            route.Departure = departure;
        }

        return route;
    }

    private string ReadOtherId(Field field, int row, IdResolver ids) =>
        ids.ReadId(table, table[field] is { } column && !column.IsBlank(row) ? column : customerColumn, row);

    /// <summary>A depot in the first or the last row is the route's start or end. Any other is a reload.</summary>
    private void AddDepotRow(BalancedRoute route, BalancedVehicle? vehicle, string depot, int row, int[] rows)
    {
        if (row != rows[0] && row != rows[^1])
        {
            route.Reloads.Add(new Reload { Depot = depot, After = route.Customers.Count });
            return;
        }

        if (vehicle is null)
        {
            return;
        }

        string start = vehicle.Start == "" ? FleetDefaults.ListDepots(problem)[0].Id : vehicle.Start;
        string expected = row == rows[0] || vehicle.End == "" ? start : vehicle.End;
        if (depot != expected)
        {
            customerColumn.AddError(row, $"is not the depot of this vehicle, which is {MessageText.Quote(expected)}");
        }
    }

    /// <summary>An unknown id is returned as it is, and validation reports it later.</summary>
    private string ReadVehicleId(int[] rows)
    {
        if (vehicles.Count == 0)
        {
            return "";
        }

        Column column = table[VehicleField] ?? routeColumn;
        int row = rows.FirstOrDefault(candidate => !column.IsBlank(candidate), rows[0]);
        string name = column.ReadText(row);
        bool isRouteNumber = !table.Has(VehicleField) && int.TryParse(name, out _);
        string? id = vehicleIds.Find(name)
            ?? looseVehicleIds.Find(name)
            ?? looseVehicleIds.Find(TrailingNumber().Replace(name, ""));
        if (vehicles.Count == 1)
        {
            return vehicles.Keys.First();
        }

        if (!table.Has(VehicleField) && (id is null || isRouteNumber))
        {
            throw table.CreateMissingColumnError("the vehicle of each route", "the header vehicle");
        }

        return id ?? name;
    }

    /// <summary>
    /// Returns the time that most rows of a route have, since a row may have been moved from another route. A column
    /// that is only called "departure" usually has the time at which the vehicle leaves each stop, and then it differs.
    /// </summary>
    private double? ReadDeparture(int[] rows)
    {
        if (table[DepartureField] is not { } column)
        {
            return null;
        }

        KeyValuePair<double, int>[] counts =
        [
            .. rows.Select(column.ReadTimeOfDay).OfType<double>().CountBy(time => time),
        ];
        bool isOfRoute = DepartureField.FindRank(column.Header) == 0 || (counts.Length == 1 && rows.Length > 1);
        return isOfRoute && counts.Length > 0 ? counts.MaxBy(count => count.Value).Key : null;
    }
}
