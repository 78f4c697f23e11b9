namespace Rumbo.Formats.Balanced;

/// <summary>Puts the parts of a route's or a plan's cost into words.</summary>
internal static class CostBreakdown
{
    /// <summary>Returns the parts that are not 0, such as "60 fixed + 12 for distance".</summary>
    public static string Describe(CostParts parts)
    {
        (double Amount, string Source)[] terms =
        [
            (parts.Fixed, "fixed"),
            (parts.Distance, "for distance"),
            (parts.Duration, "for duration"),
            (parts.TravelTime, "for driving time"),
            (parts.ServiceTime, "for service time"),
            (parts.Penalties, "in penalties"),
        ];
        IEnumerable<string> texts = terms
            .Where(term => term.Amount != 0)
            .Select(term => $"{NumberFormat.Amount(term.Amount)} {term.Source}");
        return string.Join(" + ", texts.DefaultIfEmpty("0"));
    }
}
