using Rumbo.Formats.Output;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Tours;

/// <summary>A plan of tours as a table, both ways, and as a map.</summary>
internal static class ToursPlan
{
    private static readonly Field TourField = new("tour", "route", IsFigure: false), StopField = new("stop", "| id", IsFigure: false);

    public static Schema Schema { get; } = new("plan", "", TourField, Fields.Order, StopField);

    public static ToursSolution Read(Table table, ToursProblem problem)
    {
        (Column stops, var ids) = (table.Need(StopField), new IdBook(problem.Stops.Select(stop => stop.Id)));
        return new ToursSolution
        {
            Tours = { Visits.Group(table.Need(TourField), table.Rows)
                .Select(rows => new Tour { Stops = { Visits.InOrder(table, rows, stops, ids) } }) },
        };
    }

    public static IEnumerable<object?[]> Rows(ToursProblem problem, ToursSolution solution, CoordinateColumns where)
    {
        Dictionary<string, Stop> stops = problem.Stops.ById(stop => stop.Id);
        yield return ["tour", "order", "stop", .. where.Header, "tour_distance"];
        foreach ((int index, Tour tour) in solution.Tours.Index())
        {
            foreach ((int order, string id) in tour.Stops.Index())
            {
                yield return [index + 1, order + 1, id, .. where.Of(stops.GetValueOrDefault(id)?.Location), tour.Distance];
            }
        }
    }

    public static IEnumerable<Feature> Features(ToursProblem problem, ToursSolution solution)
    {
        Dictionary<string, Stop> stops = problem.Stops.ById(stop => stop.Id);
        Location? depot = problem.Depot?.Location;
        yield return new("depot", [depot], ("id", problem.Depot?.Id));
        foreach ((int index, Tour tour) in solution.Tours.Index().Where(tour => tour.Item.Stops.Count > 0))
        {
            Location?[] places = [.. tour.Stops.Select(id => stops.GetValueOrDefault(id)?.Location)];
            yield return new("tour", problem.OpenEnded ? [depot, .. places] : [depot, .. places, depot], ("tour", index + 1),
                ("distance", tour.Distance));
            foreach ((int order, string id) in tour.Stops.Index())
            {
                yield return new("stop", [places[order]], ("id", id), ("tour", index + 1), ("order", order + 1));
            }
        }
    }
}
