using Rumbo.Common;
using Rumbo.Core.Geometry;
using Rumbo.Core.Validation;

namespace Rumbo.Distribution.Model;

/// <summary>
/// Completes a problem's lanes from its <c>travel</c> and its fleets' costs per distance. If the problem has no lanes,
/// it makes one from every plant to every centre.
/// </summary>
internal static class LaneBuilder
{
    /// <summary>Whether the problem's lanes depend on the distances between its places.</summary>
    public static bool NeedsTravel(DistributionProblem problem) =>
        problem.Travel is not null || problem.UsesDistanceCosts();

    /// <summary>Returns the complete lanes, or null after an error.</summary>
    /// <param name="problem">A problem without errors.</param>
    /// <param name="statedLanes">The lanes as the problem states them.</param>
    /// <param name="travel">The travel between the places, which are the plants and then the centres.</param>
    /// <param name="validation">Gives the limits, and receives the errors.</param>
    public static CheckedLane[]? Build(
        DistributionProblem problem,
        CheckedLane[] statedLanes,
        TravelCosts travel,
        ValidationContext validation
    )
    {
        (int Fleet, double Cost)[] distanceCosts =
        [
            .. problem
                .Fleets.Index()
                .Where(entry => entry.Item.HasDistanceCost)
                .Select(entry => (entry.Index, entry.Item.DistanceCost)),
        ];
        bool makesLanes = problem.Lanes.Count == 0 && distanceCosts.Length > 0;
        long laneCount = makesLanes ? (long)problem.Plants.Count * problem.Centres.Count : statedLanes.Length;
        long openLaneCount = makesLanes ? laneCount : statedLanes.Count(lane => lane.Costs.Length == 0);
        if (!SizeLimits.CheckLanes(laneCount, openLaneCount * distanceCosts.Length, validation))
        {
            return null;
        }

        CheckedLane[] lanes = makesLanes ? [.. MakeLanes()] : [.. statedLanes.Zip(problem.Lanes, Complete)];
        if (lanes.Any(lane => lane.Costs.Any(entry => entry.Cost > TravelChecker.MaxValue)))
        {
            validation.Errors.Add(
                "problem.fleets",
                $"have a distanceCost that makes a trip cost more than {TravelChecker.MaxValue}"
            );
            return null;
        }

        return lanes;

        IEnumerable<CheckedLane> MakeLanes()
        {
            var nothingStated = new Lane();
            return Enumerable
                .Range(0, problem.Plants.Count)
                .SelectMany(plant =>
                    Enumerable
                        .Range(0, problem.Centres.Count)
                        .Select(centre => new CheckedLane(plant, centre, 0, 0, []))
                )
                .Select(lane => Complete(lane, nothingStated))
                .Where(lane => lane.Costs.Length > 0);
        }

        CheckedLane Complete(CheckedLane lane, Lane stated)
        {
            int plant = lane.Plant;
            int centre = problem.Plants.Count + lane.Centre;
            if (!stated.HasOutboundTime)
            {
                double returnTime = stated.HasReturnTime ? stated.ReturnTime : GetTime(travel, centre, plant);
                lane = lane with { OutboundTime = GetTime(travel, plant, centre), ReturnTime = returnTime };
            }

            double distance = travel.Distances.Between(plant, centre) + travel.Distances.Between(centre, plant);
            if (lane.Costs.Length == 0 && double.IsFinite(distance))
            {
                lane = lane with
                {
                    Costs = Array.ConvertAll(distanceCosts, entry => (entry.Fleet, entry.Cost * distance)),
                };
            }

            return lane;
        }
    }

    /// <summary>A road is missing if either matrix lacks it.</summary>
    private static double GetTime(TravelCosts travel, int from, int to) =>
        double.IsFinite(travel.Distances.Between(from, to)) ? travel.Duration(from, to) : double.PositiveInfinity;
}
