using Rumbo.Common;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Writes the customers that a plan leaves out, with the reasons. A few are listed one by one. Many are grouped by the
/// rules that keep them out, and the first customer of each group serves as its example.
/// </summary>
internal static class UnservedReport
{
    private const int MaxCustomersListed = 10;
    private const int MaxGroupsListed = 10;
    private const int MaxReasonsPerCustomer = 3;

    public static void Write(IReadOnlyList<UnservedCustomer> unserved, TextWriter writer)
    {
        writer.WriteLine($"Unserved: {MessageText.Pluralise(unserved.Count, "customer")}");
        if (unserved.Count > MaxCustomersListed)
        {
            WriteGroups(unserved, writer);
            return;
        }

        foreach (UnservedCustomer customer in unserved)
        {
            WriteCustomer(customer, writer);
        }
    }

    /// <summary>Returns the names of the rules that keep a customer out, such as "capacity, skills".</summary>
    public static string JoinRules(UnservedCustomer customer) =>
        string.Join(", ", customer.Reasons.Select(reason => reason.Rule).Distinct().Order(StringComparer.Ordinal));

    private static void WriteCustomer(UnservedCustomer customer, TextWriter writer)
    {
        writer.WriteLine($"  {MessageText.Escape(customer.Customer)}");
        foreach (Violation reason in customer.Reasons.Take(MaxReasonsPerCustomer))
        {
            writer.WriteLine(MessageText.Escape($"    {reason.Rule}: {reason.Message}"));
        }

        int hiddenCount = customer.Reasons.Count - MaxReasonsPerCustomer;
        if (hiddenCount > 0)
        {
            writer.WriteLine($"    and {MessageText.Pluralise(hiddenCount, "more reason")}; --json lists them");
        }
    }

    private static void WriteGroups(IReadOnlyList<UnservedCustomer> unserved, TextWriter writer)
    {
        IGrouping<string, UnservedCustomer>[] groups =
        [
            .. unserved.GroupBy(JoinRules).OrderByDescending(group => group.Count()),
        ];
        foreach (IGrouping<string, UnservedCustomer> group in groups.Take(MaxGroupsListed))
        {
            string[] ids = [.. group.Select(customer => customer.Customer)];
            string rules = group.Key == "" ? "no reason given" : MessageText.Escape(group.Key);
            writer.WriteLine($"  {rules} ({ids.Length}): {MessageText.Quote(ids)}");
            if (group.First().Reasons.FirstOrDefault() is { } reason)
            {
                writer.WriteLine($"    {(ids.Length > 1 ? "For example: " : "")}{MessageText.Escape(reason.Message)}");
            }
        }

        int hiddenCount = groups.Skip(MaxGroupsListed).Sum(group => group.Count());
        if (hiddenCount > 0)
        {
            writer.WriteLine($"  and {hiddenCount} more, for other reasons");
        }

        writer.WriteLine("  --json lists every customer and reason.");
    }
}
