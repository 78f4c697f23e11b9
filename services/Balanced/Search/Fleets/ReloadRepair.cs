namespace Rumbo.Balanced.Search.Fleets;

/// <summary>
/// Adds reloads around a shipment that has just made its route infeasible. This is for shipments whose ends also have
/// demands or pickups of their own, which may fit only on separate trips. The estimates leave those loads out.
/// </summary>
internal static class ReloadRepair
{
    // Each set has a bit for a reload before the pickup, before the delivery and after the delivery. The sets with the
    // fewest reloads come first.
    private static readonly int[] ReloadSets = [0b010, 0b001, 0b100, 0b011, 0b110, 0b101, 0b111];

    /// <summary>Returns whether it made the route feasible. If not, the plan is unchanged.</summary>
    public static bool TryRepair(FleetSpace fleet, LinkedPlan plan, int pickup, int delivery)
    {
        int route = plan.Nodes[pickup].Route;
        SearchVehicle vehicle = plan.Fleet!.Routes[route].Vehicle;
        if (vehicle.MaxReloads == 0 || !(fleet.HasDepotLoads(pickup) || fleet.HasDepotLoads(delivery)))
        {
            return false;
        }

        int changeCount = plan.ChangeCount;
        ReadOnlySpan<int> positions = [plan.Nodes[pickup].Previous, plan.Nodes[delivery].Previous, delivery];
        foreach (int reloadSet in ReloadSets)
        {
            foreach (int depot in vehicle.ReloadDepots)
            {
                for (int index = 0; index < positions.Length; index++)
                {
                    int after = positions[index];
                    if (
                        (reloadSet & (1 << index)) != 0
                        && plan.IsCustomer(after)
                        && plan.IsCustomer(plan.Nodes[after].Next)
                    )
                    {
                        plan.InsertReload(depot, after);
                    }
                }

                plan.Refresh();
                if (!plan.Routes[route].IsInfeasible)
                {
                    return true;
                }

                plan.Rollback(changeCount);
            }
        }

        return false;
    }
}
