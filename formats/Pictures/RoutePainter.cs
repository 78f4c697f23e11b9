using System.Xml.Linq;
using Rumbo.Common;

namespace Rumbo.Formats.Pictures;

/// <summary>The part of a route between two depots.</summary>
/// <param name="Start">The depot where it starts, or null if it starts at its first stop.</param>
/// <param name="Stops">The stops, without the depots. There is at least one.</param>
/// <param name="End">The depot where it ends, or null if it ends at its last stop.</param>
internal sealed record MapTrip(MapPlace? Start, MapPlace[] Stops, MapPlace? End)
{
    public IEnumerable<Location?> Locations => Stops.Select(stop => stop.Location);
}

/// <summary>One vehicle's route, as a picture shows it.</summary>
/// <param name="Index">The route's index in the plan, which chooses its pen.</param>
/// <param name="Name">A short name, for its badge on the map.</param>
/// <param name="Description">The text after its name in the legend and the tooltip.</param>
/// <param name="Trips">The trips in order. A route has more than one only if it reloads.</param>
internal sealed record MapRoute(int Index, string Name, string Description, params MapTrip[] Trips)
{
    /// <summary>The vehicle's entry in a balanced problem's profiles.</summary>
    public string Profile { get; init; } = "";

    public Pen Pen => Pen.ForSeries(Index);

    public IEnumerable<MapPlace> Stops => Trips.SelectMany(trip => trip.Stops);

    public IEnumerable<Location?> Locations => Stops.Select(stop => stop.Location);
}

/// <summary>Draws routes on a map, and lists them in a legend.</summary>
/// <param name="canvas">The picture.</param>
/// <param name="map">The picture's map.</param>
/// <param name="routes">The routes, each with at least one stop.</param>
/// <param name="depots">The depots to mark, whether or not a route uses them.</param>
internal sealed class RoutePainter(Canvas canvas, MapPanel map, MapRoute[] routes, MapPlace[] depots)
{
    // With more trips than this, the lines to and from the depots would hide the rest, so they are pale and have no
    // arrows.
    private const int MaxTripsWithSolidDepotLines = 8;
    private const int MaxRoutesWithThickLines = 20;

    // A badge is a route's name in a small frame. A long route needs several, so that it can be followed in grey.
    private const int MaxBadgeCount = 60;
    private const int MaxBadgesPerRoute = 4;
    private const int StopsPerBadge = 30;
    private const int MaxBadgeCandidates = 30;

    // These are in pixels.
    private const double DepotMarkerSize = 8;
    private const double MinLineLengthForArrow = 30;
    private const double ArrowLength = 8;
    private const double ArrowHalfWidth = 4;

    /// <summary>Draws the routes, and their badges on top of them.</summary>
    public void Draw(double markerSize)
    {
        DrawRoutes(markerSize);
        DrawBadges();
    }

    /// <summary>Draws the lines, and the markers on top of them.</summary>
    public void DrawRoutes(double markerSize)
    {
        DrawLines(markerSize);

        // Small markers mean a dense map, where they are made smaller still so that the lines show.
        double stopSize = markerSize < 3 ? 0.8 * markerSize : markerSize;
        foreach (MapRoute route in routes)
        {
            map.DrawPlaces(route.Stops, route.Pen, stopSize);
        }

        map.DrawPlaces(depots.Distinct(), Pen.Depot, DepotMarkerSize, areImportant: true);
    }

    public void DrawBadges()
    {
        if (routes.Length is > 1 and <= MaxBadgeCount)
        {
            foreach (MapRoute route in routes)
            {
                DrawRouteBadges(route);
            }
        }
    }

    /// <summary>Lists as many routes as fit in a legend, and then says how many more there are.</summary>
    public void AddToLegend(Legend legend, string noun)
    {
        int listedCount = routes.Length <= legend.RemainingEntries ? routes.Length : legend.RemainingEntries - 1;
        foreach (MapRoute route in routes.Take(listedCount))
        {
            legend.AddLine(
                route.Pen,
                $"{Canvas.FitText(route.Name, maxWidth: 80, Legend.FontSize)}: {route.Description}"
            );
        }

        if (listedCount < routes.Length)
        {
            legend.AddText($"and {MessageText.Pluralise(routes.Length - listedCount, $"more {noun}")}");
        }
    }

