namespace Rumbo.Balanced.Search;

internal static class Tune
{
    public static long Fails;

    public static double D(string name, double value) =>
        Environment.GetEnvironmentVariable(name) is { } text ? double.Parse(text, null) : value;

    public static int I(string name, int value) => (int)D(name, value);
}
