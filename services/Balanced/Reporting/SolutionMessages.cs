using Rumbo.Balanced.Model;
using Rumbo.Common;
using Rumbo.Core.Validation;

namespace Rumbo.Balanced.Reporting;

/// <summary>Builds solution messages from evaluated plans, and reads and validates a caller's solution.</summary>
internal static class SolutionMessages
{
    // An answer lists each customer for each plan, on a route or as unserved, even if the caller's plans are empty.
    private const int MaxListedCustomers = 4_000_000;

    /// <summary>
    /// Builds the message for a front that is sorted by cost, after thinning it to the given size.
    /// </summary>
    public static BalancedSolution Create(CheckedProblem problem, Evaluation[] plans, int maxPlans)
    {
        var front = new ParetoFront<Evaluation>(plans);
        front.Thin(maxPlans);

        var solution = new BalancedSolution { Recommended = FindRecommendedIndex(front.Points) };
        var reasons = new UnservedReasons(problem);
        foreach (Evaluation evaluation in front.Points)
        {
            IEnumerable<Route> usedRoutes = evaluation.Plan.Routes.Where(route => route.Stops.Length > 0);
            solution.Front.Add(CreatePlanMessage(problem, evaluation, usedRoutes, reasons));
        }

        return solution;
    }

    /// <summary>
    /// Returns the routes of each plan in a caller's solution, which may hold a front, a single plan, or both. A
    /// solution with neither counts as one plan without routes.
    /// </summary>
    public static IList<BalancedRoute>[] ExtractPlans(BalancedSolution solution)
    {
        List<IList<BalancedRoute>> plans = [.. solution.Front.Select(plan => plan.Routes)];
        if (solution.Routes.Count > 0 || solution.Front.Count == 0)
        {
            plans.Add(solution.Routes);
        }

        return [.. plans];
    }

    /// <summary>Evaluates a caller's plan or front, and fills in its totals and the times of its visits.</summary>
    public static PlanValidation Validate(CheckedProblem problem, BalancedSolution submitted)
    {
        IList<BalancedRoute>[] submittedPlans = ExtractPlans(submitted);
        if (problem.HasCosts && (long)submittedPlans.Length * problem.CustomerCount > MaxListedCustomers)
        {
            throw ValidationErrors.CreateException(
                "solution.front",
                $"may have at most {MaxListedCustomers / problem.CustomerCount} plans for this many customers"
            );
        }

        Evaluation[] evaluations = Array.ConvertAll(submittedPlans, routes => Evaluator.Evaluate(problem, routes));

        var solution = new BalancedSolution { Recommended = FindRecommendedIndex(evaluations) };
        var reasons = new UnservedReasons(problem);
        var submittedFront = new ParetoFront<Evaluation>();
        foreach ((Evaluation evaluation, IList<BalancedRoute> submittedRoutes) in evaluations.Zip(submittedPlans))
        {
            BalancedPlan message = CreatePlanMessage(problem, evaluation, evaluation.Plan.Routes, reasons);
            RestoreSubmittedIds(problem, message, submittedRoutes);
            solution.Front.Add(message);
            submittedFront.TryAdd(evaluation);
        }

        double minCost = evaluations.Min(evaluation => evaluation.Cost);
        return new PlanValidation(minCost, CollectViolations(evaluations), solution)
        {
            IsImprovedBy =
                problem.Balance == Balance.None ? null : found => ((BalancedSolution)found).Front.Any(IsNewPoint),
        };

        bool IsNewPoint(BalancedPlan plan) => !submittedFront.WeaklyDominates(plan.Cost, plan.Imbalance);
    }

    /// <summary>Lists the violations of all plans. If there are several plans, each message names its plan.</summary>
    public static Violation[] CollectViolations(Evaluation[] evaluations)
    {
        if (evaluations.Length == 1)
        {
            return [.. evaluations[0].Violations];
        }

        var violations = new List<Violation>();
        foreach ((int index, Evaluation evaluation) in evaluations.Index())
        {
            foreach (Violation violation in evaluation.Violations)
            {
                violations.Add(new Violation(violation) { Message = $"front[{index}]: {violation.Message}" });
            }
        }

        return [.. violations];
    }

