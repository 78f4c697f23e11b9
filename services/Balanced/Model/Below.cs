namespace Rumbo.Balanced.Model;

/// <summary>
/// Never finds two figures equal, so that a binary search gives the count of those up to the one sought, as its complement.
/// </summary>
internal sealed class Below : IComparer<double>
{
    public static Below Instance { get; } = new();

    public int Compare(double x, double y) => x <= y ? -1 : 1;
}
