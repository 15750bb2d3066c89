namespace SpnToolkit.Solvers.Discrete;

/// <summary>Numbers states in the order in which they are met: a hash table with open addressing over one flat array.</summary>
internal sealed class StateTable(Arrangements arrangements)
{
    private readonly int width = arrangements.Width + 1;
    private int[] keys = new int[16 * (arrangements.Width + 1)];

    // One more than the number of a state; 0 where empty.
    private int[] buckets = new int[32];

    public int Count { get; private set; }

    public long Bytes => 4L * (keys.Length + buckets.Length);

    public AgedState this[int index]
    {
        get
        {
            var state = new AgedState { Arrangement = arrangements[keys[index * width]] };
            keys.AsSpan((index * width) + 1, width - 1).CopyTo(state.Counters);
            return state;
        }
    }

    /// <summary>The number of a state, which is added if it is new. Counters beyond those of its clocks must be 0.</summary>
    public int IndexOf(in AgedState state)
    {
        int id = state.Arrangement.Id, mask = buckets.Length - 1;
        ReadOnlySpan<int> counters = ((ReadOnlySpan<int>)state.Counters)[..(width - 1)];
        int bucket = Hash(id, counters) & mask;
        for (; buckets[bucket] != 0; bucket = (bucket + 1) & mask)
        {
            int index = buckets[bucket] - 1;
            if (keys[index * width] == id && keys.AsSpan((index * width) + 1, width - 1).SequenceEqual(counters))
            {
                return index;
            }
        }

        keys[Count * width] = id;
        counters.CopyTo(keys.AsSpan((Count * width) + 1));
        buckets[bucket] = ++Count;
        if (Count * width == keys.Length)
        {
            Grow();
        }

        return Count - 1;
    }

    private static int Hash(int id, ReadOnlySpan<int> counters)
    {
        const ulong Golden = 0x9E3779B97F4A7C15;
        ulong hash = (ulong)id * Golden;
        foreach (int counter in counters)
        {
            hash = (hash + (hash >> 29) + (uint)counter) * Golden;
        }

        return (int)(hash >> 33);
    }

    private void Grow()
    {
        if (Math.Max(keys.Length, buckets.Length) > Array.MaxLength / 2)
        {
            throw new LimitException(LimitKind.States, $"the discrete method needs more than {Numbers.Count(Count)} states");
        }

        Array.Resize(ref keys, 2 * keys.Length);
        buckets = new int[2 * buckets.Length];
        for (int index = 0, mask = buckets.Length - 1; index < Count; index++)
        {
            int bucket = Hash(keys[index * width], keys.AsSpan((index * width) + 1, width - 1)) & mask;
            while (buckets[bucket] != 0)
            {
                bucket = (bucket + 1) & mask;
            }

            buckets[bucket] = index + 1;
        }
    }
}
