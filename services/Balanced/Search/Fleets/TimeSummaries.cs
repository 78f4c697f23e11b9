using System.Runtime.CompilerServices;
using Rumbo.Balanced.Model;

namespace Rumbo.Balanced.Search.Fleets;

/// <summary>
/// Computes the times along a route of a fleet problem. A forward walk gives each node its <see cref="RouteHead"/>, and
/// a backward walk gives it the latest arrival and the rest of its tail. If breaks or several windows leave choices
/// that a head cannot hold, the <see cref="RouteScheduler"/> decides the route's feasibility and its duration.
/// </summary>
internal sealed class TimeSummaries(FleetSpace fleet, LinkedPlan plan, FleetRoutes routes)
{
    private const double Tolerance = SearchSpace.Tolerance;

    private readonly Node[] nodes = plan.Nodes;
    private readonly FleetNode[] fleetNodes = routes.Nodes;
    private readonly RouteScheduler scheduler = new(Tolerance);

    // During the backward walk, entry i is the latest time for a vehicle that has taken i of its breaks.
    private readonly double[] latestTimes = new double[RouteScheduler.MaxBreaks + 1];

    /// <summary>
    /// Recomputes the times and the totals of a route that has stops, and returns whether it is in time.
    /// </summary>
    public bool Update(int route, ReadOnlySpan<int> stops)
    {
        int depot = plan.GetDepotNode(route);
        ref FleetRoute summary = ref routes.Routes[route];
        SearchVehicle vehicle = summary.Vehicle;
        if (fleet.HasReleaseTimes)
        {
            UpdateReleaseTimes(depot, stops);
        }

        bool isInTime = WalkForwards(ref summary, depot, stops);
        if (isInTime && (vehicle.Breaks.Length > 0 || (vehicle.HasFlexibleStart && fleet.HasSeveralWindows)))
        {
            isInTime = TrySchedule(ref summary, depot, stops);
        }

        // If the departure cannot move, a limit on the duration is simply an earlier deadline.
        bool hasFixedDeparture = !vehicle.HasFlexibleStart && !fleet.HasReleaseTimes;
        double deadline = hasFixedDeparture
            ? Math.Min(vehicle.Deadline, nodes[depot].Departure + vehicle.MaxDuration)
            : vehicle.Deadline;
        nodes[depot].LatestArrival = deadline + Tolerance;
        WalkBackwards(vehicle, depot, stops);
        return isInTime;
    }

    private void UpdateReleaseTimes(int depot, ReadOnlySpan<int> stops)
    {
        ref double releaseTime = ref fleetNodes[depot].ReleaseTime;
        releaseTime = 0;
        foreach (int stop in stops)
        {
            if (plan.IsCustomer(stop))
            {
                releaseTime = double.MaxNative(releaseTime, fleet.ReleaseTimes[stop]);
            }
            else
            {
                releaseTime = ref fleetNodes[stop].ReleaseTime;
                releaseTime = 0;
            }
        }
    }

    /// <summary>Sets the heads and the totals as they would be without breaks.</summary>
    private bool WalkForwards(ref FleetRoute summary, int depot, ReadOnlySpan<int> stops)
    {
        SearchVehicle vehicle = summary.Vehicle;
        ref FleetNode start = ref fleetNodes[depot];
        var head = RouteHead.AtStart(vehicle, start.ReleaseTime);
        start.Head = head;
        start.IsOnFirstTrip = true;
        start.LatestTripStart = vehicle.DepartureWindow.End + Tolerance;
        nodes[depot].Departure = head.Time;

        bool isInTime = head.Time <= start.LatestTripStart;
        Arc arc = nodes[depot].ArcToNext;
        double distance = arc.Distance;
        double travelTime = arc.Time;
        double serviceTime = 0;
        foreach (int stop in stops)
        {
            ref FleetNode details = ref fleetNodes[stop];
            if (plan.IsCustomer(stop))
            {
                details.WorkTime = vehicle.Visits[stop].GetWorkTime(head.Address);
                serviceTime += details.WorkTime;
                isInTime &= head.TryServe(fleet, vehicle, stop, arc.Time);
            }
            else
            {
                details.WorkTime = fleet.Problem.GetDepot(details.Place).ReloadTime;
                isInTime &= head.TryReload(fleet, details.Place, arc.Time, details.ReleaseTime);
            }

            if (fleet.HasReleaseTimes)
            {
                UpdateTrip(stop, arc.Time);
            }

            details.Head = head;
            details.Distance = distance;
            nodes[stop].Departure = head.Time;
            arc = nodes[stop].ArcToNext;
            distance += arc.Distance;
            travelTime += arc.Time;
        }

        double endTime = head.Time + arc.Time;
        double busyTime = head.BusyTime + arc.Time;
        double latestStart = double.MaxNative(
            start.Head.Time,
            double.MinNative(head.LatestStart, vehicle.Deadline - busyTime)
        );
        isInTime &= endTime <= vehicle.Deadline + Tolerance;

        // A late route has an infinite time, which must not reach the plan's running totals.
        double duration = isInTime ? double.MaxNative(busyTime, endTime - latestStart) : busyTime;
        summary.Totals = new RouteTotals(distance, travelTime, serviceTime, duration);
        summary.WorkingTime = busyTime;
        summary.BreakTime = 0;
        return isInTime;
    }

