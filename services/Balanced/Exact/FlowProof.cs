using Rumbo.Balanced.Model;
using Rumbo.Core.Geometry;
using Rumbo.Runtime.Proving;

namespace Rumbo.Balanced.Exact;

/// <summary>
/// Finds the shortest plan within a limit on the imbalance with the <see cref="FlowModel"/>, for problems that have too
/// many routes to enumerate. The model is slightly relaxed, so its optimum may break a rule or the limit by a tiny
/// amount. Such a plan is excluded by a new row, and the model is solved again.
/// </summary>
internal sealed class FlowProof(CheckedProblem problem, ExactSession session, BalancedProofExchange exchange)
{
    // A matrix is safe if its largest entry is at most this multiple of its largest entry below Matrix.HugeEntry.
    private const double MaxEntryRatio = 1e4;

    private readonly FlowModel model = new(problem);
    private readonly bool areTimesInTenths = AreAllTimesInTenths(problem);

    /// <summary>
    /// Whether the problem's distances and times are near enough in size for a back end's tolerances. They are not if,
    /// for example, a matrix marks its missing roads with 1e9 beside real roads of length 1.
    /// </summary>
    public static bool IsNumericallySafe(CheckedProblem problem) =>
        IsWellScaled(problem.Travel.Distances) && IsWellScaled(problem.Travel.TimeBasis);

    /// <summary>
    /// Returns false if the back end could not finish. Otherwise the exchange then holds the shortest plan within the
    /// limit, if there is one.
    /// </summary>
    public bool TryProveShortest(double imbalanceLimit)
    {
        model.SetObjective(distanceWeight: 1, imbalanceWeight: 0);
        model.LimitImbalance(0, WidenLimit(imbalanceLimit));
        while (true)
        {
            Evaluation? startPlan = exchange.FindShortest(imbalanceLimit);
            (PlanStatus? status, Evaluation? optimum) = model.Solve(session, startPlan, exchange.Offer, OnBound);
            if (status == PlanStatus.Infeasible)
            {
                // If a plan is known, the back end is wrong. That is harmless only if no plan can be shorter.
                return exchange.FindShortest(imbalanceLimit) is null || exchange.ComputeCutoff(imbalanceLimit) == 0;
            }

            if (status != PlanStatus.Optimal)
            {
                return false;
            }

            bool beatsKnownPlans =
                optimum!.Cost < exchange.ComputeCutoff(imbalanceLimit) || exchange.FindShortest(imbalanceLimit) is null;
            if (!beatsKnownPlans)
            {
                return true;
            }

            // The optimum was offered, and yet it is shorter than every known plan within the limit. So it keeps a rule
            // or the limit only within the back end's tolerance. If it belongs on the front, it is already there.
            model.Exclude(optimum.Plan);
        }

        // Without a limit, only infeasible plans are excluded, so the model's bound holds for the whole problem.
        void OnBound(double bound)
        {
            if (double.IsInfinity(imbalanceLimit))
            {
                exchange.PublishBound(bound);
            }
        }
    }

    private static bool IsWellScaled(Distances distances) =>
        distances is not MatrixDistances { Matrix: var matrix }
        || matrix.MaxEntry <= MaxEntryRatio * matrix.MaxOrdinaryEntry;

    private static bool AreAllTimesInTenths(CheckedProblem problem)
    {
        IEnumerable<int> places = Enumerable.Range(0, problem.Places.Length);
        return problem.Requirements.All(place => IsInTenths(place.ServiceTime) && IsInTenths(place.WindowStart))
            && places.All(from => places.All(to => IsInTenths(problem.Travel.Duration(from, to))));
    }

    /// <summary>
    /// Whether a time is infinite, or a whole number of tenths that is small enough to be sure of that.
    /// </summary>
    private static bool IsInTenths(double time)
    {
        double tenths = 10 * time;
        return double.IsInfinity(time) || (time < 1e7 && Math.Abs(tenths - Math.Round(tenths)) < 1e-8);
    }

    /// <summary>Returns a limit for the model that no plan within the true limit can miss by a tolerance.</summary>
    private double WidenLimit(double imbalanceLimit)
    {
        if (!areTimesInTenths)
        {
            return imbalanceLimit + model.SafeTimeMargin;
        }

        // Every imbalance is then a whole number of tenths too. A limit halfway between two of them is far from the
        // back end's tolerance on both sides, and lets in no extra plan.
        double maxTenths = Math.Floor((10 * imbalanceLimit) + 1e-6);
        return (maxTenths + 0.5) / 10;
    }
}
