namespace Rumbo.Balanced.Model.Evaluating;

/// <summary>One leg of a route, with the work at the place to which it leads.</summary>
/// <param name="From">The place where the leg starts.</param>
/// <param name="To">The customer, the depot of a reload, or the end depot.</param>
/// <param name="Distance">The length of the leg. It is infinite if there is no road.</param>
/// <param name="TravelTime">The driving time. It may be infinite if there is no road.</param>
/// <param name="Windows">The sorted windows in which work may start.</param>
internal record struct Leg(int From, int To, double Distance, double TravelTime, TimeWindow[] Windows)
{
    /// <summary>For a reload, when the goods of the next trip are ready.</summary>
    public double ReleaseTime { get; set; }

    public double SetupTime { get; set; }

    /// <summary>The service time of a customer, or the reload time of a depot.</summary>
    public double ServiceTime { get; set; }

    /// <summary>A break cannot fall on the leg that leaves a reload.</summary>
    public bool AllowsBreaks { get; set; }
}

/// <summary>Lists what a vehicle has to do on a route, whenever it departs and takes its breaks.</summary>
internal sealed class Itinerary
{
    public Itinerary(CheckedProblem problem, CheckedVehicle vehicle, int[] stops)
    {
        Vehicle = vehicle;
        Loads = new RouteLoads(problem, stops);
        Legs = new Leg[stops.Length + 1];

        // The walk goes backwards, so that it knows a trip's latest release time when it reaches the trip's start.
        double releaseTime = 0;
        for (int index = stops.Length; index >= 0; index--)
        {
            ref Leg leg = ref Legs[index];
            leg = CreateLeg(problem, vehicle, stops, index);
            if (problem.IsCustomer(leg.To))
            {
                releaseTime = Math.Max(releaseTime, problem.Customers[leg.To].ReleaseTime);
            }
            else
            {
                leg.ReleaseTime = releaseTime;
                releaseTime = 0;
            }
        }

        EarliestDeparture = Math.Max(vehicle.DepartureWindow.Start, releaseTime);
    }

    public CheckedVehicle Vehicle { get; }

    /// <summary>Leg i leads to stop i, and the last leg leads to the end.</summary>
    public Leg[] Legs { get; }

    public RouteLoads Loads { get; }

    /// <summary>When the shift has started, the depot is open, and the goods of the first trip are ready.</summary>
    public double EarliestDeparture { get; }

    /// <summary>Whether a leg can take a break, given the load on board.</summary>
    public bool AllowsBreak(int leg, CheckedBreak driverBreak) =>
        Legs[leg].AllowsBreaks && (driverBreak.MaxLoads is null || Loads.FindExcess(leg, driverBreak.MaxLoads) is null);

    private static Leg CreateLeg(CheckedProblem problem, CheckedVehicle vehicle, int[] stops, int index)
    {
        bool isLast = index == stops.Length;
        int from = index == 0 ? vehicle.StartDepot : stops[index - 1];
        int to = isLast ? vehicle.EndDepot : stops[index];
        bool isDriven = !(index == 0 && vehicle.HasOpenStart) && !(isLast && vehicle.IsOpenEnded);
        double distance = isDriven ? vehicle.Travel.Distances.Between(from, to) : 0;
        double travelTime = isDriven ? vehicle.GetTravelTime(from, to) : 0;
        var leg = new Leg(from, to, distance, travelTime, Windows: [])
        {
            AllowsBreaks = index == 0 || problem.IsCustomer(from),
        };

        if (isLast)
        {
            return leg with { Windows = [new TimeWindow(0, vehicle.Deadline)] };
        }

        if (!problem.IsCustomer(to))
        {
            CheckedDepot depot = problem.GetDepot(to);
            return leg with { Windows = depot.Windows, ServiceTime = depot.ReloadTime };
        }

        CheckedCustomer customer = problem.Customers[to];
        bool isParked = problem.IsCustomer(from) && problem.Customers[from].Address == customer.Address;
        return leg with
        {
            Windows = customer.Windows,
            SetupTime = isParked ? 0 : customer.GetSetupTime(vehicle),
            ServiceTime = customer.GetServiceTime(vehicle),
        };
    }
}
