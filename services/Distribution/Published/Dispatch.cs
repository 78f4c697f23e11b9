using Rumbo.Distribution.Model;
using Rumbo.Distribution.Search;

namespace Rumbo.Distribution.Published;

/// <summary>A trip of a named vehicle, with its units of each product that its centre wants.</summary>
internal sealed class Delivery(Haul haul, Vehicle vehicle, int period, int items)
{
    public Journey Journey { get; } = new() { Haul = haul };

    public Haul Haul => Journey.Haul;

    public Vehicle Vehicle => vehicle;

    public int Period => period;

    public int[] Load { get; } = new int[items];

    public int Carried { get; set; }

    /// <summary>In the plan's list.</summary>
    public int Position { get; set; }
}

/// <summary>A plan as the published methods build it, trip by trip. It never overdraws stock, and its changes can be undone.</summary>
internal sealed class Dispatch
{
    private readonly Network network;
    private readonly int[] stock;
    private readonly int[][] wanted;

    // An entry with no item adds its trip if its units are 1, and removes it if they are -1.
    private readonly List<(Delivery Trip, int? Item, int Units, Journey? After)> journal = [];

    public Dispatch(Network network)
    {
        Customer[] centres = network.Problem.Centres;
        (this.network, Roster, stock) = (network, new Roster(network), [.. network.Problem.Inventory]);
        wanted = Array.ConvertAll(centres, centre => Array.ConvertAll(centre.Demand, it => it.Units));
        Open = Array.ConvertAll(centres, centre => centre.Total);
        (Missing, TripsTo) = (Open.Sum(), Array.ConvertAll(centres, _ => new List<Delivery>()));
    }

    public Roster Roster { get; }

    public List<Delivery> Trips { get; } = [];

    /// <summary>By centre.</summary>
    public List<Delivery>[] TripsTo { get; }

    /// <summary>The units that each centre still wants.</summary>
    public long[] Open { get; }

    public long Missing { get; private set; }

    /// <summary>What the changes since the last commit have added to the cost.</summary>
    public double Change { get; private set; }

    public double Cost => Trips.Sum(trip => trip.Haul.Cost);

    /// <summary>What a link's plant has of the units that its centre still wants.</summary>
    public long Available(Link link)
    {
        long units = 0;
        for (int item = 0; item < wanted[link.Centre].Length; item++)
        {
            units += Math.Min(wanted[link.Centre][item], stock[Shelf(link, item)]);
        }
        return units;
    }

    /// <summary>Null if no vehicle has room for it.</summary>
    public Delivery? TryAdd(Haul haul)
    {
        if (Trips.Count >= network.Problem.TripLimit || Roster.Find(haul) is not var (vehicle, period)) return null;
        vehicle.DayIn(period).Fits(haul.Link, out Journey? after);
        var trip = new Delivery(haul, vehicle, period, wanted[haul.Link.Centre].Length);
        Do((trip, null, 1, after));
        return trip;
    }

    /// <summary>Loads a trip product by product. True if that has used up some stock of its plant.</summary>
    public bool Fill(Delivery trip)
    {
        (Link link, bool isUsedUp) = (trip.Haul.Link, false);
        for (int item = 0; item < trip.Load.Length; item++)
        {
            int units = Math.Min(trip.Haul.Capacity - trip.Carried, Math.Min(wanted[link.Centre][item], stock[Shelf(link, item)]));
            if (units == 0) continue;
            Do((trip, item, units, null));
            isUsedUp |= stock[Shelf(link, item)] == 0;
        }
        return isUsedUp;
    }

    public void Remove(Delivery trip)
    {
        for (int item = 0; item < trip.Load.Length; item++) Do((trip, item, -trip.Load[item], null));
        Do((trip, null, -1, trip.Journey.Previous));
    }

    public void Clear()
    {
        while (Trips.Count > 0) Remove(Trips[^1]);
        Commit();
    }

    public void Commit()
    {
        journal.Clear();
        Change = 0;
    }

    public void Rollback()
    {
        for (int entry = journal.Count - 1; entry >= 0; entry--) Apply(journal[entry] with { Units = -journal[entry].Units });
        Commit();
    }

    public Shift[] Shifts() => [.. Roster.Days.Select(day => day.ToShift())];

    public Plan ToPlan()
    {
        var loads = new int[network.Loads];
        foreach (Delivery trip in Trips)
        {
            for (int item = 0; item < trip.Load.Length; item++) loads[trip.Haul.Link.FirstLoad + item] += trip.Load[item];
        }
        return Timetable.Of(network, Shifts(), loads);
    }

    private int Shelf(Link link, int item) => network.Problem.Shelf(link.Plant, network.Problem.Centres[link.Centre].Demand[item].Product);

    private void Do((Delivery, int?, int, Journey?) entry)
    {
        journal.Add(entry);
        Apply(entry);
    }

    private void Apply((Delivery Trip, int? Item, int Units, Journey? After) entry)
    {
        (Delivery trip, int units, Link link) = (entry.Trip, entry.Units, entry.Trip.Haul.Link);
        if (entry.Item is int item)
        {
            (trip.Load[item], trip.Carried) = (trip.Load[item] + units, trip.Carried + units);
            stock[Shelf(link, item)] -= units;
            wanted[link.Centre][item] -= units;
            (Open[link.Centre], Missing) = (Open[link.Centre] - units, Missing - units);
            return;
        }
        Change += units * trip.Haul.Cost;
        if (units > 0)
        {
            Roster.Add(trip, entry.After);
            trip.Position = Trips.Count;
            Trips.Add(trip);
            TripsTo[link.Centre].Add(trip);
            return;
        }
        Roster.Remove(trip);
        (Trips[trip.Position] = Trips[^1]).Position = trip.Position;
        Trips.RemoveAt(Trips.Count - 1);
        TripsTo[link.Centre].RemoveAt(TripsTo[link.Centre].LastIndexOf(trip));
    }
}
