namespace Rumbo.Distribution.Model;

/// <summary>So many units of a product, which is a position in <see cref="CheckedProblem.Products"/>.</summary>
internal readonly record struct Quantity(int Product, int Units);

/// <summary>A centre. Its demand has no zeros, and rises by product. Its due period is never past the last.</summary>
internal sealed record Customer(string Id, Quantity[] Demand, int DuePeriod, double Opens, double Closes, double UnloadTime)
{
    public long Total { get; } = Demand.Sum(wanted => (long)wanted.Units);
}

/// <summary>A lane. Its costs rise by fleet.</summary>
internal sealed record Road(int Plant, int Centre, double Outbound, double Back, (int Fleet, double Cost)[] Costs)
{
    /// <summary>Null if the fleet may not use it.</summary>
    public double? CostOf(int fleet)
    {
        foreach ((int user, double cost) in Costs)
        {
            if (user == fleet) return cost;
        }
        return null;
    }
}

/// <summary>A problem without faults, where everything is known by its position in the caller's lists.</summary>
internal sealed class CheckedProblem
{
    public required int Periods { get; init; }

    public required double PeriodLength { get; init; }

    /// <summary>In one vehicle's period.</summary>
    public required int MaxTrips { get; init; }

    /// <summary>The server's limit on the trips of a whole plan.</summary>
    public required int TripLimit { get; init; }

    /// <summary>Those that some centre wants, in the order of their names.</summary>
    public required string[] Products { get; init; }

    public required string[] Plants { get; init; }

    /// <summary>By <see cref="Shelf"/>.</summary>
    public required int[] Inventory { get; init; }

    public required Customer[] Centres { get; init; }

    public required Fleet[] Fleets { get; init; }

    public required Road[] Lanes { get; init; }

    public required Dictionary<(int Plant, int Centre), int> LaneAt { get; init; }

    public required Dictionary<string, int> ProductById { get; init; }

    public required Dictionary<string, int> PlantById { get; init; }

    public required Dictionary<string, int> CentreById { get; init; }

    public required Dictionary<string, int> FleetById { get; init; }

    /// <summary>The number of one plant's stock of one product.</summary>
    public int Shelf(int plant, int product) => (plant * Products.Length) + product;

    /// <summary>When a trip on a lane reaches the centre, and when it is back.</summary>
    public (double Arrival, double Return) Times(Road lane, double departure)
    {
        double arrival = departure + lane.Outbound;
        return (arrival, arrival + Centres[lane.Centre].UnloadTime + lane.Back);
    }
}
