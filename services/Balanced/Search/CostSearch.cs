using Rumbo.Balanced.Model;
using Rumbo.Balanced.Search.Fleets;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search;

/// <summary>
/// Searches for the cheapest plan, whatever its imbalance. With few iterations it anneals the best known plan once.
/// With more, it first fills an elite pool by annealing several plans from scratch. It then creates offspring that take
/// some neighbouring routes from one parent and the rest from another (selective route exchange, Nagata and Kobayashi
/// 2010), and anneals each briefly. The pool is kept from one round to the next. For a fleet problem, each round begins
/// with <see cref="FleetSizing"/>.
/// </summary>
internal sealed class CostSearch(SearchSpace space, ParallelAnnealer annealer)
{
    // All temperatures are multiples of the typical arc cost. These are for the runs that feed the elite pool.
    private const double RestartTemperature = 3;
    private const double OffspringTemperature = 0.4;
    private const double EndTemperature = 0.08;

    // A single run starts only as hot as it has iterations to recover from: this factor times the square root of each
    // thread's iterations per customer, and at most the temperature of a restart.
    private const double SingleRunTemperatureFactor = 0.05;
    private const double SingleRunEndTemperature = 0.05;
    private const int SingleRunStages = 24;

    // The rules of a fleet put higher barriers between good plans, and so do fixed costs. All temperatures are then
    // higher by one of these factors.
    private const double FleetTemperatureFactor = 2;
    private const double FixedCostTemperatureFactor = 3;

    // A run starts with this factor on the penalties of optional customers. In a single run, the factor has come down
    // to 1 after this share of the round.
    private const double StartPenaltyFactor = 2;
    private const double PenaltyFactorShare = 0.6;

    // For this share of a single run, no vehicle is larger than the size that seems to suit the problem best.
    private const double SmallVehicleShare = 0.6;

    // The share of a round that goes to restarts from scratch. The rest goes to offspring.
    private const double RestartShare = 0.6;

    // The length of a restart grows with the square root of the round's, so a longer round has both more restarts and
    // longer ones. A restart is worthwhile only with a minimum of iterations for each pair of customers.
    private const double RestartLengthFactor = 6;
    private const double MinRestartIterationsPerPair = 3;

    private const double OffspringIterationsPerCustomer = 40;
    private const int ElitePoolSize = 12;

    // Two plans are similar if they differ in at most this many edges for each customer.
    private const double SimilarityThreshold = 0.1;

    // In the typical arc cost, no arc counts for more than this multiple of the upper quartile.
    private const double OutlierFactor = 10;

    private readonly FleetSizing? fleetSizing = space.Fleet is null ? null : new(space.Fleet, annealer);
    private readonly double temperatureFactor = space.Fleet switch
    {
        null => 1,
        { HasFixedCosts: true } => FixedCostTemperatureFactor,
        _ => FleetTemperatureFactor,
    };

    private readonly Rng random = annealer.Random;
    private readonly Budget budget = annealer.Budget;
    private readonly ElitePool<SearchPlan> elitePool = new(ElitePoolSize, (plan, member) => plan.IsCheaperThan(member));

