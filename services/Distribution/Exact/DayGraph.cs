namespace Rumbo.Distribution.Exact;

/// <summary>
/// Every day of one plant as a path. A node is a time at which a vehicle can be back from so many trips, and an arc is a trip or
/// a wait for the next such time. Node 0 is the start, and the last trip of a full day leads to no node.
/// </summary>
internal sealed class DayGraph
{
    public const int None = -1;

    private DayGraph()
    {
    }

    /// <summary>By the nodes that they leave, and each leads to a later node. A wait is of no kind.</summary>
    public List<(int From, int To, int Kind)> Arcs { get; } = [];

    public int Nodes { get; private set; }

    /// <summary>Null if it would have more than so many arcs.</summary>
    public static DayGraph? Of(Timings timings, int mostArcs)
    {
        var graph = new DayGraph();
        double[] layer = [double.NegativeInfinity];
        for (int trips = 1; trips <= timings.MostTrips && layer.Length > 0; trips++)
        {
            bool isLast = trips == timings.MostTrips;
            List<(int From, double Back, int Kind)> leaving = [];
            foreach ((int kind, Timing timing) in timings.Kinds.Index())
            {
                double waitsUntil = isLast ? timing.Latest : timing.Earliest;
                for (int at = 0; at < layer.Length && layer[at] <= timing.Latest; at++)
                {
                    if (at + 1 < layer.Length && layer[at + 1] <= waitsUntil) continue;
                    leaving.Add((graph.Nodes + at, Math.Max(layer[at], timing.Earliest) + timing.Duration, kind));
                }
                if (graph.Arcs.Count + leaving.Count + layer.Length > mostArcs) return null;
            }
            double[] next = isLast ? [] : [.. leaving.Select(trip => trip.Back).Distinct().Order()];
            int first = graph.Nodes + layer.Length;
            graph.Arcs.AddRange(leaving.Select(trip => (trip.From, isLast ? None : first + Array.BinarySearch(next, trip.Back), trip.Kind))
                .Concat(Enumerable.Range(graph.Nodes, layer.Length - 1).Select(node => (From: node, node + 1, Kind: None)))
                .OrderBy(arc => arc.From));
            (graph.Nodes, layer) = (first, next);
        }
        return graph;
    }
}
