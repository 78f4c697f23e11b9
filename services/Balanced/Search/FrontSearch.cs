using Rumbo.Balanced.Model;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search;

/// <summary>
/// Searches for the rest of the Pareto front with many short annealing runs, in the manner of the ε-constraint method
/// (Haimes, Lasdon and Wismer 1971). Each run picks a target plan on the front, and looks for the cheapest plan whose
/// imbalance is under a limit somewhat below the target's. A <see cref="WorkloadPenalty"/> stands in for that limit.
/// <para>
/// Most runs start from a plan near the target. Some restart from scratch, possibly with quite different target
/// workloads, because better balanced plans may have another number of routes. From time to time, the routes of
/// different plans are also recombined by <see cref="RouteRecombination"/>.
/// </para>
/// </summary>
internal sealed class FrontSearch(SearchSpace space, ParallelAnnealer annealer)
{
    // The typical length of a run grows with the square root of the round's, so a longer round has both more runs and
    // longer ones. Runs are shorter on problems below the given size, and each thread gets a minimum number of them.
    private const double RunLengthFactor = 0.3;
    private const double CustomersForFullRunLength = 100;
    private const int MinRunsPerThread = 8;

    // The length of each run, as a multiple of the typical length.
    private const double MinRelativeLength = 0.5;
    private const double MaxRelativeLength = 2;
    private const double RestartRelativeLength = 1.5;

    // The probabilities that the target is the best balanced plan, or any plan. Otherwise a plan is more likely to be
    // drawn if the front has a large hole between it and the next plan.
    private const double BestBalancedTargetProbability = 0.15;
    private const double UniformTargetProbability = 0.35;

    // The probability that the limit is only just below the target's imbalance, and the margins by which it then is.
    private const double TightLimitProbability = 0.6;
    private const double TightLimitRelativeMargin = 1e-4;
    private const double TightLimitAbsoluteMargin = 2e-6;

    // Beyond the end of the front, a limit on the longest route is at least this fraction of the best known value.
    private const double MinLongestRouteFraction = 0.8;

    // The probability that a run starts from any plan of the front, and not from one near the target.
    private const double AnyStartProbability = 0.1;

    // Restarts and extra hot runs pay off only on small problems, so their probabilities are these rates divided by
    // the number of customers, within the given bounds.
    private const double RestartRate = 7;
    private const double MinRestartProbability = 0.02;
    private const double MaxRestartProbability = 0.3;
    private const double HotRunRate = 2.5;
    private const double HotRunRateAtBalancedEnd = 12;
    private const double MaxHotRunProbability = 0.5;

    // A restart may aim at workloads up to this multiple of the longest known one.
    private const double MaxRestartWorkloadFactor = 1.1;

    // The temperatures are multiples of the typical arc cost. In an extra hot run, they are higher by a factor.
    private const double MinStartTemperature = 0.2;
    private const double MaxStartTemperature = 2;
    private const double RestartTemperature = 3;
    private const double EndTemperature = 0.1;
    private const double HotRunFactor = 8;

    // The first weight of the penalty, as a multiple of what a route costs for one unit of workload.
    private const double MinRelativeWeight = 1;
    private const double MaxRelativeWeight = 20;

    // If the imbalance is the range, the interval of target workloads starts to drift towards the routes at a random
    // point up to this fraction of the run.
    private const double LatestRecentreStart = 0.5;

    // The fraction of a round between two recombinations of the pooled routes.
    private const double RecombinationInterval = 0.18;

    private readonly Rng random = annealer.Random;
    private readonly Budget budget = annealer.Budget;
    private readonly bool isRange = space.Problem.Balance == Balance.Range;

    // A number of stops is whole, so the ends of its target interval are whole as well, and do not drift.
    private readonly bool countsStops = space.Problem.Workload == Workload.Stops;

    private IReadOnlyList<SearchPlan> Front => annealer.Front.Points;

