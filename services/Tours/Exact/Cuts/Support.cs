namespace Rumbo.Tours.Exact.Cuts;

/// <summary>How much a relaxed plan uses the way between each two places, in both directions together.</summary>
internal sealed class Support
{
    /// <summary>A use this near to a whole number is that number.</summary>
    public const double Whole = 1e-6;

    /// <summary>A cut that is broken by less is not worth a row.</summary>
    public const double LeastShortfall = 0.01;

    private readonly List<(int Other, double Use)>[] around;

    public Support(int places, IEnumerable<(Link Link, double Use)> uses)
    {
        around = [.. Enumerable.Range(0, places).Select(_ => new List<(int, double)>(4))];
        foreach (((int from, int to), double use) in uses)
        {
            if (from == to) continue;
            Add(from, to, use);
            Add(to, from, use);
        }
    }

    public int Places => around.Length;

    /// <summary>The last place.</summary>
    public int Depot => around.Length - 1;

    public IEnumerable<(Link Link, double Use)> Ways =>
        around.SelectMany((ways, from) => ways.Where(way => way.Other > from).Select(way => (new Link(from, way.Other), way.Use)));

    public List<(int Other, double Use)> this[int place] => around[place];

    private void Add(int from, int to, double use)
    {
        List<(int Other, double Use)> ways = around[from];
        for (int slot = 0; slot < ways.Count; slot++)
        {
            if (ways[slot].Other != to) continue;
            ways[slot] = (to, ways[slot].Use + use);
            return;
        }
        ways.Add((to, use));
    }
}
