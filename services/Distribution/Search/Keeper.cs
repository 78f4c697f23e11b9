using Rumbo.Distribution.Model;

namespace Rumbo.Distribution.Search;

/// <summary>Keeps the best state that an annealing has passed: the least demand missing, and then the least cost.</summary>
internal sealed class Keeper(Network network, Schedule schedule, Cargo cargo)
{
    private readonly int[] loads = new int[network.Loads];
    private Shift[] shifts = [];
    private (long Missing, double Cost) best;
    private double cost;
    private int accepted;

    /// <summary>It has a valid plan that <see cref="Best"/> has not yet given.</summary>
    public bool HasNews { get; private set; }

    public bool IsValid => best.Missing == 0;

    public void Begin()
    {
        best = (long.MaxValue, 0);
        Keep();
    }

    /// <summary>After each accepted move. A copy costs as much as many moves, so in a long descent only some states are kept.</summary>
    public void Note(double change)
    {
        cost += change;
        accepted++;
        bool isFirstValid = cargo.Shelves.Missing == 0 && best.Missing > 0;
        if (isFirstValid || (accepted > schedule.Count / 4 && IsBetter())) Keep();
    }

    /// <summary>Keeps the present state, if it is better.</summary>
    public void Keep()
    {
        (cost, accepted) = (schedule.Cost(), 0);
        if (!IsBetter()) return;
        (best, shifts, HasNews) = ((cargo.Shelves.Missing, cost), schedule.Shifts(), cargo.Shelves.Missing == 0);
        cargo.Loads.CopyTo(loads);
    }

    public Plan Best()
    {
        HasNews = false;
        return Timetable.Of(network, shifts, loads);
    }

    private bool IsBetter() =>
        cargo.Shelves.Missing < best.Missing || (cargo.Shelves.Missing == best.Missing && cost < best.Cost * (1 - 1e-12));
}
