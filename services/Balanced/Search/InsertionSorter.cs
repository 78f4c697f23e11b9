using Rumbo.Balanced.Model;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search;

/// <summary>Sorts the customers that a move has to insert, by a rule that is drawn at random for each move.</summary>
internal sealed class InsertionSorter(SearchSpace space, Rng random)
{
    // A move draws one entry of this table, so an order that is repeated is more likely.
    private readonly InsertionOrder[] orders = ListOrders(space);
    private readonly double[] sortKeys = new double[space.CustomerCount];
    private readonly double[] sizes = ComputeSizes(space);

    /// <summary>Which customers are inserted first.</summary>
    private enum InsertionOrder
    {
        Random,
        Largest,
        FarthestFromDepot,
        NearestToDepot,
        NarrowestWindow,
        EarliestWindowStart,
        LatestWindowEnd,
        HighestPenalty,
        HighestPenaltyForSize,
        RestrictedVehicles,
        LatestRelease,
    }

    /// <summary>
    /// Measures how much room each customer takes. In a plain problem that is its demand. In a fleet problem it is the
    /// largest share that the customer has of the total of any kind of load.
    /// </summary>
    public static double[] ComputeSizes(SearchSpace space)
    {
        if (space.Fleet is not { } fleet)
        {
            return Array.ConvertAll(space.Requirements[..space.CustomerCount], place => place.Demand);
        }

        var sizes = new double[space.CustomerCount];
        for (int kind = 0; kind < fleet.LoadKinds.Length; kind++)
        {
            double[] amounts =
            [
                .. fleet
                    .Loads.Where((_, index) => index % fleet.LoadKinds.Length == kind)
                    .Select(load => Math.Max(load.Demand, load.Pickup) + Math.Abs(load.Shipment)),
            ];
            double total = Math.Max(amounts.Sum(), double.Epsilon);
            sizes = [.. sizes.Zip(amounts, (size, amount) => Math.Max(size, amount / total))];
        }

        return sizes;
    }

    public void Sort(Span<int> customers)
    {
        InsertionOrder order = orders[random.NextInt(orders.Length)];
        if (order is InsertionOrder.Random or InsertionOrder.RestrictedVehicles)
        {
            random.Shuffle(customers);
        }

        if (order == InsertionOrder.Random)
        {
            return;
        }

        for (int index = 0; index < customers.Length; index++)
        {
            sortKeys[index] = ComputeKey(order, customers[index]);
        }

        sortKeys.AsSpan(0, customers.Length).Sort(customers);
    }

    private static InsertionOrder[] ListOrders(SearchSpace space)
    {
        List<InsertionOrder> orders =
        [
            .. Enumerable.Repeat(InsertionOrder.Random, 4),
            .. Enumerable.Repeat(InsertionOrder.Largest, 2),
            .. Enumerable.Repeat(InsertionOrder.FarthestFromDepot, 2),
            InsertionOrder.NearestToDepot,
        ];
        if (space.HasWindows)
        {
            orders.AddRange(Enumerable.Repeat(InsertionOrder.NarrowestWindow, 3));
            orders.AddRange([InsertionOrder.EarliestWindowStart, InsertionOrder.LatestWindowEnd]);
        }

        if (space.Fleet is { } fleet)
        {
            int penaltyOrderCount = fleet.Penalties.Where(penalty => penalty > 0).Distinct().Skip(1).Any() ? 8 : 0;
            orders.AddRange(Enumerable.Repeat(InsertionOrder.HighestPenalty, penaltyOrderCount));
            orders.AddRange(Enumerable.Repeat(InsertionOrder.HighestPenaltyForSize, fleet.IsOverloaded ? 16 : 0));
            orders.AddRange(
                Enumerable.Repeat(InsertionOrder.RestrictedVehicles, fleet.RestrictedCustomers.Length > 0 ? 2 : 0)
            );
            orders.AddRange(Enumerable.Repeat(InsertionOrder.LatestRelease, fleet.HasReleaseTimes ? 2 : 0));
        }

        return [.. orders];
    }

    private double ComputeKey(InsertionOrder order, int customer)
    {
        ref readonly Requirements place = ref space.Requirements[customer];
        return order switch
        {
            InsertionOrder.Largest => -sizes[customer],
            InsertionOrder.FarthestFromDepot => -GetDepotDistance(customer),
            InsertionOrder.NearestToDepot => GetDepotDistance(customer),
            InsertionOrder.NarrowestWindow => place.WindowEnd - place.WindowStart,
            InsertionOrder.EarliestWindowStart => place.WindowStart,
            InsertionOrder.LatestWindowEnd => -place.WindowEnd,
            InsertionOrder.HighestPenalty => -space.Fleet!.Penalties[customer],
            InsertionOrder.HighestPenaltyForSize => -space.Fleet!.Penalties[customer]
                / (sizes[customer] + double.Epsilon),
            InsertionOrder.RestrictedVehicles => ulong.PopCount(space.Fleet!.VehicleMasks[customer]),
            _ => -space.Fleet!.ReleaseTimes[customer],
        };
    }

    private double GetDepotDistance(int customer) =>
        space.Fleet?.DepotDistances[customer] ?? space.GetArc(customer, space.Depot).Distance;
}