    private static BalancedPlan CreatePlanMessage(
        CheckedProblem problem,
        Evaluation evaluation,
        IEnumerable<Route> routes,
        UnservedReasons reasons
    )
    {
        // A customer that must be served, or half of a shipment, is a violation and not an unserved customer.
        HashSet<int> unserved = [.. evaluation.Unserved];
        int[] paidFor = Array.FindAll(evaluation.Unserved, customer =>
            !problem.Customers[customer].IsRequired
            && (
                problem.Customers[customer].Shipment is not { } shipment
                || (unserved.Contains(shipment.Pickup) && unserved.Contains(shipment.Delivery))
            )
        );
        var plan = new BalancedPlan
        {
            Cost = evaluation.Cost,
            Imbalance = evaluation.Imbalance,
            Routes = { routes.Select(route => Evaluator.CreateRouteMessage(problem, route)) },
            Unserved = { reasons.Explain(evaluation.Plan, paidFor) },
        };
        plan.Distance = plan.Routes.Sum(route => route.Distance);
        plan.CostParts = problem.HasCosts ? SumCostParts(plan.Routes, evaluation.Penalties) : null;
        return plan;
    }

    private static CostParts SumCostParts(IEnumerable<BalancedRoute> routes, double penalties)
    {
        var total = new CostParts { Penalties = penalties };
        foreach (CostParts parts in routes.Select(route => route.CostParts).OfType<CostParts>())
        {
            total.Fixed += parts.Fixed;
            total.Distance += parts.Distance;
            total.Duration += parts.Duration;
            total.TravelTime += parts.TravelTime;
            total.ServiceTime += parts.ServiceTime;
        }

        return total;
    }

    /// <summary>Gives each route the ids that the caller sent, including the unknown ones that were left out.</summary>
    private static void RestoreSubmittedIds(
        CheckedProblem problem,
        BalancedPlan message,
        IList<BalancedRoute> submittedRoutes
    )
    {
        foreach ((BalancedRoute route, BalancedRoute submittedRoute) in message.Routes.Zip(submittedRoutes))
        {
            // For each number of known customers, this is the number of the caller's ids up to the last of them.
            IEnumerable<int> knownPositions = Enumerable
                .Range(1, submittedRoute.Customers.Count)
                .Where(position => problem.CustomerById.ContainsKey(submittedRoute.Customers[position - 1]));
            int[] submittedCounts = [0, .. knownPositions];
            foreach (Reload reload in route.Reloads)
            {
                reload.After = submittedCounts[reload.After];
            }

            foreach (TakenBreak takenBreak in route.Breaks)
            {
                takenBreak.After = submittedCounts[takenBreak.After];
            }

            route.Customers.Clear();
            route.Customers.Add(submittedRoute.Customers);
        }
    }

    /// <summary>
    /// Finds the plan nearest to the ideal point, with both objectives scaled to the extent of the front. In a tie, the
    /// first plan wins. A feasible plan does not count if it serves fewer customers than the cheapest.
    /// </summary>
    private static int FindRecommendedIndex(IReadOnlyList<Evaluation> plans)
    {
        double[] costs = Normalise(plans, plan => plan.Cost);
        double[] imbalances = Normalise(plans, plan => plan.Imbalance);
        int maxUnserved = plans.MinBy(plan => plan.Cost)!.Unserved.Length;
        return Enumerable
            .Range(0, plans.Count)
            .Where(index => !plans[index].IsFeasible || plans[index].Unserved.Length <= maxUnserved)
            .MinBy(index => double.Hypot(costs[index], imbalances[index]));
    }

    /// <summary>Scales an objective to run from 0 to 1. All values are 0 if its extent is zero or infinite.</summary>
    private static double[] Normalise(IReadOnlyList<Evaluation> plans, Func<Evaluation, double> objective)
    {
        double min = plans.Min(objective);
        double max = plans.Max(objective);
        bool hasExtent = max > min && double.IsFinite(max);
        return [.. plans.Select(plan => hasExtent ? (objective(plan) - min) / (max - min) : 0)];
    }
}
