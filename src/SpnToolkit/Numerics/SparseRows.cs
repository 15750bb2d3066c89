using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SpnToolkit.Numerics;

/// <summary>
/// The pattern of a sparse matrix by rows; each entry is a column and a label, a small index into the owner's table of values.
/// Rows come in blocks of flat arrays, so that a matrix grows without copying and may hold more than 2^31 entries.
/// </summary>
internal sealed class SparseRows(RowBlock[] blocks)
{
    public const int BlockShift = 12;

    /// <summary>Every block but the last has this many rows.</summary>
    public const int BlockSize = 1 << BlockShift;

    /// <summary>The blocks, for kernels. The sole owner of a matrix may clear them as it goes, to free memory.</summary>
    public RowBlock[] Blocks => blocks;

    public int Count { get; } = blocks.Sum(block => block.Count);

    public long EntryCount { get; } = blocks.Sum(block => (long)block.Starts[^1]);

    public SparseRow this[int row] => blocks[row >> BlockShift][row & (BlockSize - 1)];
}

/// <summary>Consecutive rows in compressed form.</summary>
/// <param name="starts">Where each row begins, and one more for the end.</param>
/// <param name="targets">The columns.</param>
/// <param name="labels">The labels, little-endian, padded so that each can be read as four bytes.</param>
/// <param name="labelWidth">Bytes a label: 1, 2 or 4.</param>
internal sealed class RowBlock(int[] starts, int[] targets, byte[] labels, int labelWidth)
{
    public int[] Starts => starts;

    public int[] Targets => targets;

    public byte[] Labels => labels;

    public int LabelWidth => labelWidth;

    public int Count => starts.Length - 1;

    public SparseRow this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(targets.AsSpan(starts[row], starts[row + 1] - starts[row]), labels.AsSpan(starts[row] * labelWidth), labelWidth);
    }

    /// <summary>Copies the rows, with labels as narrow as they allow.</summary>
    public static RowBlock Pack(ReadOnlySpan<int> starts, ReadOnlySpan<int> targets, ReadOnlySpan<int> labels)
    {
        int bits = 0;
        foreach (int label in labels)
        {
            bits |= label;
        }

        int width = bits <= byte.MaxValue ? 1 : bits <= ushort.MaxValue ? 2 : 4;
        byte[] packed = new byte[(labels.Length * width) + sizeof(int)];
        ref byte first = ref MemoryMarshal.GetArrayDataReference(packed);
        for (int i = 0; i < labels.Length; i++)
        {
            Unsafe.WriteUnaligned(ref Unsafe.Add(ref first, i * width), labels[i]);
        }

        return new RowBlock(starts.ToArray(), targets.ToArray(), packed, width);
    }
}

/// <summary>One row. Columns are in no order and may repeat.</summary>
internal readonly ref struct SparseRow(ReadOnlySpan<int> targets, ReadOnlySpan<byte> labels, int labelWidth)
{
    private readonly ReadOnlySpan<byte> labels = labels;

    public ReadOnlySpan<int> Targets { get; } = targets;

    public int Length => Targets.Length;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Label(int entry) =>
        MemoryMarshal.Read<int>(labels[(entry * labelWidth)..]) & (int)(uint.MaxValue >> (32 - (8 * labelWidth)));
}