    /// <summary>Runs one round.</summary>
    /// <param name="iterations">The planned number of iterations, over all threads.</param>
    /// <param name="usesRestOfBudget">Whether to go on until the budget ends, however many iterations it has.</param>
    public void Run(double iterations, bool usesRestOfBudget)
    {
        var round = new RoundProgress(budget, iterations, usesRestOfBudget);
        double arcCost = ComputeTypicalArcCost() * temperatureFactor;
        if (fleetSizing is not null)
        {
            fleetSizing.Run(round, arcCost);
            round = round.CreateRest();
            iterations = round.Iterations;
        }

        int customerCount = space.CustomerCount;
        double restartIterations = Math.Max(
            RestartLengthFactor * Math.Sqrt(iterations * customerCount),
            MinRestartIterationsPerPair * customerCount * customerCount
        );

        bool isTooShortForRestarts = restartIterations * Math.Max(2, annealer.ThreadCount) > RestartShare * iterations;
        if (isTooShortForRestarts || annealer.Cheapest!.ViolationCount > 0)
        {
            AnnealCheapestPlan(round, arcCost);
            return;
        }

        // A plan from scratch would need more vehicles than the cheapest plan has come down to.
        var restart = new AnnealingTask(
            fleetSizing is { AreFixedCostsHigh: true } ? annealer.Cheapest.Routes : [],
            (long)restartIterations,
            RestartTemperature * arcCost,
            EndTemperature * arcCost
        )
        {
            StartPenaltyFactor = StartPenaltyFactor,
        };
        while (round.Fraction < RestartShare && !budget.IsExhausted)
        {
            AddToElitePool(annealer.RunBatch(() => restart).Select(result => result.Cheapest));
        }

        AddToElitePool([annealer.Cheapest]);
        while (round.Fraction < 1 && !budget.IsExhausted)
        {
            AnnealingResult[] results = annealer.RunBatch(() => CreateOffspringTask(arcCost));
            AddToElitePool(results.Select(result => result.Cheapest));
        }
    }

    /// <summary>
    /// Computes the mean cost of driving between consecutive stops in the cheapest plan. Every temperature is a
    /// multiple of it, so the search behaves the same in any unit of cost.
    /// </summary>
    public double ComputeTypicalArcCost()
    {
        IEnumerable<double> stopArcCosts = annealer.Cheapest!.Routes.SelectMany(route =>
            route.Stops.Zip(route.Stops.Skip(1), (from, to) => PriceArc(route.Vehicle, from, to))
        );
        double[] costs = SelectOrdinaryCosts(stopArcCosts);
        if (costs.Length < 2)
        {
            IEnumerable<int> customers = Enumerable.Range(0, space.CustomerCount);
            costs = SelectOrdinaryCosts(customers.Select(customer => PriceArc(vehicleIndex: 0, space.Depot, customer)));
        }

        if (costs.Length == 0)
        {
            return 1;
        }

        // A few huge arcs must not set the scale.
        Array.Sort(costs);
        double maxCost = OutlierFactor * costs[costs.Length * 3 / 4];
        return costs.Average(cost => Math.Min(cost, maxCost));
    }

    /// <summary>
    /// Counts the edges between two customers of a plan that another plan, given by its successors, lacks. This is the
    /// broken-pairs distance.
    /// </summary>
    private static int CountBrokenPairs(SearchPlan plan, int[] successors)
    {
        int count = 0;
        foreach ((int[] stops, _) in plan.Routes)
        {
            for (int position = 1; position < stops.Length; position++)
            {
                int from = stops[position - 1];
                int to = stops[position];
                bool joinsCustomers = Math.Max(from, to) < successors.Length;
                if (joinsCustomers && successors[from] != to && successors[to] != from)
                {
                    count++;
                }
            }
        }

        return count;
    }

    private double PriceArc(int vehicleIndex, int from, int to)
    {
        if (space.Fleet?.Vehicles[vehicleIndex] is not { } vehicle)
        {
            return space.GetArc(from, to).Distance;
        }

        Arc arc = vehicle.GetArc(from, to);
        return vehicle.PriceTravel(arc.Distance, arc.Time) + (vehicle.DurationCost * arc.Time);
    }

    private double[] SelectOrdinaryCosts(IEnumerable<double> costs) =>
        [.. costs.Where(cost => cost > 0 && cost < space.MissingRoadThreshold)];

