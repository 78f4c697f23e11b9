using Rumbo.Common;

namespace Rumbo.Distribution.Model;

/// <summary>
/// Applies the server's limits to sizes that a request implies but does not list, such as plants times products. Even
/// a small request can exceed them.
/// </summary>
internal static class SizeLimits
{
    /// <summary>Returns the limit on the number of trips in a plan.</summary>
    public static Limits.Setting GetTripLimit(Limits limits) =>
        limits.ForField(DistributionSolution.Descriptor.Fields[DistributionSolution.TripsFieldNumber])!;

    /// <summary>Returns false, and reports the first limit that is exceeded, if the problem is too large.</summary>
    public static bool Check(
        DistributionProblem problem,
        int productCount,
        CheckedCentre[] centres,
        CheckedLane[] lanes,
        ValidationContext validation
    )
    {
        Limits.Setting tripLimit = GetTripLimit(validation.Limits);
        Limits.Setting entryLimit = validation.Limits.ForField(Plant.Descriptor.Fields[Plant.InventoryFieldNumber])!;

        long minTrips = CountMinTrips(problem, centres, lanes);
        long plantCount = problem.Plants.Count;
        long duePeriodCount = centres.DistinctBy(centre => centre.DuePeriod).Count();
        long fleetStageCount = plantCount * problem.Fleets.Count * duePeriodCount;
        long loadCount = lanes.Sum(lane => (long)centres[lane.Centre].Demand.Length);

        return CheckSize(
                "problem.centres",
                "the fewest trips that could carry the demand",
                minTrips,
                tripLimit,
                validation
            )
            && CheckSize("problem.plants", "plants times products", plantCount * productCount, entryLimit, validation)
            && CheckSize(
                "problem.plants",
                "plants times fleets times different due periods",
                fleetStageCount,
                entryLimit,
                validation
            )
            && CheckSize("problem.lanes", "lanes times their centres' products", loadCount, entryLimit, validation);
    }

    /// <summary>Returns false, and reports an error, if too many lanes or costs of lanes would be made.</summary>
    public static bool CheckLanes(long laneCount, long costCount, ValidationContext validation)
    {
        Limits limits = validation.Limits;
        Limits.Setting laneLimit = limits.ForField(
            DistributionProblem.Descriptor.Fields[DistributionProblem.LanesFieldNumber]
        )!;
        Limits.Setting costLimit = limits.ForField(Lane.Descriptor.Fields[Lane.CostsFieldNumber])!;
        return CheckSize("problem.lanes", "plants times centres", laneCount, laneLimit, validation)
            && CheckSize("problem.lanes", "lanes times fleets with a distanceCost", costCount, costLimit, validation);
    }

    private static bool CheckSize(
        string path,
        string description,
        long size,
        Limits.Setting limit,
        ValidationContext validation
    )
    {
        if (size > limit.Max)
        {
            validation.Errors.Add(path, $"{description} come to {size}, {limit.ExceededText}");
        }

        return size <= limit.Max;
    }

    /// <summary>Counts the trips that are needed if each centre gets the largest trucks that may serve it.</summary>
    private static long CountMinTrips(DistributionProblem problem, CheckedCentre[] centres, CheckedLane[] lanes)
    {
        var maxCapacities = new int[centres.Length];
        foreach (CheckedLane lane in lanes)
        {
            foreach ((int fleetIndex, _) in lane.Costs)
            {
                Fleet fleet = problem.Fleets[fleetIndex];
                if (fleet.Count > 0)
                {
                    maxCapacities[lane.Centre] = Math.Max(maxCapacities[lane.Centre], fleet.Capacity);
                }
            }
        }

        return centres
            .Zip(maxCapacities, (centre, capacity) =>
                capacity == 0 ? 0 : (centre.TotalDemand + capacity - 1) / capacity
            )
            .Sum();
    }
}
