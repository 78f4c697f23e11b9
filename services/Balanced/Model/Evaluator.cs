using Rumbo.Balanced.Model.Evaluating;
using Rumbo.Common;
using Rumbo.Core.Validation;

namespace Rumbo.Balanced.Model;

/// <summary>
/// A plan with its two objectives and the rules that it breaks, as found by the <see cref="Evaluator"/>.
/// </summary>
internal sealed record Evaluation(Plan Plan, double Cost, double Imbalance, IReadOnlyList<Violation> Violations)
    : IObjectivePoint
{
    public bool IsFeasible => Violations.Count == 0;

    /// <summary>The customers that no route visits, in ascending order.</summary>
    public int[] Unserved { get; init; } = [];

    /// <summary>The part of the cost that is paid for the unserved customers.</summary>
    public double Penalties { get; init; }
}

/// <summary>
/// Decides whether a plan is feasible and computes its objectives. Its checks share no code with the searches, so that
/// a mistake in a search cannot make an infeasible plan reach the caller. Even a schedule that the
/// <see cref="RouteScheduler"/> has chosen is checked by following the vehicle through its day.
/// </summary>
internal static class Evaluator
{
    public static Evaluation Evaluate(CheckedProblem problem, Plan plan)
    {
        var violations = new List<Violation>();
        int[] unserved = CheckVisits(problem, plan, violations);

        double cost = 0;
        double minWorkload = double.PositiveInfinity;
        double maxWorkload = 0;
        int routeCount = 0;
        foreach ((int routeIndex, Route route) in plan.Routes.Index())
        {
            if (route.Stops.Length == 0)
            {
                continue;
            }

            var routeViolations = RouteViolations.ForRoute(violations, routeIndex, GetVehicle(problem, route).Id);
            BalancedRoute totals = EvaluateRoute(problem, route, routeViolations, includesDetails: false);
            int customerCount = route.Stops.Count(problem.IsCustomer);
            double workload = problem.SelectWorkload(totals.Duration, totals.WorkingTime, customerCount);
            cost += totals.Cost;
            minWorkload = Math.Min(minWorkload, workload);
            maxWorkload = Math.Max(maxWorkload, workload);
            routeCount++;
        }

        CheckRouteCount(problem, routeCount, violations);
        CheckVehicleCounts(problem, plan, violations);

        double penalties = unserved.Sum(customer => GetPenalty(problem, customer));
        double imbalance = routeCount == 0 ? 0 : problem.ComputeImbalance(minWorkload, maxWorkload);
        return new Evaluation(plan, cost + penalties, imbalance, violations)
        {
            Unserved = unserved,
            Penalties = penalties,
        };
    }

    /// <summary>Evaluates a caller's plan, which may name things that the problem does not have.</summary>
    public static Evaluation Evaluate(CheckedProblem problem, IList<BalancedRoute> routes)
    {
        var violations = new List<Violation>();
        Evaluation evaluation = Evaluate(problem, new PlanReader(problem, violations).Read(routes));
        return evaluation with { Violations = [.. violations, .. evaluation.Violations] };
    }

    /// <summary>Builds a route's message, with its totals, its ids, and the times and loads along the way.</summary>
    public static BalancedRoute CreateRouteMessage(CheckedProblem problem, Route route)
    {
        if (route.Stops.Length == 0)
        {
            return new BalancedRoute { Vehicle = GetVehicle(problem, route).Id };
        }

        return EvaluateRoute(problem, route, new RouteViolations([], () => ""), includesDetails: true);
    }

    /// <summary>Checks the rules of one route that has stops, and returns its message.</summary>
    public static BalancedRoute EvaluateRoute(
        CheckedProblem problem,
        Route route,
        RouteViolations violations,
        bool includesDetails
    )
    {
        CheckedVehicle vehicle = GetVehicle(problem, route);
        RouteRules.Check(problem, vehicle, route, violations);

        var itinerary = new Itinerary(problem, vehicle, route.Stops);
        Schedule schedule = Schedule.Complete(route, itinerary);
        BalancedRoute message = new RouteSimulation(problem, itinerary, schedule, violations, includesDetails).Run();
        itinerary.Loads.CheckCapacities(vehicle, violations);

        if (includesDetails)
        {
            message.Vehicle = vehicle.Id;
            message.StartDepot = vehicle.HasOpenStart ? "" : problem.GetId(vehicle.StartDepot);
            message.EndDepot = vehicle.IsOpenEnded ? "" : problem.GetId(vehicle.EndDepot);
            message.StartLoad = itinerary.Loads.CopyTo(leg: 0, message.StartLoads);
        }

        return message;
    }