    /// <summary>
    /// Spends the round on one cooling schedule that starts from the cheapest plan. The schedule is cut into stages,
    /// after each of which all threads continue from the best of their plans.
    /// </summary>
    private void AnnealCheapestPlan(RoundProgress round, double arcCost)
    {
        double iterationsPerCustomer = round.Iterations / annealer.ThreadCount / space.CustomerCount;
        double startTemperature = Math.Clamp(
            SingleRunTemperatureFactor * Math.Sqrt(iterationsPerCustomer),
            SingleRunEndTemperature,
            RestartTemperature
        );

        SearchPlan current = annealer.Cheapest!;
        int[]? suitableCounts = space.Fleet is null
            ? null
            : VehicleSizeEstimate.CountSuitableVehicles(space.Fleet, current);
        double progress = round.Fraction;
        while (progress < 1 && !budget.IsExhausted)
        {
            double stageShare = Math.Min(1.0 / SingleRunStages, 1 - progress);
            double stageIterations = round.UsesRestOfBudget
                ? annealer.IterationsLeft * stageShare / (1 - progress)
                : stageShare * round.Iterations;
            long iterationsPerThread = 1 + (long)(stageIterations / annealer.ThreadCount);
            var stage = new AnnealingTask(
                current.Routes,
                iterationsPerThread,
                ComputeTemperature(progress),
                ComputeTemperature(progress + stageShare)
            )
            {
                StartPenaltyFactor = ComputePenaltyFactor(progress),
                EndPenaltyFactor = ComputePenaltyFactor(progress + stageShare),
                VehicleCounts = progress < SmallVehicleShare ? suitableCounts : null,
            };

            IEnumerable<SearchPlan> lastPlans = annealer.RunBatch(() => stage).Select(result => result.Last);
            current = lastPlans.Aggregate((best, candidate) => candidate.IsCheaperThan(best) ? candidate : best);
            progress = round.Fraction;
        }

        static double ComputePenaltyFactor(double fraction) =>
            double.Lerp(StartPenaltyFactor, 1, Math.Min(1, fraction / PenaltyFactorShare));

        double ComputeTemperature(double fraction)
        {
            double cooling = Math.Pow(SingleRunEndTemperature / startTemperature, Math.Min(1, fraction));
            return arcCost * startTemperature * cooling;
        }
    }

    private AnnealingTask CreateOffspringTask(double arcCost)
    {
        // The nested draw makes a better plan more likely to be the main parent.
        SearchPlan mainParent = elitePool[random.NextInt(1 + random.NextInt(elitePool.Count))];
        SearchPlan donor = elitePool[random.NextInt(elitePool.Count)];
        Route[] offspring = Crossover(mainParent, donor);

        long iterations = (long)(OffspringIterationsPerCustomer * space.CustomerCount);
        double startTemperature = OffspringTemperature * arcCost * (0.5 + random.NextDouble());
        return new AnnealingTask(offspring, iterations, startTemperature, EndTemperature * arcCost)
        {
            VehicleCounts = fleetSizing?.DrawSmallerFleet(mainParent),
        };
    }

    /// <summary>
    /// Takes the donor's routes that pass nearest to a random customer, in place of as many routes of the main parent:
    /// those that overlap them most. The annealer repairs the result, since it skips repeated visits when it loads a
    /// plan and then inserts the missing customers.
    /// </summary>
    private Route[] Crossover(SearchPlan mainParent, SearchPlan donor)
    {
        int centre = random.NextInt(space.CustomerCount);
        int routeCount = 1 + random.NextInt(1 + (donor.Routes.Length / 2));
        Route[] donatedRoutes = [.. donor.Routes.OrderBy(MeasureDistanceFromCentre).Take(routeCount)];
        HashSet<int> donatedCustomers =
        [
            .. donatedRoutes.SelectMany(route => route.Stops).Where(space.Problem.IsCustomer),
        ];
        IEnumerable<Route> keptRoutes = mainParent.Routes.OrderBy(MeasureOverlap).SkipLast(donatedRoutes.Length);
        return [.. donatedRoutes, .. keptRoutes];

        double MeasureDistanceFromCentre(Route route) =>
            route.Stops.Min(customer => space.GetArc(centre, customer).Distance);

        double MeasureOverlap(Route route) => (double)route.Stops.Count(donatedCustomers.Contains) / route.Stops.Length;
    }

    private void AddToElitePool(IEnumerable<SearchPlan> plans)
    {
        double maxBrokenPairs = SimilarityThreshold * space.CustomerCount;
        var successors = new int[space.CustomerCount];
        foreach (SearchPlan plan in plans)
        {
            plan.WriteSuccessors(successors);
            elitePool.Offer(plan, isSimilar: member => CountBrokenPairs(member, successors) <= maxBrokenPairs);
        }
    }
}
