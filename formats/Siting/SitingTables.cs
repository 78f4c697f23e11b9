using Rumbo.Formats.Roads;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Siting;

/// <summary>Reads a siting problem from tables of sites and points, and perhaps road distances.</summary>
internal static class SitingTables
{
    private static readonly Field BaseRadius = new("baseRadius", "radiobase | radius radio");
    private static readonly Field MaxExtension = new("maxExtension", "extensionmaxima | extension");
    private static readonly Field MustOpen = new("mustOpen", "required fixed existing", IsFigure: false);
    private static readonly Field Mobility = new("mobilityRadius", "mobility movilidad");
    private static readonly Field Population =
        new("population", $"{Fields.People} | weight peso demand demanda");

    private static readonly Schema Sites = new(
        "sites", "site facilities facility candidates sitios",
        [Fields.Id("site", "facility", "clinic"), .. Fields.Location, BaseRadius, MaxExtension, MustOpen]);

    private static readonly Schema Points = new(
        "points", "point demand demandpoints customers customer puntos",
        [Fields.Id("point", "customer", "village", "town"), .. Fields.Location, Mobility, Population]);

    public static Schema[] Schemas { get; } = [Sites, Points, RoadTables.Distances, RoadTables.Durations];

    public static SitingProblem Read(TableSet tables)
    {
        (Table plots, Table people) = tables.NeedBoth(Sites, Points);
        plots.Fit(SitingProblem.Descriptor, SitingProblem.SitesFieldNumber);
        people.Fit(SitingProblem.Descriptor, SitingProblem.PointsFieldNumber);
        (var sites, var points) = (new PlaceList(plots), new PlaceList(people));
        var problem = new SitingProblem { Travel = RoadTables.Read(tables, sites, points, onlyAcross: true) };
        problem.Sites.Add(sites.All.Select(site => new Site
        {
            Id = site.Id,
            Location = site.Location,
            BaseRadius = plots[BaseRadius]?.Distance(site.Row) ?? 0,
            MaxExtension = plots[MaxExtension]?.Distance(site.Row) ?? 0,
            MustOpen = plots[MustOpen]?.YesOrNo(site.Row) ?? false,
        }));
        foreach (PlaceRow place in points.All)
        {
            var point =
                new DemandPoint { Id = place.Id, Location = place.Location, MobilityRadius = people[Mobility]?.Distance(place.Row) ?? 0 };
            if (people[Population]?.Amount(place.Row) is double population) point.Population = population;
            problem.Points.Add(point);
        }
        if (tables.Reading.Get(SitingFormat.Open) is null)
        {
            tables.Reading.Lacks.Add(SitingFormat.Open.Name, "is needed, to say how many sites open");
        }
        return problem;
    }
}
