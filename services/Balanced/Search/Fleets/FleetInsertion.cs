using System.Runtime.CompilerServices;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search.Fleets;

/// <summary>
/// The cheapest insertion for a fleet problem. A request can go on a new route with any free vehicle, at a position on
/// a used route, or on a new trip of such a route. These are compared by estimates. The best is then made and checked
/// exactly, and if it breaks a rule after all, it is undone and the next best is tried.
/// </summary>
internal sealed class FleetInsertion : CheapestInsertion
{
    // The number of insertions that are tried for one request before it counts as fitting nowhere.
    private const int MaxAttempts = 12;

    // Unless a pressing request fits nowhere else, no scan of whole routes takes more than this many.
    private const int MaxRoutesScanned = 24;

    // A penalty is pressing if it is this many times the cost of a route for its request alone.
    private const double PressingPenaltyFactor = 2;

    private readonly FleetSpace fleet;
    private readonly LinkedPlan plan;
    private readonly Rng random;
    private readonly InsertionPricer pricer;
    private readonly PositionScanner<Rules> scanner;
    private readonly ShipmentInsertion shipments;
    private readonly TripInsertion trips;
    private readonly OwnRoute?[] ownRoutes;

    // The best insertion so far for the current request, and the cost that another must beat.
    private Insertion best;
    private double bestCost;

    public FleetInsertion(SearchSpace space, LinkedPlan plan, Rng random)
    {
        this.plan = plan;
        this.random = random;
        fleet = space.Fleet!;
        pricer = new InsertionPricer(fleet, plan);
        scanner = new PositionScanner<Rules>(space, plan, random, new Rules(pricer));
        shipments = new ShipmentInsertion(space, plan, pricer, random);
        ownRoutes = new OwnRoute?[space.CustomerCount];
        trips = new TripInsertion(fleet, plan, pricer);
    }

    public override void Reset()
    {
        scanner.Reset();
        shipments.Blinks = true;
    }

    public override bool TryInsert(
        int customer,
        in WorkloadPenalty penalty,
        ReadOnlySpan<int> removalPoints,
        bool prefersNewRoute = false,
        double maxCost = double.PositiveInfinity
    )
    {
        OwnRoute ownRoute = GetOwnRoute(customer);
        pricer.Start(customer, penalty);
        for (int attempt = 0; attempt < MaxAttempts; attempt++)
        {
            StartChoice(double.PositiveInfinity);
            if (prefersNewRoute || plan.MissingRouteCount > 0)
            {
                ChooseNewRouteOrTrip(customer, isRandom: prefersNewRoute);
            }

            if (best.IsNone)
            {
                StartChoice(maxCost);
                ConsiderNewRoutes(customer, ownRoute, penalty);
                ConsiderUsedRoutes(customer, penalty, removalPoints, mayGiveUp: !IsPressing(customer));
            }

            if (best.IsNone || TryApply(customer))
            {
                return !best.IsNone;
            }
        }

        return false;
    }

    /// <summary>
    /// Inserts a request on a new route or at any position of the given routes, and returns whether it could. This
    /// needs no neighbour lists. If it gives up before it has tried every position that might fit, the result is null.
    /// </summary>
    public bool? TryInsertOn(int request, ReadOnlySpan<int> routes, double maxCost)
    {
        pricer.Start(request, workloadPenalty: default);
        for (int attempt = 0; attempt < MaxAttempts; attempt++)
        {
            StartChoice(maxCost);
            ConsiderNewRoutes(request);
            if (fleet.GetDelivery(request) != LinkedPlan.None)
            {
                shipments.Start(request, bestCost);
                shipments.ScanRoutes(routes);
                Consider(shipments.Best, shipments.BestCost);
            }
            else
            {
                scanner.Start(best.After, bestCost);
                scanner.ScanRoutes(request, routes, penalty: default);
                ConsiderScannedPosition();
                ConsiderNewTrips(request, routes);
            }

            if (best.IsNone || TryApply(request))
            {
                return !best.IsNone;
            }
        }

        return null;
    }

