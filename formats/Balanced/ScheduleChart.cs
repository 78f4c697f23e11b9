using Rumbo.Formats.Pictures;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Draws a plan as a Gantt chart with one row for each route. With many routes, the rows become thinner. If a fleet has
/// few customers with time windows, each of them gets a lane under its route that shows those windows.
/// </summary>
internal sealed class ScheduleChart
{
    private const int MaxWindowLanes = 24;

    // These are in pixels. The rows of a fleet get more height, because their labels are the key to its vehicles.
    private const double ChartRight = 850;
    private const double WorkloadRight = 916;
    private const double CostRight = Canvas.Width - Canvas.Margin;
    private const double PlainChartLeft = 110;
    private const double MaxNameWidth = 150;
    private const double PlainRowsHeight = 700;
    private const double FleetRowsHeight = 1500;
    private const double LaneHeight = 12;
    private const double RowFontSize = 11;
    private const double LaneFontSize = 10;

    // A route's name ends this many pixels to the left of the chart, which leaves room for a sample of its pen.
    private const double NameOffset = 52;

    private readonly Canvas canvas;
    private readonly ProblemView problem;
    private readonly RouteView[] routes;
    private readonly double left;
    private readonly double rowHeight;
    private readonly Axis timeAxis;
    private readonly ILookup<RouteView, WindowLane> lanes;

    public ScheduleChart(Canvas canvas, ProblemView problem, RouteView[] routes)
    {
        this.canvas = canvas;
        this.problem = problem;
        this.routes = routes;
        lanes = ChooseLanes().ToLookup(lane => lane.Route);

        double nameWidth = routes.Max(route => Canvas.EstimateWidth(GetName(route), RowFontSize));
        left = Math.Max(PlainChartLeft, Canvas.Margin + nameWidth + NameOffset);
        rowHeight = Math.Clamp((problem.IsPlain ? PlainRowsHeight : FleetRowsHeight) / (routes.Length + 1), 2, 22);

        // A route with a missing road never ends, so its visits are what stretches the axis.
        IEnumerable<double> times = routes.SelectMany(route =>
            route.Route.Visits.Select(route.GetDeparture).Concat([route.Departure, route.EndTime])
        );
        timeAxis = new Axis(times, left, ChartRight);
    }

    /// <summary>Draws the chart from this y coordinate down, and returns the y coordinate below it.</summary>
    public double Draw(double top)
    {
        canvas.DrawText(new(Canvas.Margin, top + 14), "Schedule", isBold: true);
        DrawLegend(top);

        double height = (rowHeight * routes.Length) + (LaneHeight * lanes.Sum(routeLanes => routeLanes.Count()));
        var box = new Box(left, top + 26, ChartRight - left, height);
        timeAxis.DrawAsXAxis(canvas, box);

        // Rows that are lower than their text get a label only every few rows.
        int rowsPerLabel = rowHeight < RowFontSize ? (int)Math.Ceiling((RowFontSize + 1) / rowHeight) : 1;
        double rowTop = box.Top;
        foreach ((int rowIndex, RouteView route) in routes.Index())
        {
            double centreY = rowTop + (rowHeight / 2);
            var row = new TimelineRow(canvas, timeAxis, centreY, rowHeight, minBarWidth: 1);
            new RouteTimeline(canvas, problem, route, row).Draw();
            if ((rowIndex + 1) % rowsPerLabel == 0)
            {
                DrawLabels(route, centreY);
            }

            rowTop += rowHeight;
            foreach (WindowLane lane in lanes[route])
            {
                DrawLane(lane, rowTop + (LaneHeight / 2));
                rowTop += LaneHeight;
            }
        }

        DrawTotalsHeading(top + 14);
        return box.Bottom + 36;
    }

    private static string GetName(RouteView route) =>
        Canvas.FitText($"{route.Number} {route.Route.Vehicle}".TrimEnd(), MaxNameWidth, RowFontSize);

    // A large number loses its decimals, so that it fits in its column.
    private static string FormatTotal(double value) => NumberFormat.Amount(value >= 1000 ? Math.Round(value) : value);

