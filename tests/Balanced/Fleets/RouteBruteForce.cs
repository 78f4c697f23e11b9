using Google.Protobuf.Collections;

namespace Rumbo.Tests.Balanced.Fleets;

/// <summary>
/// Judges routes of one kind of vehicle in a problem from <see cref="RandomFleets"/>, by trying every departure and
/// every leg for each break. It works on the messages and shares no code with the service.
/// </summary>
internal sealed class RouteBruteForce(BalancedProblem problem, BalancedVehicle vehicle)
{
    private const int NoLeg = -1;

    private readonly Travel travel = vehicle.Profile == "" ? problem.Travel : problem.Profiles[vehicle.Profile];
    private readonly BalancedDepot start = problem.Depots.Single(depot => depot.Id == vehicle.Start);
    private readonly BalancedDepot end = problem.Depots.Single(depot =>
        depot.Id == (vehicle.End == "" ? vehicle.Start : vehicle.End)
    );

    /// <summary>
    /// Returns the cost and the workload of the route's shortest schedule, or null if it breaks a rule. Each stop is a
    /// customer or, for a reload, a depot.
    /// </summary>
    public (double Cost, double Workload)? Evaluate(object[] stops)
    {
        BalancedCustomer[] customers = [.. stops.OfType<BalancedCustomer>()];
        double[] plainLoads = ComputeLoads(stops, kind: "");
        bool fits = plainLoads.Max() <= vehicle.Capacity && ComputeLoads(stops, "kg").Max() <= vehicle.Capacities["kg"];
        if (!fits || !IsAllowed(customers, stops.Length - customers.Length))
        {
            return null;
        }

        Step[] steps =
        [
            .. Enumerable.Range(0, stops.Length + 1).Select(leg => CreateStep(stops, leg, plainLoads[leg])),
        ];
        double distance = steps.Sum(step => step.Distance);
        double travelTime = steps.Sum(step => step.TravelTime);
        bool isTooLong =
            (vehicle.HasMaxDistance && distance > vehicle.MaxDistance)
            || (vehicle.HasMaxTravelTime && travelTime > vehicle.MaxTravelTime);
        double duration =
            double.IsInfinity(distance) || isTooLong
                ? double.PositiveInfinity
                : FindShortestDuration(steps, GetReleaseTime(stops, 0));
        if (double.IsInfinity(duration) || (vehicle.HasMaxDuration && duration > vehicle.MaxDuration))
        {
            return null;
        }

        double serviceTime = stops
            .Zip(steps)
            .Where(pair => pair.First is BalancedCustomer)
            .Sum(pair => pair.Second.Work);
        double cost =
            vehicle.FixedCost
            + ((vehicle.HasDistanceCost ? vehicle.DistanceCost : 1) * distance)
            + (vehicle.DurationCost * duration)
            + (vehicle.TravelTimeCost * travelTime)
            + (vehicle.ServiceTimeCost * serviceTime);
        double workload = problem.Workload switch
        {
            Workload.WorkingTime => travelTime + steps.Sum(step => step.Work),
            Workload.Stops => customers.Length,
            _ => duration,
        };
        return (cost, workload);
    }

    private static double GetEnd(Window? window) => window is { HasEnd: true } ? window.End : double.PositiveInfinity;

    private static Window[] GetWindows(Window? window, RepeatedField<Window> windows) =>
        windows.Count > 0 ? [.. windows] : [window ?? new Window()];

    /// <summary>Returns the earliest start that any of the windows allows, or infinity.</summary>
    private static double FindStart(Window[] windows, double time)
    {
        double earliest = double.PositiveInfinity;
        foreach (Window window in windows)
        {
            earliest = time <= GetEnd(window) ? Math.Min(earliest, Math.Max(time, window.Start)) : earliest;
        }

        return earliest;
    }

    private static IEnumerable<BalancedCustomer> ListRestOfTrip(IEnumerable<object> stops) =>
        stops.TakeWhile(stop => stop is BalancedCustomer).Cast<BalancedCustomer>();

    private static double GetReleaseTime(object[] stops, int firstStop) =>
        ListRestOfTrip(stops.Skip(firstStop)).Max(customer => customer.ReleaseTime);

    private static int GetRow(object place) =>
        place is BalancedCustomer customer ? customer.Location.Index : ((BalancedDepot)place).Location.Index;

    private bool IsAllowed(BalancedCustomer[] customers, int reloadCount)
    {
        List<string> ids = [.. customers.Select(customer => customer.Id)];
        return ids.Take(vehicle.Pinned.Count).SequenceEqual(vehicle.Pinned)
            && !(vehicle.HasMaxStops && ids.Count > vehicle.MaxStops)
            && !(vehicle.HasMaxReloads && reloadCount > vehicle.MaxReloads)
            && customers.All(customer => customer.Skills.All(vehicle.Skills.Contains))
            && customers.All(customer =>
                customer.AllowedVehicles.Count == 0 || customer.AllowedVehicles.Contains(vehicle.Id)
            )
            && problem.Shipments.All(shipment =>
                ids.Contains(shipment.Pickup) == ids.Contains(shipment.Delivery)
                && ids.IndexOf(shipment.Pickup) <= ids.IndexOf(shipment.Delivery)
            );
    }

