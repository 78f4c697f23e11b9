using Rumbo.Common;

namespace Rumbo.Gateway.Roads;

/// <summary>
/// Chooses the pairs of places whose roads can matter to a problem.
/// </summary>
/// <remarks>
/// A road is never shorter than the straight line between its ends. Its ends are where the engine has moved the two
/// places, so a pair is out of reach only if its straight line is longer than the reach plus both of those moves.
/// </remarks>
/// <param name="problem">A problem that its family has checked.</param>
/// <param name="roads">Gives the unit of the problem's distances.</param>
/// <param name="snapDistances">
/// How far the engine moves each location, or null to get a lower estimate without it.
/// </param>
/// <param name="limits">The selection stops with an error as soon as it has too many pairs.</param>
internal sealed class PairSelector(RoadProblem problem, RoadOptions roads, IList<double>? snapDistances, Limits limits)
{
    // These allow for an engine that rounds its distances, or measures them on another model of the Earth.
    private const double ReachFactor = 1.02;
    private const double ExtraReachKilometres = 0.02;

    private readonly List<RoadPairs> selection = [];
    private long pairCount;

    /// <summary>Whether the selection depends on how far the engine moves the places.</summary>
    public static bool UsesReach(RoadProblem problem) =>
        problem.Problem is CoveringProblem or SitingProblem { Weights.Proximity: 0 };

    /// <summary>Says which figures of a plan lack some of their roads, or returns null if none does.</summary>
    public static string? DescribeOmissions(RoadProblem problem) =>
        problem.Problem is SitingProblem { Weights: { } weights } && (weights.Proximity == 0 || weights.Dispersion == 0)
            ? "Only the roads that can change the score were looked up. If proximity or dispersion has a weight of 0, "
                + "the value that is shown for it means nothing."
            : null;

    public List<RoadPairs> Select()
    {
        switch (problem.Problem)
        {
            case CoveringProblem covering:
                SelectForCovering(covering);
                break;
            case SitingProblem siting:
                SelectForSiting(siting);
                break;
            case DistributionProblem distribution:
                SelectForDistribution(distribution);
                break;
            default:
                int[] all = [.. Enumerable.Range(0, problem.Locations.Length)];
                Add(all, all);
                break;
        }

        // A request without a list would get every pair.
        return selection.Count > 0 ? selection : [new RoadPairs()];
    }

    private static int[] ListIndices(IEnumerable<Location?> locations) =>
        [.. locations.OfType<Location>().Select(location => location.Index).Distinct().Order()];

    /// <summary>
    /// Vehicles drive between the depots and facilities. A plan also gives a customer's distance from the facility that
    /// covers it, by its radius or by its list.
    /// </summary>
    private void SelectForCovering(CoveringProblem covering)
    {
        int[] stops = ListIndices([
            covering.Depot?.Location,
            covering.EndDepot?.Location,
            .. covering.Facilities.Select(facility => facility.Location),
        ]);
        Add(stops, stops);

        IEnumerable<Location> customers = covering.Customers.Select(customer => customer.Location).OfType<Location>();
        AddWithinReach(
            covering
                .Facilities.Where(facility => facility.HasRadius)
                .Select(facility => (facility.Location, facility.Radius)),
            customers
                .Where(location => Array.BinarySearch(stops, location.Index) < 0)
                .Select(location => (location, 0.0))
        );

        var locationById = covering.Customers.ToDictionary(customer => customer.Id, customer => customer.Location);
        foreach (Facility facility in covering.Facilities)
        {
            Add([facility.Location.Index], ListIndices(facility.Covers.Select(id => locationById[id])));
        }
    }

    /// <summary>
    /// Proximity compares a point's distances from all sites, and dispersion those between all points. The other
    /// indicators need only the sites that are no farther from a point than a site that can serve it.
    /// </summary>
    private void SelectForSiting(SitingProblem siting)
    {
        int[] sites = ListIndices(siting.Sites.Select(site => site.Location));
        int[] points = ListIndices(siting.Points.Select(point => point.Location));
        if (siting.Weights is not { Dispersion: 0 })
        {
            Add(points, points);
            sites = [.. sites.Except(points)];
        }

        if (!UsesReach(problem))
        {
            Add(sites, points);
            return;
        }

        double maxRadius = siting.Sites.Select(site => site.BaseRadius + site.MaxExtension).DefaultIfEmpty().Max();
        AddWithinReach(
            sites.Select(site => (problem.Locations[site], maxRadius)),
            siting.Points.Select(point => (point.Location, point.MobilityRadius))
        );
    }

