using System.Runtime.CompilerServices;
using Rumbo.Core.Geometry;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search;

/// <summary>The distance and the travel time from one place to another.</summary>
internal readonly record struct Arc(double Distance, double Time)
{
    /// <summary>Adds two arcs that are driven one after the other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Arc operator +(Arc first, Arc second) =>
        new(first.Distance + second.Distance, first.Time + second.Time);

    /// <summary>Computes what is added by driving two arcs in place of one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Arc Detour(Arc incoming, Arc outgoing, Arc replaced) =>
        new(incoming.Distance + outgoing.Distance - replaced.Distance, incoming.Time + outgoing.Time - replaced.Time);
}

/// <summary>
/// Gives the arcs of one profile in the search's numbering, from a table if one was built. A missing road is an arc
/// that is very long but takes no time, so that a search can pass through plans that use one. After the last place
/// comes <see cref="Nowhere"/>.
/// </summary>
internal sealed class ArcLookup
{
    // The table grows with the square of the number of places. Above this size, arcs are computed when needed.
    private const int MaxPlacesInTable = 1500;

    private readonly Distances timeBasis;
    private readonly double speed;
    private readonly double missingRoadDistance;
    private readonly int size;
    private Arc[]? outgoingArcs;
    private Arc[]? incomingArcs;

    /// <param name="travel">The profile, in the problem's numbering.</param>
    /// <param name="problemNumbers">For each place of the search, its number in the problem.</param>
    /// <param name="missingRoadDistance">The distance that stands for a missing road.</param>
    public ArcLookup(TravelCosts travel, int[] problemNumbers, double missingRoadDistance)
    {
        Distances = travel.Distances.Renumbered(problemNumbers);
        timeBasis = travel.TimeBasis == travel.Distances ? Distances : travel.TimeBasis.Renumbered(problemNumbers);
        speed = travel.Speed;
        this.missingRoadDistance = missingRoadDistance;
        size = problemNumbers.Length + 1;
    }

    public Distances Distances { get; }

    /// <summary>The place where an open route starts or ends. Every arc to it or from it is zero.</summary>
    public int Nowhere => size - 1;

    /// <summary>
    /// The table, if one was built. Its rows have an entry for each place and for <see cref="Nowhere"/>.
    /// </summary>
    public ArcTable<Arc>? Table => HasTable ? new ArcTable<Arc>(outgoingArcs!, incomingArcs!) : null;

    public bool HasTable => outgoingArcs is not null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Arc Get(int from, int to) => outgoingArcs is { } table ? table[(from * size) + to] : Compute(from, to);

    /// <summary>
    /// Returns the same as <see cref="Get"/> from the transposed table, which makes better use of the cache when many
    /// arcs into the same place are read.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Arc GetIncoming(int from, int to) =>
        incomingArcs is { } table ? table[(to * size) + from] : Compute(from, to);

    /// <summary>Builds the table, unless there are too many places or the budget is interrupted.</summary>
    public void BuildTable(WorkerPool workers, Budget budget)
    {
        if (Distances.Count > MaxPlacesInTable || HasTable)
        {
            return;
        }

        bool isSymmetric = Distances.IsSymmetric && timeBasis.IsSymmetric;
        if (ArcTable.Build(size, isSymmetric, Compute, workers, budget) is { } table)
        {
            outgoingArcs = table.Outgoing;
            incomingArcs = table.Incoming;
        }
    }

    /// <summary>Computes an arc without the table.</summary>
    public Arc Compute(int from, int to)
    {
        if (from == to || Math.Max(from, to) == Nowhere)
        {
            return default;
        }

        double distance = Distances.Between(from, to);
        double timeAtUnitSpeed = timeBasis == Distances ? distance : timeBasis.Between(from, to);
        double time = timeAtUnitSpeed / speed;
        return double.IsFinite(distance + time) ? new Arc(distance, time) : new Arc(missingRoadDistance, 0);
    }
}
