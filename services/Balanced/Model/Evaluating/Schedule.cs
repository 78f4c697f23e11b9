using Rumbo.Common;

namespace Rumbo.Balanced.Model.Evaluating;

/// <summary>When a vehicle departs and where it takes its breaks.</summary>
internal sealed record Schedule(double Departure, PlannedBreak[] Breaks)
{
    /// <summary>
    /// Keeps what a route states, and chooses the rest so that its duration is shortest. If no choice keeps all
    /// windows, this returns a natural one, whose violations then show what is wrong.
    /// </summary>
    public static Schedule Complete(Route route, Itinerary itinerary)
    {
        CheckedVehicle vehicle = itinerary.Vehicle;
        bool choosesDeparture = vehicle.HasFlexibleStart && route.Departure is null;
        bool choosesBreaks = vehicle.Breaks.Length > 0 && route.Breaks is null;
        double earliest = (vehicle.HasFlexibleStart ? route.Departure : null) ?? itinerary.EarliestDeparture;
        if (!choosesDeparture && !choosesBreaks)
        {
            return new Schedule(earliest, route.Breaks ?? []);
        }

        double latest = choosesDeparture ? Math.Max(earliest, vehicle.DepartureWindow.End) : earliest;
        var departures = new TimeWindow(earliest, latest);
        if (route.Breaks is { } plannedBreaks)
        {
            return new Schedule(FindDeparture(itinerary, plannedBreaks, departures) ?? earliest, plannedBreaks);
        }

        var scheduler = new RouteScheduler(Feasibility.Tolerance);
        bool IsAllowed(int leg, int index) => itinerary.AllowsBreak(leg, vehicle.Breaks[index]);
        return TrySchedule(scheduler, itinerary, vehicle.Breaks, IsAllowed, departures, vehicle.Deadline)
            ? new Schedule(scheduler.Departure, scheduler.ListBreaks())
            : new Schedule(earliest, PlaceBreaksLate(itinerary, earliest));
    }

    /// <summary>
    /// Finds the best departure for a route whose breaks are given, or null if none keeps the windows.
    /// </summary>
    private static double? FindDeparture(Itinerary itinerary, PlannedBreak[] plannedBreaks, TimeWindow departures)
    {
        CheckedBreak[] allBreaks = itinerary.Vehicle.Breaks;
        CheckedBreak[] taken = Array.ConvertAll(plannedBreaks, entry =>
            allBreaks[entry.Break] with
            {
                IsRequired = true,
            }
        );
        IEnumerable<int> omitted = Enumerable
            .Range(0, allBreaks.Length)
            .Except(plannedBreaks.Select(entry => entry.Break));

        // The route must lie between two consecutive ones of these times, so that it needs none of the omitted breaks.
        double[] limits = [0, .. omitted.Select(index => allBreaks[index].LatestStart), double.PositiveInfinity];
        var scheduler = new RouteScheduler(Feasibility.Tolerance);
        double? bestDeparture = null;
        double bestDuration = double.PositiveInfinity;
        foreach ((double earliest, double deadline) in limits.Zip(limits.Skip(1)))
        {
            TimeWindow allowed = departures with { Start = Math.Max(departures.Start, earliest) };
            bool isFeasible =
                allowed.Start <= allowed.End
                && TrySchedule(
                    scheduler,
                    itinerary,
                    taken,
                    (leg, index) => plannedBreaks[index].Leg == leg,
                    allowed,
                    deadline
                );
            if (isFeasible && scheduler.Duration < bestDuration)
            {
                bestDeparture = scheduler.Departure;
                bestDuration = scheduler.Duration;
            }
        }

        return bestDeparture;
    }

    private static bool TrySchedule(
        RouteScheduler scheduler,
        Itinerary itinerary,
        CheckedBreak[] breaks,
        Func<int, int, bool> isBreakAllowedOnLeg,
        TimeWindow departures,
        double deadline
    )
    {
        scheduler.Start(breaks, departures);
        foreach ((int index, Leg leg) in itinerary.Legs.Index())
        {
            ulong allowedBreaks = 0;
            for (int breakIndex = 0; breakIndex < breaks.Length; breakIndex++)
            {
                allowedBreaks |= isBreakAllowedOnLeg(index, breakIndex) ? 1UL << breakIndex : 0;
            }

            double workTime = leg.SetupTime + leg.ServiceTime;
            if (!scheduler.TryVisit(leg.TravelTime, allowedBreaks, leg.Windows, leg.ReleaseTime, workTime))
            {
                return false;
            }
        }

        TimeWindow[] lastWindows = [new TimeWindow(0, deadline)];
        return scheduler.TryVisit(travelTime: 0, allowedBreaks: 0, lastWindows, releaseTime: 0, workTime: 0)
            && scheduler.Finish();
    }

    /// <summary>
    /// Puts each break that the route needs on the last leg that starts before the break is too late.
    /// </summary>
    private static PlannedBreak[] PlaceBreaksLate(Itinerary itinerary, double departure)
    {
        CheckedBreak[] breaks = itinerary.Vehicle.Breaks;
        IEnumerable<int> indices = Enumerable.Range(0, breaks.Length);
        var pending = new Queue<int>(
            indices.Where(index =>
                breaks[index].IsRequired || breaks[index].LatestStart > departure + Feasibility.Tolerance
            )
        );

        var plannedBreaks = new List<PlannedBreak>();
        double time = departure;
        int lastLegForBreaks = 0;
        foreach ((int index, Leg leg) in itinerary.Legs.Index())
        {
            lastLegForBreaks = leg.AllowsBreaks ? index : lastLegForBreaks;
            double arrival = time + leg.TravelTime;
            bool isLast = index == itinerary.Legs.Length - 1;
            while (pending.TryPeek(out int next) && IsDue(next, FindEndOfWork(leg, arrival), isLast))
            {
                plannedBreaks.Add(new PlannedBreak(pending.Dequeue(), lastLegForBreaks));
                arrival =
                    Math.Max(arrival, TimeWindow.FindNext(breaks[next].Windows, time).Start) + breaks[next].Duration;
            }

            time = FindEndOfWork(leg, arrival);
        }

        plannedBreaks.AddRange(
            pending.Where(index => breaks[index].IsRequired).Select(index => new PlannedBreak(index, lastLegForBreaks))
        );
        return [.. plannedBreaks];

        bool IsDue(int next, double endOfWork, bool isLastLeg) =>
            endOfWork > breaks[next].LatestStart + Feasibility.Tolerance || (isLastLeg && breaks[next].IsRequired);
    }

    private static double FindEndOfWork(in Leg leg, double arrival)
    {
        double opening = Math.Max(TimeWindow.FindNext(leg.Windows, arrival).Start, leg.ReleaseTime);
        return Math.Max(arrival, opening) + leg.SetupTime + leg.ServiceTime;
    }
}
