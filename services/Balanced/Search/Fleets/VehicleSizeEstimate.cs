namespace Rumbo.Balanced.Search.Fleets;

/// <summary>
/// Estimates which size of vehicle suits a problem best. Annealing easily merges routes into larger vehicles, but
/// seldom splits them again, so it ends with vehicles that are too large unless it starts without them.
/// <para>
/// The estimate is the continuous approximation of Daganzo (1984). The distance between consecutive customers hardly
/// depends on the vehicles. The number of routes, each with its fixed cost and its drive from the depot and back, is in
/// inverse proportion to their capacity.
/// </para>
/// </summary>
internal static class VehicleSizeEstimate
{
    // The vehicles up to the best size must be able to carry this multiple of the demand by themselves.
    private const double SpareCapacityFactor = 1.1;

    /// <summary>
    /// Returns the count of each kind, with 0 for those that are larger than the best size. The result is null unless
    /// the kinds differ only in size and cost, and those that remain could serve every customer.
    /// </summary>
    public static int[]? CountSuitableVehicles(FleetSpace fleet, SearchPlan plan)
    {
        bool differsOnlyInSize =
            fleet.Vehicles[0].Alternatives.Length == fleet.Vehicles.Length - 1 && fleet.RestrictedCustomers.Length == 0;
        if (!fleet.HasAlternatives || !differsOnlyInSize || !fleet.HasOnlyDemands || fleet.LoadKinds.Length != 1)
        {
            return null;
        }

        SearchVehicle driver = fleet.Vehicles[0];
        double demand = 0;
        Arc betweenCustomers = default;
        Arc roundTripsTimesDemand = default;
        foreach ((int[] stops, _) in plan.Routes)
        {
            foreach ((int position, int customer) in stops.Index())
            {
                double load = fleet.Loads[customer].Demand;
                Arc roundTrip = driver.GetArc(driver.StartPlace, customer) + driver.GetArc(customer, driver.EndPlace);
                demand += load;
                roundTripsTimesDemand += new Arc(load * roundTrip.Distance, load * roundTrip.Time);
                betweenCustomers += position == 0 ? default : driver.GetArc(stops[position - 1], customer);
            }
        }

        double capacity = fleet.Vehicles.MinBy(EstimateCost)!.LoadLimits[0];
        double totalCapacity = fleet
            .Vehicles.Where(vehicle => vehicle.LoadLimits[0] <= capacity)
            .Sum(vehicle => Math.Min(vehicle.Count, fleet.Problem.MaxRoutes) * vehicle.LoadLimits[0]);
        bool isEnough =
            Math.Min(totalCapacity, fleet.Problem.MaxRoutes * capacity) >= SpareCapacityFactor * demand
            && fleet.Loads.All(load => load.Demand <= capacity);
        return isEnough ? Array.ConvertAll(fleet.Vehicles, CountIfSmallEnough) : null;

        int CountIfSmallEnough(SearchVehicle vehicle) => vehicle.LoadLimits[0] <= capacity ? vehicle.Count : 0;

        double EstimateCost(SearchVehicle vehicle)
        {
            double distance = betweenCustomers.Distance + (roundTripsTimesDemand.Distance / vehicle.LoadLimits[0]);
            double time = betweenCustomers.Time + (roundTripsTimesDemand.Time / vehicle.LoadLimits[0]);
            double fixedCosts = vehicle.FixedCost * demand / vehicle.LoadLimits[0];
            return fixedCosts
                + (vehicle.DistanceCost * distance)
                + ((vehicle.TravelTimeCost + vehicle.DurationCost) * time);
        }
    }
}
