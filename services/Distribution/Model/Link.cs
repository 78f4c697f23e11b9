namespace Rumbo.Distribution.Model;

/// <summary>A lane that some plan could use: it has a fleet, its plant has something that its centre wants, and its times fit.</summary>
internal sealed class Link
{
    public required int Index { get; init; }

    /// <summary>Its position among the problem's lanes.</summary>
    public required int Lane { get; init; }

    public required int Plant { get; init; }

    public required int Centre { get; init; }

    /// <summary>The last stage of the <see cref="Network"/> in which it may run.</summary>
    public required int Stage { get; init; }

    /// <summary>The first departure.</summary>
    public required double Earliest { get; init; }

    /// <summary>The last departure, without the contract's tolerance.</summary>
    public required double Latest { get; init; }

    /// <summary>From departure to return.</summary>
    public required double Duration { get; init; }

    /// <summary>Where its loads begin in a list of all links' loads. It has one for each product that its centre wants.</summary>
    public required int FirstLoad { get; init; }

    /// <summary>The cheapest first.</summary>
    public Haul[] Hauls { get; set; } = [];

    public Haul? HaulOf(int fleet)
    {
        foreach (Haul haul in Hauls)
        {
            if (haul.Fleet == fleet) return haul;
        }
        return null;
    }
}

/// <summary>A kind of trip: one fleet on one link.</summary>
internal sealed class Haul(int index, Link link, int fleet, int capacity, double cost)
{
    public int Index => index;

    public Link Link => link;

    public int Fleet => fleet;

    public int Capacity => capacity;

    public double Cost => cost;
}
