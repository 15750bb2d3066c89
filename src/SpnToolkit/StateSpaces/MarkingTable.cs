using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.StateSpaces;

/// <summary>
/// Finds the number of a packed marking, by open addressing in buckets that one vector compares. A slot holds the number plus 1, and in the
/// bits that this leaves, more of the hash, so that a probe seldom reads a marking in vain. One thread adds, while others use snapshots.
/// </summary>
internal sealed class MarkingTable(MarkingStore store)
{
    /// <summary>The most markings: two thirds of the largest table.</summary>
    public const int Capacity = 700_000_000;

    private const int MostBits = 30;
    private const int BucketSize = 8;

    private Snapshot current = new(10, store.Pages, store.Layout.Words);

    /// <summary>The markings so far.</summary>
    public Snapshot Now => current;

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

    /// <inheritdoc cref="Snapshot.Prefetch"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(ulong hash) => current.Prefetch(hash);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int FindOrAdd(ReadOnlySpan<ulong> marking, ulong hash, Work work)
    {
        int found = current.Find(marking, hash);
        return found >= 0 ? found : Add(marking, hash, ~found, work);
    }

    /// <summary>Enters every marking again, after the store was repacked.</summary>
    public void Rebuild(Work work) => Rebuild(current.Bits, work);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Add(ReadOnlySpan<ulong> marking, ulong hash, int slot, Work work)
    {
        int state = store.Count;
        PackedMarking.Copy(marking, store.Append());
        current.Enter(slot, hash, state);
        (current.Pages, current.Count) = (store.Pages, state + 1);
        if (state >= 3 << (current.Bits - 2) && current.Bits < MostBits)
        {
            Rebuild(current.Bits + (current.Bits < 22 ? 2 : 1), work);
        }

        return state;
    }

    private void Rebuild(int bits, Work work)
    {
        const int Batch = 64;
        var table = new Snapshot(bits, store.Pages, store.Layout.Words) { Count = store.Count };
        ulong[] hashes = new ulong[Batch];
        for (int first = 0; first < store.Count; first += Batch)
        {
            work.Check();
            table.EnterAll(first, Math.Min(Batch, store.Count - first), hashes);
        }

        current = table;
    }

    /// <summary>The first <see cref="Count"/> markings. Slots and markings never change once written, so later ones are simply passed over.</summary>
    internal struct Snapshot
    {
        private readonly uint[] slots;
        private readonly int start, words;
        private readonly uint mask;

        public unsafe Snapshot(int bits, ulong[][] pages, int words)
        {
            (Bits, Pages, this.words, mask) = (bits, pages, words, (1u << bits) - 1);
            slots = new uint[(1 << bits) + BucketSize];

            // So that no bucket crosses a cache line. A large array stays where it is.
            start = (int)(-(nint)Unsafe.AsPointer(ref slots[0]) / sizeof(uint)) & (BucketSize - 1);
        }

        public int Bits { get; }

        public ulong[][] Pages { get; set; }

        public int Count { get; set; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly ReadOnlySpan<ulong> Packed(int state) => MarkingStore.In(Pages, words, state);

        /// <summary>Starts loading the bucket, so that the cache misses of a batch overlap.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly unsafe void Prefetch(ulong hash)
        {
            // A prefetch cannot fault, so the array need not be pinned.
            if (Sse.IsSupported)
            {
                Sse.Prefetch0(Unsafe.AsPointer(ref slots[start + Home(hash)]));
            }
        }

        /// <summary>The number, or if there is none, the complement of the free slot that ended the search.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly int Find(ReadOnlySpan<ulong> marking, ulong hash)
        {
            for (int bucket = Home(hash); ; bucket = Next(bucket))
            {
                ref uint first = ref slots[start + bucket];
                Vector256<uint> entries = Vector256.LoadUnsafe(ref first);

                // With the right tag taken off, what is left is a number below the count.
                Vector256<uint> states = (entries ^ Vector256.Create(Tag(hash))) - Vector256<uint>.One;
                for (uint matches = Vector256.LessThan(states, Vector256.Create((uint)Count)).ExtractMostSignificantBits(); matches != 0; matches &= matches - 1)
                {
                    int state = (int)(Unsafe.Add(ref first, BitOperations.TrailingZeroCount(matches)) & mask) - 1;
                    if (PackedMarking.AreEqual(marking, Packed(state)))
                    {
                        return state;
                    }
                }

                if (FreeIn(entries) is < BucketSize and int free)
                {
                    return ~(bucket + free);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Enter(int slot, ulong hash, int state) => slots[start + slot] = Tag(hash) | (uint)(state + 1);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public readonly void EnterAll(int first, int count, ulong[] hashes)
        {
            for (int i = 0; i < count; i++)
            {
                Prefetch(hashes[i] = Hash(Packed(first + i)));
            }

            for (int i = 0; i < count; i++)
            {
                int bucket = Home(hashes[i]), free;
                while ((free = FreeIn(Vector256.LoadUnsafe(ref slots[start + bucket]))) >= BucketSize)
                {
                    bucket = Next(bucket);
                }

                Enter(bucket + free, hashes[i], first + i);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static int FreeIn(Vector256<uint> entries) => BitOperations.TrailingZeroCount(Vector256.IsZero(entries).ExtractMostSignificantBits());

        private readonly int Home(ulong hash) => (int)(hash >> (64 - Bits)) & -BucketSize;

        private readonly int Next(int bucket) => (bucket + BucketSize) & (int)mask;

        private readonly uint Tag(ulong hash) => (uint)(hash >> 29) << Bits;
    }
}
