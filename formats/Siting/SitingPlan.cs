using Rumbo.Formats.Output;
using Rumbo.Formats.Tables;
using State = Rumbo.V1.PointAccess.Types.State;

namespace Rumbo.Formats.Siting;

/// <summary>
/// A siting plan as a table, both ways, and as a map. The table has a row for each open site, and then one for each point.
/// </summary>
internal static class SitingPlan
{
    private static readonly Field SiteField = new("site", "| id", IsFigure: false), Extension = new("extension"), Radius = new("radius");

    public static Schema Schema { get; } = new("plan", "", SiteField, Extension, Radius);

    public static string StateOf(State state) => state == State.Covered ? "covered" : state == State.CanTravel ? "can travel" : "no access";

    public static SitingSolution Read(Table table, SitingProblem problem)
    {
        (Column names, var ids, var sites) =
            (table.Need(SiteField), new IdBook(problem.Sites.Select(it => it.Id)), problem.Sites.ById(it => it.Id));
        var solution = new SitingSolution();
        foreach (int row in table.Rows.Where(row => !names.IsBlank(row) || table[Extension]?.IsBlank(row) == false))
        {
            var open = new OpenSite { Id = ids.Read(names, row, table), Extension = table[Extension]?.Number(row) ?? 0 };
            solution.OpenSites.Add(open);
            if (table[Radius]?.Number(row) is double radius && sites.GetValueOrDefault(open.Id) is { } site
                && Math.Abs(site.BaseRadius + open.Extension - radius) > 1e-6 * Math.Max(1, radius))
            {
                table.Reading.Note($"{table.Grid.Name}: a radius follows from the column of extensions; that of radii is not read.");
            }
        }
        return solution;
    }

    public static IEnumerable<object?[]> Rows(SitingProblem problem, SitingSolution solution, CoordinateColumns where)
    {
        (var sites, var points) = (problem.Sites.ById(it => it.Id), problem.Points.ById(it => it.Id));
        yield return ["site", "extension", "radius", .. where.Header, "point", "population", "state", "nearest_site", "distance"];
        foreach (OpenSite it in solution.OpenSites)
        {
            yield return [it.Id, it.Extension, it.Radius, .. where.Of(sites.GetValueOrDefault(it.Id)?.Location)];
        }
        foreach (PointAccess it in solution.Points)
        {
            DemandPoint? point = points.GetValueOrDefault(it.Id);
            yield return [null, null, null, .. where.Of(point?.Location), it.Id, PopulationOf(point), StateOf(it.State), it.NearestSite,
                DistanceOf(it)];
        }
    }

    public static IEnumerable<Feature> Features(SitingProblem problem, SitingSolution solution)
    {
        (var opened, var points) = (solution.OpenSites.ById(it => it.Id), problem.Points.ById(it => it.Id));
        foreach (Site it in problem.Sites)
        {
            OpenSite? open = opened.GetValueOrDefault(it.Id);
            yield return new(
                "site", [it.Location], ("id", it.Id), ("open", open is not null), ("extension", open?.Extension), ("radius", open?.Radius));
        }
        foreach (PointAccess it in solution.Points)
        {
            DemandPoint? point = points.GetValueOrDefault(it.Id);
            yield return new(
                "point", [point?.Location],
                ("id", it.Id), ("population", PopulationOf(point)), ("state", StateOf(it.State)), ("nearestSite", it.NearestSite),
                ("distance", DistanceOf(it)));
        }
    }

    private static double PopulationOf(DemandPoint? point) => point is { HasPopulation: true } ? point.Population : 1;

    private static double? DistanceOf(PointAccess point) => point.HasDistance ? point.Distance : null;
}
