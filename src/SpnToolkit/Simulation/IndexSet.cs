using System.Runtime.CompilerServices;

namespace SpnToolkit.Simulation;

/// <summary>A set of small numbers that adds, removes and lists in constant time for each (Briggs and Torczon, 1993).</summary>
internal struct IndexSet(int capacity)
{
    private readonly int[] items = new int[capacity + 1];

    // One more than the position of each member; 0 for the others.
    private readonly int[] positions = new int[capacity];

    public int Count { get; private set; }

    public readonly ReadOnlySpan<int> Items => items.AsSpan(0, Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int item)
    {
        if (positions[item] == 0)
        {
            items[Count] = item;
            positions[item] = ++Count;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove(int item)
    {
        int position = positions[item];
        if (position != 0)
        {
            int last = items[--Count];
            items[position - 1] = last;
            positions[last] = position;
            positions[item] = 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Pop()
    {
        int item = items[--Count];
        positions[item] = 0;
        return item;
    }

    public void CopyFrom(in IndexSet other)
    {
        Clear();
        foreach (int item in other.Items)
        {
            Add(item);
        }
    }

    public void Clear()
    {
        while (Count > 0)
        {
            Pop();
        }
    }
}
