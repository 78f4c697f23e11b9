namespace Rumbo.Covering.Search;

/// <summary>
/// Finds the quickest way between two nodes through unvisited facilities (Dijkstra 1959). Where roads are few, a route cannot take in a
/// facility without such ways to it and from it, and they must not cross.
/// </summary>
internal sealed class Byways(SearchSpace space, LinkedPlan plan)
{
    private const int MostPlacesSeen = 1500;

    private readonly PriorityQueue<(int Place, int Via), long> waiting = new();
    private readonly int[] via = new int[space.Count], lastSeen = new int[space.Count];
    private readonly List<int> way = [];
    private int search;

    /// <summary>The facilities between the two, last first. Null if no way is found.</summary>
    public List<int>? Between(int from, int to)
    {
        (long least, int last) = (space.Leg(from, to), from);
        search++;
        waiting.Clear();
        Spread(from, 0);
        for (int seen = 0; seen < MostPlacesSeen && waiting.TryDequeue(out (int Place, int Via) step, out long time) && time < least;)
        {
            if (lastSeen[step.Place] == search) continue;
            (lastSeen[step.Place], via[step.Place], seen) = (search, step.Via, seen + 1);
            if (time + space.Leg(step.Place, to) < least) (least, last) = (time + space.Leg(step.Place, to), step.Place);
            Spread(step.Place, time);
        }
        way.Clear();
        for (; last != from; last = via[last]) way.Add(last);
        return least < space.NoRoad ? way : null;
    }

    private void Spread(int from, long time)
    {
        foreach (int next in space.Near[Math.Min(from, space.Count)])
        {
            if (lastSeen[next] != search && plan.Nodes[next].Route == LinkedPlan.Unvisited)
            {
                waiting.Enqueue((next, from), time + space.Leg(from, next));
            }
        }
    }
}
