using Rumbo.Common;

namespace Rumbo.Balanced.Model.Evaluating;

/// <summary>Adds the violations of one route to those of its plan, and starts each message with the route.</summary>
/// <param name="violations">The violations of the plan.</param>
/// <param name="subject">The words that name the route, such as "Route 3".</param>
internal readonly struct RouteViolations(List<Violation> violations, Func<string> subject)
{
    /// <summary>Creates the collector for the route at this index of a plan.</summary>
    public static RouteViolations ForRoute(List<Violation> violations, int routeIndex, string vehicleId) =>
        new(violations, () =>
            $"Route {routeIndex + 1}" + (vehicleId == "" ? "" : $" ({MessageText.Quote(vehicleId)})")
        );

    /// <summary>Creates a collector whose messages are about a kind of vehicle.</summary>
    public static RouteViolations ForVehicle(List<Violation> violations, string vehicleId) =>
        new(violations, () => vehicleId == "" ? "A vehicle" : $"The vehicle {MessageText.Quote(vehicleId)}");

    /// <summary>
    /// Takes the violations that shut different kinds of vehicle out from one customer. For each rule, it keeps that of
    /// the kind which comes nearest to keeping it, and says how many other kinds break it.
    /// </summary>
    public static IEnumerable<Violation> MergeByRule(IEnumerable<Violation> violations)
    {
        foreach (IGrouping<string, Violation> group in violations.GroupBy(violation => violation.Rule))
        {
            Violation nearest = group.MinBy(violation => violation.Amount)!;
            int otherCount = group.Count() - 1;
            string others =
                otherCount == 0
                    ? ""
                    : $" The same rule shuts out {MessageText.Pluralise(otherCount, "other kind")} of vehicle.";
            yield return new Violation(nearest) { Message = nearest.Message + others };
        }
    }

    /// <summary>Adds a violation whose message is the route followed by the predicate and a full stop.</summary>
    public void Add(string rule, double amount, string predicate, params IEnumerable<string> ids) =>
        violations.Add(ViolationFactory.Create(rule, amount, $"{subject()} {predicate}.", ids));
}
