using Rumbo.Balanced.Model;

namespace Rumbo.Balanced.Search.Fleets;

/// <summary>
/// Makes the large changes to a fleet's plan that annealing does not find, because every step towards them costs more.
/// It makes room for pressing customers that are left out, and it frees vehicles whose fixed costs are high. Both use
/// runs that only try to place every customer, as in the fleet minimisation of Christiaens and Vanden Berghe (2020).
/// </summary>
internal sealed class FleetSizing(FleetSpace fleet, ParallelAnnealer annealer)
{
    // The shares of a round after which it stops making room for customers, and stops freeing vehicles.
    private const double CompletionShare = 0.15;
    private const double EliminationShare = 0.4;

    // Vehicles are freed only if their fixed costs are at least this multiple of what their routes cost otherwise.
    private const double MinFixedCostRatio = 0.75;

    // The length of the first run towards a goal, in iterations for each customer. Each further run is twice as long.
    private const double FirstRunWork = 20;

    // The temperatures are multiples of the typical arc cost.
    private const double CompletionTemperature = 1;
    private const double PolishStartTemperature = 0.5;
    private const double PolishEndTemperature = 0.05;
    private const double PolishWork = 3;

    /// <summary>Whether the cheapest plan spends so much on fixed costs that it must keep its few routes.</summary>
    public bool AreFixedCostsHigh
    {
        get
        {
            SearchPlan plan = annealer.Cheapest!;
            double fixedCosts = plan.Routes.Sum(route => fleet.Vehicles[route.Vehicle].FixedCost);
            return fixedCosts > 0 && fixedCosts >= MinFixedCostRatio * (plan.RouteCost - fixedCosts);
        }
    }

    /// <summary>Improves the annealer's cheapest plan in the first part of a round.</summary>
    public void Run(RoundProgress round, double arcCost)
    {
        if (annealer.Cheapest!.ViolationCount > 0 || fleet.IsOverloaded)
        {
            return;
        }

        bool isComplete =
            annealer.Cheapest.Cost == annealer.Cheapest.RouteCost
            || TryComplete(annealer.Cheapest.Routes, int.MaxValue, round, CompletionShare, arcCost);
        while (isComplete && AreFixedCostsHigh && CouldDoWithOneRouteLess(annealer.Cheapest))
        {
            Route[] routes = annealer.Cheapest.Routes;
            Route smallest = routes.Where(IsFreeToGo).MinBy(route => route.Stops.Length)!;
            Route[] otherRoutes = Array.FindAll(routes, route => !ReferenceEquals(route, smallest));
            isComplete =
                TryComplete(otherRoutes, otherRoutes.Length, round, EliminationShare, arcCost)
                && annealer.Cheapest.Routes.Length < routes.Length;
        }
    }

    /// <summary>
    /// Half of the time, takes away one of the vehicles that a plan uses, so that a run has to find another mix of
    /// kinds. Returns the count of each kind that remains, or null to leave the fleet as it is.
    /// </summary>
    public int[]? DrawSmallerFleet(SearchPlan plan)
    {
        Route[] routes = Array.FindAll(plan.Routes, IsFreeToGo);
        if (fleet.Vehicles.Length == 1 || routes.Length == 0 || annealer.Random.NextBool())
        {
            return null;
        }

        int kind = routes[annealer.Random.NextInt(routes.Length)].Vehicle;
        var usedCounts = plan.Routes.CountBy(route => route.Vehicle).ToDictionary();
        int[] counts = Array.ConvertAll(fleet.Vehicles, vehicle => vehicle.Count);
        counts[kind] = usedCounts[kind] - 1;

        // The vehicle can go only if one of another kind is free to take its place.
        bool hasReplacement = counts.Index().Any(entry => entry.Item > usedCounts.GetValueOrDefault(entry.Index));
        return hasReplacement ? counts : null;
    }

    private bool IsFreeToGo(Route route) => fleet.Vehicles[route.Vehicle].Pinned.Length == 0;

    private bool CouldDoWithOneRouteLess(SearchPlan plan)
    {
        int routeCount = plan.Routes.Length - 1;
        return routeCount >= Math.Max(1, fleet.Problem.MinVehicles)
            && plan.Routes.Any(IsFreeToGo)
            && fleet.CanCarry(plan.Routes.SelectMany(route => route.Stops), routeCount);
    }

    /// <summary>
    /// Tries to serve every pressing customer with a number of routes, until a share of the round is used. A plan that
    /// does so is polished briefly, so that its cost can be compared with that of the cheapest plan.
    /// </summary>
    private bool TryComplete(Route[] routes, int maxRouteCount, RoundProgress round, double share, double arcCost)
    {
        int customerCount = fleet.Customers.Length;
        double iterations = FirstRunWork * customerCount;
        while (round.Fraction < share && !annealer.Budget.IsExhausted)
        {
            double iterationsLeft = (share - round.Fraction) * round.Iterations / annealer.ThreadCount;
            double temperature = CompletionTemperature * arcCost;
            var task = new AnnealingTask(
                routes,
                1 + (long)Math.Min(iterations, iterationsLeft),
                temperature,
                temperature
            )
            {
                MaxRouteCount = maxRouteCount,
                OnlyCompletes = true,
            };
            AnnealingResult[] results = annealer.RunBatch(() => task);
            if (Array.Find(results, result => result.IsComplete) is { } success)
            {
                var polish = new AnnealingTask(
                    success.Last.Routes,
                    (long)(PolishWork * customerCount),
                    PolishStartTemperature * arcCost,
                    PolishEndTemperature * arcCost
                );
                annealer.RunBatch(() => polish);
                return true;
            }

            routes = results[0].Last.Routes;
            iterations *= 2;
        }

        return false;
    }
}
