namespace Rumbo.Covering.Search;

/// <summary>
/// What a decent plan gains by a visit and by a unit of time. Temperatures and prices are in these, so they suit any unit.
/// </summary>
internal readonly record struct Gauge(double PerVisit, double PerTime)
{
    public static Gauge Of(Draft draft, SearchSpace space) => draft.Weight > 0
        ? new(
            (double)draft.Weight / draft.Visits,
            draft.Weight / space.Limits.Where((_, route) => draft.Routes[route].Length > 0).Sum(limit => limit + 1.0))
        : new((double)space.TotalWeight / space.Count, space.TotalWeight / space.Limits.Sum(limit => limit + 1.0));

    public Gauge Times(double factor) => new(PerVisit * factor, PerTime * factor);
}
