using Rumbo.Common;
using Rumbo.Formats.Output;
using Rumbo.Formats.Pictures;

namespace Rumbo.Formats.Tours;

/// <summary>Draws tours on a map, with a cross for any stop that no tour visits.</summary>
internal static class ToursPicture
{
    private static readonly Pen UnvisitedPen = new(Colours.Red, Shape.Cross);

    public static Canvas Draw(ToursProblem problem, ToursSolution solution, RoadLines lines)
    {
        Dictionary<string, Stop> stops = problem.Stops.IndexById(stop => stop.Id);
        var depot = new MapPlace(problem.Depot?.Id ?? "", problem.Depot?.Location);
        MapRoute[] tours = CreateRoutes(solution, stops, depot, problem.OpenEnded ? null : depot);
        HashSet<string> visitedIds = [.. solution.Tours.SelectMany(tour => tour.Stops)];
        MapPlace[] unvisited =
        [
            .. stops
                .Values.Where(stop => !visitedIds.Contains(stop.Id))
                .Select(stop => new MapPlace(stop.Id, stop.Location)),
        ];

        // The locations are in the order of the visits, so that each tour stays together if they have to form a ring.
        Location?[] locations =
        [
            depot.Location,
            .. tours.SelectMany(tour => tour.Locations),
            .. unvisited.Select(stop => stop.Location),
        ];
        var canvas = new Canvas(CreateHeading(problem, solution, tours.Length));
        var map = new MapPanel(canvas, MapPanel.DefaultBox, new MapProjection(locations, problem.Travel, lines));
        var legend = new Legend(canvas, MapPanel.DefaultLegendBox);

        legend.AddDepot();
        if (unvisited.Length > 0)
        {
            legend.AddMarker(UnvisitedPen, $"On no tour ({unvisited.Length})");
        }

        map.DrawPlaces(unvisited, UnvisitedPen, Math.Max(3, map.MarkerSize));

        var painter = new RoutePainter(canvas, map, tours, [depot]);
        painter.Draw(map.MarkerSize);
        painter.AddToLegend(legend, "tour");
        map.Finish();
        return canvas;
    }

    private static string CreateHeading(ToursProblem problem, ToursSolution solution, int tourCount) =>
        $"{MessageText.Pluralise(tourCount, "tour")} of {MessageText.Pluralise(problem.Stops.Count, "stop")}: "
        + $"total distance {NumberFormat.Amount(solution.TotalDistance)}, "
        + $"longest tour {NumberFormat.Amount(solution.LongestTour)}";

    private static MapRoute[] CreateRoutes(
        ToursSolution solution,
        Dictionary<string, Stop> stops,
        MapPlace start,
        MapPlace? end
    )
    {
        List<MapRoute> routes = [];
        foreach ((int index, Tour tour) in solution.Tours.Index())
        {
            if (tour.Stops.Count == 0)
            {
                continue;
            }

            MapPlace[] places = [.. tour.Stops.Select(id => new MapPlace(id, stops.GetValueOrDefault(id)?.Location))];
            routes.Add(
                new MapRoute(index, $"{index + 1}", ToursReport.DescribeTour(tour), new MapTrip(start, places, end))
            );
        }

        return [.. routes];
    }
}
