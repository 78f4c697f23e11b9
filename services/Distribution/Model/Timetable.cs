namespace Rumbo.Distribution.Model;

/// <summary>What some vehicle does in some period of a stage: trips of one fleet from one plant, in order.</summary>
internal sealed record Shift(int Stage, Haul[] Trips);

/// <summary>Turns shifts and loads, which is how every method thinks, into a plan with vehicles, periods and times.</summary>
internal static class Timetable
{
    /// <summary>What the trucks or the inventories cannot hold is left behind, and a trip that is then empty is left out.</summary>
    /// <param name="network">Of the problem.</param>
    /// <param name="shifts">No more than the fleets can drive.</param>
    /// <param name="loads">Units on each link, from its <see cref="Link.FirstLoad"/>.</param>
    public static Plan Of(Network network, IEnumerable<Shift> shifts, ReadOnlySpan<int> loads)
    {
        CheckedProblem problem = network.Problem;
        (int[] waiting, int[] stock, int[] vehicles) = ([.. loads], [.. problem.Inventory], new int[problem.Fleets.Length]);
        List<PlannedTrip> trips = [];
        // An owned fleet's vehicles are shared out among the plants; a rented one's start again in each stage.
        foreach (var pool in shifts.Where(shift => shift.Trips.Length > 0).GroupBy(PoolOf).OrderBy(pool => pool.Key))
        {
            (int fleet, int taken) = (pool.Key.Fleet, 0);
            foreach (IGrouping<int, Shift> stage in pool.GroupBy(shift => shift.Stage))
            {
                (int periods, int done) = (network.PeriodsIn(stage.Key), 0);
                foreach (Shift shift in stage.OrderBy(shift => shift.Trips[0].Link.Plant))
                {
                    (int vehicle, int period) = (1 + vehicles[fleet] + (done / periods), network.FirstPeriod(stage.Key) + (done % periods));
                    if (Drive(shift, vehicle, period)) done++;
                }
                taken = Math.Max(taken, (done + periods - 1) / periods);
            }
            if (problem.Fleets[fleet].Owned) vehicles[fleet] += taken;
        }
        return new Plan([.. trips]);

        (int Fleet, int Plant) PoolOf(Shift shift) =>
            (shift.Trips[0].Fleet, problem.Fleets[shift.Trips[0].Fleet].Owned ? shift.Trips[0].Link.Plant : 0);

        bool Drive(Shift shift, int vehicle, int period)
        {
            (double clock, int before) = (double.NegativeInfinity, trips.Count);
            foreach (Haul haul in shift.Trips)
            {
                if (Load(problem, haul, waiting, stock) is not [_, ..] load) continue;
                double departure = Math.Max(clock, haul.Link.Earliest);
                trips.Add(new PlannedTrip(haul.Fleet, vehicle, period, haul.Link.Lane, departure, load));
                clock = problem.Times(problem.Lanes[haul.Link.Lane], departure).Return;
            }
            return trips.Count > before;
        }
    }

    /// <summary>The other way: a plan's shifts. Trips that no plan could use are left out.</summary>
    public static IEnumerable<Shift> ShiftsOf(Network network, Plan plan) =>
        plan.Trips.Where(trip => network.LinkOfLane[trip.Lane]?.HaulOf(trip.Fleet) is not null)
            .GroupBy(trip => (trip.Fleet, trip.Vehicle, trip.Period, network.LinkOfLane[trip.Lane]!.Plant))
            .Select(day => new Shift(
                Math.Clamp(network.StageOf(Math.Max(1, day.Key.Period)), 0, network.Stages - 1),
                [.. day.Select(trip => network.LinkOfLane[trip.Lane]!.HaulOf(trip.Fleet)!)]));

    /// <summary>And its loads, without what no centre wants.</summary>
    public static int[] LoadsOf(Network network, Plan plan)
    {
        var loads = new int[network.Loads];
        foreach (PlannedTrip trip in plan.Trips)
        {
            if (network.LinkOfLane[trip.Lane] is not { } link) continue;
            Quantity[] demand = network.Problem.Centres[link.Centre].Demand;
            int item = 0;
            foreach ((int product, int units) in trip.Load)
            {
                while (item < demand.Length && demand[item].Product < product) item++;
                if (item == demand.Length || demand[item].Product > product) continue;
                loads[link.FirstLoad + item] += Math.Clamp(units, 0, demand[item].Units - loads[link.FirstLoad + item]);
            }
        }
        return loads;
    }

    private static Quantity[] Load(CheckedProblem problem, Haul haul, int[] waiting, int[] stock)
    {
        (Link link, int room, List<Quantity> load) = (haul.Link, haul.Capacity, []);
        Quantity[] demand = problem.Centres[link.Centre].Demand;
        for (int item = 0; item < demand.Length && room > 0; item++)
        {
            int shelf = problem.Shelf(link.Plant, demand[item].Product);
            int units = Math.Min(room, Math.Min(waiting[link.FirstLoad + item], stock[shelf]));
            if (units <= 0) continue;
            load.Add(new Quantity(demand[item].Product, units));
            waiting[link.FirstLoad + item] -= units;
            (stock[shelf], room) = (stock[shelf] - units, room - units);
        }
        return [.. load];
    }
}
