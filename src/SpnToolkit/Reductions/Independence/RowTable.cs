using System.Runtime.InteropServices;

namespace SpnToolkit.Reductions.Independence;

/// <summary>Numbers the distinct rows of a given width, in the order in which they come. All NaNs with the same bits are one value.</summary>
internal sealed class RowTable : IEqualityComparer<int>
{
    private readonly int width;
    private readonly List<double> cells = [];
    private readonly HashSet<int> rows;

    public RowTable(int width) => (this.width, rows) = (width, new HashSet<int>(this));

    public int Count => rows.Count;

    public ReadOnlySpan<double> this[int row] => CollectionsMarshal.AsSpan(cells).Slice(row * width, width);

    public int Add(ReadOnlySpan<double> row)
    {
        int next = Count;
        foreach (double value in row)
        {
            // This turns -0 into 0.
            cells.Add(value == 0 ? 0 : value);
        }

        if (rows.TryGetValue(next, out int known))
        {
            CollectionsMarshal.SetCount(cells, next * width);
            return known;
        }

        rows.Add(next);
        return next;
    }

    bool IEqualityComparer<int>.Equals(int x, int y) => Bits(x).SequenceEqual(Bits(y));

    int IEqualityComparer<int>.GetHashCode(int row)
    {
        ulong hash = 0;
        foreach (ulong bits in Bits(row))
        {
            hash = (hash ^ bits ^ (bits >> 32)) * 0x9E3779B97F4A7C15;
        }

        return (int)(hash >> 32);
    }

    private ReadOnlySpan<ulong> Bits(int row) => MemoryMarshal.Cast<double, ulong>(this[row]);
}
