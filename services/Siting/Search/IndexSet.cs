namespace Rumbo.Siting.Search;

/// <summary>Some of the numbers below a size, with every operation in constant time.</summary>
internal sealed class IndexSet(int size)
{
    private readonly int[] members = new int[size];

    // One more than each member's position, and 0 for any other.
    private readonly int[] places = new int[size];

    public int Count { get; private set; }

    /// <summary>Removing one moves only the last.</summary>
    public ReadOnlySpan<int> Members => members.AsSpan(0, Count);

    public bool Contains(int number) => places[number] > 0;

    public void Add(int number)
    {
        members[Count] = number;
        places[number] = ++Count;
    }

    public void Remove(int number)
    {
        int last = members[--Count];
        (members[places[number] - 1], places[last]) = (last, places[number]);
        places[number] = 0;
    }

    public void Clear()
    {
        foreach (int member in Members) places[member] = 0;
        Count = 0;
    }
}
