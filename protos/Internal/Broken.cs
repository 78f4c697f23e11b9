namespace Rumbo.Contracts;

/// <summary>Makes violations.</summary>
internal static class Broken
{
    public static Violation Rule(string rule, double amount, string message, IEnumerable<string>? ids = null) =>
        new() { Rule = rule, Amount = amount, Message = message, Ids = { ids ?? [] } };
}
