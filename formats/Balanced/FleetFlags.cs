using Rumbo.Common;
using Rumbo.Formats.Input;

namespace Rumbo.Formats.Balanced;

/// <summary>The flags that change a balanced problem, whatever kind of file it was read from.</summary>
internal static class FleetFlags
{
    public static readonly Flag<double?> Capacity = Flag.Number<double>(
        "--capacity",
        "Q",
        "The maximum total demand on a route. Default: as in the file, or no limit."
    );

    private static readonly Flag<int?> Customers = Flag.Number<int>(
        "--customers",
        "N",
        "Keep only the first N customers. Default: all."
    );

    private static readonly Flag<int?> MinVehicles = Flag.Number<int>(
        "--min-vehicles",
        "N",
        "The minimum number of routes. Default: as in the file, or 1."
    );

    private static readonly Flag<int?> MaxVehicles = Flag.Number<int>(
        "--max-vehicles",
        "N",
        "The maximum number of routes. Default: as in the file, or no limit."
    );

    private static readonly Flag<Balance?> BalanceFlag = Flag.Choice(
        "--balance",
        "How to measure imbalance: the highest workload of a route minus the lowest (range), "
            + "the highest workload (longest), or not at all (none). Default: as in the file, or range.",
        ("range", Balance.Range),
        ("longest", Balance.LongestRoute),
        ("none", Balance.None)
    );

    private static readonly Flag<Workload?> WorkloadFlag = Flag.Choice(
        "--workload",
        "What --balance compares: a route's duration, its time without waiting and breaks (working-time), "
            + "or its number of customers (stops). Default: as in the file, or duration.",
        ("duration", Workload.Duration),
        ("working-time", Workload.WorkingTime),
        ("stops", Workload.Stops)
    );

    private static readonly Flag<bool?> FlexibleStart = Flag.Switch(
        "--flexible-start",
        "Let every vehicle leave later than it could, if that makes its day shorter."
    );

    private static readonly Flag<bool?> AllowUnserved = Flag.Switch(
        "--allow-unserved",
        "Serve as many customers as possible, and leave out those that do not fit."
    );

    public static Flag[] All { get; } =
    [
        Capacity,
        MinVehicles,
        MaxVehicles,
        BalanceFlag,
        WorkloadFlag,
        FlexibleStart,
        AllowUnserved,
        SharedFlags.Speed,
        Customers,
        SharedFlags.Rounding,
    ];

    /// <summary>
    /// Applies the flags. The speed and the rounding of the problem's own travel have been set already.
    /// </summary>
    public static void Apply(BalancedProblem problem, ReadContext context)
    {
        if (context.GetValue(Customers) is int customerCount)
        {
            KeepFirstCustomers(problem, customerCount, context);
        }

        if (context.GetValue(Capacity) is double capacity)
        {
            SetCapacity(problem, capacity, context);
        }

        if (context.GetValue(MinVehicles) is int minVehicles)
        {
            problem.MinVehicles = minVehicles;
        }

        if (context.GetValue(MaxVehicles) is int maxVehicles)
        {
            SetMaxVehicles(problem, maxVehicles, context);
        }

        problem.Balance = context.GetValue(BalanceFlag) ?? problem.Balance;
        problem.Workload = context.GetValue(WorkloadFlag) ?? problem.Workload;
        ApplyToProfiles(problem, context);
        if (context.GetValue(FlexibleStart) == true)
        {
            FleetDefaults.MakeVehiclesExplicit(problem);
            foreach (BalancedVehicle vehicle in problem.Vehicles)
            {
                vehicle.FlexibleStart = true;
            }
        }

        // The penalty depends on everything else, so it comes last.
        if (context.GetValue(AllowUnserved) == true)
        {
            SetDefaultPenalty(problem, context);
        }
    }

    private static void KeepFirstCustomers(BalancedProblem problem, int count, ReadContext context)
    {
        if (count < 0 || count > problem.Customers.Count)
        {
            throw ValidationErrors.CreateException(
                Customers.Name,
                $"must be from 0 to {problem.Customers.Count}, not {count}"
            );
        }

        BalancedCustomer[] kept = [.. problem.Customers.Take(count)];
        HashSet<string> removedIds = [.. problem.Customers.Skip(count).Select(customer => customer.Id)];
        removedIds.ExceptWith(kept.Select(customer => customer.Id));
        ILookup<bool, Shipment> shipments = problem.Shipments.ToLookup(shipment =>
            removedIds.Contains(shipment.Pickup) || removedIds.Contains(shipment.Delivery)
        );
        removedIds.UnionWith(shipments[true].SelectMany(shipment => new[] { shipment.Pickup, shipment.Delivery }));

        problem.Customers.Clear();
        problem.Customers.Add(kept.Where(customer => !removedIds.Contains(customer.Id)));
        problem.Shipments.Clear();
        problem.Shipments.Add(shipments[false]);
        if (problem.Customers.Count < count)
        {
            context.AddNote(
                $"{Customers.Name} keeps {MessageText.Pluralise(problem.Customers.Count, "customer")}, because a "
                    + "shipment that loses one end loses the other too."
            );
        }

        foreach (BalancedVehicle vehicle in problem.Vehicles.Where(vehicle => vehicle.Pinned.Any(removedIds.Contains)))
        {
            string[] pinned = [.. vehicle.Pinned.Where(id => !removedIds.Contains(id))];
            vehicle.Pinned.Clear();
            vehicle.Pinned.Add(pinned);
            context.AddNote(
                $"{Customers.Name} leaves out customers that were pinned to {MessageText.Quote(vehicle.Id)}."
            );
        }
    }

