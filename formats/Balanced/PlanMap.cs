using Rumbo.Common;
using Rumbo.Formats.Output;
using Rumbo.Formats.Pictures;

namespace Rumbo.Formats.Balanced;

/// <summary>Draws the map of one plan: its depots, routes, shipments and unserved customers.</summary>
internal sealed class PlanMap(
    Canvas canvas,
    ProblemView problem,
    BalancedPlan plan,
    RouteView[] routes,
    RoadLines lines
)
{
    // With more shipments than this, the lines from pickups to deliveries would hide the routes.
    private const int MaxLinkedShipments = 25;

    // A link bends to one side by this fraction of its length, so that it does not lie on a route's straight line.
    private const double LinkBend = 0.2;

    // These are in pixels.
    private const double LinkWidth = 1.1;
    private const double MinUnservedSize = 3.8;

    private static readonly Pen UnservedPen = new(Colours.Ink, Shape.Cross);
    private static readonly Pen LinkPen = new(Colours.Muted, Dashes: "1 3");

    public void Draw(Box box, Legend legend, bool listsRoutes)
    {
        var projection = new MapProjection(ProblemView.ListLocations(problem.Problem), ChooseTravel(), lines);
        var map = new MapPanel(canvas, box, projection);
        MapPlace[] depots = [.. problem.Depots.Select(depot => new MapPlace(depot.Id, depot.Location))];
        var painter = new RoutePainter(canvas, map, [.. routes.Select(CreateRoute)], depots);

        legend.AddDepot();
        DrawShipmentLinks(map, legend);
        painter.DrawRoutes(map.MarkerSize);
        DrawShipmentEnds(map, legend);
        DrawUnserved(map, legend);
        painter.DrawBadges();
        if (listsRoutes)
        {
            painter.AddToLegend(legend, "route");
        }

        map.Finish();
    }

    /// <summary>Cuts a route into trips at its depots. A broken plan may call at two depots in a row.</summary>
    private static MapTrip[] CreateTrips(RouteView route)
    {
        List<MapTrip> trips = [];
        List<MapPlace> stops = [];
        MapPlace? start = null;
        foreach (RoutePlace place in route.Places)
        {
            var mapPlace = new MapPlace(place.Id, place.Location);
            if (place.IsCustomer)
            {
                stops.Add(mapPlace);
                continue;
            }

            trips.Add(new MapTrip(start, [.. stops], mapPlace));
            stops.Clear();
            start = mapPlace;
        }

        trips.Add(new MapTrip(start, [.. stops], End: null));
        return [.. trips.Where(trip => trip.Stops.Length > 0)];
    }

    /// <summary>Returns the first travel data with a matrix, which lays out places that have no coordinates.</summary>
    private Travel? ChooseTravel()
    {
        IEnumerable<Travel> profiles = problem
            .Problem.Profiles.OrderBy(profile => profile.Key, StringComparer.Ordinal)
            .Select(profile => profile.Value);
        return profiles
            .Prepend(problem.Problem.Travel)
            .FirstOrDefault(travel => travel is { Distances.Count: > 0 } or { Durations.Count: > 0 });
    }

    private MapRoute CreateRoute(RouteView view)
    {
        BalancedRoute route = view.Route;
        string description =
            $"distance {NumberFormat.Amount(route.Distance)}, duration {NumberFormat.Amount(route.Duration)}";
        if (!problem.IsPlain)
        {
            string vehicle = route.Vehicle == "" ? "" : $"{route.Vehicle}, ";
            string reloads =
                route.Reloads.Count == 0 ? "" : $", {MessageText.Pluralise(route.Reloads.Count, "reload")}";
            description = $"{vehicle}{MessageText.Pluralise(route.Customers.Count, "stop")}{reloads}";
        }

        return new MapRoute(view.Index, $"{view.Number}", description, CreateTrips(view)) { Profile = view.Profile };
    }

    /// <summary>
    /// Marks every customer on no route. A broken plan may miss some that it does not list as unserved.
    /// </summary>
    private void DrawUnserved(MapPanel map, Legend legend)
    {
        MapPlace[] places =
        [
            .. problem
                .Problem.Customers.ExceptBy(plan.Routes.SelectMany(route => route.Customers), customer => customer.Id)
                .Select(customer => new MapPlace(customer.Id, customer.Location)),
        ];
        if (places.Length == 0)
        {
            return;
        }

        string name = places.Length == plan.Unserved.Count ? "Unserved" : "On no route";
        map.DrawPlaces(places, UnservedPen, Math.Max(MinUnservedSize, map.MarkerSize));
        legend.AddMarker(UnservedPen, $"{name} ({places.Length})");
    }

    private void DrawShipmentLinks(MapPanel map, Legend legend)
    {
        if (problem.Problem.Shipments.Count is 0 or > MaxLinkedShipments)
        {
            return;
        }

        foreach (Shipment shipment in problem.Problem.Shipments)
        {
            Location? pickup = problem.FindCustomer(shipment.Pickup)?.Location;
            Location? delivery = problem.FindCustomer(shipment.Delivery)?.Location;
            if (map.ToPolyline(pickup, delivery) is [Point from, Point to])
            {
                Canvas.AddTooltip(canvas.DrawCurve(from, to, LinkBend, LinkPen, LinkWidth), $"Shipment {shipment.Id}");
            }
        }

        legend.AddLine(LinkPen, "Shipment", hasMarker: false);
    }

    private void DrawShipmentEnds(MapPanel map, Legend legend)
    {
        if (problem.Problem.Shipments.Count == 0 || routes.Length == 0)
        {
            return;
        }

        foreach (RouteView route in routes)
        {
            foreach (RoutePlace place in route.Places.Where(place => place.IsCustomer))
            {
                if (problem.FindShipment(place.Id) is { } shipment && map.ToCanvas(place.Location) is Point centre)
                {
                    string colour = Pen.ForSeries(route.Index).Colour;
                    ShipmentMarker.Draw(canvas, centre, shipment, place.Id, colour, 1.4 * map.MarkerSize);
                }
            }
        }

        ShipmentMarker.AddToLegend(canvas, legend);
    }
}
