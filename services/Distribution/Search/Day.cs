using Rumbo.Distribution.Model;

namespace Rumbo.Distribution.Search;

/// <summary>One trip of the plan that a search is changing.</summary>
internal sealed class Journey
{
    public Haul Haul { get; set; } = null!;

    public Day Day { get; set; } = null!;

    public Journey? Previous { get; set; }

    public Journey? Next { get; set; }

    /// <summary>The earliest that it can be back, after the trips before it.</summary>
    public double Ready { get; set; }

    /// <summary>The latest that it can leave, before the trips after it.</summary>
    public double Latest { get; set; }

    /// <summary>Its positions in the lists of its centre and its plant.</summary>
    public int AtCentre { get; set; }

    public int AtPlant { get; set; }
}

/// <summary>One vehicle's trips in one period, as a linked list that knows where another would fit (Savelsbergh 1992).</summary>
internal sealed class Day
{
    public int Plant { get; set; }

    public int Fleet { get; set; }

    public int Stage { get; set; }

    /// <summary>Its position among the days of its plant, fleet and stage.</summary>
    public int Position { get; set; }

    public int Count { get; private set; }

    public Journey? First { get; private set; }

    public Journey? Last { get; private set; }

    /// <summary>Finds the last place where a trip fits in time: after some trip or, if that is null, first.</summary>
    public bool Fits(Link link, out Journey? after)
    {
        double nextLeaves = double.PositiveInfinity;
        for (after = Last; ; (nextLeaves, after) = (after.Latest, after.Previous))
        {
            double departure = after is null ? link.Earliest : double.MaxNative(after.Ready, link.Earliest);
            if (departure <= link.Latest + Network.Slack && departure + link.Duration <= nextLeaves) return true;
            if (after is null || link.Earliest + link.Duration > after.Latest) return false;
        }
    }

    public void Insert(Journey trip, Journey? after)
    {
        (trip.Day, trip.Ready, trip.Latest) = (this, double.NaN, double.NaN);
        Journey? next = after is null ? First : after.Next;
        Join(after, trip);
        Join(trip, next);
        Count++;
        Retime(trip, trip);
    }

    /// <summary>The trip keeps its day and the trip before it, so that it can be put back.</summary>
    public void Remove(Journey trip)
    {
        Join(trip.Previous, trip.Next);
        Count--;
        Retime(trip.Next, trip.Previous);
    }

    public Journey TripAt(int position)
    {
        Journey trip = First!;
        for (; position > 0; position--) trip = trip.Next!;
        return trip;
    }

    public Shift ToShift()
    {
        (var trips, int next) = (new Haul[Count], 0);
        for (Journey? trip = First; trip is not null; trip = trip.Next) trips[next++] = trip.Haul;
        return new Shift(Stage, trips);
    }

    private static void Retime(Journey? forwards, Journey? backwards)
    {
        for (Journey? trip = forwards; trip is not null; trip = trip.Next)
        {
            Link link = trip.Haul.Link;
            double ready = (trip.Previous is { } before ? double.MaxNative(before.Ready, link.Earliest) : link.Earliest) + link.Duration;
            if (ready == trip.Ready) break;
            trip.Ready = ready;
        }
        for (Journey? trip = backwards; trip is not null; trip = trip.Previous)
        {
            Link link = trip.Haul.Link;
            double latest =
                double.MinNative(link.Latest + Network.Slack, trip.Next is { } next ? next.Latest - link.Duration : double.MaxValue);
            if (latest == trip.Latest) break;
            trip.Latest = latest;
        }
    }

    private void Join(Journey? earlier, Journey? later)
    {
        if (earlier is null) First = later;
        else earlier.Next = later;
        if (later is null) Last = earlier;
        else later.Previous = earlier;
    }
}
