using Rumbo.Common;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Chooses the figures and the words for the two objectives of a front, so that reports and pictures agree. The first
/// objective is called distance where it is nothing else. Where penalties are so high that they would hide every other
/// cost, it is shown without them, beside the number of unserved customers.
/// </summary>
internal sealed class FrontView
{
    // A penalty is prohibitive if leaving out one order costs this many times as much as all the routes of any plan.
    private const double ProhibitivePenaltyRatio = 5;

    private readonly ProblemView problem;

    public FrontView(ProblemView problem, BalancedSolution solution)
    {
        this.problem = problem;
        Solution = solution;
        CostIsDistance = solution.Front.All(plan => GetCost(plan).Equals(plan.Distance));
        HasUnserved = !problem.IsPlain && solution.Front.Any(plan => plan.Unserved.Count > 0);

        double maxRouteCost = solution.Front.Select(SumRouteCosts).DefaultIfEmpty().Max();
        HidesPenalties = solution.Front.Any(plan => GetPenaltyPerOrder(plan) > ProhibitivePenaltyRatio * maxRouteCost);
    }

    public BalancedSolution Solution { get; }

    public bool CostIsDistance { get; }

    public bool HasUnserved { get; }

    /// <summary>Whether <see cref="GetShownCost"/> leaves out the penalties.</summary>
    public bool HidesPenalties { get; }

    /// <summary>The name of <see cref="GetShownCost"/>, as the heading of a column.</summary>
    public string CostName =>
        (CostIsDistance, HidesPenalties) switch
        {
            (true, _) => "Distance",
            (_, true) => "Route cost",
            _ => "Cost",
        };

    /// <summary>What the imbalance measures, as the title of an axis.</summary>
    public string ImbalanceTitle =>
        (problem.Problem.Balance, problem.Problem.Workload) switch
        {
            (Balance.LongestRoute, Workload.Stops) => "Most stops on a route",
            (Balance.LongestRoute, Workload.WorkingTime) => "Longest working time",
            (Balance.LongestRoute, _) => "Longest route's duration",
            (_, Workload.Stops) => "Imbalance of stops",
            (_, Workload.WorkingTime) => "Imbalance of working times",
            _ => "Imbalance of durations",
        };

    /// <summary>Returns the cost of a plan. If it has no parts, it is the distance.</summary>
    public static double GetCost(BalancedPlan plan) => plan.CostParts is null ? plan.Distance : plan.Cost;

    public double GetShownCost(BalancedPlan plan) => HidesPenalties ? SumRouteCosts(plan) : GetCost(plan);

    /// <summary>Returns the main figures of a plan, such as "cost 80, distance 20, imbalance 2 stops".</summary>
    public string Describe(BalancedPlan plan, bool includesImbalance)
    {
        List<string> figures = [$"{CostName.ToLowerInvariant()} {NumberFormat.Amount(GetShownCost(plan))}"];
        if (!CostIsDistance)
        {
            figures.Add($"distance {NumberFormat.Amount(plan.Distance)}");
        }

        if (includesImbalance)
        {
            figures.Add($"imbalance {FormatImbalance(plan.Imbalance)}");
        }

        if (HasUnserved && plan.Unserved.Count > 0)
        {
            figures.Add($"{plan.Unserved.Count} unserved");
        }

        return string.Join(", ", figures);
    }

    private static double SumRouteCosts(BalancedPlan plan) => plan.Routes.Sum(RouteView.GetCost);

    private string FormatImbalance(double imbalance) =>
        problem.Problem.Workload switch
        {
            Workload.Stops => MessageText.Pluralise((long)imbalance, "stop"),
            Workload.WorkingTime => $"{NumberFormat.Amount(imbalance)} in working time",
            _ => NumberFormat.Amount(imbalance),
        };

    // The two customers of a shipment are one order, with one penalty.
    private double GetPenaltyPerOrder(BalancedPlan plan)
    {
        int orderCount = plan.Unserved.Count(unserved =>
            problem.FindShipment(unserved.Customer)?.Delivery != unserved.Customer
        );
        return (plan.CostParts?.Penalties ?? 0) / Math.Max(1, orderCount);
    }
}
