using System.Xml.Linq;
using Rumbo.Formats.Pictures;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Draws one route's row of the schedule: a thin bar from its departure to its end, and on top of that everything that
/// is not driving. Whatever comes after a missing road has no time, and is left out.
/// </summary>
internal sealed class RouteTimeline(Canvas canvas, ProblemView problem, RouteView view, TimelineRow row)
{
    // The thickness of each kind of bar, as a fraction of the height of the row.
    private const double MaxDrivingThickness = 0.3;
    private const double WaitingThickness = 0.36;
    private const double ServiceThickness = 0.72;

    private const int MaxWindowsInTooltip = 5;

    private readonly string colour = Pen.ForSeries(view.Index).Colour;

    public static void AddToLegend(Canvas canvas, Legend legend, RouteView[] routes)
    {
        legend.AddArea(Colours.Muted, stroke: null, "Driving", height: 2);
        legend.AddArea(Colours.Paper, Colours.Muted, "Waiting", height: 7);
        legend.AddArea(Colours.Muted, stroke: null, "Service");
        if (routes.Any(route => route.Route.Reloads.Count > 0))
        {
            Point sampleStart = legend.AddText("Reload");
            DrawReloadBar(canvas, new Box(sampleStart.X + 4, sampleStart.Y - 7, 20, 14));
        }

        if (routes.Any(route => route.Route.Breaks.Count > 0))
        {
            legend.AddArea(Colours.Sand, Colours.Ink, "Break");
        }
    }

    public void Draw()
    {
        double drivingThickness = Math.Min(MaxDrivingThickness, 2 / row.Height);
        XElement line = canvas.DrawRectangle(row.CreateBar(view.Departure, view.EndTime, drivingThickness), colour);
        if (!problem.IsPlain)
        {
            Canvas.AddTooltip(line, $"Route {view.Number} {FormatPeriod(view.Departure, view.EndTime)}");
        }

        foreach (Visit visit in view.Route.Visits.Where(visit => double.IsFinite(visit.Start)))
        {
            DrawVisit(visit);
        }

        foreach (Reload reload in view.Route.Reloads.Where(reload => double.IsFinite(reload.Start)))
        {
            DrawWait(reload.Start, reload.Wait);
            XElement bar = DrawReloadBar(canvas, row.CreateBar(reload.Start, reload.Departure, ServiceThickness));
            Canvas.AddTooltip(bar, $"Reload at {reload.Depot} {FormatPeriod(reload.Start, reload.Departure)}");
        }

        foreach (TakenBreak taken in view.Route.Breaks.Where(taken => double.IsFinite(taken.Start)))
        {
            DrawWait(taken.Start, taken.Wait);
            Box box = row.CreateBar(taken.Start, taken.End, ServiceThickness);
            XElement bar = canvas.DrawRectangle(box, Colours.Sand, Colours.Ink);
            Canvas.AddTooltip(bar, $"Break {taken.Id} {FormatPeriod(taken.Start, taken.End)}");
        }

        DrawShipmentEnds();
    }

    /// <summary>Draws a bar with a depot's star on it. The star shows a reload that takes no time, too.</summary>
    private static XElement DrawReloadBar(Canvas canvas, Box box)
    {
        canvas.DrawRectangle(box, Colours.Faint);
        return canvas.DrawMarker(new(box.CentreX, box.CentreY), Pen.Depot, size: 0.36 * box.Height);
    }

    private static string FormatPeriod(double start, double end) =>
        $"from {NumberFormat.Amount(start)}" + (double.IsFinite(end) ? $" to {NumberFormat.Amount(end)}" : "");

    private void DrawWait(double endTime, double wait)
    {
        if (wait > 0)
        {
            row.DrawHollowBar(row.CreateBar(endTime - wait, endTime, WaitingThickness), colour);
        }
    }

    private void DrawVisit(Visit visit)
    {
        DrawWait(visit.Start, visit.Wait);
        Box service = row.CreateBar(visit.Start, view.GetDeparture(visit), ServiceThickness);

        // The bar is a little shorter than the service, so that two services in a row do not merge.
        XElement bar = canvas.DrawRectangle(service with { Width = Math.Max(1, service.Width - 0.6) }, colour);
        Canvas.AddTooltip(bar, $"{visit.Customer} at {NumberFormat.Amount(visit.Start)}{DescribeWindows(visit)}");
        if (row.FitsText && Canvas.EstimateWidth(visit.Customer, TimelineRow.BarFontSize) < service.Width)
        {
            row.DrawBarText(service.CentreX, visit.Customer, "middle");
        }
    }

    private string DescribeWindows(Visit visit)
    {
        Window[] windows = problem.ListWindows(visit.Customer);
        if (problem.IsPlain || windows.Length == 0)
        {
            return "";
        }

        IEnumerable<string> periods = windows
            .Take(MaxWindowsInTooltip)
            .Select(window => FormatPeriod(window.Start, window.HasEnd ? window.End : double.PositiveInfinity));
        return $", open {string.Join(" and ", periods)}{(windows.Length > MaxWindowsInTooltip ? " and more" : "")}";
    }

    /// <summary>Marks the top left corner of each service that belongs to a shipment, if the row has room.</summary>
    private void DrawShipmentEnds()
    {
        foreach (Visit visit in view.Route.Visits.Where(visit => row.FitsText && double.IsFinite(visit.Start)))
        {
            if (problem.FindShipment(visit.Customer) is { } shipment)
            {
                Box service = row.CreateBar(visit.Start, visit.Start, ServiceThickness);
                ShipmentMarker.Draw(canvas, new(service.Left, service.Top + 1), shipment, visit.Customer, colour, 3.8);
            }
        }
    }
}
