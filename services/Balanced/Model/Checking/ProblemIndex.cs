using Rumbo.Common;
using Rumbo.Core.Validation;

namespace Rumbo.Balanced.Model.Checking;

/// <summary>
/// Numbers the customers, depots, vehicles and kinds of load of a problem message, and reports ids that are missing or
/// repeated. The other checks use it to resolve the references between them.
/// </summary>
internal sealed class ProblemIndex
{
    public ProblemIndex(BalancedProblem problem, ValidationErrors errors)
    {
        CustomerFields =
        [
            .. problem.Customers.Select(
                (customer, index) => new PlaceField("problem.customers", index, customer.Id, customer.Location)
            ),
        ];
        CustomerById = PlaceField.IndexById(CustomerFields, errors);

        Depots = problem.Depot is null ? [.. problem.Depots] : [problem.Depot, .. problem.Depots];
        DepotFields = [.. ListDepotFields(problem)];
        if (Depots.Length == 0)
        {
            errors.Add("problem.depot", "is required");
        }

        DepotById = PlaceField
            .IndexById(DepotFields, errors)
            .ToDictionary(pair => pair.Key, pair => FirstDepot + pair.Value, StringComparer.Ordinal);
        Places = [.. CustomerFields, .. DepotFields];

        VehicleFields =
        [
            .. problem.Vehicles.Select((vehicle, index) => new PlaceField("problem.vehicles", index, vehicle.Id, null)),
        ];
        VehicleById = PlaceField.IndexById(VehicleFields, errors);
        LoadKinds = new LoadKinds(problem, errors);
    }

    public PlaceField[] CustomerFields { get; }

    public PlaceField[] DepotFields { get; }

    public PlaceField[] VehicleFields { get; }

    /// <summary>The customers, followed by the depots.</summary>
    public PlaceField[] Places { get; }

    public BalancedDepot[] Depots { get; }

    public Dictionary<string, int> CustomerById { get; }

    /// <summary>The number as a place of each depot.</summary>
    public Dictionary<string, int> DepotById { get; }

    public Dictionary<string, int> VehicleById { get; }

    public LoadKinds LoadKinds { get; }

    /// <summary>The number as a place of the first depot.</summary>
    public int FirstDepot => CustomerFields.Length;

    private static IEnumerable<PlaceField> ListDepotFields(BalancedProblem problem)
    {
        if (problem.Depot is { } firstDepot)
        {
            yield return new PlaceField("problem.depot", Position: null, firstDepot.Id, firstDepot.Location);
        }

        foreach ((int index, BalancedDepot depot) in problem.Depots.Index())
        {
            yield return new PlaceField("problem.depots", index, depot.Id, depot.Location);
        }
    }
}
