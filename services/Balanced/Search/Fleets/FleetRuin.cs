using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search.Fleets;

/// <summary>
/// What the ruin step of <see cref="RuinAndRecreate"/> does in a fleet problem, besides removing strings. It removes
/// the other ends of shipments, now and then changes a vehicle or a reload so that the recreate step can make use of
/// that, and picks unassigned customers nearby that may be worth serving.
/// </summary>
internal sealed class FleetRuin(SearchSpace space, LinkedPlan plan, FleetInsertion insertion, Rng random)
{
    // No move picks more unassigned customers nearby than this.
    private const int MaxNearbyOptional = 12;

    // The probabilities that a move gives a ruined route a random vehicle, and that it changes a reload.
    private const double VehicleChangeProbability = 0.1;
    private const double ReloadChangeProbability = 0.05;

    private readonly FleetSpace fleet = space.Fleet!;
    private readonly FleetRoutes routes = plan.Fleet!;
    private readonly VehicleExchange vehicles = new(space.Fleet!, plan, random);

    /// <summary>
    /// Picks unassigned requests that are near a customer and not pressing. The pressing ones are tried again in turn,
    /// wherever they are.
    /// </summary>
    public void AddNearbyOptional(int seedCustomer, List<int> pending)
    {
        if (routes.UnassignedOptionalCount == 0)
        {
            return;
        }

        int maxCount = pending.Count + 1 + random.NextInt(MaxNearbyOptional);
        AddIfOptional(seedCustomer, pending);
        foreach (
            int neighbour in random.NextBool()
                ? space.CorrelatedCustomers[seedCustomer]
                : space.Neighbours[seedCustomer]
        )
        {
            if (pending.Count >= maxCount)
            {
                break;
            }

            AddIfOptional(neighbour, pending);
        }
    }

    /// <summary>
    /// Removes the other ends of the shipments in a list from some index on, and leaves only requests in it.
    /// </summary>
    public void RemoveWholeShipments(List<int> removed, int firstIndex)
    {
        if (!fleet.HasShipments)
        {
            return;
        }

        for (int index = removed.Count - 1; index >= firstIndex; index--)
        {
            int customer = removed[index];
            int partner = fleet.Partners[customer];
            if (partner != LinkedPlan.None && plan.IsAssigned(partner) && !fleet.IsPinned[partner])
            {
                plan.Remove(partner);
                removed[index] = fleet.GetRequest(customer);
            }
            else if (fleet.GetRequest(customer) != customer)
            {
                // The strings had both ends, so the pickup is in the list as well.
                removed.RemoveAt(index);
            }
        }
    }

    /// <summary>Changes the vehicles and the reloads of the routes that have just lost customers.</summary>
    public void ChangeRoutes(ReadOnlySpan<int> ruinedRoutes, ReadOnlySpan<int> removalPoints)
    {
        if (ruinedRoutes.IsEmpty)
        {
            return;
        }

        // With a smaller vehicle, each step up in size has to pay for itself. With the old one, the room is there to
        // fill.
        if (fleet.HasAlternatives && random.NextBool())
        {
            ChooseCheapestVehicles(ruinedRoutes);
        }

        if (fleet.Vehicles.Length > 1 && random.NextDouble() < VehicleChangeProbability)
        {
            vehicles.ChangeAtRandom(ruinedRoutes);
        }

        if (fleet.HasReloads && random.NextDouble() < ReloadChangeProbability)
        {
            ChangeReloadAfter(removalPoints[random.NextInt(removalPoints.Length)]);
        }
    }

    /// <summary>Gives each route the cheapest free vehicle that drives it in the same way.</summary>
    public void ChooseCheapestVehicles(ReadOnlySpan<int> ruinedRoutes)
    {
        foreach (int route in ruinedRoutes)
        {
            vehicles.ChooseCheapestAlternative(route);
        }
    }

    private void AddIfOptional(int customer, List<int> pending)
    {
        if (plan.IsAssigned(customer) || fleet.IsPinned[customer])
        {
            return;
        }

        int request = fleet.GetRequest(customer);
        if (!insertion.IsPressing(request) && (!fleet.HasShipments || !pending.Contains(request)))
        {
            pending.Add(request);
        }
    }

    /// <summary>
    /// Splits a trip after a customer or, if a reload follows it, joins two trips or moves the reload to another depot.
    /// The change is undone if it makes a feasible route infeasible.
    /// </summary>
    private void ChangeReloadAfter(int node)
    {
        int route = plan.Nodes[node].Route;
        int next = plan.Nodes[node].Next;
        if (
            route == LinkedPlan.None
            || !plan.IsCustomer(node)
            || !plan.IsStop(next)
            || routes.Routes[route].Vehicle.MaxReloads == 0
        )
        {
            return;
        }

        int changeCount = plan.ChangeCount;
        bool wasInfeasible = plan.Routes[route].IsInfeasible;
        int[] depots = routes.Routes[route].Vehicle.ReloadDepots;
        int depot = depots[random.NextInt(depots.Length)];
        bool hasReload = !plan.IsCustomer(next);
        if (hasReload)
        {
            plan.Remove(next);
        }

        if (!hasReload || routes.Nodes[next].Place != depot)
        {
            plan.InsertReload(depot, node);
        }

        plan.Refresh();
        if (plan.Routes[route].IsInfeasible && !wasInfeasible)
        {
            plan.Rollback(changeCount);
        }
    }
}