    /// <summary>A route with an unknown vehicle is driven from the first depot by a vehicle without limits.</summary>
    private static CheckedVehicle GetVehicle(CheckedProblem problem, Route route)
    {
        if (route.Vehicle != Route.UnknownVehicle)
        {
            return problem.Vehicles[route.Vehicle];
        }

        return new CheckedVehicle
        {
            Index = Route.UnknownVehicle,
            Id = route.UnknownVehicleId,
            StartDepot = problem.Depot,
            EndDepot = problem.Depot,
            Capacities = Array.ConvertAll(problem.LoadKinds, _ => double.PositiveInfinity),
            DepartureWindow = problem.Depots[0].Window,
            Deadline = problem.Depots[0].Window.End,
            Travel = problem.Travel,
        };
    }

    /// <summary>Returns what leaving a customer out adds to the cost. A shipment is paid for at its pickup.</summary>
    private static double GetPenalty(CheckedProblem problem, int place)
    {
        CheckedCustomer customer = problem.Customers[place];
        return double.IsInfinity(customer.Penalty) || customer.Shipment?.Delivery == place ? 0 : customer.Penalty;
    }

    /// <summary>Reports the customers that are missed or repeated, and returns all that are not served.</summary>
    private static int[] CheckVisits(CheckedProblem problem, Plan plan, List<Violation> violations)
    {
        int[][] visits = Array.ConvertAll(plan.Routes, route => Array.FindAll(route.Stops, problem.IsCustomer));
        var isServed = new bool[problem.CustomerCount];
        foreach (int customer in visits.SelectMany(customers => customers))
        {
            isServed[customer] = true;
        }

        // For the rule, paying a customer's penalty is as good as visiting it.
        int[] unserved = [.. Enumerable.Range(0, problem.CustomerCount).Where(customer => !isServed[customer])];
        int[] paidFor = Array.FindAll(unserved, customer => double.IsFinite(problem.Customers[customer].Penalty));
        violations.AddRange(
            VisitOnceRule.FindViolations(
                [.. visits, paidFor],
                problem.CustomerCount,
                problem.GetId,
                (RuleNames.MissedCustomer, RuleNames.RepeatedCustomer),
                "route"
            )
        );
        return unserved;
    }

    private static void CheckRouteCount(CheckedProblem problem, int routeCount, List<Violation> violations)
    {
        if (routeCount < problem.MinVehicles)
        {
            AddViolation(RuleNames.MinVehicles, "minVehicles", problem.MinVehicles);
        }
        else if (routeCount > problem.MaxVehicles)
        {
            AddViolation(RuleNames.MaxVehicles, "maxVehicles", problem.MaxVehicles);
        }

        void AddViolation(string rule, string field, int limit)
        {
            string message = $"The plan has {MessageText.Pluralise(routeCount, "route")}, but {field} is {limit}.";
            violations.Add(ViolationFactory.Create(rule, Math.Abs(routeCount - limit), message));
        }
    }

    private static void CheckVehicleCounts(CheckedProblem problem, Plan plan, List<Violation> violations)
    {
        var routeCounts = plan
            .Routes.Where(route => route.Stops.Length > 0)
            .CountBy(route => route.Vehicle)
            .ToDictionary();
        foreach (CheckedVehicle vehicle in problem.Vehicles)
        {
            int routeCount = routeCounts.GetValueOrDefault(vehicle.Index);
            if (routeCount > vehicle.Count)
            {
                string message =
                    $"The plan has {MessageText.Pluralise(routeCount, "route")} for {MessageText.Quote(vehicle.Id)}, "
                    + $"but its count is {vehicle.Count}.";
                violations.Add(
                    ViolationFactory.Create(RuleNames.VehicleCount, routeCount - vehicle.Count, message, [vehicle.Id])
                );
            }
            else if (routeCount == 0 && vehicle.Pinned.Length > 0)
            {
                string[] ids = Array.ConvertAll(vehicle.Pinned, problem.GetId);
                string message =
                    $"{MessageText.Quote(vehicle.Id)} has no route, but must begin with {MessageText.Quote(ids)}.";
                violations.Add(ViolationFactory.Create(RuleNames.Pinned, ids.Length, message, ids));
            }
        }
    }
}
