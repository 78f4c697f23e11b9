namespace Rumbo.Covering.Model;

/// <summary>One vehicle's facilities, in order.</summary>
internal readonly record struct Route(int Vehicle, int[] Facilities)
{
    /// <summary>The vehicle of a caller's route that names none of the problem's.</summary>
    public const int Unknown = -1;
}

/// <summary>The decisions alone. Unused vehicles may be left out. It need not be valid.</summary>
internal sealed record Plan(Route[] Routes)
{
    /// <summary>A caller's plan, without the facilities that the problem lacks.</summary>
    public static Plan From(CoveringSolution solution, CheckedProblem problem) => new(
    [
        .. solution.Routes.Select(route => new Route(
            problem.VehicleById.GetValueOrDefault(route.Vehicle, Route.Unknown),
            [.. route.Facilities.Where(problem.FacilityById.ContainsKey).Select(id => problem.FacilityById[id])])),
    ]);
}
