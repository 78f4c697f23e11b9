using System.Runtime.CompilerServices;

namespace Rumbo.Covering.Search;

/// <summary>
/// A plan being changed: each route a ring through a depot node of its own, with durations and coverage kept up to date, and a
/// log by which the last changes are undone. A route may be over its limit.
/// </summary>
internal sealed class LinkedPlan
{
    public const int Unvisited = -1;

    private readonly SearchSpace space;
    private readonly int[] counts;
    private readonly List<(int Facility, int After)> log = new(256);

    public LinkedPlan(SearchSpace space)
    {
        (this.space, counts) = (space, new int[space.Weights.Length]);
        (Nodes, Durations) = (new Node[space.Count + space.Routes], new long[space.Routes]);
        Load([]);
    }

    /// <summary>The facilities, and then each route's depot.</summary>
    public Node[] Nodes { get; }

    public long[] Durations { get; }

    public long TotalDuration { get; private set; }

    public long Weight { get; private set; }

    /// <summary>How many routes are over their limits.</summary>
    public int Overruns { get; private set; }

    public int DepotOf(int route) => space.Count + route;

    /// <summary>A facility that comes again is left out.</summary>
    public void Load(ReadOnlySpan<int[]> routes)
    {
        Array.Fill(Nodes, new Node { Route = Unvisited });
        Array.Clear(counts);
        Array.Clear(Durations);
        (TotalDuration, Weight, Overruns) = (0, 0, 0);
        for (int route = 0; route < space.Routes; route++)
        {
            Nodes[DepotOf(route)] = new Node { Next = DepotOf(route), Previous = DepotOf(route), Route = route };
        }
        for (int route = 0; route < routes.Length; route++) Append(route, routes[route]);
        Commit();
    }

    public void Append(int route, ReadOnlySpan<int> facilities)
    {
        foreach (int facility in facilities)
        {
            if (Nodes[facility].Route == Unvisited) Insert(facility, Nodes[DepotOf(route)].Previous);
        }
    }

    public void Empty(int route)
    {
        while (Nodes[DepotOf(route)].Next is int first && first < space.Count) Remove(first);
    }

    public Draft ToDraft() => new(RoutesOf(Nodes), Weight, TotalDuration);

    /// <summary>The routes that some nodes make: these, or a copy from earlier.</summary>
    public int[][] RoutesOf(Node[] nodes)
    {
        var facilities = new List<int>();
        return [.. Enumerable.Range(0, space.Routes).Select(route =>
        {
            facilities.Clear();
            for (int here = nodes[DepotOf(route)].Next; here < space.Count; here = nodes[here].Next) facilities.Add(here);
            return facilities.ToArray();
        })];
    }

    /// <summary>The weight that a facility would add or, if it is visited, that would go with it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Worth(int facility)
    {
        (long worth, int alone) = (space.OwnWeights[facility], Nodes[facility].Route == Unvisited ? 0 : 1);
        foreach (int group in space.SharedGroups[facility]) worth += counts[group] == alone ? space.Weights[group] : 0;
        return worth;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Detour(int facility, int after) => space.Through(after, facility, Nodes[after].Next) - Nodes[after].Leg;

    /// <summary>The time that a route would gain without one of its visits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Saving(int facility)
    {
        ref Node node = ref Nodes[facility];
        return Nodes[node.Previous].Leg + node.Leg - space.Leg(node.Previous, node.Next);
    }

    public void Insert(int facility, int after)
    {
        log.Add((facility, Unvisited));
        Link(facility, after);
    }

    public void Remove(int facility)
    {
        log.Add((facility, Nodes[facility].Previous));
        Unlink(facility);
    }

    public void Commit() => log.Clear();

    public void Rollback()
    {
        for (int step = log.Count - 1; step >= 0; step--)
        {
            if (log[step].After == Unvisited) Unlink(log[step].Facility);
            else Link(log[step].Facility, log[step].After);
        }
        log.Clear();
    }

    private void Link(int facility, int after)
    {
        ref Node before = ref Nodes[after];
        (long inward, long outward) = (space.Leg(after, facility), space.Leg(facility, before.Next));
        Nodes[facility] = new Node { Next = before.Next, Previous = after, Route = before.Route, Leg = outward };
        Nodes[before.Next].Previous = facility;
        Lengthen(before.Route, inward + outward - before.Leg);
        (before.Next, before.Leg) = (facility, inward);
        long gain = space.OwnWeights[facility];
        foreach (int group in space.SharedGroups[facility]) gain += counts[group]++ == 0 ? space.Weights[group] : 0;
        Weight += gain;
    }

    private void Unlink(int facility)
    {
        ref Node node = ref Nodes[facility];
        ref Node before = ref Nodes[node.Previous];
        long leg = space.Leg(node.Previous, node.Next);
        Lengthen(node.Route, leg - before.Leg - node.Leg);
        (before.Next, before.Leg, Nodes[node.Next].Previous, node.Route) = (node.Next, leg, node.Previous, Unvisited);
        long loss = space.OwnWeights[facility];
        foreach (int group in space.SharedGroups[facility]) loss += --counts[group] == 0 ? space.Weights[group] : 0;
        Weight -= loss;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Lengthen(int route, long change)
    {
        long before = Durations[route], limit = space.Limits[route];
        Overruns += (before + change > limit ? 1 : 0) - (before > limit ? 1 : 0);
        (Durations[route], TotalDuration) = (before + change, TotalDuration + change);
    }

    /// <summary>A place in a ring, and the leg to the next.</summary>
    internal struct Node
    {
        public int Next;
        public int Previous;
        public int Route;
        public long Leg;
    }
}
