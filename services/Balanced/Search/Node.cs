namespace Rumbo.Balanced.Search;

/// <summary>
/// A stop or a route's depot in a <see cref="LinkedPlan"/>. Besides its links, a node summarises the part of the
/// route up to it (the head) and the part from it onwards (the tail). A depot node ends the tail and starts the head,
/// so its summaries depend only on the vehicle and its departure.
/// </summary>
internal struct Node
{
    public int Next;
    public int Previous;

    /// <summary>The route that the node is on, or <see cref="LinkedPlan.None"/> if it is on none.</summary>
    public int Route;

    public Arc ArcToNext;

    /// <summary>The time at which the vehicle leaves this node.</summary>
    public double Departure;

    /// <summary>The demand of the route up to and including this node.</summary>
    public double CumulativeLoad;

    /// <summary>The latest arrival here that keeps every window from this node onwards.</summary>
    public double LatestArrival;

    /// <summary>
    /// The service and travel time from the arrival here until the return to the depot, without waiting.
    /// </summary>
    public double TailDuration;

    /// <summary>
    /// The earliest return to the depot that the windows from this node onwards allow. A vehicle that arrives here at
    /// time t returns at the later of this time and t + <see cref="TailDuration"/>.
    /// </summary>
    public double EarliestReturn;
}

/// <summary>The totals of one route in a <see cref="LinkedPlan"/>.</summary>
internal struct RouteSummary
{
    public int CustomerCount;

    /// <summary>The route's position in the plan's list of routes, in which the used routes come first.</summary>
    public int Position;

    /// <summary>One bit for each customer on the route. It has a meaning only if the problem has at most 64.</summary>
    public ulong CustomerMask;

    public double Cost;
    public double Workload;

    /// <summary>In a plain problem, the demand of the route.</summary>
    public double Load;

    /// <summary>Whether the route breaks a rule, such as a window.</summary>
    public bool IsInfeasible;

    /// <summary>Whether the route has changed since its cost, load and times were last computed.</summary>
    public bool IsStale;
}