    /// <summary>Runs one round. The front must have at least one plan.</summary>
    /// <param name="iterations">The planned number of iterations, over all threads.</param>
    /// <param name="usesRestOfBudget">Whether to go on until the budget ends, however many iterations it has.</param>
    /// <param name="typicalArcCost">The scale of the temperatures.</param>
    public void Run(double iterations, bool usesRestOfBudget, double typicalArcCost)
    {
        long iterationsAtStart = budget.Iterations;
        double typicalRunLength = ComputeTypicalRunLength(iterations);
        long iterationsDone = 0;
        int nextRecombination = 1;

        while ((usesRestOfBudget || iterationsDone < iterations) && !budget.IsExhausted)
        {
            annealer.RunBatch(() => CreateTask(typicalRunLength, typicalArcCost));
            iterationsDone = budget.Iterations - iterationsAtStart;

            if (iterationsDone >= nextRecombination * RecombinationInterval * iterations)
            {
                annealer.RecombineRoutes(RecombinationInterval * iterations);
                nextRecombination++;
            }
        }
    }

    private double ComputeTypicalRunLength(double roundIterations)
    {
        double sizeFactor = Math.Min(1, space.CustomerCount / CustomersForFullRunLength);
        double length = RunLengthFactor * sizeFactor * Math.Sqrt(roundIterations * space.CustomerCount);
        return Math.Min(length, roundIterations / MinRunsPerThread / annealer.ThreadCount);
    }

    private AnnealingTask CreateTask(double typicalRunLength, double typicalArcCost)
    {
        int targetIndex = DrawTargetIndex();
        double imbalanceLimit = DrawImbalanceLimit(targetIndex);
        bool isRestart = DrawIsRestart();
        SearchPlan parent = DrawParent(targetIndex);
        WorkloadPenalty penalty = DrawPenalty(parent, imbalanceLimit, isRestart, typicalArcCost);
        (double startTemperature, double endTemperature) = DrawTemperatures(targetIndex, isRestart, typicalArcCost);

        double relativeLength = isRestart
            ? RestartRelativeLength
            : DrawLogUniform(MinRelativeLength, MaxRelativeLength);
        long iterations = (long)(typicalRunLength * relativeLength);
        double recentreFrom = isRange && !countsStops ? LatestRecentreStart * random.NextDouble() : 1;
        Route[] startRoutes = isRestart ? [] : parent.Routes;
        return new AnnealingTask(startRoutes, iterations, startTemperature, endTemperature, penalty, recentreFrom);
    }

    /// <summary>Chooses the plan of the front whose imbalance the run should beat.</summary>
    private int DrawTargetIndex()
    {
        double draw = random.NextDouble();
        if (draw < BestBalancedTargetProbability || Front.Count == 1)
        {
            return Front.Count - 1;
        }

        if (draw < BestBalancedTargetProbability + UniformTargetProbability)
        {
            return random.NextInt(Front.Count);
        }

        return DrawIndexByRoomForImprovement();
    }

    /// <summary>
    /// Draws a plan by roulette wheel. Its weight is the square root of the area between it and the next plan, which is
    /// the hypervolume that a new plan between the two could add.
    /// </summary>
    private int DrawIndexByRoomForImprovement()
    {
        var weights = new double[Front.Count - 1];
        for (int index = 0; index < weights.Length; index++)
        {
            double width = Front[index + 1].Cost - Front[index].Cost;
            double height = Front[index].Imbalance - Front[index + 1].Imbalance;
            weights[index] = Math.Sqrt(width * height);
        }

        double remainder = random.NextDouble() * weights.Sum();
        for (int index = 0; index < weights.Length - 1; index++)
        {
            remainder -= weights[index];
            if (remainder <= 0)
            {
                return index;
            }
        }

        return weights.Length - 1;
    }

    /// <summary>
    /// Draws a limit just below the target's imbalance, or anywhere between that and the next plan's.
    /// </summary>
    private double DrawImbalanceLimit(int targetIndex)
    {
        double targetImbalance = Front[targetIndex].Imbalance;
        if (random.NextDouble() < TightLimitProbability)
        {
            return (targetImbalance * (1 - TightLimitRelativeMargin)) - TightLimitAbsoluteMargin;
        }

        double limitBeyondFront = isRange ? 0 : targetImbalance * MinLongestRouteFraction;
        double minLimit = targetIndex + 1 < Front.Count ? Front[targetIndex + 1].Imbalance : limitBeyondFront;
        return double.Lerp(minLimit, targetImbalance, random.NextDouble());
    }

