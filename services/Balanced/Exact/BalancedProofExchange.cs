using Rumbo.Balanced.Model;
using Rumbo.Common;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Exact;

/// <summary>
/// Connects the proof to the search that runs beside it. The proof reads the best known plans here, and hands over the
/// plans and bounds that it finds. It differs from the other families' exchanges in that it works on a whole front.
/// </summary>
/// <param name="problem">The problem being solved.</param>
/// <param name="incumbent">The front of the search.</param>
/// <param name="state">Receives the bounds.</param>
/// <param name="sharesPlans">
/// Whether the proof's plans may join the answer. This is false when the answer must be a published method's own front.
/// </param>
internal sealed class BalancedProofExchange(
    CheckedProblem problem,
    Incumbent incumbent,
    SolveState state,
    bool sharesPlans
)
{
    // A plan counts as shorter only by this fraction, which is well within the gap that counts as optimal.
    private const double RelativeMargin = 1e-7;

    private readonly Incumbent proofIncumbent = sharesPlans
        ? incumbent
        : new Incumbent(problem, new SolveState(), createSolution: _ => new BalancedSolution());

    /// <summary>Finds the shortest known plan within a limit on the imbalance, or null if there is none.</summary>
    public Evaluation? FindShortest(double imbalanceLimit)
    {
        IEnumerable<Evaluation> knownPlans = proofIncumbent.Plans.Concat(incumbent.Plans);
        return knownPlans.Where(plan => plan.Imbalance <= imbalanceLimit).MinBy(plan => plan.Cost);
    }

    /// <summary>
    /// Computes the distance that a plan within this limit must be below to improve on the known plans.
    /// </summary>
    public double ComputeCutoff(double imbalanceLimit)
    {
        if (FindShortest(imbalanceLimit) is not { } shortest)
        {
            // Any plan is an improvement, and every plan is shorter than this.
            return (4.0 * problem.CustomerCount * problem.Travel.Distances.MaxDistance) + 1;
        }

        double margin = Math.Max(RelativeMargin * shortest.Cost, Feasibility.Tolerance / 2);
        return shortest.Cost - Math.Min(shortest.Cost, margin);
    }

    public void Offer(Plan plan) => proofIncumbent.Offer(plan);

    /// <summary>Publishes that no feasible plan is shorter than this, whatever its imbalance.</summary>
    public void PublishBound(double bound) => state.PublishBound(bound);
}