    /// <summary>Computes the load of one kind on each leg.</summary>
    private double[] ComputeLoads(object[] stops, string kind)
    {
        return [.. Enumerable.Range(0, stops.Length + 1).Select(ComputeLoad)];

        double ComputeLoad(int leg)
        {
            string[] served = [.. stops.Take(leg).OfType<BalancedCustomer>().Select(customer => customer.Id)];
            return ListRestOfTrip(stops.Skip(leg)).Sum(customer => Select(customer.Demand, customer.Demands))
                + ListRestOfTrip(stops.Take(leg).Reverse()).Sum(customer => Select(customer.Pickup, customer.Pickups))
                + problem
                    .Shipments.Where(shipment =>
                        served.Contains(shipment.Pickup) && !served.Contains(shipment.Delivery)
                    )
                    .Sum(shipment => Select(shipment.Amount, shipment.Amounts));
        }

        double Select(double plain, IReadOnlyDictionary<string, double> named) =>
            kind == "" ? plain : named.GetValueOrDefault(kind);
    }

    private Step CreateStep(object[] stops, int leg, double load)
    {
        object from = leg == 0 ? start : stops[leg - 1];
        object to = leg == stops.Length ? end : stops[leg];
        bool isOpen = (leg == 0 && vehicle.OpenStart) || (leg == stops.Length && vehicle.OpenEnded);
        double distance = isOpen ? 0 : travel.Distances[GetRow(from)].Values[GetRow(to)];
        double speedFactor = vehicle.HasSpeedFactor ? vehicle.SpeedFactor : 1;
        double time = isOpen ? 0 : travel.Durations[GetRow(from)].Values[GetRow(to)] / speedFactor;
        var step = new Step(distance, time, load, AllowsBreaks: leg == 0 || from is BalancedCustomer, Windows: []);
        if (leg == stops.Length)
        {
            double deadline = Math.Min(
                GetEnd(vehicle.Shift),
                vehicle.OpenEnded ? double.PositiveInfinity : GetEnd(end.Window)
            );
            return step with { Windows = [new Window { End = deadline }] };
        }

        if (to is BalancedDepot depot)
        {
            return step with
            {
                Windows = GetWindows(depot.Window, []),
                Release = GetReleaseTime(stops, leg + 1),
                Work = depot.ReloadTime,
            };
        }

        var customer = (BalancedCustomer)to;
        bool isParked = from is BalancedCustomer && GetRow(from) == GetRow(to);
        double setup = isParked ? 0 : customer.SetupTimeByType.GetValueOrDefault(vehicle.Id, customer.SetupTime);
        return step with
        {
            Windows = GetWindows(customer.Window, customer.Windows),
            Work = setup + customer.ServiceTimeByType.GetValueOrDefault(vehicle.Id, customer.ServiceTime),
        };
    }

    private double FindShortestDuration(Step[] steps, double releaseTime)
    {
        double earliest = Math.Max(releaseTime, Math.Max(vehicle.Shift?.Start ?? 0, start.Window?.Start ?? 0));
        double latest = Math.Min(GetEnd(start.Window), vehicle.FlexibleStart ? RandomFleets.Horizon : earliest);
        IEnumerable<int[]> breakLegs =
        [
            [],
        ];
        foreach (DriverBreak _ in vehicle.Breaks)
        {
            breakLegs =
            [
                .. breakLegs.SelectMany(legs =>
                    Enumerable.Range(NoLeg, steps.Length + 1).Select(leg => (int[])[.. legs, leg])
                ),
            ];
        }

        Window[][] breakWindows = [.. vehicle.Breaks.Select(entry => GetWindows(entry.Window, entry.Windows))];
        double shortest = double.PositiveInfinity;
        foreach (int[] legs in breakLegs)
        {
            for (double departure = earliest; departure <= latest; departure++)
            {
                shortest = Math.Min(shortest, FindEnd(steps, departure, legs, breakWindows) - departure);
            }
        }

        return shortest;
    }

    /// <summary>Follows one schedule, and returns when it ends, or infinity if it breaks a rule.</summary>
    private double FindEnd(Step[] steps, double departure, int[] breakLegs, Window[][] breakWindows)
    {
        double time = departure;
        for (int leg = 0; leg < steps.Length && double.IsFinite(time); leg++)
        {
            Step step = steps[leg];
            double timeLeft = step.TravelTime;
            for (int index = 0; index < breakLegs.Length; index++)
            {
                DriverBreak driverBreak = vehicle.Breaks[index];
                if (breakLegs[index] != leg)
                {
                    continue;
                }

                double breakStart = FindStart(breakWindows[index], time);
                if (
                    double.IsInfinity(breakStart)
                    || !step.AllowsBreaks
                    || (driverBreak.HasMaxLoad && step.Load > driverBreak.MaxLoad)
                )
                {
                    return double.PositiveInfinity;
                }

                timeLeft = Math.Max(0, timeLeft - (breakStart - time));
                time = breakStart + driverBreak.Duration;
            }

            time = Math.Max(FindStart(step.Windows, time + timeLeft), step.Release) + step.Work;
        }

        for (int index = 0; index < breakLegs.Length; index++)
        {
            double closes = breakWindows[index].Max(GetEnd);
            if (breakLegs[index] == NoLeg && (vehicle.Breaks[index].Required || (departure < closes && closes < time)))
            {
                return double.PositiveInfinity;
            }
        }

        return time;
    }

    /// <summary>A leg, with the plain load on it, and what has to be done at its end.</summary>
    private sealed record Step(
        double Distance,
        double TravelTime,
        double Load,
        bool AllowsBreaks,
        Window[] Windows,
        double Release = 0,
        double Work = 0
    );
}
