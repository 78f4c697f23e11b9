using Rumbo.Balanced.Exact;
using Rumbo.Balanced.Model;
using Rumbo.Balanced.Published;
using Rumbo.Balanced.Reporting;
using Rumbo.Balanced.Search;
using Rumbo.Common;
using Rumbo.Core.Search;
using Rumbo.Runtime.Proving;

namespace Rumbo.Balanced;

/// <summary>
/// Runs one solve. It looks for simple reasons why there is no plan, takes in the caller's initial plans, and then runs
/// the requested method, with a proof if the caller wants one.
/// </summary>
internal sealed class BalancedSolver(
    CheckedProblem problem,
    BalancedSolution? initialSolution,
    string method,
    MethodSettings settings
)
{
    // The share of the time that the infeasibility checks may use. It is limited because their shortest paths are slow
    // on a large matrix, and only serve to name the customers that cannot be reached.
    private const double InfeasibilityCheckShare = 0.3;

    public SolveOutcome Run(SolveContext context, ExactClient exact)
    {
        Budget checkBudget = context.Budget.CreateChild(InfeasibilityCheckShare);
        List<Violation> reasons = InfeasibilityChecks.FindReasons(problem, checkBudget);
        var incumbent = new Incumbent(problem, context.State, plans =>
            SolutionMessages.Create(problem, plans, settings.MaxPlans)
        );
        SolveOutcome outcome = reasons.Count > 0 ? SolveOutcome.Infeasible(reasons) : Solve(incumbent, context, exact);
        return incumbent.HasFeasiblePlan
            ? outcome
            : MissingPlan.Explain(problem, outcome, incumbent.BestInfeasible, context);
    }

    private SolveOutcome Solve(Incumbent incumbent, SolveContext context, ExactClient exact)
    {
        Plan? planToRepair = OfferInitialPlans(incumbent, context);
        if (problem.MaxRoutes == 0 || (problem.IsPlain && problem.CustomerCount == 1))
        {
            return SolveTrivialProblem(incumbent);
        }

        var space = new SearchSpace(problem);
        var autoSearch = new AutoSearch(space, planToRepair, incumbent);
        if (!problem.IsPlain)
        {
            return SolveWithoutProof(autoSearch, context);
        }

        Func<SolveContext, SolveOutcome> search = method switch
        {
            ScatterSearch.Name => new ScatterSearch(space, settings, incumbent).Run,
            Moamp.Name => new Moamp(space, settings, incumbent).Run,
            WeightedSum.Name => new WeightedSum(problem, settings.WeightedSumSolves, incumbent, exact).Run,
            _ => autoSearch.Run,
        };

        bool provesFront = method == MethodNames.Exact;
        bool sharesPlans = provesFront || method == MethodNames.Auto;
        var proof = new Proof(problem, incumbent, exact, provesFront, sharesPlans);

        // A problem that is too large for a model cannot be proven, so "exact" gives the search its full budget.
        bool fallsBackToAuto = provesFront && problem.CustomerCount > FlowModel.MaxCustomers;
        string effectiveMethod = fallsBackToAuto ? MethodNames.Auto : method;
        return new SearchAndProofRunner(effectiveMethod, search, proof.Run, autoSearch.ShortRunIterations).Run(context);
    }

    /// <summary>
    /// The bounds and the exact models assume a plain problem, and would prove false things about a fleet.
    /// </summary>
    private SolveOutcome SolveWithoutProof(AutoSearch autoSearch, SolveContext context)
    {
        if (context.WantsBound)
        {
            string fields = MethodSettings.DescribeFleetFields(problem);
            context.Warnings.Enqueue($"The answer has no bound, because the proofs cannot model {fields}.");
        }

        return autoSearch.Run(context);
    }

    /// <summary>
    /// Solves a problem that has only one possible plan, because it has no routes or one plain customer.
    /// </summary>
    private SolveOutcome SolveTrivialProblem(Incumbent incumbent)
    {
        incumbent.Offer(new Plan(problem.MaxRoutes == 0 ? [] : [new Route([0])]));
        return incumbent.HasFeasiblePlan
            ? SolveOutcome.Optimal
            : SolveOutcome.Infeasible(incumbent.ExplainMissingPlan());
    }

    /// <summary>
    /// Adds the caller's feasible plans to the front. If none is feasible, returns the first for the search to repair.
    /// </summary>
    private Plan? OfferInitialPlans(Incumbent incumbent, SolveContext context)
    {
        if (initialSolution is null)
        {
            return null;
        }

        IList<BalancedRoute>[] plans = SolutionMessages.ExtractPlans(initialSolution);
        Evaluation[] evaluations = Array.ConvertAll(plans, routes => Evaluator.Evaluate(problem, routes));
        context.AddWarnings(ViolationFactory.CreateRepairWarning(SolutionMessages.CollectViolations(evaluations)));
        incumbent.Offer(evaluations.Select(evaluation => evaluation.Plan));
        return incumbent.HasFeasiblePlan ? null : evaluations[0].Plan;
    }
}
