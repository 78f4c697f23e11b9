using Rumbo.Common;
using Rumbo.Formats.Input;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Spells out what a balanced problem leaves implicit about its fleet, for the readers that add to it.
/// </summary>
internal static class FleetDefaults
{
    /// <summary>The id of the only kind of vehicle, where the input gives it none.</summary>
    public const string VehicleId = "vehicle";

    public static BalancedDepot[] ListDepots(BalancedProblem problem) =>
        problem.Depot is null ? [.. problem.Depots] : [problem.Depot, .. problem.Depots];

    /// <summary>Lists the named kinds of load that the vehicles have capacities for.</summary>
    public static string[] ListLoadKinds(BalancedProblem problem) =>
        [.. problem.Vehicles.SelectMany(vehicle => vehicle.Capacities.Keys).Distinct()];

    /// <summary>Returns a number of vehicles that limits no plan, because each customer could have its own.</summary>
    public static int GetUnlimitedCount(BalancedProblem problem) => Math.Max(1, problem.Customers.Count);

    public static BalancedVehicle CreateUnlimitedKind(BalancedProblem problem, string id = VehicleId) =>
        new() { Id = id, Count = GetUnlimitedCount(problem) };

    /// <summary>Gives a problem without vehicles the one kind that it implies, so that its fields can be set.</summary>
    public static void MakeVehiclesExplicit(BalancedProblem problem)
    {
        if (problem.Vehicles.Count == 0)
        {
            problem.Vehicles.Add(CreateUnlimitedKind(problem));
        }
    }

    /// <summary>Warns of the depots at which no vehicle starts, ends or reloads.</summary>
    public static void WarnOfIdleDepots(BalancedProblem problem, string remedy, ReadContext context)
    {
        string[] ids = Array.ConvertAll(ListDepots(problem), depot => depot.Id);
        IEnumerable<string> usedIds = problem
            .Vehicles.DefaultIfEmpty(new BalancedVehicle())
            .SelectMany(vehicle =>
                vehicle.ReloadDepots.Concat([vehicle.Start == "" ? ids[0] : vehicle.Start, vehicle.End])
            );
        string[] idleIds = [.. ids.Except(usedIds)];
        if (idleIds.Length > 0)
        {
            string noun = idleIds.Length == 1 ? "depot" : "depots";
            context.AddUnusedRuleWarning(
                $"the {noun} {MessageText.Quote(idleIds)}, where no vehicle starts, ends or reloads. {remedy}"
            );
        }
    }
}
