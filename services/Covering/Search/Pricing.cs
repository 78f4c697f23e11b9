using System.Runtime.CompilerServices;

namespace Rumbo.Covering.Search;

/// <summary>
/// What time costs, in weight. All of it costs a little, so that routes stay short and leave room. Time past a route's limit costs a
/// fee, which rises while the route is over and falls while it is not, so that the route hovers about its limit.
/// </summary>
internal sealed class Pricing(SearchSpace space)
{
    // Fees are in what a unit of time has bought on average, and change once for each temperature.
    private const double FirstFee = 1, LeastFee = 0.05, MostFee = 1e9;
    private const double FeeStep = 0.03, ClosingRise = 0.15;

    // About this many routes may be over at one time.
    private const double RoutesOver = 1.5;

    private readonly long[] limits = space.Limits;
    private readonly double[] fees = new double[space.Routes];
    private double rate;

    /// <summary>The price of any unit of time.</summary>
    public double Wage { get; private set; }

    /// <param name="perTime">What a unit of time has bought on average, in a decent plan.</param>
    public void Reset(double perTime) => Array.Fill(fees, FirstFee * (rate = perTime));

    /// <summary>As a share of what time buys.</summary>
    public void SetWage(double share) => Wage = share * rate;

    /// <summary>From now until the next reset, no visit is worth an overrun.</summary>
    public void Forbid() => Array.Fill(fees, MostFee * MostFee * rate);

    public void Adjust(long[] durations, bool isClosing)
    {
        // The more routes there are, the less often each may be over, or they would never all be within their limits at once.
        double rise = 1 + (isClosing ? ClosingRise : FeeStep), fall = 1 - (FeeStep * Math.Min(1, RoutesOver / fees.Length));
        for (int route = 0; route < fees.Length; route++)
        {
            fees[route] = Math.Clamp(fees[route] * (durations[route] > limits[route] ? rise : fall), LeastFee * rate, MostFee * rate);
        }
    }

    /// <summary>What it costs to make a route of this duration longer by so much.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Of(int route, long duration, long change)
    {
        long over = duration - limits[route], after = over + change;
        return (Wage * change) + (fees[route] * ((after & ~(after >> 63)) - (over & ~(over >> 63))));
    }
}
