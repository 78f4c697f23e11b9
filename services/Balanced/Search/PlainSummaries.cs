using System.Runtime.CompilerServices;
using Rumbo.Balanced.Model;

namespace Rumbo.Balanced.Search;

/// <summary>
/// Computes the summaries of each <see cref="Node"/> on a route of a plain problem, and the route's totals.
/// </summary>
internal static class PlainSummaries
{
    public static void Update(LinkedPlan plan, Requirements[] requirements, ReadOnlySpan<int> routes)
    {
        foreach (int route in routes)
        {
            UpdateHeadsAndTotals(plan, requirements, route);
            UpdateTails(plan, requirements, route);
        }
    }

    /// <summary>Walks a route forwards to update its departures and loads, its totals, and the plan's totals.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void UpdateHeadsAndTotals(LinkedPlan plan, Requirements[] requirements, int route)
    {
        Node[] nodes = plan.Nodes;
        int customerCount = requirements.Length - 1;
        ref Node depot = ref nodes[plan.GetDepotNode(route)];
        double arrival = depot.Departure + depot.ArcToNext.Time;
        double distance = depot.ArcToNext.Distance;
        double load = 0;
        bool isLate = false;

        int customer = depot.Next;
        while (customer < customerCount)
        {
            ref Node node = ref nodes[customer];
            ref readonly Requirements place = ref requirements[customer];
            isLate |= arrival > place.WindowEnd;
            load += place.Demand;
            double departure = double.MaxNative(arrival, place.WindowStart) + place.ServiceTime;
            node.Departure = departure;
            node.CumulativeLoad = load;

            arrival = departure + node.ArcToNext.Time;
            distance += node.ArcToNext.Distance;
            customer = node.Next;
        }

        isLate |= arrival > depot.LatestArrival;

        plan.Routes[route].Load = load;
        plan.SetTotals(route, distance, arrival - depot.Departure, isLate);
    }

    /// <summary>Walks a route backwards to update each node's summary of the route from that node onwards.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void UpdateTails(LinkedPlan plan, Requirements[] requirements, int route)
    {
        Node[] nodes = plan.Nodes;
        int customerCount = requirements.Length - 1;
        ref Node depot = ref nodes[plan.GetDepotNode(route)];
        double latestArrival = depot.LatestArrival;
        double tailDuration = 0;
        double earliestReturn = 0;

        int customer = depot.Previous;
        while (customer < customerCount)
        {
            ref Node node = ref nodes[customer];
            ref readonly Requirements place = ref requirements[customer];
            double timeToNext = place.ServiceTime + node.ArcToNext.Time;
            latestArrival = double.MinNative(place.WindowEnd, latestArrival - timeToNext);
            tailDuration += timeToNext;
            earliestReturn = double.MaxNative(earliestReturn, place.WindowStart + tailDuration);

            node.LatestArrival = latestArrival;
            node.TailDuration = tailDuration;
            node.EarliestReturn = earliestReturn;
            customer = node.Previous;
        }
    }
}
