namespace Rumbo.Tests.Balanced.Fleets;

/// <summary>
/// Creates fleet problems with a random mix of fields. All times are whole numbers, so that a brute force can try every
/// departure. Some of the problems have no feasible plan.
/// </summary>
internal sealed class RandomFleets(int seed, int customerCount)
{
    /// <summary>No window opens or closes after this time, so no later departure is worth trying.</summary>
    public const int Horizon = 70;

    private readonly Random random = new(seed);
    private readonly BalancedProblem problem = new();

    // Each problem uses about this share of the fields.
    private readonly double richness = 0.1 + (0.1 * (seed % 4));

    public static BalancedProblem Create(int seed, int customerCount) => new RandomFleets(seed, customerCount).Build();

    private BalancedProblem Build()
    {
        AddPlaces();
        AddVehicles();
        AddCustomerFields();
        AddShipments();
        problem.Balance = Pick(Balance.None, Balance.None, Balance.Range, Balance.LongestRoute);
        problem.Workload = Pick(Workload.Unspecified, Workload.Duration, Workload.WorkingTime, Workload.Stops);
        Sometimes(() => problem.DefaultPenalty = Pick(15, 40, 1e6));
        Sometimes(() => problem.MinVehicles = Pick(1, 1, 2));
        Sometimes(() => problem.MaxVehicles = 2 + (customerCount / 3));
        return problem;
    }

    private T Pick<T>(params IReadOnlyList<T> values) => values[random.Next(values.Count)];

    private void Sometimes(Action action)
    {
        if (random.NextDouble() < richness)
        {
            action();
        }
    }

    /// <summary>
    /// Decides whether the problem uses a field at all, and if so sets it on about half of the items.
    /// </summary>
    private void SetOnSome<T>(IEnumerable<T> items, Action<T> set) =>
        Sometimes(() => items.Where(_ => random.Next(2) == 0).ToList().ForEach(set));

    private Window DrawWindow(int minStart, int maxStart, int maxWidth)
    {
        int start = random.Next(minStart, maxStart + 1);
        return new Window { Start = start, End = start + random.Next(maxWidth + 1) };
    }

    /// <summary>The places are rows of a matrix, which several may share.</summary>
    private void AddPlaces()
    {
        int size = customerCount + 1;
        (int X, int Y)[] points = [.. Enumerable.Range(0, size).Select(_ => (random.Next(4), random.Next(4)))];
        problem.Travel = CreateTravel(points);
        Sometimes(() => problem.Profiles["other"] = CreateTravel(points));

        foreach (int index in Enumerable.Range(0, Pick(1, 1, 2, 3)))
        {
            problem.Depots.Add(
                new BalancedDepot
                {
                    Id = $"d{index}",
                    Location = new Location { Index = random.Next(size) },
                }
            );
        }

        foreach (int index in Enumerable.Range(0, customerCount))
        {
            problem.Customers.Add(
                new BalancedCustomer
                {
                    Id = $"c{index}",
                    Location = new Location { Index = random.Next(size) },
                }
            );
        }

        SetOnSome(problem.Depots, depot =>
            depot.Window = new Window { Start = random.Next(6), End = random.Next(40, Horizon) }
        );
        SetOnSome(problem.Depots, depot => depot.ReloadTime = random.Next(1, 4));
    }

    /// <summary>
    /// Times are even, so that they stay whole at twice the speed. Noise breaks the triangle inequality.
    /// </summary>
    private Travel CreateTravel((int X, int Y)[] points)
    {
        int noise = Pick(1, 1, 4);
        double missingShare = Pick(0, 0, 0, 0.15);
        var travel = new Travel();
        foreach ((int from, (int x, int y)) in points.Index())
        {
            travel.Distances.Add(new MatrixRow());
            travel.Durations.Add(new MatrixRow());
            foreach ((int to, (int otherX, int otherY)) in points.Index())
            {
                int blocks = Math.Abs(x - otherX) + Math.Abs(y - otherY);
                double length =
                    random.NextDouble() < missingShare ? double.PositiveInfinity : blocks + random.Next(noise);
                travel.Distances[from].Values.Add(from == to ? 0 : 3 * length);
                travel.Durations[from].Values.Add(from == to ? 0 : 2 * (blocks + random.Next(noise)));
            }
        }

        return travel;
    }

