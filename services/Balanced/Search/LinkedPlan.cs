using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Rumbo.Balanced.Model;
using Rumbo.Balanced.Search.Fleets;

namespace Rumbo.Balanced.Search;

/// <summary>
/// The mutable plan on which the searches make their moves. Each route is a circular doubly linked list through a depot
/// node of its own. Every <see cref="Node"/> summarises the route before and after it, so a move that joins such
/// segments is evaluated in constant time (Vidal et al. 2013).
/// <para>
/// A move calls <see cref="Insert"/> and <see cref="Remove"/>, and then <see cref="Refresh"/> to update the summaries
/// of the routes that it changed. Changes are logged until <see cref="Commit"/>, so <see cref="Rollback"/> can undo
/// them. Windows and capacity are hard constraints, which a move must check first, but customers may be unassigned.
/// </para>
/// <para>
/// In a fleet problem, <see cref="Fleet"/> computes the arcs and the summaries, and a reload is a node on its route.
/// </para>
/// </summary>
internal sealed class LinkedPlan
{
    /// <summary>Stands for no route or no node.</summary>
    public const int None = -1;

    private readonly SearchSpace space;
    private readonly Requirements[] requirements;
    private readonly int customerCount;
    private readonly int firstDepotNode;
    private readonly List<int> staleRoutes = new(64);

    private readonly List<Change> undoLog = new(256);

    // This lists every route, with those that have customers first.
    private readonly int[] routeOrder;

    public LinkedPlan(SearchSpace space)
    {
        this.space = space;
        requirements = space.Requirements;
        customerCount = space.CustomerCount;

        int maxRoutes = space.Problem.MaxRoutes;
        firstDepotNode = customerCount + (space.Fleet?.ReloadNodeCount ?? 0);
        Nodes = new Node[firstDepotNode + maxRoutes];
        Routes = new RouteSummary[maxRoutes];
        routeOrder = new int[maxRoutes];
        Fleet = space.Fleet is null ? null : new FleetRoutes(space, this);
        Clear();
    }

    /// <summary>The node of each customer, then the nodes for reloads, and then the depot node of each route.</summary>
    public Node[] Nodes { get; }

    /// <summary>The totals of every route that the fleet allows, whether it is used or empty.</summary>
    public RouteSummary[] Routes { get; }

    /// <summary>The vehicle and the further summaries of each route. It is null for a plain problem.</summary>
    public FleetRoutes? Fleet { get; }

    /// <summary>No route is opened beyond this number. <see cref="Clear"/> sets it to what the fleet allows.</summary>
    public int MaxRouteCount { get; set; }

    public int UsedRouteCount { get; private set; }