    /// <summary>Sets what is needed to learn how a later release would delay the trip up to a stop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void UpdateTrip(int stop, double travelTime)
    {
        ref FleetNode details = ref fleetNodes[stop];
        if (!plan.IsCustomer(stop))
        {
            details.IsOnFirstTrip = false;
            details.TripBusyTime = details.WorkTime;
            details.LatestTripStart = double.PositiveInfinity;
            return;
        }

        ref readonly FleetNode previous = ref fleetNodes[nodes[stop].Previous];
        double busyTime = previous.TripBusyTime + travelTime;
        details.IsOnFirstTrip = previous.IsOnFirstTrip;
        details.TripBusyTime = busyTime + details.WorkTime;
        details.LatestTripStart = double.MinNative(previous.LatestTripStart, fleet.GetWindowEnd(stop) - busyTime);
    }

    /// <summary>Finds the best schedule, and raises each node's time by the breaks that must come before it.</summary>
    private bool TrySchedule(ref FleetRoute summary, int depot, ReadOnlySpan<int> stops)
    {
        SearchVehicle vehicle = summary.Vehicle;
        RouteHead start = fleetNodes[depot].Head;
        scheduler.Start(vehicle.Breaks, new TimeWindow(start.Time, start.LatestStart));

        int previous = depot;
        foreach (int stop in stops)
        {
            ref FleetNode details = ref fleetNodes[stop];
            TimeWindow[] windows = plan.IsCustomer(stop)
                ? fleet.Customers[stop].Windows
                : fleet.Problem.GetDepot(details.Place).Windows;
            ulong allowedBreaks = FindAllowedBreaks(previous, vehicle);
            if (
                !scheduler.TryVisit(
                    nodes[previous].ArcToNext.Time,
                    allowedBreaks,
                    windows,
                    details.ReleaseTime,
                    details.WorkTime
                )
            )
            {
                return false;
            }

            details.Head.Time = scheduler.EarliestTime;
            nodes[stop].Departure = scheduler.EarliestTime;
            previous = stop;
        }

        ulong lastBreaks = FindAllowedBreaks(previous, vehicle);
        bool reachesEnd = scheduler.TryVisit(
            nodes[previous].ArcToNext.Time,
            lastBreaks,
            vehicle.EndWindows,
            releaseTime: 0,
            workTime: 0
        );
        if (!reachesEnd || !scheduler.Finish())
        {
            return false;
        }

        summary.Totals.Duration = scheduler.Duration;
        summary.BreakTime = Math.Max(0, scheduler.BusyTime - summary.WorkingTime);
        return true;
    }

    /// <summary>Returns a bit for each break that may fall on the leg after a node.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong FindAllowedBreaks(int node, SearchVehicle vehicle)
    {
        if (plan.IsStop(node) && !plan.IsCustomer(node))
        {
            return 0;
        }

        return fleet.HasBreakLoadLimits ? routes.Loads.FindAllowedBreaks(node, vehicle) : RouteScheduler.AllBreaks;
    }

