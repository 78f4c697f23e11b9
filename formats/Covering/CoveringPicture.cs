using Rumbo.Common;
using Rumbo.Formats.Output;
using Rumbo.Formats.Pictures;
using Reason = Rumbo.V1.UncoveredCustomer.Types.Reason;

namespace Rumbo.Formats.Covering;

/// <summary>Draws the routes of a covering plan on a map, and shows which customers are covered.</summary>
internal sealed class CoveringPicture
{
    private const double CoverageOpacity = 0.14;

    private static readonly Pen CoveragePen = new("#7d8a96");
    private static readonly Pen UnvisitedPen = new(Colours.Muted, Shape.Square, IsHollow: true);

    private readonly CoveringProblem problem;
    private readonly Dictionary<string, Facility> facilities;
    private readonly Facility[] visitedFacilities;
    private readonly CustomerOutcome[] outcomes;
    private readonly MapRoute[] routes;
    private readonly Canvas canvas;
    private readonly MapPanel map;
    private readonly Legend legend;

    private CoveringPicture(CoveringProblem problem, CoveringSolution solution, MapProjection projection)
    {
        this.problem = problem;
        facilities = problem.Facilities.IndexById(facility => facility.Id);
        IEnumerable<string> visitedIds = solution.Routes.SelectMany(route => route.Facilities).Distinct();
        visitedFacilities = [.. visitedIds.Select(facilities.GetValueOrDefault).OfType<Facility>()];
        outcomes = [.. CustomerOutcome.ListAll(problem, solution)];
        routes = [.. solution.Routes.Select(CreateRoute).Where(route => route.Stops.Any())];

        canvas = new Canvas(
            $"{CoveringReport.DescribeWeight(solution)}: {CoveringReport.DescribeCustomers(problem, solution)}, "
                + $"with {MessageText.Pluralise(routes.Length, "route")}"
        );
        var circles = visitedFacilities.Select(facility => ((Location?)facility.Location, facility.Radius));
        map = new MapPanel(canvas, MapPanel.DefaultBox, projection, circles);
        legend = new Legend(canvas, MapPanel.DefaultLegendBox);
    }

    private MapPlace Start => ToMapPlace(problem.Depot);

    private MapPlace End => ToMapPlace(problem.EndDepot ?? problem.Depot);

    public static Canvas Draw(CoveringProblem problem, CoveringSolution solution, MapProjection projection)
    {
        var picture = new CoveringPicture(problem, solution, projection);
        picture.legend.AddDepot(problem.EndDepot is null ? "Depot" : "Start and end");
        picture.DrawCoverage(projection.IsToScale);
        picture.DrawCustomers();
        picture.DrawUnvisitedFacilities();
        picture.DrawRoutes();
        picture.map.Finish();
        return picture.canvas;
    }

    /// <summary>Returns the style for the customers that are uncovered for a reason. Null means covered.</summary>
    private static (Pen Pen, string Label) GetCustomerStyle(Reason? reason) =>
        reason switch
        {
            null => (new Pen(Colours.Ink), "Covered"),
            Reason.NoFacility => (new Pen(Colours.Muted, Shape.Cross), "No facility covers"),
            Reason.OutOfReach => (new Pen(Colours.Red, Shape.InvertedTriangle, IsHollow: true), "Out of reach"),
            _ => (new Pen(Colours.Red, IsHollow: true), "Not covered"),
        };

    private static MapPlace ToMapPlace(Place? depot) => new(depot?.Id ?? "", depot?.Location);

    private Location? FindLocation(string facilityId) => facilities.GetValueOrDefault(facilityId)?.Location;

    private MapRoute CreateRoute(CoveringRoute route, int index)
    {
        string visits = MessageText.Pluralise(route.Facilities.Count, "visit");
        MapPlace[] stops = [.. route.Facilities.Select(id => new MapPlace(id, FindLocation(id)))];
        var trip = new MapTrip(Start, stops, End);
        return new MapRoute(index, route.Vehicle, $"{visits}, time {NumberFormat.Amount(route.Duration)}", trip);
    }

    /// <summary>Draws each visit's radius, or else a line from each covered customer to its facility.</summary>
    private void DrawCoverage(bool isToScale)
    {
        if (isToScale && visitedFacilities.Any(facility => facility.Radius > 0))
        {
            foreach (Facility facility in visitedFacilities)
            {
                map.DrawCircle(facility.Location, facility.Radius, CoveragePen, CoverageOpacity);
            }

            legend.AddArea(CoveragePen.Colour, CoveragePen.Colour, "Reach of a visit", CoverageOpacity);
            return;
        }

        List<(Location? Facility, Location? Customer)> connections = [];
        foreach (CustomerOutcome outcome in outcomes)
        {
            if (outcome.Coverage is { } coverage)
            {
                connections.Add((FindLocation(coverage.Facility), outcome.Customer.Location));
            }
        }

        if (connections.Exists(connection => connection.Customer is not null))
        {
            map.DrawConnections(connections, CoveragePen);
            legend.AddLine(CoveragePen, "Customer to facility", hasMarker: false);
        }
    }

    private void DrawCustomers()
    {
        var groups = outcomes.GroupBy(outcome => outcome.UncoveredReason, outcome => outcome.Customer);
        foreach (IGrouping<Reason?, CoveringCustomer> group in groups.OrderBy(group => group.Key))
        {
            (Pen pen, string label) = GetCustomerStyle(group.Key);
            IEnumerable<MapPlace> places = group
                .Where(customer => customer.Location is not null)
                .Select(customer => new MapPlace(customer.Id, customer.Location));
            map.DrawPlaces(places, pen, Math.Min(3, map.MarkerSize));
            legend.AddMarker(pen, $"{label} ({group.Count()})", size: 3.2);
        }

        int undrawnCount = problem.Customers.Count(customer => customer.Location is null);
        if (undrawnCount > 0)
        {
            canvas.Footnotes.Add(
                $"Counted but not drawn: {MessageText.Pluralise(undrawnCount, "customer")} without a location."
            );
        }
    }

    private void DrawUnvisitedFacilities()
    {
        HashSet<string> visitedIds = [.. visitedFacilities.Select(facility => facility.Id)];
        Facility[] unvisited = [.. facilities.Values.Where(facility => !visitedIds.Contains(facility.Id))];

        // A facility at a customer's location is not drawn, because it would hide whether the customer is covered.
        HashSet<Location?> customerLocations = [.. problem.Customers.Select(customer => customer.Location)];
        MapPlace[] places =
        [
            .. unvisited
                .Where(facility => !customerLocations.Contains(facility.Location))
                .Select(facility => new MapPlace(facility.Id, facility.Location)),
        ];
        map.DrawPlaces(places, UnvisitedPen, Math.Max(2, 0.9 * map.MarkerSize));
        if (places.Length > 0)
        {
            legend.AddMarker(UnvisitedPen, $"Facility not visited ({unvisited.Length})", size: 4);
        }
    }

    private void DrawRoutes()
    {
        var painter = new RoutePainter(canvas, map, routes, [Start, End]);
        painter.Draw(markerSize: Math.Clamp(2 * map.MarkerSize, 3, 5));
        painter.AddToLegend(legend, "route");
    }
}
