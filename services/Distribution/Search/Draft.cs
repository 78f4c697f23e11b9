using Rumbo.Distribution.Model;

namespace Rumbo.Distribution.Search;

/// <summary>Where a search starts from. Its shifts may break any rule, and leave any demand.</summary>
/// <param name="Shifts">Kept as far as they fit.</param>
/// <param name="Loads">As a <see cref="Timetable"/> takes them; null for none.</param>
internal sealed record Draft(IEnumerable<Shift> Shifts, int[]? Loads)
{
    public static Draft Empty { get; } = new([], null);

    /// <summary>More trips, to be put wherever they fit.</summary>
    public IEnumerable<Haul> Loose { get; init; } = [];

    /// <summary>The most vehicles of each owned fleet at each plant, by <see cref="Network.Post"/>.</summary>
    public int[]? Quota { get; init; }

    /// <summary>The shadow price of each shelf.</summary>
    public double[]? Prices { get; init; }

    public static Draft Of(Network network, Plan plan) => new(Timetable.ShiftsOf(network, plan), Timetable.LoadsOf(network, plan));
}
