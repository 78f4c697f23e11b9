using Google.Protobuf.Collections;
using Rumbo.Common;

namespace Rumbo.Formats.Vroom;

/// <summary>
/// Describes a valid plan in the form of VROOM's answer, for a problem that did not come from VROOM. The figures are
/// those of the solution, in the problem's own units and not rounded. VROOM's ids are numbers, so everything is
/// numbered from 1 in the problem's order, and its id becomes its description.
/// </summary>
internal sealed class BalancedAnswerBuilder
{
    private readonly BalancedProblem problem;
    private readonly Dictionary<string, int> customerIndexes;
    private readonly Dictionary<string, Shipment> shipmentsByCustomer = [];
    private readonly Dictionary<string, BalancedDepot> depots;

    // An amount has the plain kind of load, and then the named kinds in alphabetical order.
    private readonly string[] namedKinds;

    private BalancedAnswerBuilder(BalancedProblem problem)
    {
        this.problem = problem;
        customerIndexes = problem.Customers.Index().ToDictionary(entry => entry.Item.Id, entry => entry.Index);
        depots = problem.Depots.Prepend(problem.Depot).OfType<BalancedDepot>().ToDictionary(depot => depot.Id);
        namedKinds =
        [
            .. problem.Vehicles.SelectMany(kind => kind.Capacities.Keys).Distinct().Order(StringComparer.Ordinal),
        ];
        foreach (Shipment shipment in problem.Shipments)
        {
            shipmentsByCustomer[shipment.Pickup] = shipment;
            shipmentsByCustomer[shipment.Delivery] = shipment;
        }
    }

    /// <summary>Throws if the problem allows plans that VROOM's answer cannot describe.</summary>
    public static void CheckProblem(BalancedProblem problem)
    {
        if (
            problem.Vehicles.Any(kind =>
                kind.ReloadDepots.Count > 0 && kind is not { HasMaxReloads: true, MaxReloads: 0 }
            )
        )
        {
            throw ValidationErrors.CreateException(
                "",
                "VROOM's answer has no step for a reload, and these vehicles may reload; use .json or .csv"
            );
        }
    }

    public static VroomAnswer Build(BalancedProblem problem, BalancedPlan plan) =>
        new BalancedAnswerBuilder(problem).Build(plan);

    private static VroomPlace ToPlace(Location location)
    {
        LonLat? coordinates = location switch
        {
            { HasLongitude: true } => new LonLat(location.Longitude, location.Latitude),
            { HasX: true } => new LonLat(location.X, location.Y),
            _ => null,
        };
        return new VroomPlace("", location.HasIndex ? location.Index : null, coordinates);
    }

    private static double[] Add(double[] first, double[] second) =>
        [.. first.Zip(second, (left, right) => left + right)];

    private VroomAnswer Build(BalancedPlan plan)
    {
        // Each kind has as many numbers as it has vehicles.
        Dictionary<string, ulong> nextNumbers = [];
        ulong vehicleCount = 0;
        foreach (BalancedVehicle kind in problem.Vehicles.DefaultIfEmpty(new BalancedVehicle()))
        {
            nextNumbers[kind.Id] = vehicleCount + 1;
            vehicleCount += kind.HasCount ? (ulong)kind.Count : 1;
        }

        List<VroomRoute> routes = [];
        foreach (BalancedRoute route in plan.Routes.Where(route => route.Visits.Count > 0))
        {
            routes.Add(CreateRoute(route, nextNumbers[route.Vehicle]));
            nextNumbers[route.Vehicle]++;
        }

        ILookup<string, Violation> reasons = VroomAnswer.ListReasons(plan);
        IEnumerable<UnassignedTask> unassigned = plan
            .Unserved.Select(unserved => CreateTaskStep(unserved.Customer))
            .Select(step => new UnassignedTask(
                step.Type,
                step.Id!.Value,
                step.Description,
                step.Place!,
                reasons[step.Description]
            ));
        return new VroomAnswer([.. routes.OrderBy(route => route.Vehicle)], [.. unassigned], 1 + namedKinds.Length)
        {
            HasDistances = true,
        };
    }

