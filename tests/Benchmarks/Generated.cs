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

    public static ToursSolveRequest For(this ToursProblem problem, double seconds, int threads = 0, int seed = 1) =>
        new() { Problem = problem, Options = Limits(seconds, threads, seed) };

    public static Options Limits(double seconds, int threads = 0, int seed = 1) =>
        new() { TimeLimit = TimeSpan.FromSeconds(seconds).ToDuration(), Threads = threads, Seed = seed };
}
