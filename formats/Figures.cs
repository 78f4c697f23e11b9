namespace Rumbo.Formats;

/// <summary>Numbers as people read them. JSON keeps every digit; these do not.</summary>
internal static class Figures
{
    /// <summary>Two decimals, and more where a figure is so small that they would hide it.</summary>
    public static string Amount(double value) =>
        !double.IsFinite(value) ? "no road" : Math.Abs(value) is >= 10 and < 1e15 ? $"{value:0.##}" : $"{value:G4}";

    /// <summary>Rounded up, so that a gap never reads better than it is.</summary>
    public static string Percent(double fraction) => $"{Math.Ceiling((1e4 * fraction) - 1e-2) / 100 + 0:0.00} %";
}
