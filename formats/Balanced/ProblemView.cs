using Rumbo.Formats.Output;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Looks up what reports, maps and pictures need from a problem. The problem may not have been validated, and a plan
/// may name ids that it lacks, so each lookup can return null.
/// </summary>
internal sealed class ProblemView
{
    private readonly Dictionary<string, BalancedCustomer> customers;
    private readonly Dictionary<string, BalancedDepot> depots;
    private readonly Dictionary<string, BalancedVehicle> vehicles;
    private readonly Dictionary<string, Shipment> shipmentsByCustomer = [];

    public ProblemView(BalancedProblem problem)
    {
        Problem = problem;
        Depots = FleetDefaults.ListDepots(problem);
        customers = problem.Customers.IndexById(customer => customer.Id);
        depots = Depots.IndexById(depot => depot.Id);
        vehicles = problem.Vehicles.IndexById(vehicle => vehicle.Id);
        foreach (Shipment shipment in problem.Shipments)
        {
            shipmentsByCustomer.TryAdd(shipment.Pickup, shipment);
            shipmentsByCustomer.TryAdd(shipment.Delivery, shipment);
        }

        bool hasFleet = Depots.Length > 1 || problem.Vehicles.Count > 0 || problem.Shipments.Count > 0;
        IsPlain = !hasFleet && !problem.HasDefaultPenalty && problem.Customers.All(IsPlainCustomer);
    }

    public BalancedProblem Problem { get; }

    public BalancedDepot[] Depots { get; }

    /// <summary>
    /// Whether equal vehicles leave one depot together and deliver one kind of load to every customer. Such a plan
    /// needs less explanation.
    /// </summary>
    public bool IsPlain { get; }

    /// <summary>Returns the location of every depot and customer.</summary>
    public static IEnumerable<Location?> ListLocations(BalancedProblem problem) =>
        [
            .. FleetDefaults.ListDepots(problem).Select(depot => depot.Location),
            .. problem.Customers.Select(customer => customer.Location),
        ];

    public BalancedCustomer? FindCustomer(string id) => customers.GetValueOrDefault(id);

    public BalancedDepot? FindDepot(string id) => depots.GetValueOrDefault(id);

    public BalancedVehicle? FindVehicle(string id) => vehicles.GetValueOrDefault(id);

    /// <summary>Finds the shipment that is collected or delivered at a customer.</summary>
    public Shipment? FindShipment(string customerId) => shipmentsByCustomer.GetValueOrDefault(customerId);

    /// <summary>Returns a customer's time windows, or none if it is always open.</summary>
    public Window[] ListWindows(string customerId) =>
        FindCustomer(customerId) switch
        {
            { Windows.Count: > 0 } customer => [.. customer.Windows],
            { Window: { } window } => [window],
            _ => [],
        };

    /// <summary>Returns the routes of a plan that serve at least one customer.</summary>
    public RouteView[] ListRoutes(BalancedPlan plan) =>
        [
            .. plan
                .Routes.Index()
                .Where(entry => entry.Item.Customers.Count > 0)
                .Select(entry => new RouteView(this, entry.Item, entry.Index)),
        ];

    private static bool IsPlainCustomer(BalancedCustomer customer) =>
        customer
            is { HasPenalty: false, Pickup: 0, ReleaseTime: 0, Demands.Count: 0, Pickups.Count: 0, Windows.Count: 0 };
}
