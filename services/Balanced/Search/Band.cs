using System.Runtime.CompilerServices;

namespace Rumbo.Balanced.Search;

/// <summary>
/// The durations that routes should have. A route outside pays a fee for each unit of time, which turns a limit on the imbalance into a
/// sum over routes, so that a move is priced from the routes that it touches. With no fee, only distance counts.
/// </summary>
internal record struct Band(double Low, double High, double Fee)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double Penalty(double duration) => Fee * double.MaxNative(0, double.MaxNative(duration - High, Low - duration));

    public readonly double Penalty(LinkedPlan plan)
    {
        double sum = 0;
        foreach (int route in Fee == 0 ? [] : plan.UsedRoutes) sum += Penalty(plan.Routes[route].Duration);
        return sum;
    }
}
