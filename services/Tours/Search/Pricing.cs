using System.Runtime.CompilerServices;

namespace Rumbo.Tours.Search;

/// <summary>
/// Turns limits and the longest-tour objective into a price that is a sum over tours, so that a move is priced from the tours
/// that it touches. Stops beyond a limit pay a fee. The longest tour is smoothed into a square above a threshold, so that every
/// long tour feels pressure and not only the longest; the colder the search, the nearer that comes to the true objective.
/// </summary>
internal struct Pricing
{
    // How far the threshold lies below the longest tour, in temperatures.
    private const double Band = 30;

    // What a unit of a short tour costs, against 1 for an average tour. It fades with the temperature, in typical legs.
    private const double MostShortTourWeight = 0.05;
    private const double ShortTourWeightPerDegree = 0.2;

    private const double DearestInsertion = 1L << 59;

    private readonly SearchSpace space;
    private readonly int minStops;
    private readonly int maxStops;
    private double threshold;
    private double curvature;

    /// <summary>Until <see cref="Level"/> is called, it prices the total.</summary>
    public Pricing(SearchSpace space, double fee)
    {
        (this.space, minStops, maxStops, LengthWeight) = (space, space.MinStops, space.MaxStops, 1);
        SetFees(fee, fee);
    }

    /// <summary>A tour's price is this times its length, and its <see cref="Penalty"/>.</summary>
    public double LengthWeight { get; private set; }

    /// <summary>For each stop above the maximum.</summary>
    public long OverFee { get; private set; }

    /// <summary>For each stop below the minimum.</summary>
    public long UnderFee { get; private set; }

    /// <summary>With fees that no saving could pay, not even that of a missing road.</summary>
    public static Pricing Strict(SearchSpace space) => new(space, double.MaxValue);

    public void SetFees(double over, double under)
    {
        double most = 4.0 * space.Legs.Forbidden;
        (OverFee, UnderFee) = ((long)Math.Ceiling(Math.Min(over, most)), (long)Math.Ceiling(Math.Min(under, most)));
    }

    /// <summary>Fits the smoothed longest tour to these lengths, so that a unit of length costs 1 on average over them.</summary>
    /// <param name="lengths">Of the tours.</param>
    /// <param name="temperature">Sets how far below the longest tour the smoothing reaches.</param>
    /// <param name="widest">The most that it may reach, as a share of that tour.</param>
    public void Level(ReadOnlySpan<long> lengths, double temperature, double widest = double.MaxValue)
    {
        if (!space.MinimisesLongest) return;
        long longest = 0;
        foreach (long length in lengths) longest = Math.Max(longest, length);
        double band = Math.Min(Band * temperature, 1 + (widest * longest));
        threshold = longest - band;
        double above = 0;
        foreach (long length in lengths) above += Math.Max(0, length - threshold);
        LengthWeight = Math.Min(MostShortTourWeight, ShortTourWeightPerDegree * temperature / space.TypicalLeg);
        curvature = (1 - LengthWeight) * lengths.Length / (2 * Math.Max(above, band));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double Penalty(int size, long length) =>
        Strain(length) + ((double)OverFee * Math.Max(0, size - maxStops)) + ((double)UnderFee * Math.Max(0, minStops - size));

    /// <summary>What one more stop adds to a tour's price, in whole units.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly long OfInsertion(int size, long length, long detour)
    {
        // Masks from the sign bit: which tours are full is too irregular for a branch.
        long fee = (OverFee & ((maxStops - size - 1) >> 31)) - (UnderFee & ((size - minStops) >> 31));
        if (curvature == 0 || detour > DearestInsertion) return detour + fee;
        double price = (LengthWeight * detour) + Strain(length + detour) - Strain(length);
        return double.ConvertToIntegerNative<long>(double.ClampNative(price, -DearestInsertion, DearestInsertion)) + fee;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double Strain(long length)
    {
        double above = double.MaxNative(0, length - threshold);
        return curvature * above * above;
    }
}
