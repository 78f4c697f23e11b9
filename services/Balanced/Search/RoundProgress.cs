using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search;

/// <summary>Measures the progress of one round of the search from the moment at which it is created.</summary>
/// <param name="budget">The budget of the search.</param>
/// <param name="iterations">The planned number of iterations, over all threads.</param>
/// <param name="usesRestOfBudget">
/// Whether the round goes on until the budget ends, however many iterations it has.
/// </param>
internal sealed class RoundProgress(Budget budget, double iterations, bool usesRestOfBudget)
{
    private readonly long iterationsAtStart = budget.Iterations;
    private readonly double fractionUsedAtStart = budget.FractionUsed;

    public double Iterations => iterations;

    public bool UsesRestOfBudget => usesRestOfBudget;

    /// <summary>The fraction of the round that is done. The round is over when it reaches 1.</summary>
    public double Fraction =>
        usesRestOfBudget
            ? (budget.FractionUsed - fractionUsedAtStart) / (1 - fractionUsedAtStart)
            : (budget.Iterations - iterationsAtStart) / iterations;

    /// <summary>Creates a round for what is left of this one.</summary>
    public RoundProgress CreateRest() => new(budget, Math.Max(1, (1 - Fraction) * iterations), usesRestOfBudget);
}
