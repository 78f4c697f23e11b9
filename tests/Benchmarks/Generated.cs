using Google.Protobuf.WellKnownTypes;

namespace Rumbo.Benchmarks;

/// <summary>Seeded problems: the depot and the stops scattered evenly over a square.</summary>
internal static class Generated
{
    private const int Side = 10_000;

    public static string[] Kinds { get; } = ["no limits", "stop limits", "longest tour"];

    /// <summary>With stop limits, a tour may take a tenth more than its share.</summary>
    public static ToursProblem Tours(int stops, int tours, string kind = "no limits", int seed = 1)
    {
        var random = new Random(seed);
        Location Anywhere() => new() { X = Math.Round(random.NextDouble() * Side, 2), Y = Math.Round(random.NextDouble() * Side, 2) };
        var problem = new ToursProblem
        {
            Depot = new Place { Id = "depot", Location = Anywhere() },
            Stops = { Enumerable.Range(1, stops).Select(stop => new Stop { Id = $"{stop}", Location = Anywhere() }) },
            TourCount = tours,
        };
        if (kind == "stop limits") problem.MaxStops = stops * 11 / 10 / tours;
        if (kind == "longest tour") problem.Objective = Objective.LongestTour;
        return problem;
    }

    /// <summary>The vehicles have time for about a fifth of the facilities.</summary>
    public static CoveringProblem Covering(int facilities, int customers, int vehicles)
    {
        double spacing = Side / Math.Sqrt(facilities);
        return new CoveringProblem
        {
            Depot = new Place { Id = "depot", Location = new Location { X = Side / 2, Y = Side / 2 } },
            Facilities =
            {
                Tours(facilities, 1).Stops.Select(stop => new Facility { Id = stop.Id, Location = stop.Location, Radius = 0.6 * spacing }),
            },
            Customers =
            {
                Tours(customers, 1, seed: 2).Stops.Select(stop => new CoveringCustomer { Id = stop.Id, Location = stop.Location }),
            },
            Vehicles =
            {
                Enumerable.Range(1, vehicles).Select(
                    id => new CoveringVehicle { Id = $"{id}", MaxDuration = 0.25 * facilities * spacing / vehicles }),
            },
        };
    }

    /// <summary>Windows of a tenth of the day, and room for about ten customers on a route.</summary>
    public static BalancedProblem Balanced(int customers)
    {
        var random = new Random(1);
        return new BalancedProblem
        {
            Depot = new BalancedDepot
            {
                Id = "depot",
                Location = new Location { X = Side / 2, Y = Side / 2 },
                Window = new Window { End = 4 * Side },
            },
            Customers =
            {
                from stop in Tours(customers, 1).Stops
                let start = Side * (0.75 + (2 * random.NextDouble()))
                let window = new Window { Start = start, End = start + (0.4 * Side) }
                select new BalancedCustomer
                {
                    Id = stop.Id, Location = stop.Location, Demand = random.Next(1, 20), ServiceTime = Side / 20, Window = window,
                },
            },
            Capacity = 100,
        };
    }

    /// <summary>
    /// Five days, a lane from every plant to every centre, a tenth more stock than demand, and a sixth of the trucks owned.
    /// </summary>
    public static DistributionProblem Distribution(int plants, int centres, int products, int vehicles)
    {
        var random = new Random(1);
        var problem = new DistributionProblem { Periods = 5, PeriodLength = 24, MaxTripsPerPeriod = 3 };
        problem.Plants.Add(Tours(plants, 1).Stops.Select(stop => new Plant { Id = stop.Id, Location = stop.Location }));
        problem.Fleets.Add(
            from owned in (bool[])[true, false]
            from capacity in (int[])[20, 36]
            select new Fleet { Id = $"{owned}-{capacity}", Count = vehicles * (owned ? 1 : 5) / 12, Capacity = capacity, Owned = owned });
        foreach (Stop stop in Tours(centres, 1, seed: 2).Stops)
        {
            int opens = random.Next(7, 12);
            var centre = new Centre { Id = stop.Id, DuePeriod = random.Next(1, 6), Window = new() { Start = opens, End = opens + 6 } };
            Plant stocked = problem.Plants[random.Next(plants)];
            foreach (string product in Enumerable.Range(1, products).Select(number => $"{number}"))
            {
                centre.Demand[product] = random.Next(1, 180 * vehicles / centres / products);
                stocked.Inventory[product] = stocked.Inventory.GetValueOrDefault(product) + (centre.Demand[product] * 11 / 10);
            }
            problem.Centres.Add(centre);
            foreach (Plant plant in problem.Plants)
            {
                double hours = 0.5 + (5 * double.Hypot(plant.Location.X - stop.Location.X, plant.Location.Y - stop.Location.Y) / Side);
                Dictionary<string, double> costs =
                    problem.Fleets.ToDictionary(it => it.Id, it => Math.Round(hours * (20 + it.Capacity) * (it.Owned ? 1 : 1.5)));
                problem.Lanes.Add(new Lane { Plant = plant.Id, Centre = stop.Id, OutboundTime = Math.Round(hours, 2), Costs = { costs } });
            }
        }
        return problem;
    }

    /// <summary>A tenth of the sites open, and give access to about two thirds of the points.</summary>
    public static SitingProblem Siting(int sites, int points)
    {
        double unit = Side / Math.Sqrt(sites) / 13;
        return new SitingProblem
        {
            Sites =
            {
                Tours(sites, 1)
                    .Stops.Select(it => new Site { Id = it.Id, Location = it.Location, BaseRadius = 2 * unit, MaxExtension = 5 * unit }),
            },
            Points =
            {
                Tours(points, 1, seed: 2)
                    .Stops.Select(it => new DemandPoint { Id = it.Id, Location = it.Location, MobilityRadius = 15 * unit }),
            },
            OpenCount = sites / 10,
            ExtensionBudget = 0.15 * sites * unit,
        };
    }

    public static ToursSolveRequest For(this ToursProblem problem, double seconds, int threads = 0, int seed = 1) =>
        new() { Problem = problem, Options = Limits(seconds, threads, seed) };

    public static Options Limits(double seconds, int threads = 0, int seed = 1) =>
        new() { TimeLimit = TimeSpan.FromSeconds(seconds).ToDuration(), Threads = threads, Seed = seed };
}
