using Rumbo.Balanced.Model;

namespace Rumbo.Balanced.Exact;

/// <summary>
/// Finds the shortest plan within a limit on the imbalance, among enumerated routes. The model has no row for that
/// limit. Instead, the limit decides which routes are allowed.
/// <para>
/// For the longest route, this simply excludes the routes that take too long. For the range, it is a branch and bound
/// on the duration of the plan's quickest route. A node is an interval for that duration, and allows the routes from
/// the start of the interval up to its end plus the limit. A node is split if the routes that its relaxation or its
/// best plan uses have too wide a range.
/// </para>
/// </summary>
internal sealed class PartitioningProof(
    CheckedProblem problem,
    RouteEnumeration enumeration,
    SetPartitioningModel model,
    BalancedProofExchange exchange
)
{
    // Distances are scaled to the cutoff. If a plan lowers the cutoff by more than this factor, the scale was too
    // coarse to trust, and the node is solved again.
    private const double MaxCutoffReduction = 100;

    private readonly double[] durations = Array.ConvertAll(enumeration.Routes, route => route.Duration);

    /// <summary>
    /// Returns false if the budget was interrupted. Otherwise the exchange then holds the shortest plan within the
    /// limit, if there is one.
    /// </summary>
    public bool TryProveShortest(double imbalanceLimit)
    {
        bool limitsRange = problem.Balance == Balance.Range && double.IsFinite(imbalanceLimit);
        var openNodes = new Stack<BranchNode>();
        if (durations.Length > 0)
        {
            openNodes.Push(new BranchNode(0, durations.Length));
        }

        while (openNodes.TryPop(out BranchNode node))
        {
            double cutoff = exchange.ComputeCutoff(imbalanceLimit);
            if (cutoff <= 0)
            {
                break;
            }

            double maxDuration = limitsRange ? durations[node.End - 1] + imbalanceLimit : imbalanceLimit;
            int allowedEnd = UpperBoundComparer.CountUpTo(durations, maxDuration);
            var allowedRoutes = new ArraySegment<EnumeratedRoute>(
                enumeration.Routes,
                node.Start,
                allowedEnd - node.Start
            );
            if (model.SolveRelaxation(allowedRoutes, cutoff) is not { } relaxation)
            {
                return false;
            }

            if (double.IsInfinity(imbalanceLimit))
            {
                exchange.PublishBound(Math.Min(relaxation.Bound, cutoff));
            }

            if (relaxation.Bound >= cutoff)
            {
                continue;
            }

            if (limitsRange && ExceedsRange(relaxation.UsedRoutes, imbalanceLimit))
            {
                Branch(node, relaxation.UsedRoutes, imbalanceLimit, openNodes);
                continue;
            }

            if (model.SolveInteger(allowedRoutes, relaxation, cutoff) is not { } planRoutes)
            {
                return false;
            }

            if (planRoutes.Length > 0)
            {
                exchange.Offer(Plan.FromCustomers(planRoutes.Select(enumeration.ListCustomers)));
            }

            if (exchange.ComputeCutoff(imbalanceLimit) * MaxCutoffReduction < cutoff)
            {
                openNodes.Push(node);
            }

            if (limitsRange && ExceedsRange(planRoutes, imbalanceLimit))
            {
                Branch(node, planRoutes, imbalanceLimit, openNodes);
            }
        }

        return true;
    }

    private static bool ExceedsRange(EnumeratedRoute[] routes, double imbalanceLimit) =>
        routes.Length > 0 && routes.Max(route => route.Duration) > routes.Min(route => route.Duration) + imbalanceLimit;

    /// <summary>
    /// Splits a node so that neither child allows all of these routes. The upper child excludes the quickest of them,
    /// and the lower child excludes the slowest.
    /// </summary>
    private void Branch(
        BranchNode node,
        EnumeratedRoute[] usedRoutes,
        double imbalanceLimit,
        Stack<BranchNode> openNodes
    )
    {
        double minDuration = usedRoutes.Min(route => route.Duration);
        double maxDuration = usedRoutes.Max(route => route.Duration);
        double splitDuration = (minDuration + maxDuration - imbalanceLimit) / 2;
        int split = Math.Clamp(UpperBoundComparer.CountUpTo(durations, splitDuration), node.Start + 1, node.End - 1);
        openNodes.Push(new BranchNode(node.Start, split));
        openNodes.Push(new BranchNode(split, node.End));
    }

    /// <summary>The plans whose quickest route has an index from the start up to, but not including, the end.</summary>
    private readonly record struct BranchNode(int Start, int End);
}