    /// <summary>
    /// Whether a request must be served, or has a penalty so high that it is served wherever it fits. A request that no
    /// vehicle could serve even alone is not pressing, unless it must be served.
    /// </summary>
    public override bool IsPressing(int customer)
    {
        double penalty = fleet.Penalties[customer];
        if (double.IsInfinity(penalty))
        {
            return true;
        }

        double ownRouteCost = GetOwnRoute(customer).Cost;
        return double.IsFinite(ownRouteCost)
            && penalty >= Math.Min(PressingPenaltyFactor * ownRouteCost, fleet.Problem.MaxRouteCosts);
    }

    /// <summary>
    /// Returns the cheapest route for a request alone, whether or not its vehicle is free. The first call for a request
    /// restarts the pricer.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private OwnRoute GetOwnRoute(int request) => ownRoutes[request] ??= FindOwnRoute(request);

    private OwnRoute FindOwnRoute(int request)
    {
        pricer.Start(request, workloadPenalty: default);
        var cheapest = new OwnRoute(Vehicle: 0, double.PositiveInfinity);
        foreach (SearchVehicle vehicle in fleet.Vehicles)
        {
            if (vehicle.Count > 0 && pricer.TryPriceNewRoute(request, vehicle, cheapest.Cost, out double cost))
            {
                cheapest = new OwnRoute(vehicle.Index, cost);
            }
        }

        return cheapest;
    }

    private void StartChoice(double maxCost)
    {
        best = Insertion.None;
        bestCost = maxCost;
    }

    private void Consider(in Insertion insertion, double cost)
    {
        if (!insertion.IsNone && cost < bestCost)
        {
            best = insertion;
            bestCost = cost;
        }
    }

    private void ConsiderUsedRoutes(
        int request,
        in WorkloadPenalty penalty,
        ReadOnlySpan<int> removalPoints,
        bool mayGiveUp
    )
    {
        if (fleet.GetDelivery(request) != LinkedPlan.None)
        {
            shipments.Start(request, bestCost);
            shipments.ScanPromisingRoutes(removalPoints);
            if (shipments.Best.IsNone && (!mayGiveUp || plan.UsedRouteCount <= MaxRoutesScanned))
            {
                shipments.ScanRoutes(plan.UsedRoutes);
            }

            Consider(shipments.Best, shipments.BestCost);
            return;
        }

        scanner.Start(best.After, bestCost);
        scanner.Scan(request, penalty, removalPoints, mayGiveUp);
        ConsiderScannedPosition();
        if (fleet.HasReloads && bestCost > EstimateTripCost(request))
        {
            ConsiderNewTrips(request, best.IsNone ? plan.UsedRoutes : DrawRoutes(MaxRoutesScanned));
        }
    }

    /// <summary>Estimates on the low side what a trip of its own would cost a customer.</summary>
    private double EstimateTripCost(int customer) => fleet.MinDistanceCost * fleet.DepotDistances[customer];

    /// <summary>Chooses a new route or a new trip, whatever it costs, so that other customers can join it.</summary>
    private void ChooseNewRouteOrTrip(int request, bool isRandom)
    {
        if (isRandom && fleet.HasReloads && fleet.GetDelivery(request) == LinkedPlan.None && random.NextBool())
        {
            ConsiderNewTrips(request, DrawRoutes(maxCount: 1));
        }

        if (isRandom && best.IsNone)
        {
            ConsiderNewRoute(request, fleet.Vehicles[random.NextInt(fleet.Vehicles.Length)]);
        }

        if (best.IsNone)
        {
            ConsiderNewRoutes(request);
        }
    }

    private ReadOnlySpan<int> DrawRoutes(int maxCount)
    {
        ReadOnlySpan<int> routes = plan.UsedRoutes;
        return routes.Length <= maxCount
            ? routes
            : routes.Slice(random.NextInt(routes.Length - maxCount + 1), maxCount);
    }