    /// <summary>The routes that have customers.</summary>
    public ReadOnlySpan<int> UsedRoutes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => routeOrder.AsSpan(0, UsedRouteCount);
    }

    /// <summary>The depot node of an empty route, or <see cref="None"/> if all vehicles are in use.</summary>
    public int EmptyRouteDepot
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => UsedRouteCount < MaxRouteCount ? GetDepotNode(routeOrder[UsedRouteCount]) : None;
    }

    /// <summary>The cost of all routes. In a plain problem, this is their distance.</summary>
    public double RouteCost { get; private set; }

    /// <summary>The cost of the routes plus the penalties of the unassigned customers.</summary>
    public double Cost => Fleet is null ? RouteCost : RouteCost + Fleet.Penalties;

    /// <summary>
    /// The number of routes that break a rule. Removing a customer can make a route late, if the way through that
    /// customer was quicker than the direct road.
    /// </summary>
    public int InfeasibleRouteCount { get; private set; }

    public int AssignedCount { get; private set; }

    /// <summary>
    /// The number of changes since the last <see cref="Commit"/>. <see cref="Rollback"/> can return here.
    /// </summary>
    public int ChangeCount => undoLog.Count;

    /// <summary>The number of routes that are missing from the minimum fleet.</summary>
    public int MissingRouteCount
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Math.Max(0, space.Problem.MinVehicles - UsedRouteCount);
    }

    /// <summary>The number of unassigned customers that must be served, plus the missing routes.</summary>
    public int Shortfall => customerCount - AssignedCount - (Fleet?.UnassignedOptionalCount ?? 0) + MissingRouteCount;

    public bool IsFeasible => Shortfall + InfeasibleRouteCount == 0 && RouteCost < space.MissingRoadThreshold;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int GetDepotNode(int route) => firstDepotNode + route;

    /// <summary>Whether a node is a customer and not a depot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsCustomer(int node) => node < customerCount;

    /// <summary>Whether a node is a customer or a reload, and not the depot node of its route.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsStop(int node) => node < firstDepotNode;

    public bool IsAssigned(int customer) => Nodes[customer].Route != None;

    /// <summary>In a plain problem, whether a route can carry a customer's demand as well.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasCapacityFor(int route, int customer) =>
        Routes[route].Load + requirements[customer].Demand <= space.Capacity;

    /// <summary>In a plain problem, whether an insertion would keep all windows of the route.</summary>
    /// <param name="customer">An unassigned customer.</param>
    /// <param name="after">The node that the customer would follow.</param>
    /// <param name="detour">The distance that the insertion would add.</param>
    /// <param name="arrivalAtNext">The time at which the vehicle would reach the node after the customer.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool CanInsertInTime(int customer, int after, out double detour, out double arrivalAtNext)
    {
        ref Node previous = ref Nodes[after];
        ref readonly Requirements place = ref requirements[customer];
        Arc incoming = space.GetIncomingArc(after, customer);
        Arc outgoing = space.GetArc(customer, previous.Next);

        double start = double.MaxNative(previous.Departure + incoming.Time, place.WindowStart);
        detour = incoming.Distance + outgoing.Distance - previous.ArcToNext.Distance;
        arrivalAtNext = start + place.ServiceTime + outgoing.Time;
        return start <= place.WindowEnd && arrivalAtNext <= Nodes[previous.Next].LatestArrival;
    }

    /// <summary>Computes the duration of a route that reaches a node at this time and then follows its tail.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ComputeRouteDuration(int node, double arrival)
    {
        double returnTime = double.MaxNative(arrival + Nodes[node].TailDuration, Nodes[node].EarliestReturn);
        return returnTime - requirements[customerCount].WindowStart;
    }

    /// <summary>Finds the lowest and the highest workload of a used route. Both are 0 if no route is used.</summary>
    public (double Min, double Max) FindWorkloadRange()
    {
        double min = double.PositiveInfinity;
        double max = 0;
        foreach (int route in UsedRoutes)
        {
            min = double.MinNative(min, Routes[route].Workload);
            max = double.MaxNative(max, Routes[route].Workload);
        }

        return (Math.Min(min, max), max);
    }

    public double ComputeImbalance()
    {
        (double minWorkload, double maxWorkload) = FindWorkloadRange();
        return space.Problem.ComputeImbalance(minWorkload, maxWorkload);
    }

    /// <summary>Lists the places of a route's stops.</summary>
    public int[] ListStops(int route)
    {
        var stops = new int[Routes[route].CustomerCount + (Fleet?.Routes[route].ReloadCount ?? 0)];
        int node = GetDepotNode(route);
        for (int position = 0; position < stops.Length; position++)
        {
            node = Nodes[node].Next;
            stops[position] = IsCustomer(node) ? node : Fleet!.Nodes[node].Place;
        }

        return stops;
    }

    public SearchPlan ToSearchPlan()
    {
        // The cost is added up afresh, because the running totals collect rounding errors.
        double routeCost = 0;
        var routes = new Route[UsedRouteCount];
        for (int position = 0; position < UsedRouteCount; position++)
        {
            int route = routeOrder[position];
            routes[position] = new Route(ListStops(route), Fleet?.Routes[route].Vehicle.Index ?? 0);
            routeCost += Routes[route].Cost;
        }

        double cost = routeCost + (Fleet?.SumPenalties() ?? 0);
        (double minWorkload, double maxWorkload) = FindWorkloadRange();
        double imbalance = space.Problem.ComputeImbalance(minWorkload, maxWorkload);
        return new SearchPlan(routes, cost, imbalance, minWorkload, Shortfall + InfeasibleRouteCount)
        {
            RouteCost = routeCost,
        };
    }

    /// <summary>Inserts a stop after a node. The route's summaries are stale until <see cref="Refresh"/>.</summary>
    public void Insert(int stop, int after)
    {
        undoLog.Add(new Change(stop, OldPrevious: None));
        Link(stop, after);
    }

    /// <summary>Inserts a reload after a node, and returns its node.</summary>
    public int InsertReload(int depot, int after)
    {
        int reload = Fleet!.TakeReloadNode(depot);
        Insert(reload, after);
        return reload;
    }

    /// <summary>Gives a route another kind of vehicle. Its summaries are stale until <see cref="Refresh"/>.</summary>
    public void ChangeVehicle(int route, SearchVehicle vehicle)
    {
        undoLog.Add(new Change(GetDepotNode(route), OldPrevious: None, Fleet!.Routes[route].Vehicle.Index));
        SetVehicle(route, vehicle);
    }

    /// <summary>
    /// Takes a stop off its route. Its node still points to its former neighbours, so a caller can walk on from it.
    /// The route's summaries are stale until <see cref="Refresh"/>.
    /// </summary>
    public void Remove(int stop)
    {
        undoLog.Add(new Change(stop, Nodes[stop].Previous, IsCustomer(stop) ? None : Fleet!.Nodes[stop].Place));
        Unlink(stop);
    }

    /// <summary>
    /// Recomputes the summaries of the routes that have changed, in time proportional to their length.
    /// </summary>
    public void Refresh()
    {
        if (Fleet is null)
        {
            PlainSummaries.Update(this, requirements, CollectionsMarshal.AsSpan(staleRoutes));
        }
        else
        {
            foreach (int route in staleRoutes)
            {
                Fleet.Update(route);
            }
        }

        staleRoutes.Clear();
    }

    /// <summary>Makes the changes so far permanent.</summary>
    public void Commit() => undoLog.Clear();

    /// <summary>Undoes the changes since the last <see cref="Commit"/>, except for the first few.</summary>
    public void Rollback(int changesToKeep = 0)
    {
        for (int index = undoLog.Count - 1; index >= changesToKeep; index--)
        {
            Change change = undoLog[index];
            if (!IsStop(change.Node))
            {
                SetVehicle(Nodes[change.Node].Route, space.Fleet!.Vehicles[change.OldValue]);
            }
            else if (change.OldPrevious == None)
            {
                Unlink(change.Node);
            }
            else
            {
                if (!IsCustomer(change.Node))
                {
                    Fleet!.Nodes[change.Node].Place = change.OldValue;
                }

                Link(change.Node, change.OldPrevious);
            }
        }

        CollectionsMarshal.SetCount(undoLog, changesToKeep);
        Refresh();
    }

    /// <summary>Makes every route empty.</summary>
    public void Clear()
    {
        Array.Fill(Nodes, new Node { Route = None });
        MaxRouteCount = Routes.Length;
        UsedRouteCount = 0;
        RouteCost = 0;
        InfeasibleRouteCount = 0;
        AssignedCount = 0;
        staleRoutes.Clear();
        undoLog.Clear();

        for (int route = 0; route < Routes.Length; route++)
        {
            int depot = GetDepotNode(route);
            routeOrder[route] = route;
            Routes[route] = new RouteSummary { Position = route };
            Nodes[depot] = new Node
            {
                Next = depot,
                Previous = depot,
                Route = route,
                Departure = requirements[space.Depot].WindowStart,
                LatestArrival = requirements[space.Depot].WindowEnd,
            };
        }

        Fleet?.Clear();
    }

    /// <summary>Stores a route's new totals, and updates those of the plan.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetTotals(int route, double cost, double workload, bool isInfeasible)
    {
        ref RouteSummary summary = ref Routes[route];
        RouteCost += cost - summary.Cost;
        InfeasibleRouteCount += (isInfeasible ? 1 : 0) - (summary.IsInfeasible ? 1 : 0);
        summary.Cost = cost;
        summary.Workload = workload;
        summary.IsInfeasible = isInfeasible;
        summary.IsStale = false;
    }

    private void SetVehicle(int route, SearchVehicle vehicle)
    {
        Fleet!.SetVehicle(route, vehicle);
        MarkStale(route);
    }

    private void Link(int stop, int after)
    {
        ref Node previous = ref Nodes[after];
        ref Node node = ref Nodes[stop];
        int next = previous.Next;

        node.Next = next;
        node.Previous = after;
        node.Route = previous.Route;
        Nodes[next].Previous = stop;
        previous.Next = stop;

        if (Fleet is null)
        {
            node.ArcToNext = space.GetArc(stop, next);
            previous.ArcToNext = space.GetIncomingArc(after, stop);
        }
        else
        {
            Fleet.OnLinked(stop);
        }

        UpdateMembership(previous.Route, stop, countChange: 1);
    }

    private void Unlink(int stop)
    {
        ref Node node = ref Nodes[stop];
        ref Node previous = ref Nodes[node.Previous];
        previous.Next = node.Next;
        Nodes[node.Next].Previous = node.Previous;

        if (Fleet is null)
        {
            previous.ArcToNext = space.GetArc(node.Previous, node.Next);
        }
        else
        {
            Fleet.OnUnlinked(stop);
        }

        UpdateMembership(node.Route, stop, countChange: -1);
        node.Route = None;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MarkStale(int route)
    {
        if (!Routes[route].IsStale)
        {
            staleRoutes.Add(route);
            Routes[route].IsStale = true;
        }
    }

    /// <summary>Records that a stop has joined or left a route, which may thereby become used or empty.</summary>
    private void UpdateMembership(int route, int stop, int countChange)
    {
        MarkStale(route);
        if (!IsCustomer(stop))
        {
            return;
        }

        ref RouteSummary summary = ref Routes[route];
        summary.CustomerCount += countChange;
        summary.CustomerMask ^= 1UL << stop;
        AssignedCount += countChange;

        if (summary.CustomerCount == 0)
        {
            UsedRouteCount--;
            SwapRouteInto(UsedRouteCount, route);
        }
        else if (summary.CustomerCount == 1 && countChange > 0)
        {
            SwapRouteInto(UsedRouteCount, route);
            UsedRouteCount++;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SwapRouteInto(int position, int route)
    {
        int oldPosition = Routes[route].Position;
        int displacedRoute = routeOrder[position];
        routeOrder[oldPosition] = displacedRoute;
        Routes[displacedRoute].Position = oldPosition;
        routeOrder[position] = route;
        Routes[route].Position = position;
    }

    /// <summary>One entry of the log of changes.</summary>
    /// <param name="Node">
    /// The stop that was inserted or removed, or the depot node of a route whose vehicle changed.
    /// </param>
    /// <param name="OldPrevious">
    /// For a stop that was removed, the node before it. Otherwise it is <see cref="None"/>.
    /// </param>
    /// <param name="OldValue">
    /// The depot of a reload that was removed, or the index of the route's former vehicle.
    /// </param>
    private readonly record struct Change(int Node, int OldPrevious, int OldValue = None);
}
