using System.Runtime.CompilerServices;

namespace Rumbo.Balanced.Model;

/// <summary>
/// Chooses a route's departure and the legs of its breaks so that its duration is shortest, also if its stops have
/// several windows. A caller gives the stops one by one, between <see cref="Start"/> and <see cref="Finish"/>.
/// <para>
/// This is a labelling algorithm. Each label stands for one choice of windows and break legs so far, and holds the time
/// as a function of the departure, as in the forward time slack of Savelsbergh (1992). Labels that have taken the same
/// number of breaks are compared, and dominated ones are dropped. Breaks are taken in the order of their list.
/// </para>
/// </summary>
/// <param name="tolerance">By how much a time may be after the end of a window.</param>
internal sealed class RouteScheduler(double tolerance)
{
    /// <summary>The work for each leg grows quickly with the number of breaks.</summary>
    public const int MaxBreaks = 32;

    public const ulong AllBreaks = ulong.MaxValue;

    private const int NoRecord = -1;

    // Beyond this many labels for one stop, only the earliest times count. The route then still gets a schedule if it
    // has one, but perhaps not the shortest. That takes many breaks or stops with dozens of windows each.
    private const int MaxLabelCount = 100;

    // A departure that is later than the earliest by no more than these errors is only a result of rounding.
    private const double AbsoluteRoundingError = 1e-9;
    private const double RelativeRoundingError = 1e-14;

    // The largest relative error of adding up the times of one leg and its stop.
    private const double RoundingErrorPerLeg = 4e-16;

    private readonly List<BreakRecord> records = [];
    private Label[] labels = new Label[8];
    private Label[] nextLabels = new Label[8];
    private int labelCount;
    private int nextLabelCount;

    private CheckedBreak[] breaks = [];
    private int lastRequiredBreak;
    private double earliestDeparture;
    private int leg;
    private int bestRecord;

    // These describe the stop that is being added.
    private TimeWindow[] stopWindows = [];
    private double stopReleaseTime;
    private double stopWorkTime;
    private ulong legBreaks;

    /// <summary>The earliest time at which any schedule leaves the last stop.</summary>
    public double EarliestTime { get; private set; }

    /// <summary>The earliest of the best departures. <see cref="Finish"/> sets this.</summary>
    public double Departure { get; private set; }

    /// <summary>The shortest duration. <see cref="Finish"/> sets this.</summary>
    public double Duration { get; private set; }

    /// <summary>The time of the best schedule that is not spent waiting. <see cref="Finish"/> sets this.</summary>
    public double BusyTime { get; private set; }

    /// <summary>Begins a route.</summary>
    /// <param name="routeBreaks">The breaks. Those that are not required must be sorted by their latest start.</param>
    /// <param name="departures">The times at which the vehicle may leave.</param>
    public void Start(CheckedBreak[] routeBreaks, TimeWindow departures)
    {
        breaks = routeBreaks;
        lastRequiredBreak = Array.FindLastIndex(breaks, driverBreak => driverBreak.IsRequired);
        earliestDeparture = departures.Start;
        leg = 0;
        records.Clear();
        nextLabelCount = 0;
        AddLabel(new Label(departures.Start, BusyTime: 0, departures.End, BreakCount: 0, NoRecord));

        // A route does not need a break whose last window has closed by the departure.
        for (int index = 0; index < breaks.Length && !breaks[index].IsRequired; index++)
        {
            double closingTime = breaks[index].LatestStart;
            if (closingTime > departures.End + tolerance || double.IsInfinity(closingTime))
            {
                break;
            }

            double departure = Math.Max(departures.Start, Math.Min(closingTime, departures.End));
            AddLabel(new Label(departure, BusyTime: 0, departures.End, index + 1, NoRecord));
        }

        SwapLabels();
    }

    /// <summary>Adds a leg and the stop at its end. Returns false if no schedule gets there in time.</summary>
    /// <param name="travelTime">The driving time of the leg.</param>
    /// <param name="allowedBreaks">Has bit i set if break i may fall on the leg.</param>
    /// <param name="windows">The sorted windows of the stop.</param>
    /// <param name="releaseTime">Work at the stop starts no sooner, even if its window has closed by then.</param>
    /// <param name="workTime">How long the vehicle stays once work has started.</param>
    public bool TryVisit(
        double travelTime,
        ulong allowedBreaks,
        TimeWindow[] windows,
        double releaseTime,
        double workTime
    )
    {
        stopWindows = windows;
        stopReleaseTime = releaseTime;
        stopWorkTime = workTime;
        legBreaks = allowedBreaks;
        EarliestTime = double.PositiveInfinity;

        // No schedule gets over a missing road.
        labelCount = double.IsInfinity(travelTime) ? 0 : labelCount;
        for (int index = 0; index < labelCount; index++)
        {
            ref readonly Label label = ref labels[index];
            DriveLeg(label, travelTime, earliestArrival: label.EarliestTime + travelTime);
        }

        leg++;
        SwapLabels();
        return labelCount > 0;
    }

