using Rumbo.Balanced.Model;
using Rumbo.Balanced.Model.Evaluating;
using Rumbo.Balanced.Search;
using Rumbo.Balanced.Search.Fleets;
using Rumbo.Common;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Reporting;

/// <summary>
/// Says why plans leave customers out. If no vehicle could serve a customer even alone, the reasons are the rules that
/// such a route would break. Otherwise the customer is tried at every position of the plan, to learn whether there is
/// no room for it or whether it would cost more than its penalty. One instance serves one solution message.
/// </summary>
internal sealed class UnservedReasons(CheckedProblem problem)
{
    // A message must be quick to build, so it tries at most about this many positions, and evaluates at most this many
    // routes for single customers. The customers beyond that get a general reason.
    private const long MaxPositionsTried = 30_000_000;
    private const int MaxRoutesEvaluated = 100_000;

    // Loading a route that breaks a rule takes quadratic time. That counts as this fraction of its pairs of stops.
    private const int LoadingShare = 16;

    private readonly Violation notExamined = ViolationFactory.Create(
        RuleNames.NotPlanned,
        0,
        "The reason is not known."
    );
    private readonly Dictionary<int, Violation[]> obstaclesByRequest = [];
    private SearchSpace? space;
    private long positionsTried;
    private int routesEvaluated;

    /// <summary>Gives the reasons for some of the customers that a plan leaves out.</summary>
    public List<UnservedCustomer> Explain(Plan plan, IReadOnlyList<int> customers)
    {
        if (customers.Count == 0)
        {
            return [];
        }

        positionsTried +=
            problem.CustomerCount
            + plan.Routes.Sum(route => (long)route.Stops.Length * route.Stops.Length / LoadingShare);
        if (positionsTried > MaxPositionsTried)
        {
            return
            [
                .. customers.Select(customer => new UnservedCustomer
                {
                    Customer = problem.GetId(customer),
                    Reasons = { notExamined },
                }),
            ];
        }

        space ??= new SearchSpace(problem, forcesFleet: true);
        var linkedPlan = new LinkedPlan(space);
        PlanLoader.Load(space, linkedPlan, space.ToSearchRoutes(plan));
        var insertion = new FleetInsertion(space, linkedPlan, new Rng(seed: 0));

        // Both ends of a shipment have the same reasons.
        var reasonsByRequest = new Dictionary<int, Violation[]>();
        var unserved = new List<UnservedCustomer>(customers.Count);
        foreach (int customer in customers)
        {
            int request = problem.Customers[customer] is { Shipment: { } shipment, IsPartnerPinned: false }
                ? shipment.Pickup
                : customer;
            if (!reasonsByRequest.TryGetValue(request, out Violation[]? reasons))
            {
                reasons = FindReasons(request, linkedPlan, insertion);
                reasonsByRequest[request] = reasons;
            }

            unserved.Add(new UnservedCustomer { Customer = problem.GetId(customer), Reasons = { reasons } });
        }

        return unserved;
    }

    private Violation[] FindReasons(int customer, LinkedPlan plan, FleetInsertion insertion)
    {
        int request = space!.ToSearchNumber(customer);
        string subject = DescribeRequest(customer);
        int delivery = space.Fleet!.GetDelivery(request);
        bool isUnassigned = !plan.IsAssigned(request) && (delivery == LinkedPlan.None || !plan.IsAssigned(delivery));
        bool canTry = positionsTried < MaxPositionsTried && space.Fleet.IsRequest(request) && isUnassigned;
        positionsTried += plan.AssignedCount + problem.Vehicles.Length;

        double costBefore = plan.RouteCost;
        bool? fits = canTry
            ? insertion.TryInsertOn(request, plan.UsedRoutes, maxCost: space.MissingRoadThreshold)
            : null;
        double addedCost = plan.RouteCost - costBefore;
        plan.Rollback();

        double penalty = problem.Customers[customer].Penalty;
        if (fits == true && addedCost >= penalty - Feasibility.Tolerance)
        {
            string message =
                $"Serving {subject} would add {addedCost:G6} to the cost, and its penalty is only {penalty:G6}.";
            return [CreateReason(RuleNames.Penalty, Math.Max(0, addedCost - penalty), message, customer)];
        }

        if (fits == true)
        {
            string message =
                $"There is room for {subject}, at a cost of {addedCost:G6}, but this plan does not use it.";
            return [CreateReason(RuleNames.NotPlanned, 0, message, customer)];
        }

        if (FindObstacles(customer) is { Length: > 0 } obstacles)
        {
            return obstacles;
        }

        return fits == false
            ?
            [
                CreateReason(
                    RuleNames.NoRoom,
                    0,
                    $"No route has room or time left for {subject}, and no free vehicle can serve it.",
                    customer
                ),
            ]
            : [notExamined];
    }

    private string DescribeRequest(int customer) =>
        problem.Customers[customer].Shipment is { } shipment
            ? $"the shipment {MessageText.Quote(shipment.Id)}"
            : MessageText.Quote(problem.GetId(customer));

    private int[] ListStops(int customer) =>
        problem.Customers[customer].Shipment is { } shipment ? [shipment.Pickup, shipment.Delivery] : [customer];

    private Violation CreateReason(string rule, double amount, string message, int customer) =>
        ViolationFactory.Create(rule, amount, message, ListStops(customer).Select(problem.GetId));

    /// <summary>
    /// If no vehicle can serve a request on a route of its own, returns one violation for each rule that is the first
    /// to shut a vehicle out. Otherwise the result is empty.
    /// </summary>
    private Violation[] FindObstacles(int customer)
    {
        if (obstaclesByRequest.TryGetValue(customer, out Violation[]? known))
        {
            return known;
        }

        var obstacles = new List<Violation>();
        foreach (CheckedVehicle vehicle in problem.Vehicles.Where(vehicle => vehicle.Count > 0))
        {
            routesEvaluated++;
            if (routesEvaluated > MaxRoutesEvaluated || FindObstacle(vehicle, customer) is not { } obstacle)
            {
                obstacles.Clear();
                break;
            }

            obstacles.Add(CreateReason(obstacle.Rule, obstacle.Amount, obstacle.Message, customer));
        }

        obstaclesByRequest[customer] = [.. RouteViolations.MergeByRule(obstacles)];
        return obstaclesByRequest[customer];
    }

    private Violation? FindObstacle(CheckedVehicle vehicle, int customer)
    {
        var violations = new List<Violation>();
        foreach (int stop in ListStops(customer))
        {
            RouteRules.CheckAccess(problem, vehicle, stop, RouteViolations.ForVehicle(violations, vehicle.Id));
        }

        string name = vehicle.Id == "" ? "a vehicle" : $"the vehicle {MessageText.Quote(vehicle.Id)}";
        string stops =
            vehicle.Pinned.Length == 0
                ? DescribeRequest(customer)
                : $"{DescribeRequest(customer)} and its pinned customers";
        var collector = new RouteViolations(violations, () => $"Even with only {stops}, {name}");
        var route = new Route([.. vehicle.Pinned.Union(ListStops(customer))], vehicle.Index);
        Evaluator.EvaluateRoute(problem, route, collector, includesDetails: false);

        // This route has no reloads, and no deliveries for pinned pickups. Neither is the fault of the request.
        bool couldReload = vehicle.MaxReloads > 0 && route.Stops.Length > 1;
        return violations.Find(violation =>
            violation.Rule != RuleNames.Shipment && !(couldReload && violation.Rule == RuleNames.Capacity)
        );
    }
}
