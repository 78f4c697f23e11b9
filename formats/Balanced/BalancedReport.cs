namespace Rumbo.Formats.Balanced;

/// <summary>
/// Writes a front, and the routes and unserved customers of one of its plans, as text for a terminal.
/// </summary>
internal static class BalancedReport
{
    private const int FigureColumnWidth = 12;

    public static void Write(BalancedProblem problem, BalancedSolution solution, int? planIndex, TextWriter writer)
    {
        int shownIndex = BalancedFormat.ResolvePlanIndex(solution, planIndex);
        BalancedPlan plan = solution.Front[shownIndex];
        var problemView = new ProblemView(problem);
        var front = new FrontView(problemView, solution);
        if (solution.Front.Count == 1)
        {
            string figures = front.Describe(plan, includesImbalance: problem.Balance != Balance.None);
            writer.WriteLine(char.ToUpperInvariant(figures[0]) + figures[1..]);
        }
        else
        {
            WriteFront(front, shownIndex, writer);
            WriteImbalanceUnit(problem.Workload, writer);
        }

        if (!front.CostIsDistance && plan.CostParts is { } parts && double.IsFinite(plan.Cost))
        {
            writer.WriteLine($"Total cost {NumberFormat.Amount(plan.Cost)} = {CostBreakdown.Describe(parts)}");
        }

        RouteView[] routes = problemView.ListRoutes(plan);
        foreach (RouteView route in routes)
        {
            writer.WriteLine();
            new RouteReport(problemView, route, writer).Write();
        }

        if (routes.Length == 0 && !problemView.IsPlain)
        {
            writer.WriteLine();
            writer.WriteLine("The plan has no routes.");
        }

        if (front.HasUnserved && plan.Unserved.Count > 0)
        {
            writer.WriteLine();
            UnservedReport.Write(plan.Unserved, writer);
        }
    }

    private static void WriteFront(FrontView front, int shownIndex, TextWriter writer)
    {
        string FormatRow(string plan, string cost, string distance, string imbalance, string routes, string unserved)
        {
            string[] figures = front.CostIsDistance ? [cost, imbalance] : [cost, distance, imbalance];

            // The space keeps a figure that is wider than its column apart from the one before.
            string figureCells = string.Concat(figures.Select(figure => $" {figure}".PadLeft(FigureColumnWidth)));
            string unservedCell = front.HasUnserved ? $"{unserved, 10}" : "";
            return $"{plan, 5}{figureCells}{routes, 8}{unservedCell}";
        }

        writer.WriteLine(FormatRow("Plan", front.CostName, "Distance", "Imbalance", "Routes", "Unserved"));
        foreach ((int index, BalancedPlan plan) in front.Solution.Front.Index())
        {
            string row = FormatRow(
                $"{index}",
                NumberFormat.Amount(front.GetShownCost(plan)),
                NumberFormat.Amount(plan.Distance),
                NumberFormat.Amount(plan.Imbalance),
                $"{plan.Routes.Count}",
                $"{plan.Unserved.Count}"
            );
            string remark = (index == front.Solution.Recommended, index == shownIndex) switch
            {
                (true, true) => "  recommended, and shown below",
                (true, false) => "  recommended",
                (false, true) => "  shown below",
                _ => "",
            };
            writer.WriteLine(row + remark);
        }
    }

    private static void WriteImbalanceUnit(Workload workload, TextWriter writer)
    {
        if (workload is Workload.Stops or Workload.WorkingTime)
        {
            writer.WriteLine($"Imbalance is measured in {(workload == Workload.Stops ? "stops" : "working time")}.");
        }
    }
}