    private void AddVehicles()
    {
        foreach (int index in Enumerable.Range(0, Pick(1, 2, 2, 3)))
        {
            int count = Pick(1, 1, 2) * (1 + (customerCount / 6));
            var vehicle = new BalancedVehicle
            {
                Id = $"v{index}",
                Count = count,
                Start = Pick(problem.Depots).Id,
                Capacity = Pick(3, 4, 6, 20),
            };
            vehicle.Capacities["kg"] = Pick(5, 8, double.PositiveInfinity);
            problem.Vehicles.Add(vehicle);
        }

        var vehicles = problem.Vehicles;
        SetOnSome(vehicles, vehicle => vehicle.End = Pick(problem.Depots).Id);
        SetOnSome(vehicles, vehicle => vehicle.OpenEnded = true);
        SetOnSome(vehicles, vehicle => vehicle.OpenStart = true);
        SetOnSome(vehicles, vehicle =>
            vehicle.Shift = new Window { Start = random.Next(10), End = random.Next(30, Horizon) }
        );
        SetOnSome(vehicles, vehicle => vehicle.MaxDuration = random.Next(15, 40));
        SetOnSome(vehicles, vehicle => vehicle.MaxDistance = random.Next(15, 50));
        SetOnSome(vehicles, vehicle => vehicle.MaxTravelTime = random.Next(10, 30));
        SetOnSome(vehicles, vehicle => vehicle.MaxStops = random.Next(1, 4));
        SetOnSome(vehicles, vehicle => vehicle.FixedCost = Pick(5, 20, 100));
        SetOnSome(vehicles, vehicle => vehicle.DistanceCost = Pick(0, 0.5, 2));
        SetOnSome(vehicles, vehicle => vehicle.DurationCost = Pick(0.5, 2));
        SetOnSome(vehicles, vehicle => vehicle.TravelTimeCost = Pick(0.5, 2));
        SetOnSome(vehicles, vehicle => vehicle.ServiceTimeCost = Pick(0.5, 2));
        SetOnSome(vehicles, vehicle => vehicle.SpeedFactor = Pick(0.5, 2));
        SetOnSome(vehicles, vehicle => vehicle.Profile = problem.Profiles.Keys.FirstOrDefault(""));
        SetOnSome(vehicles, Pin);
        foreach (BalancedVehicle vehicle in vehicles)
        {
            Sometimes(() => vehicle.FlexibleStart = true);
            Sometimes(() => AddReloads(vehicle));
            Sometimes(() => AddBreaks(vehicle));
            if (random.Next(3) > 0)
            {
                vehicle.Skills.Add("cold");
            }
        }
    }

    private void Pin(BalancedVehicle vehicle)
    {
        IEnumerable<string> pinnedIds = problem.Vehicles.SelectMany(other => other.Pinned);
        string[] freeIds = [.. problem.Customers.Select(customer => customer.Id).Except(pinnedIds)];
        random.Shuffle(freeIds);
        vehicle.Pinned.Add(freeIds.Take(Pick(1, 2)));
        vehicle.Count = 1;
    }

    private void AddReloads(BalancedVehicle vehicle)
    {
        vehicle.ReloadDepots.Add(Pick(problem.Depots).Id);
        vehicle.Capacity = 3;
        Sometimes(() => vehicle.ReloadDepots.Add(Pick(problem.Depots).Id));
        Sometimes(() => vehicle.MaxReloads = 1);
    }

    private void AddBreaks(BalancedVehicle vehicle)
    {
        var first = new DriverBreak
        {
            Id = "first",
            Duration = random.Next(1, 6),
            Window = DrawWindow(4, 14, 6),
        };
        vehicle.Breaks.Add(first);
        Sometimes(() => first.Required = true);
        Sometimes(() => first.MaxLoad = 2);
        Sometimes(() =>
        {
            first.Windows.Add([first.Window, DrawWindow(18, 22, 2)]);
            first.Window = null;
        });
        Sometimes(() =>
            vehicle.Breaks.Add(
                new DriverBreak
                {
                    Id = "second",
                    Duration = 2,
                    Window = DrawWindow(25, 32, 6),
                    Required = seed % 3 == 0,
                }
            )
        );
    }

    private void AddCustomerFields()
    {
        var customers = problem.Customers;
        foreach (BalancedCustomer customer in customers)
        {
            customer.Demand = Pick(0, 1, 1, 2, 3);
            customer.ServiceTime = Pick(0, 1, 3);
            customer.Window = Pick(null, null, DrawWindow(5, 30, 20));
        }

        SetOnSome(customers, customer => customer.Demands["kg"] = random.Next(6));
        SetOnSome(customers, customer => customer.Pickup = random.Next(4));
        SetOnSome(customers, customer => customer.Pickups["kg"] = random.Next(6));
        SetOnSome(customers, customer => customer.Skills.Add("cold"));
        SetOnSome(customers, customer => customer.AllowedVehicles.Add(Pick(problem.Vehicles).Id));
        SetOnSome(customers, customer => customer.SetupTime = random.Next(1, 4));
        SetOnSome(customers, customer => customer.ServiceTimeByType["v0"] = random.Next(6));
        SetOnSome(customers, customer => customer.SetupTimeByType["v0"] = random.Next(4));
        SetOnSome(customers, customer => customer.ReleaseTime = random.Next(15));
        SetOnSome(customers, customer => customer.Penalty = Pick(0, 5, 12, 30));
        SetOnSome(customers, customer =>
        {
            customer.Window = null;
            customer.Windows.Add([DrawWindow(20, 40, 10), DrawWindow(3, 15, 8)]);
        });
    }

    private void AddShipments() => SetOnSome(problem.Customers.Chunk(2).Where(pair => pair.Length == 2), pair =>
        {
            var shipment = new Shipment
            {
                Id = $"from-{pair[0].Id}",
                Pickup = pair[0].Id,
                Delivery = pair[1].Id,
                Amount = random.Next(3),
            };
            Sometimes(() => shipment.Amounts["kg"] = random.Next(5));
            Sometimes(() => shipment.Penalty = Pick(10, 40));
            problem.Shipments.Add(shipment);
            pair[0].ClearPenalty();
            pair[1].ClearPenalty();
        });
}
