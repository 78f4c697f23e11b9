using Rumbo.Siting.Model;

namespace Rumbo.Siting.Search;

/// <summary>
/// The plan that a search is changing, with its score. A change goes to the <see cref="Tally"/> first, which is cheap; proximity
/// and dispersion follow only if it is still worth a look. Changes can be undone.
/// </summary>
internal sealed class Layout
{
    private readonly Terrain terrain;
    private readonly Nearness? nearness;
    private readonly Spread? spread;
    private readonly (int Site, int Rung)[] journal = new (int, int)[8];
    private int entries;
    private (int Closed, int Opened)? swapped;
    private (Closest Kept, Closest Tried) closest;

    public Layout(Terrain terrain)
    {
        (this.terrain, Tally, Open, Six weights) =
            (terrain, new Tally(terrain), new IndexSet(terrain.Ladders.Length), terrain.Problem.Weights);
        nearness = weights.Proximity > 0 ? new Nearness(terrain, Tally, Open) : null;
        spread = weights.Dispersion > 0 ? new Spread(terrain, Tally.CutOff) : null;
    }

    public Tally Tally { get; }

    public IndexSet Open { get; }

    /// <summary>The weighted dispersion, as last worked out.</summary>
    public double Dispersion { get; private set; }

    public double Score => Tally.Score + Dispersion;

    /// <summary>The most that <see cref="Disperse"/> could give now.</summary>
    public double MostDispersion => spread?.Holds(closest.Kept) == true ? Weighted(closest.Kept) : terrain.Problem.Weights.Dispersion;

    public void Load(ReadOnlySpan<int> rungs)
    {
        Tally.Clear();
        Open.Clear();
        for (int site = 0; site < rungs.Length; site++)
        {
            if (rungs[site] == Ladder.Closed) continue;
            Tally.Move(site, rungs[site]);
            Open.Add(site);
        }
        nearness?.FindAll();
        closest.Tried = spread?.Afresh() ?? Closest.None;
        Dispersion = Weighted(closest.Tried);
        Commit();
    }

    public void Move(int site, int rung)
    {
        journal[entries++] = (site, Tally.Rungs[site]);
        Tally.Move(site, rung);
    }

    /// <summary>Brings proximity up to date, once between commits, after the moves have put one site in the place of another.</summary>
    public void Swap(int closed, int opened)
    {
        swapped = (closed, opened);
        Open.Remove(closed);
        Open.Add(opened);
        nearness?.Swap(closed, opened);
    }

    /// <summary>Brings dispersion up to date. It must come before a commit.</summary>
    public void Disperse()
    {
        if (spread is null) return;
        bool holds = spread.Holds(closest.Kept);
        closest.Tried = holds ? closest.Kept : spread.Afresh();
        for (int entry = 0; holds && entry < entries; entry++)
        {
            (int site, int old) = journal[entry];
            Ladder ladder = terrain.Ladders[site];
            if (Tally.Rungs[site] < old)
            {
                closest.Tried = spread.After(closest.Tried, ladder.Changes.AsSpan(ladder.End(Tally.Rungs[site])..ladder.End(old)));
            }
        }
        Dispersion = Weighted(closest.Tried);
    }

    public void Commit() => (entries, swapped, closest.Kept) = (0, null, closest.Tried);

    public void Rollback()
    {
        while (entries > 0) Tally.Move(journal[--entries].Site, journal[entries].Rung);
        if (swapped is var (closed, opened)) Swap(opened, closed);
        (closest.Tried, Dispersion) = (closest.Kept, Weighted(closest.Kept));
        Commit();
    }

    private double Weighted(in Closest pair) => spread is null ? 0 : terrain.Problem.Weights.Dispersion * spread.Dispersion(pair);
}