    /// <summary>
    /// Sets the capacity of every vehicle, for the plain kind of load or else for the only named kind.
    /// </summary>
    private static void SetCapacity(BalancedProblem problem, double capacity, ReadContext context)
    {
        string[] kinds = FleetDefaults.ListLoadKinds(problem);
        bool hasPlainLoads =
            problem.Customers.Any(customer => customer.Demand != 0 || customer.Pickup != 0)
            || problem.Shipments.Any(shipment => shipment.Amount != 0);
        if (!hasPlainLoads && kinds.Length > 1)
        {
            throw ValidationErrors.CreateException(
                Capacity.Name,
                $"could mean any of the loads {MessageText.Quote(kinds)}; change the vehicles' capacities in the file"
            );
        }

        if (!hasPlainLoads && kinds is [string kind])
        {
            foreach (BalancedVehicle vehicle in problem.Vehicles)
            {
                vehicle.Capacities[kind] = capacity;
            }

            context.AddNote($"{Capacity.Name} replaces every vehicle's capacity for {MessageText.Quote(kind)}.");
            return;
        }

        problem.Capacity = capacity;
        foreach (BalancedVehicle vehicle in problem.Vehicles.Where(vehicle => vehicle.HasCapacity))
        {
            vehicle.ClearCapacity();
            context.AddNote($"{Capacity.Name} replaces the capacity of every vehicle.");
        }
    }

    private static void SetMaxVehicles(BalancedProblem problem, int maxVehicles, ReadContext context)
    {
        problem.MaxVehicles = maxVehicles;
        long fleetSize = problem.Vehicles.Sum(vehicle => vehicle.HasCount ? vehicle.Count : 1L);
        if (problem.Vehicles.Count > 0 && fleetSize < Math.Min(maxVehicles, problem.Customers.Count))
        {
            context.AddWarning(
                $"{MaxVehicles.Name} {maxVehicles} adds no vehicles, and the fleet has only {fleetSize}. "
                    + "To have more, raise their count in the file."
            );
        }
    }

    /// <summary>A profile exists to have other travel times, so one that states them keeps them.</summary>
    private static void ApplyToProfiles(BalancedProblem problem, ReadContext context)
    {
        List<string> keptNames = [];
        foreach ((string name, Travel profile) in problem.Profiles)
        {
            if (profile.Distances.Count + profile.Durations.Count == 0)
            {
                profile.Rounding = context.GetValue(SharedFlags.Rounding) ?? profile.Rounding;
            }
            else if (context.GetValue(SharedFlags.Rounding) is not null)
            {
                context.AddNote(
                    $"{SharedFlags.Rounding.Name} does not apply to the matrices of the profile "
                        + $"{MessageText.Quote(name)}."
                );
            }

            if (context.GetValue(SharedFlags.Speed) is not double speed)
            {
                continue;
            }

            if (profile.HasSpeed || profile.Durations.Count > 0)
            {
                keptNames.Add(name);
            }
            else
            {
                profile.Speed = speed;
            }
        }

        if (keptNames.Count > 0)
        {
            context.AddWarning(
                $"{SharedFlags.Speed.Name} does not apply to the profiles that have their own speed or durations: "
                    + $"{MessageText.Quote([.. keptNames])}. Change those in the file."
            );
        }
    }

    private static void SetDefaultPenalty(BalancedProblem problem, ReadContext context)
    {
        if (problem.HasDefaultPenalty && !double.IsPositiveInfinity(problem.DefaultPenalty))
        {
            context.AddNote(
                $"{AllowUnserved.Name} keeps the problem's own defaultPenalty of {problem.DefaultPenalty}."
            );
            return;
        }

        // A customer that had to be served matters more than all the optional ones together.
        double statedPenalties = problem
            .Customers.Select(customer => customer.Penalty)
            .Concat(problem.Shipments.Select(shipment => shipment.Penalty))
            .Where(penalty => double.IsFinite(penalty) && penalty > 0)
            .Sum();
        problem.DefaultPenalty = RouteCostBound.ComputeProhibitivePenalty(problem, statedPenalties);
        context.AddNote(
            $"Each customer or shipment without a penalty may be left out at a cost of {problem.DefaultPenalty}."
        );
    }
}
