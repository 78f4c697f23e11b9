namespace Rumbo.Benchmarks;

/// <summary>The three kinds of tours problem that the search treats differently.</summary>
internal enum ToursVariant
{
    NoLimits,

    /// <summary>A tour may have a tenth more than its equal share of the stops.</summary>
    StopLimits,

    LongestTour,
}

/// <summary>
/// Generates problems from fixed seeds, with places spread evenly over a square. The figures in
/// <c>docs/benchmarks.md</c> depend on the order in which random numbers are drawn here.
/// </summary>
internal static class ProblemGenerator
{
    private const int SideLength = 10_000;

    public static double Distance(Location from, Location to) => double.Hypot(from.X - to.X, from.Y - to.Y);

    /// <summary>Returns stops at random locations, with the ids 1, 2, 3 and so on.</summary>
    public static Stop[] RandomStops(int count, int seed = 1) => [.. Tours(count, tourCount: 1, seed: seed).Stops];

    public static ToursProblem Tours(
        int stopCount,
        int tourCount,
        ToursVariant variant = ToursVariant.NoLimits,
        int seed = 1
    )
    {
        var random = new Random(seed);
        var problem = new ToursProblem
        {
            Depot = new Place { Id = "depot", Location = RandomLocation(random) },
            TourCount = tourCount,
        };
        for (int id = 1; id <= stopCount; id++)
        {
            problem.Stops.Add(new Stop { Id = $"{id}", Location = RandomLocation(random) });
        }

        if (variant == ToursVariant.StopLimits)
        {
            problem.MaxStops = stopCount * 11 / 10 / tourCount;
        }
        else if (variant == ToursVariant.LongestTour)
        {
            problem.Objective = Objective.LongestTour;
        }

        return problem;
    }

    /// <summary>Generates a problem whose vehicles have time for about a fifth of the facilities.</summary>
    public static CoveringProblem Covering(int facilityCount, int customerCount, int vehicleCount)
    {
        double spacing = SideLength / Math.Sqrt(facilityCount);
        var problem = new CoveringProblem
        {
            Depot = new Place { Id = "depot", Location = MiddleOfSquare() },
        };

        foreach (Stop stop in RandomStops(facilityCount))
        {
            problem.Facilities.Add(
                new Facility
                {
                    Id = stop.Id,
                    Location = stop.Location,
                    Radius = 0.6 * spacing,
                }
            );
        }

        foreach (Stop stop in RandomStops(customerCount, seed: 2))
        {
            problem.Customers.Add(new CoveringCustomer { Id = stop.Id, Location = stop.Location });
        }

        double maxDuration = 0.25 * facilityCount * spacing / vehicleCount;
        for (int id = 1; id <= vehicleCount; id++)
        {
            problem.Vehicles.Add(new CoveringVehicle { Id = $"{id}", MaxDuration = maxDuration });
        }

        return problem;
    }

    /// <summary>
    /// Generates a problem whose windows last a tenth of the day. About ten customers fit on a route.
    /// </summary>
    public static BalancedProblem Balanced(int customerCount)
    {
        var random = new Random(1);
        var depot = new BalancedDepot
        {
            Id = "depot",
            Location = MiddleOfSquare(),
            Window = new Window { End = 4 * SideLength },
        };
        var problem = new BalancedProblem { Depot = depot, Capacity = 100 };

        foreach (Stop stop in RandomStops(customerCount))
        {
            double start = SideLength * (0.75 + (2 * random.NextDouble()));
            var customer = new BalancedCustomer
            {
                Id = stop.Id,
                Location = stop.Location,
                Demand = random.Next(1, 20),
                ServiceTime = SideLength / 20,
                Window = new Window { Start = start, End = start + (0.4 * SideLength) },
            };
            problem.Customers.Add(customer);
        }

        return problem;
    }

    /// <summary>
    /// Generates the customers of <see cref="Balanced"/> with eight kinds of vehicle at five depots. The kinds differ
    /// in size and cost, and some have a skill, a break, a flexible start or an open end.
    /// </summary>
    public static BalancedProblem Fleet(int customerCount)
    {
        BalancedProblem problem = Balanced(customerCount);
        foreach ((double x, double y) in (ReadOnlySpan<(double, double)>)[(1, 1), (1, 3), (3, 1), (3, 3)])
        {
            var location = new Location { X = x * SideLength / 4, Y = y * SideLength / 4 };
            problem.Depots.Add(
                new BalancedDepot
                {
                    Id = $"depot-{x}-{y}",
                    Location = location,
                    Window = problem.Depot.Window,
                }
            );
        }

        for (int kind = 0; kind < 8; kind++)
        {
            var lunch = new DriverBreak
            {
                Id = "lunch",
                Window = new Window { Start = 1.5 * SideLength, End = 2 * SideLength },
                Duration = SideLength / 10,
            };
            var vehicle = new BalancedVehicle
            {
                Id = $"kind-{kind}",
                Count = customerCount / 40,
                Start = kind % 5 == 4 ? problem.Depot.Id : problem.Depots[kind % 5].Id,
                Capacity = 60 + (20 * kind),
                FixedCost = SideLength * (0.2 + (0.05 * kind)),
                DistanceCost = 1 + (0.05 * kind),
                FlexibleStart = kind % 2 == 0,
                OpenEnded = kind == 0,
                Skills = { kind % 3 == 1 ? ["cold"] : [] },
                Breaks = { kind % 2 == 1 ? [lunch] : [] },
            };
            problem.Vehicles.Add(vehicle);
        }

        foreach (BalancedCustomer customer in problem.Customers.Where((_, index) => index % 10 == 0))
        {
            customer.Skills.Add("cold");
        }

        return problem;
    }

