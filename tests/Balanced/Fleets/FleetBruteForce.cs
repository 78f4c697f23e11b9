namespace Rumbo.Tests.Balanced.Fleets;

/// <summary>Finds the true front of a tiny fleet problem, by trying every plan.</summary>
internal sealed class FleetBruteForce
{
    private readonly BalancedProblem problem;
    private readonly List<RouteOption> options = [];
    private readonly List<(double Cost, double Imbalance)> points = [];

    private FleetBruteForce(BalancedProblem problem)
    {
        this.problem = problem;
        foreach (BalancedVehicle vehicle in problem.Vehicles)
        {
            var judge = new RouteBruteForce(problem, vehicle);
            foreach (object[] stops in ListRoutes(problem, vehicle))
            {
                if (judge.Evaluate(stops) is var (cost, workload))
                {
                    int mask = stops
                        .OfType<BalancedCustomer>()
                        .Sum(customer => 1 << problem.Customers.IndexOf(customer));
                    options.Add(new RouteOption(vehicle.Id, mask, workload, cost));
                }
            }
        }

        // Of the routes that differ only in cost, only the cheapest can be on the front.
        options = [.. options.OrderBy(option => option.Cost).DistinctBy(option => option with { Cost = 0 })];
    }

    /// <summary>Returns the points of the front by rising cost. There are none if no plan is feasible.</summary>
    public static (double Cost, double Imbalance)[] FindFront(BalancedProblem problem)
    {
        var bruteForce = new FleetBruteForce(problem);
        bruteForce.Extend(routes: [], decidedMask: 0);

        var front = new List<(double Cost, double Imbalance)>();
        foreach ((double Cost, double Imbalance) point in bruteForce.points.Order())
        {
            if (front.Count == 0 || point.Imbalance < front[^1].Imbalance)
            {
                front.Add(point);
            }
        }

        return [.. front];
    }

    /// <summary>Lists every order of every set of customers, with and without each possible reload.</summary>
    public static IEnumerable<object[]> ListRoutes(BalancedProblem problem, BalancedVehicle vehicle)
    {
        BalancedDepot[] depots = [.. problem.Depots.Where(depot => vehicle.ReloadDepots.Contains(depot.Id))];
        return problem.Customers.SelectMany(customer => ListExtensions([customer]));

        IEnumerable<object[]> ListExtensions(object[] stops) =>
            problem
                .Customers.Where(customer => !stops.Any(stop => ReferenceEquals(stop, customer)))
                .SelectMany(customer =>
                    depots.Select(depot => (object[])[.. stops, depot, customer]).Append([.. stops, customer])
                )
                .SelectMany(ListExtensions)
                .Prepend(stops);
    }

    /// <summary>Decides about the first undecided customer: it is left out, or it is on one of the routes.</summary>
    private void Extend(RouteOption[] routes, int decidedMask)
    {
        int customer = int.TrailingZeroCount(~decidedMask);
        if (customer == problem.Customers.Count)
        {
            AddPoint(routes);
            return;
        }

        Extend(routes, decidedMask | (1 << customer));
        foreach (
            RouteOption option in options.Where(option =>
                (option.Mask & decidedMask) == 0 && (option.Mask & (1 << customer)) != 0
            )
        )
        {
            Extend([.. routes, option], decidedMask | option.Mask);
        }
    }

    private void AddPoint(RouteOption[] routes)
    {
        int servedMask = routes.Sum(route => route.Mask);
        double cost =
            routes.Sum(route => route.Cost)
            + problem.Customers.Where((_, index) => (servedMask & (1 << index)) == 0).Sum(GetPenalty);
        bool suitsFleet = problem.Vehicles.All(vehicle =>
        {
            int count = routes.Count(route => route.Vehicle == vehicle.Id);
            return count <= vehicle.Count && (count > 0 || vehicle.Pinned.Count == 0);
        });
        if (
            double.IsInfinity(cost)
            || !suitsFleet
            || routes.Length < problem.MinVehicles
            || (problem.HasMaxVehicles && routes.Length > problem.MaxVehicles)
        )
        {
            return;
        }

        double[] workloads = [.. routes.Select(route => route.Workload).DefaultIfEmpty()];
        double imbalance = problem.Balance switch
        {
            Balance.Range => workloads.Max() - workloads.Min(),
            Balance.LongestRoute => workloads.Max(),
            _ => 0,
        };
        points.Add((cost, imbalance));
    }

    private double GetPenalty(BalancedCustomer customer)
    {
        double defaultPenalty = problem.HasDefaultPenalty ? problem.DefaultPenalty : double.PositiveInfinity;
        if (problem.Shipments.SingleOrDefault(shipment => shipment.Pickup == customer.Id) is { } collected)
        {
            return collected.HasPenalty ? collected.Penalty : defaultPenalty;
        }

        if (problem.Shipments.Any(shipment => shipment.Delivery == customer.Id))
        {
            return 0;
        }

        return customer.HasPenalty ? customer.Penalty : defaultPenalty;
    }

    /// <summary>A feasible route, with one bit for each of its customers.</summary>
    private sealed record RouteOption(string Vehicle, int Mask, double Workload, double Cost);
}