    /// <summary>
    /// Tries the other vehicles only if the one that is known to be cheapest might not be the best choice.
    /// </summary>
    private void ConsiderNewRoutes(int request, OwnRoute ownRoute, in WorkloadPenalty penalty)
    {
        if (plan.EmptyRouteDepot == LinkedPlan.None || ownRoute.Cost >= bestCost)
        {
            return;
        }

        if (
            plan.Fleet!.IsAvailable(fleet.Vehicles[ownRoute.Vehicle])
            && !penalty.IsActive
            && pricer.Rejected.Count == 0
        )
        {
            Consider(new Insertion(plan.EmptyRouteDepot, ownRoute.Vehicle, DeliveryAfter: request), ownRoute.Cost);
        }
        else
        {
            ConsiderNewRoutes(request);
        }
    }

    private void ConsiderNewRoutes(int request)
    {
        foreach (SearchVehicle vehicle in fleet.Vehicles)
        {
            ConsiderNewRoute(request, vehicle);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ConsiderNewRoute(int request, SearchVehicle vehicle)
    {
        if (!plan.Fleet!.IsAvailable(vehicle) || plan.EmptyRouteDepot == LinkedPlan.None)
        {
            return;
        }

        var insertion = new Insertion(plan.EmptyRouteDepot, vehicle.Index, DeliveryAfter: request);
        if (pricer.TryPriceNewRoute(request, vehicle, bestCost, out double cost) && !pricer.IsRejected(insertion))
        {
            Consider(insertion, cost);
        }
    }

    private void ConsiderScannedPosition()
    {
        int after = scanner.BestAfter;
        if (after != best.After)
        {
            Consider(new Insertion(after, pricer.GetVehicle(plan.Nodes[after].Route).Index), scanner.BestCost);
        }
    }

    private void ConsiderNewTrips(int customer, ReadOnlySpan<int> routes)
    {
        if (fleet.HasReloads)
        {
            trips.Scan(customer, routes, bestCost);
            Consider(trips.Best, trips.BestCost);
        }
    }

    /// <summary>Makes the best insertion. If its route then breaks a rule, this undoes it and returns false.</summary>
    private bool TryApply(int request)
    {
        int changeCount = plan.ChangeCount;
        int route = plan.Nodes[best.After].Route;
        if (plan.Fleet!.Routes[route].Vehicle.Index != best.Vehicle)
        {
            plan.ChangeVehicle(route, fleet.Vehicles[best.Vehicle]);
        }

        plan.Insert(request, best.After);
        int delivery = fleet.GetDelivery(request);
        if (delivery != LinkedPlan.None)
        {
            plan.Insert(delivery, best.DeliveryAfter);
        }

        // The reload follows a new first trip, and comes before any other.
        if (best.ReloadDepot != LinkedPlan.None)
        {
            plan.InsertReload(best.ReloadDepot, plan.IsStop(best.After) ? best.After : request);
        }

        plan.Refresh();
        if (!plan.Routes[route].IsInfeasible)
        {
            return true;
        }

        if (delivery != LinkedPlan.None && ReloadRepair.TryRepair(fleet, plan, request, delivery))
        {
            return true;
        }

        plan.Rollback(changeCount);
        pricer.Rejected.Add(best);
        return false;
    }

    /// <summary>The index of a kind of vehicle, and the cost of its route. That is infinite if no kind fits.</summary>
    private readonly record struct OwnRoute(int Vehicle, double Cost);

    /// <summary>Passes the scanner's questions on to the pricer.</summary>
    private readonly struct Rules(InsertionPricer pricer) : IPositionRules
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool CanJoin(int route, int customer) => pricer.CanJoin(route, customer);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryPrice(
            int customer,
            int after,
            int route,
            in WorkloadPenalty penalty,
            double maxCost,
            out double cost
        ) => pricer.TryPricePosition(customer, after, route, maxCost, out cost);
    }
}
