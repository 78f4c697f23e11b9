using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Rumbo.Core.Running;

namespace Rumbo.Covering.Search;

/// <summary>
/// Takes out a few strings of visits that lie near each other (Christiaens and Vanden Berghe 2020), and offers their places to them
/// and to the unvisited facilities around. Each goes in where it costs least, if it is worth that.
/// </summary>
internal sealed class RuinAndRecreate(SearchSpace space, LinkedPlan plan, Pricing pricing, Rng random)
{
    private const int MostStrings = 3, LongestString = 5;

    // How often a step leaps, takes one more string from anywhere, sorts its candidates by worth, and sheds.
    private const double Leaps = 0.05, FarStrings = 0.5, Sorts = 0.9, Sheds = 0.7;

    // Up to so many neighbours are candidates: of each removed visit, of the centre, and of a leap; and so many from anywhere.
    private const int AroundRemoved = 2, AroundCentre = 16, AroundLeap = 10, FromAnywhere = 3;

    // A step asks a visit to earn up to this many wages for its detour, and lets it cost up to this much more than it is worth.
    private const double MostThrift = 4.5, MostBoldness = 0.3;

    private const double LeapsOverGaps = 0.25;
    private const int NearVisitsTried = 4;
    private const int MostCandidates = 128;
    private const int MostDepotsTried = 4;
    private const int MostShed = 8;

    private readonly LinkedPlan.Node[] nodes = plan.Nodes;
    private readonly Byways byways = new(space, plan);
    private readonly int[] candidates = new int[MostCandidates];
    private readonly float[] keys = new float[MostCandidates];
    private readonly int[] gaps = new int[MostStrings + 3];
    private readonly bool[] isCandidate = new bool[space.Count];
    private int candidateCount;
    private int gapCount;
    private double cost;

    /// <summary>Changes the plan, and returns the weight gained less the price of the time taken.</summary>
    public double Step()
    {
        long weight = plan.Weight;
        (candidateCount, gapCount, cost) = (0, 0, 0);
        int centre = random.Below(space.Count);
        bool isLeap = random.Fraction() < (space.HasGaps ? LeapsOverGaps : Leaps);
        for (int tries = 0; !isLeap && tries < 8 && !IsVisited(centre); tries++) centre = random.Below(space.Count);
        if (isLeap && !IsVisited(centre)) Leap(centre);
        else RuinAround(centre);
        Recreate();
        for (int gap = 0, sheds = random.Fraction() < Sheds ? gapCount : 0; gap < sheds; gap++)
        {
            if (nodes[gaps[gap]].Route is not LinkedPlan.Unvisited and int route) Shed(route, MostShed);
        }
        return plan.Weight - weight - cost;
    }

    /// <summary>Brings every route within its limit, giving up as little as it easily can.</summary>
    public void Mend(Budget budget)
    {
        pricing.Forbid();
        for (int route = 0; route < space.Routes; route++)
        {
            for (long before = long.MaxValue; plan.Durations[route] < before && !budget.IsInterrupted; Shed(route, MostShed))
            {
                before = plan.Durations[route];
            }
            if (plan.Durations[route] > space.Limits[route]) plan.Empty(route);
        }
    }

    private bool IsVisited(int facility) => nodes[facility].Route != LinkedPlan.Unvisited;

    // Visits a facility whatever it costs, so that a route can reach a cluster that only pays as a whole.
    private void Leap(int facility)
    {
        int route = random.Below(space.Routes);
        if (space.HasGaps && random.Below(8) > 0)
        {
            Weave(route, facility);
            return;
        }
        if (!space.Problem.Between.HasNoShortCuts && (nodes[plan.DepotOf(route)].Next >= space.Count || random.Below(8) == 0))
        {
            Restart(route, facility);
            return;
        }
        if (random.Coin()) RuinAround(facility);
        (int best, long least) = (plan.DepotOf(route), long.MaxValue);
        int after = best;
        do
        {
            long detour = plan.Detour(facility, after);
            if (detour < least) (best, least) = (after, detour);
            after = nodes[after].Next;
        }
        while (after < space.Count);
        Insert(facility, best);
        gaps[gapCount++] = best;
        gaps[gapCount++] = facility;
        ProposeAround(facility, AroundLeap);
    }

    // Replaces a stretch of a route, often a long one, by the ways to a facility and from it.
    private void Weave(int route, int facility)
    {
        int before = plan.DepotOf(route);
        for (int here = nodes[before].Next, seen = 2; here < space.Count; here = nodes[here].Next, seen++)
        {
            before = random.Below(seen) == 0 ? here : before;
        }
        foreach (int near in random.Coin() ? space.Near[facility] : [])
        {
            if (!IsVisited(near)) continue;
            before = nodes[near].Previous;
            break;
        }
        for (int length = random.Below(2 << random.Below(5)); length > 0 && nodes[before].Next < space.Count; length--)
        {
            Remove(nodes[before].Next);
        }
        for (int extra = random.Below(3); extra >= 0 && !IsVisited(facility); extra--, facility = random.Below(space.Count))
        {
            Insert(facility, before);
            before = facility;
        }
        for (int here = plan.DepotOf(nodes[before].Route), next; ; here = next)
        {
            next = nodes[here].Next;
            foreach (int step in nodes[here].Leg >= space.NoRoad ? CollectionsMarshal.AsSpan(byways.Between(here, next)) : [])
            {
                Insert(step, here);
            }
            if (next >= space.Count) break;
        }
    }

