namespace Rumbo.Contracts;

/// <summary>Makes violations, and sentences about them.</summary>
internal static class Broken
{
    public static Violation Rule(string rule, double amount, string message, IEnumerable<string>? ids = null) =>
        new() { Rule = rule, Amount = amount, Message = message, Ids = { ids ?? [] } };

    /// <summary>What a plan still breaks, as the reasons why there is none.</summary>
    public static Violation[] InBestAttempt(IEnumerable<Violation> violations) =>
        [.. violations.Take(Faults.MostListed)
            .Select(broken => new Violation(broken) { Message = $"In the best attempt: {broken.Message}" })];

    /// <summary>The warning for an <c>initialSolution</c> that breaks these rules, if it breaks any.</summary>
    public static IEnumerable<string> RepairWarning(IReadOnlyList<Violation> violations)
    {
        const int MostTold = 3;
        if (violations.Count == 0) yield break;
        yield return "initialSolution does not fit the problem and had to be repaired. " +
            string.Join(' ', violations.Take(MostTold).Select(broken => broken.Message)) +
            (violations.Count > MostTold ? $" It has {Words.Count(violations.Count - MostTold, "more fault")}." : "");
    }
}