    /// <summary>
    /// Ends the route at the last stop, and chooses the best schedule. Returns false if there is none.
    /// </summary>
    public bool Finish()
    {
        Duration = double.PositiveInfinity;
        foreach (ref readonly Label label in labels.AsSpan(0, labelCount))
        {
            double deadline = Math.Min(label.Deadline, FindDeadlineWithoutMoreBreaks(label.BreakCount));
            if (label.EarliestTime > deadline + tolerance)
            {
                continue;
            }

            double latestDeparture =
                double.MinNative(label.LatestDeparture, deadline - label.BusyTime) - FindSafetyMargin(label);
            double departure = double.MinNative(latestDeparture, label.EarliestTime - label.BusyTime);
            double roundingError = AbsoluteRoundingError + (RelativeRoundingError * label.EarliestTime);
            if (departure < earliestDeparture + roundingError)
            {
                departure = earliestDeparture;
            }

            // Of two schedules that are equally short, the earlier wins, and then the one with less time on breaks.
            double duration = label.EarliestTime - departure;
            bool isEarlier = departure < Departure || (departure == Departure && label.BusyTime < BusyTime);
            if (duration < Duration - roundingError || (duration <= Duration + roundingError && isEarlier))
            {
                Duration = duration;
                Departure = departure;
                BusyTime = label.BusyTime;
                bestRecord = label.LastRecord;
            }
        }

        return double.IsFinite(Duration);
    }

    /// <summary>Lists the breaks of the schedule that <see cref="Finish"/> chose.</summary>
    public PlannedBreak[] ListBreaks()
    {
        var plannedBreaks = new Stack<PlannedBreak>();
        for (int record = bestRecord; record != NoRecord; record = records[record].Previous)
        {
            plannedBreaks.Push(records[record].Break);
        }

        return [.. plannedBreaks];
    }

    /// <summary>
    /// Times as large as Unix timestamps can collect rounding errors beyond the tolerance, unless they are whole. The
    /// route must then leave that much before its latest departure.
    /// </summary>
    private double FindSafetyMargin(in Label label)
    {
        double maxError = leg * RoundingErrorPerLeg * label.EarliestTime;
        return maxError < tolerance / 2 || double.IsInteger(label.BusyTime) ? 0 : maxError;
    }

    /// <summary>Finds the time by which a route must end if it takes only this many breaks.</summary>
    private double FindDeadlineWithoutMoreBreaks(int breakCount)
    {
        double deadline = double.PositiveInfinity;
        foreach (CheckedBreak remaining in breaks.AsSpan(breakCount))
        {
            deadline = remaining.IsRequired ? double.NegativeInfinity : Math.Min(deadline, remaining.LatestStart);
        }

        return deadline;
    }

    /// <summary>
    /// Extends a label to the stop, without a further break and with the next one. The label's time is that of the
    /// start of the leg, or of the end of the last break on it. The vehicle drives on until a break starts, so a break
    /// delays the arrival only by its duration, unless the leg is done before the break's window opens.
    /// </summary>
    private void DriveLeg(in Label label, double travelTime, double earliestArrival)
    {
        Arrive(label, travelTime, earliestArrival);
        if (label.BreakCount == breaks.Length)
        {
            return;
        }

        // A route that ends in time for one optional break needs no later optional one either, but it may still have
        // to take required ones.
        CheckedBreak nextBreak = breaks[label.BreakCount];
        if (!nextBreak.IsRequired && label.BreakCount < lastRequiredBreak)
        {
            double deadline = Math.Min(label.Deadline, nextBreak.LatestStart);
            DriveLeg(
                label with
                {
                    BreakCount = label.BreakCount + 1,
                    Deadline = deadline,
                },
                travelTime,
                earliestArrival
            );
        }

        bool mayBeNeeded = nextBreak.IsRequired || nextBreak.LatestStart < label.Deadline;
        if (mayBeNeeded && (legBreaks & (1UL << label.BreakCount)) != 0)
        {
            TakeBreak(label, nextBreak, travelTime, earliestArrival);
        }
    }

