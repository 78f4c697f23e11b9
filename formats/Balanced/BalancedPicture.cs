using Rumbo.Common;
using Rumbo.Formats.Output;
using Rumbo.Formats.Pictures;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Draws three panels: a chart of the front at the top left, a map of one plan at the top right, and that plan's
/// schedule below them. A fleet's only plan needs no chart, so it gets a larger map with a list of its routes.
/// </summary>
internal static class BalancedPicture
{
    // This is the space above the schedule, in pixels.
    private const double PanelGap = 14;

    private static readonly Box SmallMapBox = new(440, Canvas.Top, 540, 440);

    public static Canvas Draw(BalancedProblem problem, BalancedSolution solution, int shownIndex, RoadLines lines)
    {
        var problemView = new ProblemView(problem);
        var front = new FrontView(problemView, solution);
        BalancedPlan plan = solution.Front[shownIndex];
        RouteView[] routes = problemView.ListRoutes(plan);
        bool showsFront = problemView.IsPlain || solution.Front.Count > 1;

        // The summary's objective and gap are those of the cheapest plan in the front.
        bool isCheapest = solution.Front.All(other => FrontView.GetCost(other) >= FrontView.GetCost(plan));
        string title = showsFront ? $"Plan {shownIndex} of a front of {solution.Front.Count}" : "Plan";
        string figures = front.Describe(plan, includesImbalance: showsFront || problem.Balance != Balance.None);
        var canvas = new Canvas($"{title}: {figures}, {MessageText.Pluralise(routes.Length, "route")}")
        {
            ShowsGap = isCheapest,
        };

        var map = new PlanMap(canvas, problemView, plan, routes, lines);
        double mapBottom = showsFront ? DrawFrontAndMap(canvas, front, shownIndex, map) : DrawLargeMap(canvas, map);
        canvas.Height = mapBottom + Canvas.Margin;
        if (routes.Length > 0)
        {
            canvas.Height = new ScheduleChart(canvas, problemView, routes).Draw(mapBottom + PanelGap);
        }

        if (front.HidesPenalties)
        {
            canvas.Footnotes.Add("The route cost does not include the penalties for unserved customers.");
        }

        return canvas;
    }

    /// <summary>Returns the y coordinate below the panels.</summary>
    private static double DrawFrontAndMap(Canvas canvas, FrontView front, int shownIndex, PlanMap map)
    {
        var legend = new Legend(canvas, FrontChart.LegendBox, isColumn: false);
        new FrontChart(canvas, front).Draw(shownIndex, legend);
        map.Draw(SmallMapBox, legend, listsRoutes: false);
        return Math.Max(SmallMapBox.Bottom, legend.Bottom);
    }

    /// <summary>Returns the y coordinate below the map.</summary>
    private static double DrawLargeMap(Canvas canvas, PlanMap map)
    {
        map.Draw(MapPanel.DefaultBox, new Legend(canvas, MapPanel.DefaultLegendBox), listsRoutes: true);
        return MapPanel.DefaultBox.Bottom;
    }
}
