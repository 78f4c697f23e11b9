using Google.Protobuf.Collections;

namespace Rumbo.Common;

/// <summary>
/// Computes a generous upper bound on what the routes of any plan of a balanced problem can cost. A penalty above it
/// outweighs every saving in the routes. The problem need not be valid: figures that are not finite are passed over.
/// </summary>
internal static class RouteCostBound
{
    private const double KilometresPerDegree = 111.2;

    // The roads are not known yet, so a leg is taken to be far longer and slower than any real one. A penalty allows
    // for every leg being as bad as that.
    private const double MaxRoadDetour = 10;
    private const double MaxExtraRoadKilometres = 500;
    private const double MinRoadKilometresPerHour = 3;

    // Keeps a penalty within the range that the contract accepts.
    private const double MaxPenalty = 1e100;

    /// <summary>
    /// Returns a power of ten that is so high that a plan which pays it once less is always the cheaper one. It is over
    /// twice the bound, so such a plan is cheaper by more than the bound.
    /// </summary>
    /// <param name="problem">The problem.</param>
    /// <param name="otherCosts">Costs besides those of the routes that the penalty must outweigh too.</param>
    public static double ComputeProhibitivePenalty(BalancedProblem problem, double otherCosts = 0)
    {
        double exponent = Math.Ceiling(Math.Log10((2 * (Compute(problem) + otherCosts)) + 1));
        return Math.Min(MaxPenalty, Math.Pow(10, exponent));
    }

    public static double Compute(BalancedProblem problem)
    {
        IEnumerable<BalancedDepot> depots = problem.Depots.Append(problem.Depot).OfType<BalancedDepot>();
        IEnumerable<Location?> locations = problem
            .Customers.Select(customer => customer.Location)
            .Concat(depots.Select(depot => depot.Location));
        double diameter = ComputeDiameter([.. locations.OfType<Location>()]);
        Leg defaultLeg = FindLongestLeg(problem.Travel ?? new Travel(), diameter);
        var profileLegs = problem.Profiles.ToDictionary(pair => pair.Key, pair => FindLongestLeg(pair.Value, diameter));

        int customerCount = problem.Customers.Count;
        double serviceTime = problem.Customers.Sum(FindLongestVisit);
        double reloadTime = customerCount * Max(depots.Select(depot => depot.ReloadTime));
        double latestOpening = Max(ListOpeningTimes(problem, depots));

        double earliestOpening = depots.Select(depot => depot.Window?.Start ?? 0).DefaultIfEmpty().Min();

        IList<BalancedVehicle> vehicles = problem.Vehicles.Count > 0 ? problem.Vehicles : [new BalancedVehicle()];
        double maxCostOfUse = 0;
        double maxCostOfWork = 0;
        foreach (BalancedVehicle vehicle in vehicles)
        {
            // A route can wait until the last opening time, and take its breaks, however few customers it has.
            double earliestDeparture = Math.Max(earliestOpening, vehicle.Shift?.Start ?? 0);
            double idleTime =
                Math.Max(0, latestOpening - earliestDeparture)
                + vehicle.Breaks.Sum(driverBreak => driverBreak.Duration);
            maxCostOfUse = Max([maxCostOfUse, vehicle.FixedCost + (vehicle.DurationCost * idleTime)]);

            // A plan has at most two legs for each customer: one that reaches it, and one from it to a depot.
            Leg leg = profileLegs.GetValueOrDefault(vehicle.Profile, defaultLeg);
            double distance = 2 * customerCount * leg.Distance;
            double travelTime = 2 * customerCount * leg.Time / (vehicle.HasSpeedFactor ? vehicle.SpeedFactor : 1);
            double costOfWork =
                ((vehicle.HasDistanceCost ? vehicle.DistanceCost : 1) * distance)
                + (vehicle.TravelTimeCost * travelTime)
                + (vehicle.ServiceTimeCost * serviceTime)
                + (vehicle.DurationCost * (travelTime + serviceTime + reloadTime));
            maxCostOfWork = Max([maxCostOfWork, costOfWork]);
        }

        long vehicleCount = problem.Vehicles.Sum(vehicle => vehicle.HasCount ? Math.Max(0L, vehicle.Count) : 1);
        return (Math.Min(vehicleCount, customerCount) * maxCostOfUse) + maxCostOfWork;
    }

    private static double Max(IEnumerable<double> values) => values.Where(double.IsFinite).Append(0).Max();

    private static Leg FindLongestLeg(Travel travel, double diameter)
    {
        if (travel.Roads is { } roads)
        {
            double kilometres = (MaxRoadDetour * diameter) + MaxExtraRoadKilometres;
            double seconds = kilometres / MinRoadKilometresPerHour * TimeSpan.SecondsPerHour;
            return new Leg(roads.FromKilometres(kilometres), seconds / roads.GetSecondsPerUnit());
        }

        double computedDistance = Math.Ceiling(travel.GetDetour() * diameter);
        double distance = FindMaxEntry(travel.Distances) ?? FindMaxEntry(travel.Durations) ?? computedDistance;
        double time = FindMaxEntry(travel.Durations) ?? (distance / (travel.HasSpeed ? travel.Speed : 1));
        return new Leg(distance, time);
    }

    /// <summary>Returns null if there is no matrix.</summary>
    private static double? FindMaxEntry(RepeatedField<MatrixRow> rows) =>
        rows.Count == 0 ? null : Max(rows.Select(row => Max(row.Values)));

    /// <summary>Computes a length that no straight line between two of the locations exceeds.</summary>
    private static double ComputeDiameter(Location[] locations)
    {
        double planar = double.Hypot(Measure(location => location.X), Measure(location => location.Y));
        double degrees = Measure(location => location.Latitude) + Measure(location => location.Longitude);
        return Math.Max(planar, degrees * KilometresPerDegree);

        double Measure(Func<Location, double> coordinate)
        {
            double[] values = [.. locations.Select(coordinate).Where(double.IsFinite)];
            return values.Length == 0 ? 0 : values.Max() - values.Min();
        }
    }

    private static double FindLongestVisit(BalancedCustomer customer) =>
        Max(customer.SetupTimeByType.Values.Append(customer.SetupTime))
        + Max(customer.ServiceTimeByType.Values.Append(customer.ServiceTime));

    /// <summary>Lists every time for which a vehicle may have to wait.</summary>
    private static IEnumerable<double> ListOpeningTimes(BalancedProblem problem, IEnumerable<BalancedDepot> depots)
    {
        IEnumerable<DriverBreak> breaks = problem.Vehicles.SelectMany(vehicle => vehicle.Breaks);
        IEnumerable<Window?> windows = problem
            .Customers.SelectMany(customer => customer.Windows.Append(customer.Window))
            .Concat(breaks.SelectMany(driverBreak => driverBreak.Windows.Append(driverBreak.Window)))
            .Concat(depots.Select(depot => depot.Window));
        IEnumerable<double> releaseTimes = problem.Customers.Select(customer => customer.ReleaseTime);
        return windows.Select(window => window?.Start ?? 0).Concat(releaseTimes);
    }

    /// <summary>The length and the driving time of one leg.</summary>
    private readonly record struct Leg(double Distance, double Time);
}
