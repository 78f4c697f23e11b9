using Rumbo.Distribution.Model;

namespace Rumbo.Distribution.Search;

/// <summary>
/// What each plant ships of each product, and what a search is charged for it. Stock may be overdrawn, at a fine. The last units
/// within stock, the band, have a price that follows their shadow price, as in an augmented Lagrangian (Hestenes 1969): giving
/// them up then pays at once, before another centre has taken them. Demand that no truck carries is drawn from one more
/// plant, which has nothing.
/// </summary>
internal sealed class Shelves
{
    // In usual costs of a unit.
    private const double PriceStep = 0.002;
    private const double SmallestFine = 0.02;

    private readonly int[] inventory;
    private readonly Shelf[] shelves;
    private (double Unit, double Trip) usual;

    public Shelves(CheckedProblem problem)
    {
        (inventory, shelves) = (problem.Inventory, new Shelf[problem.Inventory.Length + problem.Products.Length]);
        for (int shelf = 0; shelf < inventory.Length; shelf++) shelves[shelf].Over = -inventory[shelf];
    }

    public int Count => shelves.Length;

    /// <summary>Units that are overdrawn or not carried.</summary>
    public long Missing { get; private set; }

    /// <summary>What has been added to the charge since somebody last cleared this.</summary>
    public double Change { get; set; }

    public long Left(int shelf) => -shelves[shelf].Over;

    public double Price(int shelf) => shelves[shelf].Price;

    /// <summary>The charge for a unit more, and for how many units it holds.</summary>
    public (double Slope, long Units) Up(int shelf) => shelves[shelf] switch
    {
        { Over: >= 0 } it => (it.Price + it.Fine, long.MaxValue),
        var it when it.Over >= -it.Band => (it.Price, -it.Over),
        var it => (0, -it.Band - it.Over),
    };

    /// <summary>The refund for a unit less, and for how many units it holds.</summary>
    public (double Slope, long Units) Down(int shelf) => shelves[shelf] switch
    {
        { Over: > 0 } it => (it.Price + it.Fine, it.Over),
        var it when it.Over > -it.Band => (it.Price, it.Over + it.Band),
        _ => (0, long.MaxValue),
    };

    public void Draw(int shelf, int units)
    {
        ref Shelf it = ref shelves[shelf];
        long before = it.Over, after = it.Over += units, overdrawn = Math.Max(0, after) - Math.Max(0, before);
        Missing += overdrawn;
        Change += (it.Price * (Math.Max(after, -it.Band) - Math.Max(before, -it.Band))) + (it.Fine * overdrawn);
    }

    /// <summary>Starts again.</summary>
    /// <param name="unitCost">The usual cost of carrying a unit.</param>
    /// <param name="tripCost">The usual cost of a trip.</param>
    /// <param name="fine">For a unit overdrawn, in usual costs of a unit.</param>
    /// <param name="prices">By shelf. Null: those so far.</param>
    public void Reset(double unitCost, double tripCost, double fine, double[]? prices)
    {
        usual = (unitCost, tripCost);
        for (int shelf = 0; shelf < shelves.Length; shelf++)
        {
            (shelves[shelf].Band, shelves[shelf].Fine) = (0, Math.Max(fine * unitCost, LeastFine(shelf)));
            if (prices is not null && shelf < prices.Length) shelves[shelf].Price = prices[shelf];
        }
    }

    /// <summary>Moves each price towards keeping its shelf in the middle of its band, and each fine up or down.</summary>
    /// <param name="band">In units.</param>
    /// <param name="rise">The factor on the fine of an overdrawn shelf.</param>
    /// <param name="fall">The factor on any other's.</param>
    public void Adapt(long band, double rise, double fall)
    {
        for (int shelf = 0; shelf < shelves.Length; shelf++)
        {
            ref Shelf it = ref shelves[shelf];
            it.Fine = Math.Clamp(it.Fine * (it.Over > 0 ? rise : fall), LeastFine(shelf), 1e15 * usual.Trip);
            it.Band = shelf < inventory.Length ? Math.Min(band, inventory[shelf] / 2) : 0;
            if (it.Band == 0) continue;
            double error = Math.Clamp(1 + (2.0 * it.Over / it.Band), -1, 1);
            it.Price = Math.Clamp(it.Price + (PriceStep * usual.Unit * error), 0, 10 * usual.Unit);
        }
    }

    private double LeastFine(int shelf) => shelf < inventory.Length ? SmallestFine * usual.Unit : usual.Trip;

    private struct Shelf
    {
        public long Over;
        public long Band;
        public double Price;
        public double Fine;
    }
}
