using Rumbo.Covering.Model;
using Rumbo.Covering.Search;

namespace Rumbo.Covering.Published;

/// <summary>The plan that the operators work on, with the thesis's three measures of a visit.</summary>
internal sealed class Visits(SearchSpace space)
{
    private readonly long[] gains = new long[space.Count];
    private readonly long[] committedGains = new long[space.Count];

    public SearchSpace Space => space;

    public LinkedPlan Plan { get; } = new(space);

    public bool Has(int facility) => Plan.Nodes[facility].Route != LinkedPlan.Unvisited;

    /// <summary>What a facility can cover.</summary>
    public long All(int facility) => space.MostWorth[facility];

    /// <summary>What a visit added when it went in.</summary>
    public long Gain(int facility) => gains[facility];

    /// <summary>What no other visit covers.</summary>
    public long Sole(int facility) => Plan.Worth(facility);

    public int[][] Routes() => Plan.RoutesOf(Plan.Nodes);

    public Plan ToPlan() => space.Problem.ToPlan(Routes());

    public void Load(int[][] routes)
    {
        Plan.Load([]);
        for (int route = 0; route < routes.Length; route++)
        {
            foreach (int facility in routes[route]) Insert(facility, Plan.Nodes[Plan.DepotOf(route)].Previous);
        }
    }

    public void Insert(int facility, int after)
    {
        gains[facility] = Plan.Worth(facility);
        Plan.Insert(facility, after);
    }

    public void Commit()
    {
        Plan.Commit();
        gains.CopyTo(committedGains, 0);
    }

    public void Rollback()
    {
        Plan.Rollback();
        committedGains.CopyTo(gains, 0);
    }
}