    /// <summary>A lane needs its roads, there and back, if it lacks its time or its costs.</summary>
    private void SelectForDistribution(DistributionProblem distribution)
    {
        bool hasDistanceCosts = distribution.UsesDistanceCosts();
        if (distribution.Lanes.Count == 0 && hasDistanceCosts)
        {
            int[] allPlants = ListIndices(distribution.Plants.Select(plant => plant.Location));
            int[] allCentres = ListIndices(distribution.Centres.Select(centre => centre.Location));
            Add(allPlants, allCentres);
            Add(allCentres, allPlants);
        }

        var plants = distribution.Plants.ToDictionary(plant => plant.Id, plant => plant.Location.Index);
        var centres = distribution.Centres.ToDictionary(centre => centre.Id, centre => centre.Location);
        IEnumerable<Lane> openLanes = distribution.Lanes.Where(lane =>
            !lane.HasOutboundTime || (lane.Costs.Count == 0 && hasDistanceCosts)
        );
        foreach (IGrouping<int, Lane> lanes in openLanes.GroupBy(lane => plants[lane.Plant]))
        {
            int[] ends = ListIndices(lanes.Select(lane => centres[lane.Centre]));
            Add([lanes.Key], ends);
            Add(ends, [lanes.Key]);
        }
    }

    /// <summary>Adds the pairs whose road may be no longer than the sum of the radii of their two ends.</summary>
    private void AddWithinReach(
        IEnumerable<(Location Location, double Radius)> sources,
        IEnumerable<(Location Location, double Radius)> targets
    )
    {
        // Only the targets in a band of latitudes around each source are measured.
        Disc[] discs = [.. ToDiscs(targets).OrderBy(disc => disc.Centre.Latitude)];
        double[] latitudes = Array.ConvertAll(discs, disc => disc.Centre.Latitude);
        double maxTargetReach = discs.Select(disc => disc.Kilometres).DefaultIfEmpty().Max();
        foreach (Disc source in ToDiscs(sources))
        {
            double degrees = (source.Kilometres + maxTargetReach) / GreatCircle.KilometresPerDegree;
            int found = Array.BinarySearch(latitudes, source.Centre.Latitude - degrees);
            IEnumerable<Location> nearby = discs
                .Skip(found < 0 ? ~found : found)
                .TakeWhile(disc => disc.Centre.Latitude <= source.Centre.Latitude + degrees)
                .Where(disc =>
                    GreatCircle.MeasureKilometres(source.Centre, disc.Centre) <= source.Kilometres + disc.Kilometres
                )
                .Select(disc => disc.Centre);
            Add([source.Centre.Index], ListIndices(nearby));
        }
    }

    /// <summary>Returns one disc for each location, which is large enough for all of its places.</summary>
    private IEnumerable<Disc> ToDiscs(IEnumerable<(Location Location, double Radius)> places)
    {
        foreach (IGrouping<int, double> radii in places.GroupBy(place => place.Location.Index, place => place.Radius))
        {
            double kilometres = roads.ToKilometres(radii.Max() + (snapDistances?[radii.Key] ?? 0));
            yield return new Disc(problem.Locations[radii.Key], (ReachFactor * kilometres) + ExtraReachKilometres);
        }
    }

    private void Add(int[] sources, int[] targets)
    {
        if (sources.Length > 0 && targets.Length > 0)
        {
            pairCount += (long)sources.Length * targets.Length;
            RoadTables.CheckPairCount(pairCount, MessageFields.Problem, limits);
            selection.Add(new RoadPairs { Sources = { sources }, Targets = { targets } });
        }
    }

    /// <summary>A location, and its part of the straight distance at which a pair can still matter.</summary>
    private readonly record struct Disc(Location Centre, double Kilometres);
}
