using Rumbo.Distribution.Model;

namespace Rumbo.Distribution.Exact;

/// <summary>A bound at any size: each centre by itself, with all the stock and vehicles that it could want.</summary>
internal static class QuickBound
{
    public static double Of(Network network) => (1 - 1e-12) * network.Wanting.Sum(centre =>
    {
        (long units, Haul[] hauls) = (network.Problem.Centres[centre].Total, [.. network.LinksTo[centre].SelectMany(link => link.Hauls)]);
        return Math.Max(
            units * hauls.Min(haul => haul.Cost / Math.Min(haul.Capacity, units)),
            hauls.Min(network.MostTrips) * hauls.Min(haul => haul.Cost));
    });
}
