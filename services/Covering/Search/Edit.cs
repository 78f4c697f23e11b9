using System.Runtime.CompilerServices;

namespace Rumbo.Covering.Search;

/// <summary>One step's changes to the plan: what their time costs, where they left gaps, and which facilities might fill those.</summary>
internal sealed class Edit(SearchSpace space, LinkedPlan plan, Pricing pricing)
{
    public const int MostCandidates = 128;

    private const int MostGaps = 6;

    private readonly LinkedPlan.Node[] nodes = plan.Nodes;
    private readonly int[] candidates = new int[MostCandidates];
    private readonly int[] gaps = new int[MostGaps];
    private readonly bool[] isCandidate = new bool[space.Count];
    private int candidateCount;
    private int gapCount;

    public double Cost { get; set; }

    public Span<int> Candidates => candidates.AsSpan(0, candidateCount);

    /// <summary>For each, the node that came before it.</summary>
    public ReadOnlySpan<int> Gaps => gaps.AsSpan(0, gapCount);

    public void Begin()
    {
        foreach (int facility in Candidates) isCandidate[facility] = false;
        (candidateCount, gapCount, Cost) = (0, 0, 0);
    }

    public bool IsVisited(int facility) => nodes[facility].Route != LinkedPlan.Unvisited;

    public void AddGap(int after) => gaps[gapCount++] = after;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Propose(int facility)
    {
        if (IsVisited(facility) || isCandidate[facility] || candidateCount == MostCandidates) return;
        (isCandidate[facility], candidates[candidateCount++]) = (true, facility);
    }

    public void Insert(int facility, int after)
    {
        int route = nodes[after].Route;
        long before = plan.Durations[route];
        plan.Insert(facility, after);
        Cost += pricing.Of(route, before, plan.Durations[route] - before);
    }

    /// <summary>It becomes a candidate.</summary>
    public void Remove(int facility)
    {
        int route = nodes[facility].Route;
        long before = plan.Durations[route];
        plan.Remove(facility);
        Cost += pricing.Of(route, before, plan.Durations[route] - before);
        Propose(facility);
    }
}
