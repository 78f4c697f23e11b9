using Rumbo.Distribution.Model;
using Rumbo.Distribution.Search;

namespace Rumbo.Distribution.Published;

/// <summary>One named vehicle, as the thesis has them.</summary>
internal sealed class Vehicle(int fleet, bool isOwned)
{
    private Day?[] days = [];

    public int Fleet => fleet;

    public bool IsOwned => isOwned;

    public int Trips { get; set; }

    /// <summary>An owned vehicle's plant, while it has trips.</summary>
    public int Home { get; set; }

    public IEnumerable<Day> WorkingDays => days.OfType<Day>().Where(day => day.Count > 0);

    /// <summary>Null if it has no trip then.</summary>
    public Day? WorkIn(int period) => period < days.Length && days[period] is { Count: > 0 } day ? day : null;

    public Day DayIn(int period)
    {
        if (period >= days.Length) Array.Resize(ref days, period + 1);
        return days[period] ??= new Day();
    }
}

/// <summary>The vehicles of every fleet, and the first of them that has room for a trip, in the latest period that has one.</summary>
internal sealed class Roster(Network network)
{
    private readonly CheckedProblem problem = network.Problem;
    private readonly List<Vehicle>[] fleets = Array.ConvertAll(network.Problem.Fleets, _ => new List<Vehicle>());

    // While trips are only added, a place that a haul has passed over never suits it again.
    private readonly (int Epoch, int Period, int Vehicle)[] cursors = new (int, int, int)[network.Hauls.Length];
    private int epoch = 1;

    // An owned fleet's vehicles that have a trip, and a rented one's that have a trip in the first period.
    private readonly int[] busy = new int[network.Problem.Fleets.Length];

    /// <summary>A vehicle that may not work for a plant.</summary>
    public (Vehicle? Vehicle, int Plant) Barred { get; set; }

    public IEnumerable<Day> Days => fleets.SelectMany(fleet => fleet).SelectMany(vehicle => vehicle.WorkingDays);

    /// <summary>The fleet can still take any trip.</summary>
    public bool HasSpare(int fleet) => busy[fleet] + (Barred.Vehicle?.Fleet == fleet ? 1 : 0) < problem.Fleets[fleet].Count;

    public (Vehicle Vehicle, int Period)? Find(Haul haul)
    {
        ref (int Epoch, int Period, int Vehicle) at = ref cursors[haul.Index];
        if (at.Epoch != epoch) at = (epoch, problem.Centres[haul.Link.Centre].DuePeriod, 0);
        (List<Vehicle> vehicles, Fleet fleet) = (fleets[haul.Fleet], problem.Fleets[haul.Fleet]);
        for (; at.Period > 0; (at.Period, at.Vehicle) = (at.Period - 1, 0))
        {
            for (; at.Vehicle < fleet.Count; at.Vehicle++)
            {
                if (at.Vehicle == vehicles.Count) vehicles.Add(new Vehicle(haul.Fleet, fleet.Owned));
                if (Suits(vehicles[at.Vehicle], at.Period, haul.Link)) return (vehicles[at.Vehicle], at.Period);
            }
        }
        return null;
    }

    /// <summary>Puts a trip into its vehicle's day, after the given one.</summary>
    public void Add(Delivery trip, Journey? after)
    {
        (Vehicle vehicle, Day day, int plant) = (trip.Vehicle, trip.Vehicle.DayIn(trip.Period), trip.Journey.Haul.Link.Plant);
        if (IsFirst(trip)) busy[vehicle.Fleet]++;
        (day.Plant, day.Stage, vehicle.Home) = (plant, network.StageOf(trip.Period), plant);
        day.Insert(trip.Journey, after);
        vehicle.Trips++;
    }

    public void Remove(Delivery trip)
    {
        trip.Journey.Day.Remove(trip.Journey);
        trip.Vehicle.Trips--;
        if (IsFirst(trip)) busy[trip.Vehicle.Fleet]--;
        epoch++;
    }

    private static bool IsFirst(Delivery trip) =>
        trip.Vehicle.IsOwned ? trip.Vehicle.Trips == 0 : trip.Period == 1 && trip.Vehicle.WorkIn(1) is null;

    private bool Suits(Vehicle vehicle, int period, Link link)
    {
        if ((vehicle.IsOwned && vehicle.Trips > 0 && vehicle.Home != link.Plant) || Barred == (vehicle, link.Plant)) return false;
        return vehicle.WorkIn(period) is not { } day || (day.Plant == link.Plant && day.Count < problem.MaxTrips && day.Fits(link, out _));
    }
}