    /// <summary>Chooses all visits with windows if they are few, or else those with several if these are few.</summary>
    private List<WindowLane> ChooseLanes()
    {
        if (problem.IsPlain)
        {
            return [];
        }

        List<WindowLane> candidates = [];
        foreach (RouteView route in routes)
        {
            candidates.AddRange(
                route.Route.Visits.Select(visit => new WindowLane(route, visit, problem.ListWindows(visit.Customer)))
            );
        }

        candidates.RemoveAll(lane => lane.Windows.Length == 0);
        if (candidates.Count > MaxWindowLanes)
        {
            candidates.RemoveAll(lane => lane.Windows.Length == 1);
        }

        return candidates.Count > MaxWindowLanes ? [] : candidates;
    }

    private void DrawLegend(double top)
    {
        var legend = new Legend(canvas, new Box(PlainChartLeft, top, 800, 20), isColumn: false);
        RouteTimeline.AddToLegend(canvas, legend, routes);
        if (lanes.Count > 0)
        {
            legend.AddArea(Colours.Faint, stroke: null, "Time window", height: LaneHeight / 2);
        }
    }

    /// <summary>Draws a route's name and pen on the left of its row, and its totals on the right.</summary>
    private void DrawLabels(RouteView route, double centreY)
    {
        Pen pen = Pen.ForSeries(route.Index);
        var sampleStart = new Point(left - 46, centreY);
        var sampleEnd = new Point(left - 16, centreY);
        canvas.DrawText(new(left - NameOffset, centreY + 4), GetName(route), RowFontSize, "end", isBold: true);
        canvas.DrawLine([sampleStart, sampleEnd], pen, width: 1.8);
        canvas.DrawMarker(sampleEnd, pen, size: 3.2);

        DrawTotals(route, centreY + 4);
    }

    private void DrawTotalsHeading(double baseline)
    {
        if (problem.IsPlain)
        {
            canvas.DrawText(new(ChartRight + 10, baseline), "Duration", isBold: true);
            return;
        }

        string workload = problem.Problem.Workload switch
        {
            Workload.Stops => "Stops",
            Workload.WorkingTime => "Working",
            _ => "Duration",
        };
        canvas.DrawText(new(WorkloadRight, baseline), workload, anchor: "end", isBold: true);
        canvas.DrawText(new(CostRight, baseline), "Cost", anchor: "end", isBold: true);
    }

    /// <summary>
    /// Draws a plain route's duration and load, or else the route's workload and cost in two columns.
    /// </summary>
    private void DrawTotals(RouteView view, double baseline)
    {
        BalancedRoute route = view.Route;
        if (problem.IsPlain)
        {
            string totals = $"{NumberFormat.Amount(route.Duration)}, load {NumberFormat.Amount(route.Load)}";
            string fittedTotals = Canvas.FitText(totals, maxWidth: 135, RowFontSize);
            canvas.DrawText(new(ChartRight + 10, baseline), fittedTotals, RowFontSize, colour: Colours.Muted);
            return;
        }

        double workload = problem.Problem.Workload switch
        {
            Workload.Stops => route.Visits.Count,
            Workload.WorkingTime => route.WorkingTime,
            _ => route.Duration,
        };
        canvas.DrawText(new(WorkloadRight, baseline), FormatTotal(workload), RowFontSize, "end", Colours.Muted);
        canvas.DrawText(new(CostRight, baseline), FormatTotal(view.Cost), RowFontSize, "end", Colours.Muted);
    }

    /// <summary>Draws a customer's windows, and a dot where its service starts.</summary>
    private void DrawLane(WindowLane lane, double centreY)
    {
        string name = Canvas.FitText(lane.Visit.Customer, left - Canvas.Margin, LaneFontSize);
        canvas.DrawText(new(left - 10, centreY + 3), name, LaneFontSize, "end", Colours.Muted);

        var row = new TimelineRow(canvas, timeAxis, centreY, LaneHeight, minBarWidth: 1);
        foreach (Window window in lane.Windows)
        {
            Box bar = row.CreateBar(window.Start, window.HasEnd ? window.End : double.PositiveInfinity, thickness: 0.5);
            canvas.DrawRectangle(bar, Colours.Faint);
        }

        if (double.IsFinite(lane.Visit.Start))
        {
            var pen = new Pen(Pen.ForSeries(lane.Route.Index).Colour);
            canvas.DrawMarker(new(timeAxis.ToPixel(lane.Visit.Start), centreY), pen, size: 2.5);
        }
    }

    /// <summary>A line under a route that shows the time windows of one of its visits.</summary>
    private sealed record WindowLane(RouteView Route, Visit Visit, Window[] Windows);
}
