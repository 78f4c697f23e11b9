using Rumbo.Roads.Engines;

namespace Rumbo.Roads.Tables;

/// <summary>
/// The pairs from each of some sources to each of some targets, as positions in a request's locations.
/// </summary>
internal readonly record struct Block(ArraySegment<int> Sources, ArraySegment<int> Targets)
{
    public long PairCount => (long)Sources.Count * Targets.Count;

    public int LongSide => Math.Max(Sources.Count, Targets.Count);

    public Block Transpose() => new(Targets, Sources);
}

/// <summary>
/// Holds the parts of a table that are still missing, and cuts them into blocks that suit the engine. Any thread may
/// use it.
/// </summary>
internal sealed class BlockQueue(IEnumerable<Block> parts, BlockShape shape)
{
    private readonly Lock stateLock = new();

    // The largest part is on top.
    private readonly Stack<Block> remaining = new(parts.OrderBy(part => part.PairCount));
    private long maxPairs = shape.DefaultMaxPairs;
    private bool wasRefused;

    /// <summary>Removes the next block from the queue, or returns null if the queue is empty.</summary>
    public Block? Take()
    {
        lock (stateLock)
        {
            if (!remaining.TryPop(out Block part))
            {
                return null;
            }

            // The cut is worked out for a part whose long side is its targets.
            bool isTall = part.Sources.Count > part.Targets.Count;
            (ArraySegment<int> shortSide, ArraySegment<int> longSide) = isTall ? part.Transpose() : part;
            int width = DivideEvenly(longSide.Count, Math.Min(shape.MaxLongSide, maxPairs));
            int height = DivideEvenly(shortSide.Count, Math.Min(shape.MaxShortSide, maxPairs / width));
            Push(Orient(new Block(shortSide, longSide[width..])));
            Push(Orient(new Block(shortSide[height..], longSide[..width])));
            return Orient(new Block(shortSide[..height], longSide[..width]));

            Block Orient(Block block) => isTall ? block.Transpose() : block;
        }
    }

    /// <summary>Lets later blocks have more pairs, unless the engine has refused a block.</summary>
    public void AllowPairs(long pairCount)
    {
        lock (stateLock)
        {
            maxPairs = wasRefused ? maxPairs : Math.Max(maxPairs, pairCount);
        }
    }

    /// <summary>Takes back a block of several pairs that was too large for the engine.</summary>
    public void ReturnRefused(Block block)
    {
        lock (stateLock)
        {
            bool isPastDefault = block.PairCount > shape.DefaultMaxPairs;
            maxPairs = Math.Min(maxPairs, isPastDefault ? shape.DefaultMaxPairs : block.PairCount / 2);
            wasRefused = true;
            Push(block);
        }
    }

    /// <summary>Returns the size of the pieces when a length is cut into as few equal pieces as possible.</summary>
    private static int DivideEvenly(int length, long maxSize)
    {
        long pieceCount = (length + maxSize - 1) / maxSize;
        return (int)((length + pieceCount - 1) / pieceCount);
    }

    private void Push(Block part)
    {
        if (part.PairCount > 0)
        {
            remaining.Push(part);
        }
    }
}
