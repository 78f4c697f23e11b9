using Rumbo.Distribution.Model;

namespace Rumbo.Distribution.Search;

/// <summary>
/// The days that each fleet works at each plant in each stage, and whether it could work another. Equal vehicles are only
/// counted: they get their numbers in the <see cref="Timetable"/>.
/// </summary>
internal sealed class Garage
{
    private readonly Network network;
    private readonly (int Plants, int Stages) size;
    private readonly List<Day>?[] yards;
    private readonly bool[] isOwned;

    // An owned fleet's vehicles at each plant and at none, and the days that a rented fleet has left in each stage.
    private readonly int[] homed;
    private readonly int[] idle;
    private readonly long[] daysLeft;

    public Garage(Network network)
    {
        Fleet[] fleets = network.Problem.Fleets;
        (this.network, size) = (network, (network.Problem.Plants.Length, network.Stages));
        (yards, homed) = (new List<Day>?[fleets.Length * size.Plants * size.Stages], new int[fleets.Length * size.Plants]);
        (isOwned, idle) = (Array.ConvertAll(fleets, fleet => fleet.Owned), Array.ConvertAll(fleets, fleet => fleet.Count));
        daysLeft =
            [.. fleets.SelectMany(fleet => Enumerable.Range(0, size.Stages).Select(stage => (long)fleet.Count * network.PeriodsIn(stage)))];
    }

    /// <summary>While there is one, the most vehicles of an owned fleet at a plant, by <see cref="Network.Post"/>.</summary>
    public int[]? Quota { get; set; }

    public IEnumerable<Day> AllDays => yards.SelectMany(yard => yard ?? []);

    public List<Day> Days(int plant, int fleet, int stage) => yards[(network.Post(plant, fleet) * size.Stages) + stage] ??= [];

    /// <summary>The vehicles of an owned fleet that a plant needs for its days.</summary>
    public int Homed(int plant, int fleet) => homed[network.Post(plant, fleet)];

    public bool CanOpen(int plant, int fleet, int stage)
    {
        if (!isOwned[fleet]) return daysLeft[(fleet * size.Stages) + stage] > 0;
        int post = network.Post(plant, fleet);
        return Days(plant, fleet, stage).Count < (long)homed[post] * network.PeriodsIn(stage)
            || (idle[fleet] > 0 && (Quota is null || homed[post] < Quota[post]));
    }

    public void Open(Day day)
    {
        List<Day> yard = Days(day.Plant, day.Fleet, day.Stage);
        day.Position = yard.Count;
        yard.Add(day);
        Recount(day, -1);
    }

    public void Close(Day day)
    {
        List<Day> yard = Days(day.Plant, day.Fleet, day.Stage);
        (yard[day.Position] = yard[^1]).Position = day.Position;
        yard.RemoveAt(yard.Count - 1);
        Recount(day, 1);
    }

    private void Recount(Day day, int freed)
    {
        daysLeft[(day.Fleet * size.Stages) + day.Stage] += freed;
        if (!isOwned[day.Fleet]) return;
        (int post, int needed) = (network.Post(day.Plant, day.Fleet), 0);
        for (int stage = 0; stage < size.Stages; stage++)
        {
            int days = yards[(post * size.Stages) + stage]?.Count ?? 0, periods = network.PeriodsIn(stage);
            if (days > (long)needed * periods) needed = (days + periods - 1) / periods;
        }
        idle[day.Fleet] += homed[post] - needed;
        homed[post] = needed;
    }
}
