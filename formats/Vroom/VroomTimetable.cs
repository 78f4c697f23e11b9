namespace Rumbo.Formats.Vroom;

/// <summary>
/// Chooses the times of one route as VROOM does. The route ends as early as it can, and leaves as late as that allows.
/// Each stop then starts as early as its windows allow, or at once if they have all closed. Before a break, the vehicle
/// drives on for as long as the break cannot start. All times are in ticks (see <see cref="VroomUnits"/>).
/// </summary>
internal sealed class VroomTimetable
{
    // This is later than any time, and sums with it do not overflow.
    public const long Never = long.MaxValue / 2;

    private readonly Activity[] activities;

    // Waiting for a window beyond these times would make a later stop miss its hard bound.
    private readonly long[] latestStarts;

    /// <param name="activities">
    /// The stops of the route, of which the first is its start and the last is its end.
    /// </param>
    public VroomTimetable(Activity[] activities)
    {
        this.activities = activities;
        latestStarts = ComputeLatestStarts();
        Arrivals = new long[activities.Length];
        Starts = new long[activities.Length];

        long earliest = ChooseStart(0, arrival: 0);
        Drive(earliest);
        Drive(FindLatestDeparture(earliest));
    }

    public long[] Arrivals { get; }

    /// <summary>When each stop's work starts. It is after the stop's hard bound only if that cannot be kept.</summary>
    public long[] Starts { get; }

    private long[] ComputeLatestStarts()
    {
        var latest = new long[activities.Length];
        long latestEnd = Never;
        long latestLegStart = Never;
        for (int index = activities.Length - 1; index >= 0; index--)
        {
            // A leg may be driven before its breaks, so only the stop before the leg must leave time for the driving.
            Activity activity = activities[index];
            long endLimit = activity.IsBreak ? latestEnd : Math.Min(latestEnd, latestLegStart);
            latest[index] = Math.Min(activity.Before, endLimit - activity.Length);
            latestEnd = latest[index];
            latestLegStart = activity.IsBreak ? latestLegStart - activity.Length : latest[index] - activity.Travel;
        }

        return latest;
    }

    /// <summary>
    /// Finds by bisection the latest departure that makes neither the end nor any delay later. No time of a route gets
    /// earlier when it leaves later.
    /// </summary>
    private long FindLatestDeparture(long earliest)
    {
        long[] limits = [.. activities.Select((activity, index) => Math.Max(Starts[index], activity.Deadline))];
        limits[^1] = Starts[^1];

        long low = earliest;
        long high = Math.Min(limits[0], limits[^1]);
        while (low < high)
        {
            long middle = high - ((high - low) / 2);
            Drive(middle);
            if (Starts.Zip(limits).All(pair => pair.First <= pair.Second))
            {
                low = middle;
            }
            else
            {
                high = middle - 1;
            }
        }

        return low;
    }

    private void Drive(long departure)
    {
        Arrivals[0] = departure;
        Starts[0] = departure;
        long clock = departure;
        long drivenBeforeBreaks = 0;
        for (int index = 1; index < activities.Length; index++)
        {
            Activity activity = activities[index];
            long travelLeft = activity.Travel - drivenBeforeBreaks;
            if (activity.IsBreak)
            {
                Starts[index] = ChooseStart(index, clock);
                Arrivals[index] = Math.Min(Starts[index], clock + travelLeft);
                drivenBeforeBreaks += Arrivals[index] - clock;
            }
            else
            {
                Arrivals[index] = clock + travelLeft;
                Starts[index] = ChooseStart(index, Arrivals[index]);
                drivenBeforeBreaks = 0;
            }

            clock = Starts[index] + activity.Length;
        }
    }

    private long ChooseStart(int index, long arrival)
    {
        Activity activity = activities[index];
        long earliest = Math.Max(arrival, activity.After);
        VroomWindow window = Array.Find(activity.Windows, window => window.End * VroomUnits.TicksPerSecond >= earliest);
        long opening = window.Start * VroomUnits.TicksPerSecond;
        return Math.Max(earliest, Math.Min(opening, latestStarts[index]));
    }

    /// <summary>What the timetable needs to know about one stop.</summary>
    /// <param name="IsBreak">Whether the stop is a break, which may fall anywhere on its leg.</param>
    /// <param name="Travel">The driving time of the leg that leads to the stop, or on which the break falls.</param>
    /// <param name="Length">The time for setup and service.</param>
    /// <param name="Windows">The stop's windows in seconds, which it keeps if it can.</param>
    internal sealed record Activity(bool IsBreak, long Travel, long Length, VroomWindow[] Windows)
    {
        /// <summary>The hard lower bound on the start.</summary>
        public long After { get; init; }

        /// <summary>The hard upper bound on the start.</summary>
        public long Before { get; init; } = Never;

        public long Deadline =>
            Math.Min(Before, Windows is [.., var last] ? last.End * VroomUnits.TicksPerSecond : Never);
    }
}
