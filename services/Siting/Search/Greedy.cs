using Rumbo.Siting.Model;

namespace Rumbo.Siting.Search;

/// <summary>A first plan, by lazy greedy choice (Minoux 1978). It leaves out proximity and dispersion, which need long set-up.</summary>
internal static class Greedy
{
    /// <summary>Keeps as much of a plan as is allowed, those that must open first, and opens what is missing.</summary>
    public static int[] Complete(Terrain terrain, Plan given)
    {
        (CheckedProblem problem, var tally, int left) = (terrain.Problem, new Tally(terrain), terrain.Problem.OpenCount);
        Dictionary<int, double> extensions = given.Openings.ToDictionary(opening => opening.Site, opening => opening.Extension);
        foreach (int site in problem.SitePlaces.Where(site => problem.Sites[site].MustOpen).Union(extensions.Keys).Take(left))
        {
            int rung = extensions.TryGetValue(site, out double extension) ? terrain.Ladders[site].RungAt(extension) : Best(site).Rung;
            while (rung > 0 && tally.Spent + terrain.Ladders[site].Costs[rung] > problem.Budget) rung--;
            tally.Move(site, rung);
            left--;
        }
        var queue = new PriorityQueue<int, (double, int)>(
            problem.SitePlaces.Where(site => left > 0 && tally.Rungs[site] == Ladder.Closed)
                .Select(site => (site, (-Best(site).Gain, site))));
        // Gains mostly fall, so one that is still the best after a fresh look is taken.
        for (int looks = 0; left > 0; looks++)
        {
            int site = queue.Dequeue();
            (int rung, double gain) = Best(site);
            if (looks < 200 && queue.TryPeek(out _, out (double Loss, int) rival) && gain < -rival.Loss) queue.Enqueue(site, (-gain, site));
            else
            {
                tally.Move(site, rung);
                (left, looks) = (left - 1, 0);
            }
        }
        return tally.Rungs;

        // Each may spend its even share of what is left.
        (int Rung, double Gain) Best(int site) =>
            tally.BestRung(site, Fee.Strict(tally.Spent + ((problem.Budget - tally.Spent) / left)), 0);
    }
}
