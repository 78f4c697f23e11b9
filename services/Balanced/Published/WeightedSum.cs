using Rumbo.Balanced.Exact;
using Rumbo.Balanced.Model;
using Rumbo.Balanced.Search;
using Rumbo.Common;
using Rumbo.Core.Search;
using Rumbo.Runtime.Proving;

namespace Rumbo.Balanced.Published;

/// <summary>
/// The method "weighted-sum" of De Santiago Badillo (2011). It solves the <see cref="FlowModel"/> for the distance
/// alone, then for the imbalance alone, and then for normalised weighted sums with a rising weight on the distance. A
/// plan inside the convex hull of the front is not optimal for any weights, so the method can miss it. One iteration is
/// one solve, and the solves share the time equally.
/// </summary>
internal sealed class WeightedSum(CheckedProblem problem, int requestedSolves, Incumbent incumbent, ExactClient exact)
{
    public const string Name = MethodNames.WeightedSum;

    private readonly int solveCount = problem.Balance == Balance.None ? 1 : requestedSolves;

    public SolveOutcome Run(SolveContext context)
    {
        using ExactSession session = exact.OpenSession(context);
        Budget budget = context.Budget;
        var model = new FlowModel(problem);
        incumbent.Offer(GreedyConstruction.Build(problem));

        double minImbalance = 0;
        bool areAllProven = true;
        for (int solve = 0; solve < solveCount && !budget.IsExhausted; solve++)
        {
            context.State.Phase = $"solve {solve + 1} of {solveCount}";
            Evaluation[] front = incumbent.Plans;
            WeightedObjective objective = CreateObjective(solve, front);
            model.SetObjective(objective.DistanceCoefficient, objective.ImbalanceCoefficient);
            model.LimitImbalance(minImbalance, double.PositiveInfinity);

            Evaluation? startPlan = front.MinBy(objective.Evaluate);
            TimeSpan timeLimit = budget.TimeLeft / (solveCount - solve);
            (PlanStatus? status, Evaluation? optimum) = model.Solve(
                session,
                startPlan,
                onPlan: plan => incumbent.Offer(plan),
                onBound: _ => { },
                timeLimit
            );
            budget.AddIterations(1);
            if (status == PlanStatus.Infeasible && front.Length == 0)
            {
                return SolveOutcome.Infeasible([InfeasibilityChecks.CreateNoPlanReason()]);
            }

            // As the weight on distance rises, the optimal imbalance cannot fall. So a proven optimum gives a lower
            // limit for the later solves, but a plan that is merely the best found does not.
            bool isProven = status == PlanStatus.Optimal && optimum is not null;
            if (isProven && solve > 0 && front.Length > 1)
            {
                minImbalance = optimum!.Imbalance;
            }

            areAllProven &= isProven;
        }

        if (!areAllProven)
        {
            budget.Stop(StopReason.TimeLimit);
        }

        return SolveOutcome.Unproven(incumbent.ExplainMissingPlan());
    }

    private WeightedObjective CreateObjective(int solve, Evaluation[] front)
    {
        double distanceWeight = solve == 0 ? 1 : (solve - 1.0) / (solveCount - 1);

        // The first two solves find the ends of the front, whose extent then normalises the objectives.
        if (solve < 2 || front.Length < 2)
        {
            return new WeightedObjective(distanceWeight, DistanceExtent: 1, ImbalanceExtent: 1);
        }

        double distanceExtent = front[^1].Cost - front[0].Cost;
        double imbalanceExtent = front[0].Imbalance - front[^1].Imbalance;
        return new WeightedObjective(distanceWeight, distanceExtent, imbalanceExtent);
    }

    /// <summary>A sum of both objectives, each divided by its extent, with weights that add up to 1.</summary>
    private sealed record WeightedObjective(double DistanceWeight, double DistanceExtent, double ImbalanceExtent)
    {
        public double DistanceCoefficient => DistanceWeight / DistanceExtent;

        public double ImbalanceCoefficient => (1 - DistanceWeight) / ImbalanceExtent;

        public double Evaluate(Evaluation plan)
        {
            double distanceTerm = DistanceWeight * plan.Cost / DistanceExtent;
            double imbalanceTerm = (1 - DistanceWeight) * plan.Imbalance / ImbalanceExtent;
            return distanceTerm + imbalanceTerm;
        }
    }
}
