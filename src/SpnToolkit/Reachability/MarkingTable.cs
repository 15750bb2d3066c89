using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using SpnToolkit.Reachability.Firing;

namespace SpnToolkit.Reachability;

/// <summary>
/// Finds the number of a packed marking, by open addressing with linear probing. A slot holds the number plus 1, and in the bits
/// that this leaves, more of the hash, so that a probe seldom reads a marking in vain. Many threads may find, or one may add.
/// </summary>
internal sealed class MarkingTable(MarkingStore store)
{
    /// <summary>The most markings: two thirds of the largest table.</summary>
    public const int Capacity = 700_000_000;

    private const int MostBits = 30;

    private uint[] slots = new uint[1 << 10];
    private int bits = 10;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Hash(ReadOnlySpan<ulong> marking)
    {
        ulong hash = 0;
        foreach (ulong word in marking)
        {
            hash = (hash ^ word) * 0x9E3779B97F4A7C15;
            hash ^= hash >> 32;
        }

        return hash * 0xD6E8FEB86659FD93;
    }

    /// <summary>Starts loading the slot, so that the cache misses of a batch overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe void Prefetch(ulong hash)
    {
        // A prefetch cannot fault, so the array need not be pinned.
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(Unsafe.AsPointer(ref slots[hash >> (64 - bits)]));
        }
    }

    /// <summary>The number, or if there is none, the complement of the free slot that ended the search.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(ReadOnlySpan<ulong> marking, ulong hash)
    {
        uint[] table = slots;
        uint mask = (uint)table.Length - 1, tag = Tag(hash);
        for (uint slot = (uint)(hash >> (64 - bits)); ; slot = (slot + 1) & mask)
        {
            uint entry = table[slot];
            if (entry == 0)
            {
                return ~(int)slot;
            }

            if ((entry ^ tag) <= mask && PackedMarking.AreEqual(store.Packed((int)(entry & mask) - 1), marking))
            {
                return (int)(entry & mask) - 1;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int FindOrAdd(ReadOnlySpan<ulong> marking, ulong hash, Work work)
    {
        int found = Find(marking, hash), state = store.Count;
        if (found >= 0)
        {
            return found;
        }

        store.Extend(state + 1);
        PackedMarking.Copy(marking, store.Packed(state));
        slots[~found] = Tag(hash) | (uint)(state + 1);
        if (state >= slots.Length / 8 * 5 && bits < MostBits)
        {
            bits += bits < 22 ? 2 : 1;
            Rebuild(work);
        }

        return state;
    }

    /// <summary>Enters every marking again, after the table has grown or the store was repacked.</summary>
    public void Rebuild(Work work)
    {
        const int Batch = 64;
        slots = new uint[1 << bits];
        uint mask = (uint)slots.Length - 1;
        ulong[] hashes = new ulong[Batch];
        for (int first = 0; first < store.Count; first += Batch)
        {
            int count = Math.Min(Batch, store.Count - first);
            for (int i = 0; i < count; i++)
            {
                Prefetch(hashes[i] = Hash(store.Packed(first + i)));
            }

            for (int i = 0; i < count; i++)
            {
                uint slot = (uint)(hashes[i] >> (64 - bits));
                while (slots[slot] != 0)
                {
                    slot = (slot + 1) & mask;
                }

                slots[slot] = Tag(hashes[i]) | (uint)(first + i + 1);
            }

            work.Check();
        }
    }

    private uint Tag(ulong hash) => (uint)(hash >> 32) << bits;
}