    private void WalkBackwards(SearchVehicle vehicle, int depot, ReadOnlySpan<int> stops)
    {
        double latestArrival = nodes[depot].LatestArrival;
        double tailDuration = 0;
        double earliestReturn = 0;
        if (vehicle.HasBreaksInFixedOrder)
        {
            StartLatestTimes(vehicle.Breaks, latestArrival);
        }

        for (int index = stops.Length - 1; index >= 0; index--)
        {
            int stop = stops[index];
            ref Node node = ref nodes[stop];
            ref FleetNode details = ref fleetNodes[stop];
            if (vehicle.HasBreaksInFixedOrder)
            {
                latestArrival = UpdateLatestTimes(vehicle.Breaks, stop);
            }
            else
            {
                details.LatestDeparture = latestArrival - node.ArcToNext.Time;
                latestArrival = FindLatestArrival(stop, details.LatestDeparture - details.WorkTime);
            }

            tailDuration += details.WorkTime + node.ArcToNext.Time;
            double opening = double.MaxNative(fleet.GetWindowStart(details.Place), details.ReleaseTime);
            earliestReturn = double.MaxNative(earliestReturn, opening + tailDuration);
            node.LatestArrival = latestArrival;
            node.TailDuration = tailDuration;
            node.EarliestReturn = earliestReturn;
        }

        if (vehicle.Pinned.Length > 0)
        {
            ClosePinnedPositions(vehicle.Pinned[^1]);
        }
    }

    /// <summary>
    /// Makes every arrival too late up to the last pinned customer, so that no move puts a stop before it.
    /// </summary>
    private void ClosePinnedPositions(int lastPinned)
    {
        for (int node = lastPinned; plan.IsStop(node) && plan.IsAssigned(node); node = nodes[node].Previous)
        {
            nodes[node].LatestArrival = double.NegativeInfinity;
            fleetNodes[node].LatestDeparture = double.NegativeInfinity;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double FindLatestArrival(int stop, double latestStart) =>
        plan.IsCustomer(stop)
            ? fleet.FindLatestArrival(stop, latestStart)
            : double.MinNative(fleet.GetWindowEnd(fleetNodes[stop].Place), latestStart);

    /// <summary>Sets the latest end of the route for each number of breaks that have been taken.</summary>
    private void StartLatestTimes(CheckedBreak[] breaks, double deadline)
    {
        latestTimes[breaks.Length] = deadline;
        for (int taken = breaks.Length - 1; taken >= 0; taken--)
        {
            double latestEnd = breaks[taken].IsRequired
                ? double.NegativeInfinity
                : breaks[taken].LatestStart + Tolerance;
            latestTimes[taken] = Math.Min(latestTimes[taken + 1], latestEnd);
        }
    }

    /// <summary>
    /// Moves the latest times from the arrival at the next node back to the arrival at this stop, and returns the
    /// latest of them.
    /// </summary>
    private double UpdateLatestTimes(CheckedBreak[] breaks, int stop)
    {
        ref FleetNode details = ref fleetNodes[stop];
        double travelTime = nodes[stop].ArcToNext.Time;
        double latestDeparture = double.NegativeInfinity;
        double latestArrival = double.NegativeInfinity;
        double departureWithOneMore = double.NegativeInfinity;
        for (int taken = breaks.Length; taken >= 0; taken--)
        {
            double departure = latestTimes[taken] - travelTime;
            if (taken < breaks.Length)
            {
                double latestBreakStart = breaks[taken].LatestStart + Tolerance;
                double departureBeforeBreak = double.MinNative(
                    latestBreakStart,
                    departureWithOneMore - breaks[taken].Duration
                );
                departure = double.MaxNative(departure, departureBeforeBreak);
            }

            // No vehicle can have done with a break before that break can be over.
            double arrival = FindLatestArrival(stop, departure - details.WorkTime);
            bool isPossible = taken == 0 || arrival >= breaks[taken - 1].EarliestDone;
            latestTimes[taken] = isPossible ? arrival : double.NegativeInfinity;
            latestDeparture = double.MaxNative(latestDeparture, departure);
            latestArrival = double.MaxNative(latestArrival, latestTimes[taken]);
            departureWithOneMore = departure;
        }

        details.LatestDeparture = latestDeparture;
        return latestArrival;
    }
}