    /// <summary>
    /// Continues a leg after a break, once for each window of the break that some departure would use.
    /// </summary>
    private void TakeBreak(in Label label, CheckedBreak nextBreak, double travelTime, double earliestArrival)
    {
        foreach (TimeWindow window in nextBreak.Windows)
        {
            if (label.EarliestTime > window.End + tolerance)
            {
                continue;
            }

            records.Add(new BreakRecord(new PlannedBreak(label.BreakCount, leg), label.LastRecord));
            var rested = new Label(
                double.MaxNative(label.EarliestTime, window.Start) + nextBreak.Duration,
                label.BusyTime + nextBreak.Duration,
                double.MinNative(label.LatestDeparture, window.End - label.BusyTime),
                label.BreakCount + 1,
                records.Count - 1,
                label.Deadline
            );
            DriveLeg(rested, travelTime, double.MaxNative(earliestArrival, window.Start) + nextBreak.Duration);

            // A later window for this break could allow a later departure. Only the first break on a leg tries that, so
            // that the work does not grow exponentially with the number of breaks.
            bool followsBreakOnLeg = label.LastRecord != NoRecord && records[label.LastRecord].Break.Leg == leg;
            if (
                label.LatestDeparture + label.BusyTime <= window.End
                || followsBreakOnLeg
                || nextLabelCount >= MaxLabelCount
            )
            {
                break;
            }
        }
    }

    /// <summary>Adds a label for each window of the stop that some departure would use.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Arrive(in Label label, double travelTime, double earliestArrival)
    {
        double busyTime = label.BusyTime + travelTime;
        foreach (TimeWindow window in stopWindows)
        {
            if (earliestArrival > window.End + tolerance)
            {
                continue;
            }

            double start = double.MaxNative(earliestArrival, double.MaxNative(window.Start, stopReleaseTime));
            double latestDeparture = double.MinNative(label.LatestDeparture, window.End - busyTime);
            AddLabel(
                label with
                {
                    EarliestTime = start + stopWorkTime,
                    BusyTime = busyTime + stopWorkTime,
                    LatestDeparture = latestDeparture,
                }
            );
            if (label.LatestDeparture + busyTime <= window.End || nextLabelCount >= MaxLabelCount)
            {
                break;
            }
        }
    }

    /// <summary>Adds a label, unless it has missed its next break or another label dominates it.</summary>
    private void AddLabel(in Label label)
    {
        if (label.BreakCount < breaks.Length && label.EarliestTime > breaks[label.BreakCount].LatestStart + tolerance)
        {
            return;
        }

        bool comparesOnlyTimes = nextLabelCount >= MaxLabelCount;
        for (int index = nextLabelCount - 1; index >= 0; index--)
        {
            if (nextLabels[index].Dominates(label, comparesOnlyTimes))
            {
                return;
            }

            if (label.Dominates(nextLabels[index], comparesOnlyTimes))
            {
                nextLabelCount--;
                nextLabels[index] = nextLabels[nextLabelCount];
            }
        }

        if (nextLabelCount == nextLabels.Length)
        {
            Array.Resize(ref nextLabels, 2 * nextLabelCount);
        }

        nextLabels[nextLabelCount] = label;
        nextLabelCount++;
        EarliestTime = double.MinNative(EarliestTime, label.EarliestTime);
    }

    private void SwapLabels()
    {
        (labels, nextLabels) = (nextLabels, labels);
        labelCount = nextLabelCount;
        nextLabelCount = 0;
    }

    /// <summary>
    /// One partial schedule. With a departure at d, which may be up to the latest departure, the time is now the later
    /// of the earliest time and d plus the busy time. The route must end by the deadline, because of breaks that it has
    /// skipped.
    /// </summary>
    private readonly record struct Label(
        double EarliestTime,
        double BusyTime,
        double LatestDeparture,
        int BreakCount,
        int LastRecord,
        double Deadline = double.PositiveInfinity
    )
    {
        /// <summary>
        /// The same times in another order can add up differently, so busy times count as equal if close.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Dominates(in Label other, bool comparesOnlyTimes) =>
            BreakCount == other.BreakCount
            && EarliestTime <= other.EarliestTime
            && Deadline >= other.Deadline
            && (
                comparesOnlyTimes
                || (
                    LatestDeparture >= other.LatestDeparture && BusyTime <= other.BusyTime * (1 + RelativeRoundingError)
                )
            );
    }

    /// <summary>A break that some label has taken, and the index of the record of the break before it.</summary>
    private readonly record struct BreakRecord(PlannedBreak Break, int Previous);
}
