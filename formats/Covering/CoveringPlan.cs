using Rumbo.Formats.Output;
using Rumbo.Formats.Tables;
using Reason = Rumbo.V1.UncoveredCustomer.Types.Reason;

namespace Rumbo.Formats.Covering;

/// <summary>
/// A covering plan as a table, both ways, and as a map. The table has a row for each visit, and then one for each customer.
/// </summary>
internal static class CoveringPlan
{
    private static readonly Field VehicleField = new("vehicle", IsFigure: false);
    private static readonly Field FacilityField = new("facility", "| stop", IsFigure: false);

    public static Schema Schema { get; } = new("plan", "", VehicleField, Fields.Order, FacilityField);

    public static string StateOf(Reason reason) => reason switch
    {
        Reason.NoFacility => "no facility",
        Reason.OutOfReach => "out of reach",
        Reason.TradedAway => "traded away",
        _ => "not covered",
    };

    public static CoveringSolution Read(Table table, CoveringProblem problem)
    {
        (Column vehicles, Column facilities) = (table.Need(VehicleField), table.Need(FacilityField));
        (var fleet, var ids) = (new IdBook(problem.Vehicles.Select(it => it.Id)), new IdBook(problem.Facilities.Select(it => it.Id)));
        return new CoveringSolution
        {
            Routes =
            {
                table.Rows.Where(row => !vehicles.IsBlank(row) || !facilities.IsBlank(row)).GroupBy(row => fleet.Read(vehicles, row, table))
                    .Select(rows =>
                        new CoveringRoute { Vehicle = rows.Key, Facilities = { Visits.InOrder(table, [.. rows], facilities, ids) } }),
            },
        };
    }

    public static IEnumerable<object?[]> Rows(CoveringProblem problem, CoveringSolution solution, CoordinateColumns where)
    {
        Dictionary<string, Facility> facilities = problem.Facilities.ById(it => it.Id);
        yield return ["vehicle", "order", "facility", "route_duration", .. where.Header, "customer", "weight", "state", "served_at",
            "distance"];
        foreach (CoveringRoute route in solution.Routes)
        {
            foreach ((int order, string id) in route.Facilities.Index())
            {
                yield return [route.Vehicle, order + 1, id, route.Duration, .. where.Of(facilities.GetValueOrDefault(id)?.Location)];
            }
        }
        foreach (Outcome it in Outcomes(problem, solution))
        {
            yield return [null, null, null, null, .. where.Of(it.Customer.Location), it.Customer.Id, it.Weight, it.State,
                it.Cover?.Facility, it.Distance];
        }
    }

    public static IEnumerable<Feature> Features(CoveringProblem problem, CoveringSolution solution)
    {
        Dictionary<string, Facility> facilities = problem.Facilities.ById(it => it.Id);
        Dictionary<string, (string Vehicle, int Order)> visits = [];
        yield return new("depot", [problem.Depot?.Location], ("id", problem.Depot?.Id));
        if (problem.EndDepot is { } end) yield return new("end depot", [end.Location], ("id", end.Id));
        foreach (CoveringRoute route in solution.Routes.Where(route => route.Facilities.Count > 0))
        {
            foreach ((int order, string id) in route.Facilities.Index()) visits.TryAdd(id, (route.Vehicle, order + 1));
            yield return new(
                "route",
                [problem.Depot?.Location, .. route.Facilities.Select(id => facilities.GetValueOrDefault(id)?.Location),
                    (problem.EndDepot ?? problem.Depot)?.Location],
                ("vehicle", route.Vehicle),
                ("duration", route.Duration));
        }
        foreach (Facility it in problem.Facilities)
        {
            bool isVisited = visits.TryGetValue(it.Id, out var visit);
            yield return new(
                "facility", [it.Location], ("id", it.Id), ("radius", it.HasRadius ? it.Radius : null), ("vehicle", visit.Vehicle),
                ("order", isVisited ? visit.Order : null));
        }
        foreach (Outcome it in Outcomes(problem, solution))
        {
            yield return new(
                "customer", [it.Customer.Location], ("id", it.Customer.Id), ("weight", it.Weight), ("state", it.State),
                ("servedAt", it.Cover?.Facility), ("distance", it.Distance));
        }
    }

    public static IEnumerable<Outcome> Outcomes(CoveringProblem problem, CoveringSolution solution)
    {
        (var covered, var left) = (solution.Covered.ById(it => it.Customer), solution.Uncovered.ById(it => it.Customer));
        return problem.Customers.Select(
            it => new Outcome(it, covered.GetValueOrDefault(it.Id), left.GetValueOrDefault(it.Id)?.Reason ?? default));
    }

    /// <summary>What the plan does for one customer. The reason counts only without a cover.</summary>
    internal sealed record Outcome(CoveringCustomer Customer, CoveredCustomer? Cover, Reason Reason)
    {
        public double Weight => Customer.HasWeight ? Customer.Weight : 1;

        public string State => Cover is null ? StateOf(Reason) : "covered";

        public double? Distance => Cover is { HasDistance: true } ? Cover.Distance : null;
    }
}
