using Rumbo.Siting.Model;

namespace Rumbo.Siting.Search;

/// <summary>Each site's rung, and what that makes of each point: the score but for dispersion, kept up change by change.</summary>
internal sealed class Tally
{
    private readonly CheckedProblem problem;
    private readonly Ladder[] ladders;
    private readonly Standing[] points;

    public Tally(Terrain terrain)
    {
        (problem, ladders, points) = (terrain.Problem, terrain.Ladders, new Standing[terrain.Problem.Points.Length]);
        (Rungs, CutOff) = (new int[ladders.Length], new IndexSet(points.Length));
        Clear();
    }

    /// <summary>By site.</summary>
    public int[] Rungs { get; }

    /// <summary>The points without access.</summary>
    public IndexSet CutOff { get; }

    public double Score { get; private set; }

    /// <summary>The sum of the extensions.</summary>
    public double Spent { get; private set; }

    /// <summary>Closes every site, and takes every point to be next to one.</summary>
    public void Clear()
    {
        Array.Fill(Rungs, Ladder.Closed);
        CutOff.Clear();
        for (int point = 0; point < points.Length; point++)
        {
            double share = problem.Points[point].Share;
            points[point] = new Standing { Access = share * problem.Weights.Access, Coverage = share * problem.Weights.Coverage };
            CutOff.Add(point);
        }
        (Score, Spent) = (problem.Weights.Proximity, 0);
    }

    public void Move(int site, int rung)
    {
        (Ladder ladder, int old, double score) = (ladders[site], Rungs[site], Score);
        (int from, int to, Change[] changes) = (ladder.End(old), ladder.End(rung), ladder.Changes);
        for (int next = from; next < to; next++) score += Make(changes[next]);
        for (int next = from - 1; next >= to; next--) score -= Undo(changes[next]);
        Spent += (rung > 0 ? ladder.Costs[rung] : 0) - (old > 0 ? ladder.Costs[old] : 0);
        (Rungs[site], Score) = (rung, score);
    }

    /// <summary>Sets what a point loses by its distance from the nearest open site, while it is not covered.</summary>
    public void SetLoss(int point, double loss)
    {
        ref Standing it = ref points[point];
        if (it.Covers == 0) Score += it.Loss - loss;
        it.Loss = loss;
    }

    /// <summary>The best rung for a site, and what it would gain, less the fee. It changes nothing.</summary>
    /// <param name="site">Closed, or on rung 0.</param>
    /// <param name="fee">For the extension.</param>
    /// <param name="bounty">For each point that gets access.</param>
    public (int Rung, double Gain) BestRung(int site, in Fee fee, double bounty)
    {
        Ladder ladder = ladders[site];
        (Change[] changes, int[] ends, double[] costs) = (ladder.Changes, ladder.Ends, ladder.Costs);
        (int best, double most, double gain, int next) = (0, double.NegativeInfinity, 0, ladder.End(Rungs[site]));
        for (int rung = 0; rung < ends.Length; rung++)
        {
            for (; next < ends[rung]; next++)
            {
                ref readonly Change change = ref changes[next];
                ref readonly Standing it = ref points[change.Point];
                if (it.Covers > 0) continue;
                gain += change.Covers
                    ? it.Coverage + it.Loss - it.Bonus - change.Bonus
                    : change.Bonus + (it.Opportunities == 0 ? it.Access + bounty : 0);
            }
            if (gain - fee.For(Spent + costs[rung]) is var net && net > most) (best, most) = (rung, net);
        }
        return (best, most);
    }

    private double Make(in Change change)
    {
        ref Standing it = ref points[change.Point];
        if (change.Covers) return it.Covers++ > 0 ? 0 : it.Coverage + it.Loss - it.Bonus;
        it.Bonus += change.Bonus;
        if (it.Opportunities++ > 0) return it.Covers > 0 ? 0 : change.Bonus;
        CutOff.Remove(change.Point);
        return it.Access + change.Bonus;
    }

    private double Undo(in Change change)
    {
        ref Standing it = ref points[change.Point];
        if (change.Covers) return --it.Covers > 0 ? 0 : it.Coverage + it.Loss - it.Bonus;
        it.Bonus -= change.Bonus;
        if (--it.Opportunities > 0) return it.Covers > 0 ? 0 : change.Bonus;
        CutOff.Add(change.Point);
        it.Bonus = 0;
        return it.Access + change.Bonus;
    }

    // The first two count open sites, and the rest are parts of the score.
    private struct Standing
    {
        public int Covers;
        public int Opportunities;
        public double Bonus;
        public double Loss;
        public double Access;
        public double Coverage;
    }
}

/// <summary>What a search is charged for the sum of its extensions: one price up to the budget, and a higher one past it.</summary>
internal readonly record struct Fee(double Budget, double Within, double Beyond)
{
    /// <summary>A fee that no gain can pay.</summary>
    public static Fee Strict(double budget) => new(budget, 0, 1e200);

    public double For(double spent) => spent <= Budget ? Within * spent : (Within * Budget) + (Beyond * (spent - Budget));
}
