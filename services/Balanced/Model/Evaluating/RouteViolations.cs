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

    /// <summary>Adds a violation whose message is the route followed by the predicate and a full stop.</summary>
    public void Add(string rule, double amount, string predicate, params IEnumerable<string> ids) =>
        violations.Add(ViolationFactory.Create(rule, amount, $"{subject()} {predicate}.", ids));
}