    private VroomRoute CreateRoute(BalancedRoute route, ulong vehicleNumber)
    {
        var start = new VroomStep(StepTypes.Start)
        {
            Place = ToPlace(
                depots.GetValueOrDefault(route.StartDepot)?.Location ?? GetCustomer(route.Customers[0]).Location
            ),
            Arrival = route.Departure,
            Distance = 0,
            Load = ToAmount(route.StartLoad, route.StartLoads),
        };

        List<VroomStep> steps = [start];
        double[] delivery = ToAmount(0, []);
        double[] pickup = ToAmount(0, []);
        foreach ((int leg, Visit visit) in route.Visits.Index())
        {
            VroomStep step = CreateTaskStep(visit.Customer);
            step.Arrival = visit.Arrival;
            step.WaitingTime = visit.Wait;
            step.Setup = visit.SetupTime;
            step.Service = GetServiceTime(GetCustomer(visit.Customer), route);
            step.Duration = steps[^1].Duration + visit.TravelTime;
            step.Distance = steps[^1].Distance + visit.Distance;
            step.Load = ToAmount(visit.Load, visit.Loads);
            steps.AddRange([.. CreateBreaks(route, leg, steps[^1], step), step]);

            BalancedCustomer customer = GetCustomer(visit.Customer);
            delivery = Add(
                delivery,
                Add(ToAmount(customer.Demand, customer.Demands), GetShipped(step, StepTypes.Delivery))
            );
            pickup = Add(pickup, Add(ToAmount(customer.Pickup, customer.Pickups), GetShipped(step, StepTypes.Pickup)));
        }

        var end = new VroomStep(StepTypes.End)
        {
            Place = ToPlace(
                depots.GetValueOrDefault(route.EndDepot)?.Location ?? GetCustomer(route.Customers[^1]).Location
            ),
            Arrival = route.EndTime,
            Duration = route.TravelTime,
            Distance = route.Distance,
            Load = steps[^1].Load,
        };
        steps.AddRange([.. CreateBreaks(route, route.Visits.Count, steps[^1], end), end]);
        return new VroomRoute(vehicleNumber, route.Vehicle, steps)
        {
            Cost = route.Cost,
            Delivery = delivery,
            Pickup = pickup,
        };
    }

    private VroomStep CreateTaskStep(string customerId)
    {
        string type = StepTypes.Job;
        if (shipmentsByCustomer.TryGetValue(customerId, out Shipment? shipment))
        {
            type = shipment.Pickup == customerId ? StepTypes.Pickup : StepTypes.Delivery;
        }

        return new VroomStep(type)
        {
            Id = (ulong)customerIndexes[customerId] + 1,
            Description = customerId,
            Place = ToPlace(GetCustomer(customerId).Location),
        };
    }

    /// <summary>
    /// Creates the breaks on the leg between two steps. A break's distance is in proportion to its driving time.
    /// </summary>
    private IEnumerable<VroomStep> CreateBreaks(BalancedRoute route, int leg, VroomStep from, VroomStep to)
    {
        foreach (TakenBreak taken in route.Breaks.Where(taken => taken.After == leg))
        {
            double share = to.Duration > from.Duration ? taken.TravelTime / (to.Duration - from.Duration) : 0;
            (int index, DriverBreak driverBreak) = GetKind(route)!
                .Breaks.Index()
                .First(entry => entry.Item.Id == taken.Id);
            yield return new VroomStep(StepTypes.Break)
            {
                Id = (ulong)index + 1,
                Description = taken.Id,
                Arrival = taken.Start - taken.Wait,
                WaitingTime = taken.Wait,
                Service = driverBreak.Duration,
                Duration = from.Duration + taken.TravelTime,
                Distance = from.Distance + (share * (to.Distance - from.Distance)),
                Load = from.Load,
            };
        }
    }

    private double GetServiceTime(BalancedCustomer customer, BalancedRoute route)
    {
        string type = GetKind(route) is { Type: not "" } kind ? kind.Type : route.Vehicle;
        return customer.ServiceTimeByType.GetValueOrDefault(type, customer.ServiceTime);
    }

    private BalancedVehicle? GetKind(BalancedRoute route) =>
        problem.Vehicles.FirstOrDefault(kind => kind.Id == route.Vehicle);

    private BalancedCustomer GetCustomer(string id) => problem.Customers[customerIndexes[id]];

    /// <summary>Returns the amount of a step's shipment if the step is of this type, and otherwise nothing.</summary>
    private double[] GetShipped(VroomStep step, string type) =>
        step.Type == type && shipmentsByCustomer[step.Description] is { } shipment
            ? ToAmount(shipment.Amount, shipment.Amounts)
            : ToAmount(0, []);

    private double[] ToAmount(double plain, MapField<string, double> named) =>
        [plain, .. namedKinds.Select(kind => named.GetValueOrDefault(kind))];
}
