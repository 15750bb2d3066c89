using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using SpnToolkit.Nets;

namespace SpnToolkit.StateSpaces.Firing;

/// <summary>
/// Puts a ring, or a pair of parts, in canonical form without unpacking the marking. Their fields are gathered into one number, with the first
/// slot highest, whose greatest rotation is what <see cref="LikeBlocks.Sort"/> gives.
/// </summary>
internal sealed class PackedRotation
{
    private readonly (int Word, ulong Mask, int Shift)[] pieces;
    private readonly int bits, blockBits;

    private PackedRotation(MarkingLayout.Field[] fields, int count)
    {
        List<(int, ulong, int)> found = [];
        for (int slot = fields.Length - 1; slot >= 0;)
        {
            (int word, ulong mask) = (fields[slot].Word, 0);
            for (; slot >= 0 && fields[slot].Word == word; slot--)
            {
                mask |= (ulong)fields[slot].Most << fields[slot].Shift;
            }

            found.Add((word, mask, bits));
            bits += BitOperations.PopCount(mask);
        }

        (pieces, blockBits) = (found.ToArray(), bits / count);
    }

    /// <summary>Null if the family, its layout or the processor does not allow it.</summary>
    public static PackedRotation? Of(LikeBlocks family, ValueList<int> slots, MarkingLayout layout)
    {
        var fields = new MarkingLayout.Field[family.Count * family.Size];
        bool fits = Bmi2.X64.IsSupported && (family.IsRing || family.Count == 2) && family.Inner.Count == 0;
        for (int slot = 0; fits && slot < fields.Length; slot++)
        {
            int place = slots[family.Offset + slot];
            fits = place >= 0 && (slot == 0 || place < slots[family.Offset + slot - 1]) && (fields[slot] = layout[place]).Most == fields[slot % family.Size].Most;
        }

        return fits && new PackedRotation(fields, family.Count) is { bits: <= 128 } rotation ? rotation : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ulong[] words)
    {
        UInt128 ring = 0;
        foreach ((int word, ulong mask, int shift) in pieces)
        {
            ring |= (UInt128)Bmi2.X64.ParallelBitExtract(words[word], mask) << shift;
        }

        ring = bits <= 64 ? Greatest((ulong)ring, 64) : Greatest(ring, 128);
        foreach ((int word, ulong mask, int shift) in pieces)
        {
            words[word] = (words[word] & ~mask) | Bmi2.X64.ParallelBitDeposit((ulong)(ring >> shift), mask);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Greatest<T>(T ring, int width)
        where T : IBinaryInteger<T>, IMinMaxValue<T>
    {
        (T greatest, T all) = (ring, T.MaxValue >> (width - bits));
        for (int shift = blockBits; shift < bits; shift += blockBits)
        {
            greatest = T.Max(greatest, ((ring << shift) & all) | (ring >> (bits - shift)));
        }

        return greatest;
    }
}
