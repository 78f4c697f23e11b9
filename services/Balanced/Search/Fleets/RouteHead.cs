using System.Runtime.CompilerServices;

namespace Rumbo.Balanced.Search.Fleets;

/// <summary>
/// Summarises the times of a route from its start until the vehicle leaves some stop, as in the concatenation of Vidal
/// et al. (2013). A move takes the head of a node and extends it, stop by stop, to learn whether a change could fit.
/// The summary is exact for single windows. With several windows or with breaks, it errs towards a fit.
/// </summary>
internal struct RouteHead
{
    /// <summary>The earliest time at which the vehicle can leave the last stop.</summary>
    public double Time;

    /// <summary>The time spent on driving and on work so far.</summary>
    public double BusyTime;

    /// <summary>The latest departure from the start that keeps the windows so far.</summary>
    public double LatestStart;

    /// <summary>The address of the last stop.</summary>
    public int Address;

    /// <summary>
    /// Creates the head of a route that is about to leave, with goods that are released at some time.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RouteHead AtStart(SearchVehicle vehicle, double releaseTime)
    {
        double time = double.MaxNative(vehicle.DepartureWindow.Start, releaseTime);
        return new RouteHead
        {
            Time = time,
            LatestStart = vehicle.HasFlexibleStart ? double.MaxNative(time, vehicle.DepartureWindow.End) : time,
            Address = VisitTimes.DepotAddress,
        };
    }

    /// <summary>
    /// Makes the trip of a node, whose head this is, wait for the release of further goods. Returns false if that would
    /// break a window up to the node.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryWaitForRelease(double releaseTime, in FleetNode node)
    {
        Time = double.MaxNative(Time, releaseTime + node.TripBusyTime);
        if (node.IsOnFirstTrip)
        {
            LatestStart = double.MaxNative(LatestStart, releaseTime);
        }

        return releaseTime <= node.LatestTripStart;
    }

    /// <summary>
    /// Drives to a customer and serves it. If that is too late, it returns false and the time is infinite.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryServe(FleetSpace fleet, SearchVehicle vehicle, int customer, double travelTime)
    {
        ref readonly VisitTimes visit = ref vehicle.Visits[customer];
        double start = fleet.FindStart(customer, Time + travelTime);
        Work(travelTime, fleet.GetWindowEnd(customer), start, visit.GetWorkTime(Address));
        Address = visit.Address;
        return start < double.PositiveInfinity;
    }

    /// <summary>
    /// Drives to a depot and reloads for goods that are released at some time. Returns false if it is closed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryReload(FleetSpace fleet, int depot, double travelTime, double releaseTime)
    {
        double arrival = Time + travelTime;
        double start = double.MaxNative(arrival, double.MaxNative(fleet.GetWindowStart(depot), releaseTime));
        Work(travelTime, fleet.GetWindowEnd(depot), start, fleet.Problem.GetDepot(depot).ReloadTime);
        Address = VisitTimes.DepotAddress;
        return arrival <= fleet.GetWindowEnd(depot);
    }

    /// <summary>Computes the shortest duration of a route that goes on from here through a node and its tail.</summary>
    /// <param name="travelTime">The time to reach the node.</param>
    /// <param name="next">The node.</param>
    /// <param name="breakTime">The time that the route is expected to spend on breaks.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double ComputeDuration(double travelTime, in Node next, double breakTime)
    {
        double busyTime = BusyTime + travelTime;
        double latestStart = double.MinNative(LatestStart, next.LatestArrival - busyTime);
        double endTime = double.MaxNative(Time + travelTime + next.TailDuration, next.EarliestReturn);
        return double.MaxNative(busyTime + next.TailDuration + breakTime, endTime - latestStart);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Work(double travelTime, double windowEnd, double start, double workTime)
    {
        BusyTime += travelTime;
        LatestStart = double.MinNative(LatestStart, windowEnd - SearchSpace.Tolerance - BusyTime);
        BusyTime += workTime;
        Time = start + workTime;
    }
}
