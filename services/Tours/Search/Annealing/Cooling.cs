namespace Rumbo.Tours.Search.Annealing;

/// <summary>A geometric fall of temperature, in typical legs.</summary>
internal readonly record struct Cooling(double Hot, double Cold)
{
    /// <summary>For <see cref="Pricing.Level"/>.</summary>
    public double WidestSmoothing { get; private init; } = double.MaxValue;

    /// <summary>Hot enough for the tours to find their shapes. It ends warm, since crossover settles the details more cheaply.</summary>
    public static Cooling Explore { get; } = new(4.5, 0.06);

    /// <summary>
    /// The same, but the longest tour counts while the shapes form. That is better where a few far stops decide it, and worse elsewhere.
    /// </summary>
    public static Cooling ExploreSharply { get; } = Explore with { WidestSmoothing = 0.04 };

    /// <summary>Keeps the shapes and shakes the details.</summary>
    public static Cooling Refine { get; } = new(0.6, 0.03);

    /// <summary>For a plan that gets only one anneal: no hotter than this many steps for each stop can mend.</summary>
    public static Cooling Within(double stepsPerStop) => new(Math.Clamp(0.04 * Math.Sqrt(stepsPerStop), 0.03, 1.5), 0.015);

    /// <summary>The same end, from a start this many times as hot.</summary>
    public Cooling Hotter(double times) => this with { Hot = times * Hot };

    /// <summary>The temperature for <see cref="Pricing.Level"/>. It dives at the end, so that the true longest tour decides.</summary>
    public double SmoothingAt(double progress) => At(progress) * Math.Pow(0.01, Math.Clamp((progress - 0.75) / 0.25, 0, 1));

    public double At(double progress) => Hot * Math.Pow(Cold / Hot, Math.Clamp(progress, 0, 1));
}