    // With short cuts, a facility may be within reach only by way of others.
    private void Restart(int route, int facility)
    {
        while (nodes[plan.DepotOf(route)].Next is int first && first < space.Count) Remove(first);
        foreach (int step in space.Problem.TripThrough(facility))
        {
            if (IsVisited(step)) Remove(step);
            Insert(step, nodes[plan.DepotOf(route)].Previous);
        }
    }

    private void RuinAround(int centre)
    {
        int strings = 1 + random.Below(MostStrings);
        RemoveString(centre);
        foreach (int near in space.Near[centre])
        {
            if (gapCount >= strings) break;
            if (IsVisited(near) && random.Coin()) RemoveString(near);
        }
        // Time that is freed in one part of a route can be spent in any other.
        if (random.Fraction() < FarStrings) RemoveString(random.Below(space.Count));
        for (int removed = candidateCount, index = 0; index < removed; index++) ProposeAround(candidates[index], AroundRemoved);
        ProposeAround(centre, AroundCentre);
        for (int extra = random.Below(FromAnywhere + 1); extra > 0; extra--) Propose(random.Below(space.Count));
    }

    private void RemoveString(int facility)
    {
        if (!IsVisited(facility)) return;
        int length = 1 + random.Below(LongestString);
        for (int back = random.Below(length); back > 0 && nodes[facility].Previous < space.Count; back--)
        {
            facility = nodes[facility].Previous;
        }
        gaps[gapCount++] = nodes[facility].Previous;
        for (; length > 0 && facility < space.Count; length--, facility = nodes[facility].Next) Remove(facility);
    }

    private void ProposeAround(int facility, int most)
    {
        ReadOnlySpan<int> near = space.Near[facility];
        foreach (int other in near[..Math.Min(near.Length, random.Below(most + 1))]) Propose(other);
    }

    private void Propose(int facility)
    {
        if (IsVisited(facility) || isCandidate[facility] || candidateCount == MostCandidates) return;
        (isCandidate[facility], candidates[candidateCount++]) = (true, facility);
    }

    private void Recreate()
    {
        Span<int> order = candidates.AsSpan(0, candidateCount);
        if (random.Fraction() < Sorts)
        {
            for (int index = 0; index < order.Length; index++) keys[index] = -plan.Worth(order[index]) * (float)(1 + random.Fraction());
            keys.AsSpan(0, order.Length).Sort(order);
        }
        else random.Shuffle(order);

        // Each step asks another price for time, so that some reach far and others stay thrifty.
        double thrift = MostThrift * random.Fraction() * pricing.Wage, boldness = 1 + (MostBoldness * random.Fraction());
        foreach (int facility in order)
        {
            isCandidate[facility] = false;
            if (IsVisited(facility)) continue;
            long worth = plan.Worth(facility);
            if (worth == 0 && space.Problem.Between.HasNoShortCuts) continue;
            (int after, double price) = CheapestPlace(facility);
            if (price < boldness * worth && thrift * plan.Detour(facility, after) <= worth) Insert(facility, after);
        }
    }

    // Among the legs at its nearest visited facilities, at the gaps, and at the depots.
    private (int After, double Price) CheapestPlace(int facility)
    {
        (int After, double Price) best = (0, double.PositiveInfinity);
        int left = NearVisitsTried;
        foreach (int near in space.Near[facility])
        {
            if (!IsVisited(near)) continue;
            Try(facility, near, ref best);
            Try(facility, nodes[near].Previous, ref best);
            if (--left == 0) break;
        }
        for (int gap = 0; gap < gapCount; gap++)
        {
            if (IsVisited(gaps[gap])) Try(facility, gaps[gap], ref best);
        }
        int depots = left > 0 ? MostDepotsTried : 1;
        for (int tried = 0, route = random.Below(space.Routes); tried < Math.Min(space.Routes, depots); tried++)
        {
            Try(facility, plan.DepotOf(route), ref best);
            Try(facility, nodes[plan.DepotOf(route)].Previous, ref best);
            route = route + 1 == space.Routes ? 0 : route + 1;
        }
        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Try(int facility, int after, ref (int After, double Price) best)
    {
        int route = nodes[after].Route;
        double price = pricing.Of(route, plan.Durations[route], plan.Detour(facility, after));
        if (price < best.Price) best = (after, price);
    }

    // A route that is over its limit loses the visits that are least worth their price.
    private void Shed(int route, int most)
    {
        for (; most > 0 && plan.Durations[route] > space.Limits[route]; most--)
        {
            (int worst, double highest) = (LinkedPlan.Unvisited, 0);
            for (int here = nodes[plan.DepotOf(route)].Next; here < space.Count; here = nodes[here].Next)
            {
                double saved = -pricing.Of(route, plan.Durations[route], -plan.Saving(here));
                if (saved > highest && saved - plan.Worth(here) is var profit && profit > highest) (worst, highest) = (here, profit);
            }
            if (worst == LinkedPlan.Unvisited) return;
            cost += pricing.Of(route, plan.Durations[route], -plan.Saving(worst));
            plan.Remove(worst);
        }
    }

    private void Insert(int facility, int after)
    {
        int route = nodes[after].Route;
        long before = plan.Durations[route];
        plan.Insert(facility, after);
        cost += pricing.Of(route, before, plan.Durations[route] - before);
    }

    private void Remove(int facility)
    {
        int route = nodes[facility].Route;
        long before = plan.Durations[route];
        plan.Remove(facility);
        cost += pricing.Of(route, before, plan.Durations[route] - before);
        Propose(facility);
    }
}