    private bool DrawIsRestart()
    {
        double probability = Math.Clamp(
            RestartRate / space.CustomerCount,
            MinRestartProbability,
            MaxRestartProbability
        );
        return random.NextDouble() < probability;
    }

    /// <summary>
    /// Chooses the plan that the run starts from. A restart takes only the scale of its penalty from it.
    /// </summary>
    private SearchPlan DrawParent(int targetIndex)
    {
        if (random.NextDouble() < AnyStartProbability)
        {
            return Front[random.NextInt(Front.Count)];
        }

        // This is one of the four plans around the stretch of the front between the target and the next plan.
        int index = targetIndex - 1 + random.NextInt(4);
        return Front[Math.Clamp(index, 0, Front.Count - 1)];
    }

    /// <summary>
    /// Turns a limit on the imbalance into an interval of target workloads, and draws the first weight.
    /// </summary>
    private WorkloadPenalty DrawPenalty(SearchPlan parent, double imbalanceLimit, bool isRestart, double typicalArcCost)
    {
        // A unit of workload is worth about what a route costs for it.
        double parentMaxWorkload = GetMaxWorkload(parent);
        double relativeWeight = DrawLogUniform(MinRelativeWeight, MaxRelativeWeight);
        double weightedRouteCost =
            relativeWeight * Math.Max(parent.RouteCost, typicalArcCost) / Math.Max(1, parent.Routes.Length);
        double weight = weightedRouteCost / Math.Max(parentMaxWorkload, 1e-9);
        imbalanceLimit = countsStops ? Math.Max(0, Math.Floor(imbalanceLimit)) : imbalanceLimit;
        if (!isRange)
        {
            return new WorkloadPenalty(double.NegativeInfinity, imbalanceLimit, weight);
        }

        // If the imbalance is the range, the limit gives only the width of the interval, and its position is drawn.
        double maxWorkload;
        if (isRestart && random.NextBool())
        {
            SearchPlan cheapestPlan = Front[0];
            double upperEnd = MaxRestartWorkloadFactor * Math.Max(parentMaxWorkload, GetMaxWorkload(cheapestPlan));
            maxWorkload = double.Lerp(cheapestPlan.MinWorkload, upperEnd, random.NextDouble());
        }
        else
        {
            maxWorkload = double.Lerp(parent.MinWorkload + imbalanceLimit, parentMaxWorkload, random.NextDouble());
        }

        maxWorkload = countsStops ? Math.Round(maxWorkload) : maxWorkload;
        return new WorkloadPenalty(maxWorkload - imbalanceLimit, maxWorkload, weight);
    }

    private (double Start, double End) DrawTemperatures(int targetIndex, bool isRestart, double typicalArcCost)
    {
        // Plans far along the front have dearer arcs than the cheapest plan, so they need higher temperatures.
        double costRatio = Front[targetIndex].RouteCost / Math.Max(Front[0].RouteCost, typicalArcCost);
        double arcCost = typicalArcCost * Math.Max(1, costRatio);

        // The best balanced plan can only be beaten by a plan of a different shape, so it gets more extra hot runs.
        double hotRunRate = targetIndex == Front.Count - 1 ? HotRunRateAtBalancedEnd : HotRunRate;
        bool isHotRun = random.NextDouble() < Math.Min(MaxHotRunProbability, hotRunRate / space.CustomerCount);
        double factor = isHotRun ? HotRunFactor : 1;

        double startTemperature = isRestart
            ? RestartTemperature
            : DrawLogUniform(MinStartTemperature, MaxStartTemperature);
        return (arcCost * startTemperature * factor, arcCost * EndTemperature * factor);
    }

    private double GetMaxWorkload(SearchPlan plan) => isRange ? plan.MinWorkload + plan.Imbalance : plan.Imbalance;

    private double DrawLogUniform(double min, double max) => min * Math.Pow(max / min, random.NextDouble());
}