    private void DrawLines(double markerSize)
    {
        double widthFactor = routes.Length > MaxRoutesWithThickLines ? 0.6 : 0.9;
        double width = Math.Clamp(widthFactor * markerSize, 0.5, 1.8);
        bool hasSolidDepotLines = routes.Sum(route => route.Trips.Length) <= MaxTripsWithSolidDepotLines;
        foreach (MapRoute route in routes)
        {
            canvas.DrawLines(
                route.Trips.SelectMany(trip => GetDepotLines(route, trip)),
                route.Pen,
                width,
                hasSolidDepotLines ? 1 : 0.35
            );
        }

        foreach (MapRoute route in routes)
        {
            XElement line = canvas.DrawLines(
                route.Trips.Select(trip => map.ToRouteLine(route.Profile, [.. trip.Locations])),
                route.Pen,
                width
            );
            Canvas.AddTooltip(line, $"{route.Name}: {route.Description}");
            foreach (MapTrip trip in route.Trips)
            {
                Location?[] stops = [trip.Start?.Location, .. trip.Locations, trip.End?.Location];
                map.KeepLabelsOff(map.ToRouteLine(route.Profile, stops));
                if (hasSolidDepotLines)
                {
                    Location?[] firstLeg = [.. stops.Where(stop => map.ToCanvas(stop) is not null).Take(2)];
                    DrawArrow(map.ToRouteLine(route.Profile, firstLeg), route.Pen);
                }
            }
        }
    }

    private Point[][] GetDepotLines(MapRoute route, MapTrip trip) =>
        [
            map.ToRouteLine(route.Profile, trip.Start?.Location, trip.Stops[0].Location),
            map.ToRouteLine(route.Profile, trip.Stops[^1].Location, trip.End?.Location),
        ];

    /// <summary>Draws an arrowhead two thirds of the way along a line, if the line is long enough.</summary>
    private void DrawArrow(Point[] line, Pen pen)
    {
        double length = Polyline.Measure(line);
        if (length is not > MinLineLengthForArrow)
        {
            return;
        }

        Point tip = Polyline.FindPointAt(line, 2 * length / 3);
        Point tail = Polyline.FindPointAt(line, (2 * length / 3) - ArrowLength);
        double unitX = (tip.X - tail.X) / tail.DistanceTo(tip);
        double unitY = (tip.Y - tail.Y) / tail.DistanceTo(tip);
        double backX = -ArrowLength * unitX;
        double backY = -ArrowLength * unitY;
        Point leftEnd = tip.Offset(backX + (ArrowHalfWidth * unitY), backY - (ArrowHalfWidth * unitX));
        Point rightEnd = tip.Offset(backX - (ArrowHalfWidth * unitY), backY + (ArrowHalfWidth * unitX));
        canvas.DrawLine([leftEnd, tip, rightEnd], pen with { Dashes = null }, width: 1.6);
    }

    private void DrawRouteBadges(MapRoute route)
    {
        Point[] anchors = FindBadgeAnchors(route);
        int fairShare = MaxBadgeCount / 2 / routes.Length;
        int badgeCount = Math.Clamp(Math.Min(anchors.Length / StopsPerBadge, fairShare), 1, MaxBadgesPerRoute);
        string text = Canvas.FitText(route.Name, maxWidth: 70, MapPanel.LabelFontSize);
        Point? depot = map.ToCanvas(route.Trips[0].Start?.Location);
        foreach (Point[] section in anchors.Chunk(1 + (anchors.Length / badgeCount)))
        {
            // Several badges go in the middle of their sections. A single one goes far from the depot, where the
            // routes are farthest apart.
            IEnumerable<Point> candidates =
                badgeCount > 1
                    ? section.Skip(section.Length / 2)
                    : section.OrderByDescending(point => point.DistanceTo(depot ?? point));
            map.DrawBadge(candidates.Take(MaxBadgeCandidates), text, route.Pen.Colour);
        }
    }

    private Point[] FindBadgeAnchors(MapRoute route)
    {
        if (map.IsCrowded)
        {
            return map.ToPolyline(route.Locations);
        }

        // On a sparse map the stops have labels, so a badge goes halfway between two of them.
        List<Point> midpoints = [];
        foreach (MapTrip trip in route.Trips)
        {
            Location?[] stops =
            [
                .. trip.Locations.Prepend(trip.Start?.Location).Where(stop => map.ToCanvas(stop) is not null),
            ];
            IEnumerable<Point[]> legs = stops.Zip(stops.Skip(1), (from, to) =>
                map.ToRouteLine(route.Profile, from, to)
            );
            midpoints.AddRange(legs.Select(leg => Polyline.FindPointAt(leg, Polyline.Measure(leg) / 2)));
        }

        return midpoints.Count > 0 ? [.. midpoints] : map.ToPolyline(route.Locations);
    }
}
