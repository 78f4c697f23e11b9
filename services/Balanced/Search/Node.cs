namespace Rumbo.Balanced.Search;

/// <summary>A place in a ring of a <see cref="LinkedPlan"/>.</summary>
internal struct Node
{
    public int Next;
    public int Previous;
    public int Route;

    /// <summary>To the next.</summary>
    public Leg Leg;

    /// <summary>When the vehicle leaves, and what it has delivered by then.</summary>
    public double Leave, Load;

    /// <summary>The last arrival that keeps every window from here on.</summary>
    public double Latest;

    /// <summary>A vehicle that arrives at t is back at the later of t + Tail and Home.</summary>
    public double Tail, Home;
}

/// <summary>The figures of a route of a <see cref="LinkedPlan"/>.</summary>
internal struct Route
{
    public int Size;

    /// <summary>Its position among the routes, of which the used come first.</summary>
    public int Rank;

    /// <summary>A bit for each, if the problem has at most 64.</summary>
    public ulong Customers;
    public double Distance, Duration, Load;
    public bool IsLate, IsStale;
}