    /// <summary>
    /// Generates a problem of five days, with a lane from every plant to every centre. There is a tenth more stock than
    /// demand, and a sixth of the trucks are owned.
    /// </summary>
    public static DistributionProblem Distribution(int plantCount, int centreCount, int productCount, int vehicleCount)
    {
        var random = new Random(1);
        var problem = new DistributionProblem
        {
            Periods = 5,
            PeriodLength = 24,
            MaxTripsPerPeriod = 3,
        };
        problem.Plants.Add(
            RandomStops(plantCount).Select(stop => new Plant { Id = stop.Id, Location = stop.Location })
        );
        problem.Fleets.Add(SmallAndLargeFleets(vehicleCount / 12, isOwned: true));
        problem.Fleets.Add(SmallAndLargeFleets(vehicleCount * 5 / 12, isOwned: false));

        int demandLimit = 180 * vehicleCount / centreCount / productCount;
        foreach (Stop stop in RandomStops(centreCount, seed: 2))
        {
            int openingHour = random.Next(7, 12);
            var centre = new Centre
            {
                Id = stop.Id,
                DuePeriod = random.Next(1, 6),
                Window = new Window { Start = openingHour, End = openingHour + 6 },
            };

            // One random plant gets the stock for this centre's demand.
            Plant supplier = problem.Plants[random.Next(plantCount)];
            for (int number = 1; number <= productCount; number++)
            {
                string product = $"{number}";
                int demand = random.Next(1, demandLimit);
                centre.Demand[product] = demand;
                supplier.Inventory[product] = supplier.Inventory.GetValueOrDefault(product) + (demand * 11 / 10);
            }

            problem.Centres.Add(centre);
            problem.Lanes.Add(problem.Plants.Select(plant => CreateLane(plant, stop, problem.Fleets)));
        }

        return problem;
    }

    /// <summary>
    /// Generates a problem in which a tenth of the sites open. They give access to about two thirds of the points.
    /// </summary>
    public static SitingProblem Siting(int siteCount, int pointCount)
    {
        double unit = SideLength / Math.Sqrt(siteCount) / 13;
        var problem = new SitingProblem { OpenCount = siteCount / 10, ExtensionBudget = 0.15 * siteCount * unit };

        foreach (Stop stop in RandomStops(siteCount))
        {
            var site = new Site
            {
                Id = stop.Id,
                Location = stop.Location,
                BaseRadius = 2 * unit,
                MaxExtension = 5 * unit,
            };
            problem.Sites.Add(site);
        }

        foreach (Stop stop in RandomStops(pointCount, seed: 2))
        {
            var point = new DemandPoint
            {
                Id = stop.Id,
                Location = stop.Location,
                MobilityRadius = 15 * unit,
            };
            problem.Points.Add(point);
        }

        return problem;
    }

    private static Location MiddleOfSquare() => new() { X = SideLength / 2, Y = SideLength / 2 };

    private static Location RandomLocation(Random random)
    {
        double x = Math.Round(random.NextDouble() * SideLength, 2);
        double y = Math.Round(random.NextDouble() * SideLength, 2);
        return new Location { X = x, Y = y };
    }

    private static IEnumerable<Fleet> SmallAndLargeFleets(int countPerFleet, bool isOwned)
    {
        int[] capacities = [20, 36];
        return capacities.Select(capacity => new Fleet
        {
            Id = $"{isOwned}-{capacity}",
            Count = countPerFleet,
            Capacity = capacity,
            Owned = isOwned,
        });
    }

    /// <summary>
    /// A trip costs more with a longer drive and a larger truck, and half as much again with a rented one.
    /// </summary>
    private static Lane CreateLane(Plant plant, Stop centre, IEnumerable<Fleet> fleets)
    {
        double hours = 0.5 + (5 * Distance(plant.Location, centre.Location) / SideLength);
        var lane = new Lane
        {
            Plant = plant.Id,
            Centre = centre.Id,
            OutboundTime = Math.Round(hours, 2),
        };
        foreach (Fleet fleet in fleets)
        {
            double rentalFactor = fleet.Owned ? 1 : 1.5;
            lane.Costs[fleet.Id] = Math.Round(hours * (20 + fleet.Capacity) * rentalFactor);
        }

        return lane;
    }
}
