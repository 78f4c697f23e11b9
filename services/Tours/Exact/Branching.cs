using Rumbo.Tours.Exact.Cuts;

namespace Rumbo.Tours.Exact;

/// <summary>
/// Chooses the part-used link to split a node on: the one that raises both halves most. A link is tried out the first time that it
/// comes up, and judged by that afterwards (Achterberg, Koch and Martin 2005).
/// </summary>
internal sealed class Branching(Network network, Relaxation relaxation)
{
    private const int MostCandidates = 16;
    private const int MostTrials = 5;
    private const int TrialsToTrust = 1;

    private readonly Dictionary<int, (double Down, double Up, int Trials)> gainsPerUse = [];

    public static bool IsWhole(double use) => Math.Abs(use - Math.Round(use)) <= Support.Whole;

    /// <summary>The ranges of the two halves.</summary>
    public (int Least, int Most)[] Halves(int link, double use) =>
        [(relaxation.RangeOf(link).Least, (int)Math.Floor(use)), ((int)Math.Ceiling(use), relaxation.RangeOf(link).Most)];

    /// <summary>Null if the budget was interrupted.</summary>
    /// <param name="plan">It has some part-used link.</param>
    /// <param name="room">A half that gains this much is closed, so more is no better.</param>
    public (int Link, double Use)? Choose(RelaxedPlan plan, double room)
    {
        ((int, double)? best, double most, int trials) = (null, -1, 0);
        foreach ((int link, double use) in plan.Uses.Where(used => !IsWhole(used.Use)).OrderByDescending(Promise).Take(MostCandidates))
        {
            double below = use - Math.Floor(use), above = 1 - below;
            (double down, double up, int tried) = gainsPerUse.GetValueOrDefault(link);
            if (tried < TrialsToTrust && trials++ < MostTrials)
            {
                if (Try(link, Halves(link, use)[0]) is not double lower || Try(link, Halves(link, use)[1]) is not double upper) return null;
                (down, up) = (down + Gain(lower, below), up + Gain(upper, above));
                gainsPerUse[link] = (down, up, ++tried);
            }
            double least = 1e-3 * room, score = tried == 0
                ? 0
                : Math.Max(least, down * below / tried) * Math.Max(least, up * above / tried);
            if (score > most) (best, most) = ((link, use), score);
        }
        return best;

        double Gain(double estimate, double change) => Math.Clamp(estimate - plan.Estimate, 0, room) / change;
    }

    // Long links that are half used.
    private double Promise((int Link, double Use) used) =>
        Math.Abs(used.Use - Math.Round(used.Use)) * Math.Sqrt(network.Length(relaxation[used.Link].From, relaxation[used.Link].To));

    private double? Try(int link, (int, int) half)
    {
        (int, int) range = relaxation.RangeOf(link);
        relaxation.Restrict(link, half);
        RelaxedPlan? trial = relaxation.Solve(isTrial: true);
        relaxation.Restrict(link, range);
        return trial?.Estimate;
    }
}
