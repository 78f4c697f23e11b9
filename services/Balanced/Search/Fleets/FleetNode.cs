namespace Rumbo.Balanced.Search.Fleets;

/// <summary>What a fleet problem needs to know about a node, in addition to its <see cref="Node"/>.</summary>
internal struct FleetNode
{
    /// <summary>
    /// The place that the vehicle leaves from this node. For a depot node, that is the route's start.
    /// </summary>
    public int Place;

    /// <summary>The place to which the vehicle drives from this node.</summary>
    public int NextPlace;

    /// <summary>The number of shipments on board when the vehicle leaves.</summary>
    public int OpenShipmentCount;

    public bool IsOnFirstTrip;

    /// <summary>The route up to the departure from this node.</summary>
    public RouteHead Head;

    /// <summary>The distance from the start of the route to this node.</summary>
    public double Distance;

    /// <summary>The setup and the service at a customer, or the time to reload.</summary>
    public double WorkTime;

    /// <summary>For a reload or a depot node, the latest release time on the trip that it begins.</summary>
    public double ReleaseTime;

    /// <summary>The time from the start of this node's trip until the vehicle leaves here, without waiting.</summary>
    public double TripBusyTime;

    /// <summary>The latest start of this node's trip that keeps the trip's windows up to here.</summary>
    public double LatestTripStart;

    /// <summary>The latest time to leave this node that keeps every window after it.</summary>
    public double LatestDeparture;
}

/// <summary>The figures of a route from which its cost and its limits follow.</summary>
/// <param name="Distance">The distance, in which each missing road counts as a very long one.</param>
/// <param name="TravelTime">The time spent driving.</param>
/// <param name="ServiceTime">The time spent on setup and service at customers.</param>
/// <param name="Duration">The time from the departure to the end.</param>
internal record struct RouteTotals(double Distance, double TravelTime, double ServiceTime, double Duration);

/// <summary>What a fleet problem needs to know about a route, in addition to its <see cref="RouteSummary"/>.</summary>
internal struct FleetRoute
{
    public SearchVehicle Vehicle;
    public RouteTotals Totals;

    /// <summary>The time spent on driving, setup, service and reloading.</summary>
    public double WorkingTime;

    /// <summary>The time spent on breaks in the best schedule.</summary>
    public double BreakTime;

    public int ReloadCount;

    /// <summary>The bits that the <see cref="FleetSpace.VehicleMasks"/> of all its customers have.</summary>
    public ulong VehicleMask;
}
