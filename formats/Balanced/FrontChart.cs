using System.Xml.Linq;
using Rumbo.Formats.Pictures;

namespace Rumbo.Formats.Balanced;

/// <summary>Draws a front as a chart of imbalance against cost, with a marker for each plan.</summary>
internal sealed class FrontChart(Canvas canvas, FrontView front)
{
    // The fraction of the front's range that is left free at each end of its axes.
    private const double AxisMargin = 0.06;

    // A front with more plans than this has smaller markers.
    private const int MaxPlansWithLargeMarkers = 40;

    // These are in pixels.
    private const double PlanMarkerSize = 4;
    private const double RecommendedMarkerSize = 5;

    private static readonly Box ChartBox = new(84, Canvas.Top + 22, 330, 330);
    private static readonly Pen PlanPen = new(Colours.Ink, IsHollow: true);
    private static readonly Pen ServesFewerPen = new(Colours.Muted, Shape.InvertedTriangle, IsHollow: true);
    private static readonly Pen RecommendedPen = new(Colours.Blue, Shape.Diamond);

    private readonly BalancedPlan[] plans = [.. front.Solution.Front];

    public static Box LegendBox { get; } = new(Canvas.Margin, ChartBox.Bottom + 42, 400, 40);

    public void Draw(int shownIndex, Legend legend)
    {
        var xAxis = new Axis(plans.Select(front.GetShownCost), ChartBox.Left, ChartBox.Right, AxisMargin);
        var yAxis = new Axis(plans.Select(plan => plan.Imbalance), ChartBox.Bottom, ChartBox.Top, AxisMargin);
        xAxis.DrawAsXAxis(canvas, ChartBox, minTickSpacing: 55);
        yAxis.DrawAsYAxis(canvas, ChartBox);

        string xTitle = $"Total {front.CostName.ToLowerInvariant()}";
        canvas.DrawText(new(Canvas.Margin, Canvas.Top + 10), front.ImbalanceTitle, isBold: true);
        canvas.DrawText(new(ChartBox.Right, ChartBox.Bottom + 32), xTitle, anchor: "end", isBold: true);

        Point[] points =
        [
            .. plans.Select(plan => new Point(xAxis.ToPixel(front.GetShownCost(plan)), yAxis.ToPixel(plan.Imbalance))),
        ];
        DrawStaircase(points);
        DrawPlanMarkers(points);
        DrawRing(points[shownIndex]);
        AddClickTargets(points);
        AddToLegend(legend);
    }

    private bool ServesFewer(BalancedPlan plan) => front.HasUnserved && plan.Unserved.Count > plans[0].Unserved.Count;

    /// <summary>
    /// Joins the plans by steps, because no plan is known on the straight line between two of them. Without their
    /// penalties, plans that serve different numbers of customers cannot be compared, so they are not joined.
    /// </summary>
    private void DrawStaircase(Point[] points)
    {
        List<List<Point>> staircases =
        [
            [],
        ];
        for (int index = 1; index < points.Length; index++)
        {
            if (front.HidesPenalties && plans[index].Unserved.Count != plans[index - 1].Unserved.Count)
            {
                staircases.Add([]);
                continue;
            }

            Point from = points[index - 1];
            Point to = points[index];
            staircases[^1].AddRange(from, new Point(to.X, from.Y), to);
        }

        canvas.DrawLines(staircases, new Pen(Colours.Muted), width: 0.8);
    }

    private void DrawPlanMarkers(Point[] points)
    {
        double size = points.Length > MaxPlansWithLargeMarkers ? 2.5 : PlanMarkerSize;
        int recommended = front.Solution.Recommended;

        // The recommended plan is drawn last, so that it is on top.
        foreach ((int index, Point point) in points.Index().OrderBy(point => point.Index == recommended))
        {
            if (index == recommended)
            {
                canvas.DrawMarker(point, RecommendedPen, RecommendedMarkerSize);
            }
            else
            {
                canvas.DrawMarker(point, ServesFewer(plans[index]) ? ServesFewerPen : PlanPen, size);
            }
        }
    }

    /// <summary>Draws the ring that marks the plan that is shown.</summary>
    private void DrawRing(Point centre) =>
        canvas.AddElement(
            "circle",
            ("cx", centre.X),
            ("cy", centre.Y),
            ("r", 9.0),
            ("fill", "none"),
            ("stroke", Colours.Red),
            ("stroke-width", 2.2)
        );

    /// <summary>Adds an invisible circle over each plan. On the dashboard, a click on it selects that plan.</summary>
    private void AddClickTargets(Point[] points)
    {
        foreach ((int index, Point point) in points.Index())
        {
            XElement target = canvas.AddElement(
                "circle",
                ("cx", point.X),
                ("cy", point.Y),
                ("r", 8.0),
                ("fill-opacity", "0"),
                ("data-plan", index)
            );
            Canvas.AddTooltip(target, $"Plan {index}: {front.Describe(plans[index], includesImbalance: true)}");
        }
    }

    private void AddToLegend(Legend legend)
    {
        legend.AddMarker(PlanPen, "A plan", PlanMarkerSize);
        legend.AddMarker(RecommendedPen, "Recommended", RecommendedMarkerSize);
        DrawRing(Legend.GetSampleCentre(legend.AddText("Shown")));
        if (plans.Any(ServesFewer))
        {
            legend.AddMarker(ServesFewerPen, "Serves fewer than plan 0", PlanMarkerSize);
        }
    }
}
