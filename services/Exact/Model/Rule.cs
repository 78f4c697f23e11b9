namespace Rumbo.Exact.Model;

/// <summary>The names in <see cref="Violation.Rule"/>. Callers match on them, so they never change.</summary>
internal static class Rule
{
    public const string ValueCount = "value-count";
    public const string Bound = "bound";
    public const string Integer = "integer";
    public const string Row = "row";
    public const string Circuit = "circuit";
    public const string Unbounded = "unbounded";
    public const string NotFound = "not-found";

    /// <summary>The id of a variable or row in a violation: its name, or else its place in the message.</summary>
    public static string Id(string name, string list, int number) => name.Length > 0 ? name : $"{list}[{number}]";
}
