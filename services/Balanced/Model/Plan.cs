namespace Rumbo.Balanced.Model;

/// <summary>The decisions of a plan, which need not be feasible.</summary>
internal sealed record Plan(Route[] Routes)
{
    /// <summary>Creates a plan for a plain problem from the customers of each route.</summary>
    public static Plan FromCustomers(IEnumerable<int[]> routes) => new([.. routes.Select(stops => new Route(stops))]);
}

/// <summary>The decisions of one route.</summary>
/// <param name="Stops">
/// The places between the start and the end, in the order of their visits. A depot among them is a reload.
/// </param>
/// <param name="Vehicle">The index of the kind of vehicle, or <see cref="UnknownVehicle"/>.</param>
internal sealed record Route(int[] Stops, int Vehicle = 0)
{
    /// <summary>The vehicle of a caller's route that names none of the problem's.</summary>
    public const int UnknownVehicle = -1;

    /// <summary>
    /// The id that a caller's route with an unknown vehicle has. It is empty if the route names none.
    /// </summary>
    public string UnknownVehicleId { get; init; } = "";

    /// <summary>When the vehicle leaves, or null if the evaluator is to find the best time.</summary>
    public double? Departure { get; init; }

    /// <summary>
    /// The breaks in the order in which they are taken, or null if the evaluator is to find the best.
    /// </summary>
    public PlannedBreak[]? Breaks { get; init; }
}

/// <summary>A break on a route.</summary>
/// <param name="Break">The index among the vehicle's breaks.</param>
/// <param name="Leg">The leg on which it falls. Leg i leads to stop i, and the last leg leads to the end.</param>
internal readonly record struct PlannedBreak(int Break, int Leg);
