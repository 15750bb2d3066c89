using System.Runtime.CompilerServices;

namespace SpnToolkit.Simulation;

/// <summary>
/// Numbers, such as the rates of the transitions, as a tree of sums with four children to a node, so that a change and a draw both take
/// logarithmic time. Each sum is computed afresh from its parts, so rounding never builds up.
/// </summary>
internal sealed class SumTree
{
    private readonly Node[] nodes;

    // Node n has the children 4n + 1 to 4n + 4, and the numbers follow the last node.
    private readonly int firstLeaf;

    public SumTree(int count) => nodes = new Node[firstLeaf = FirstLeaf(count)];

    public double Total { get; private set; }

    public double this[int index] => Part(firstLeaf + index);

    /// <summary>The position of the first number, in a tree of so many.</summary>
    public static int FirstLeaf(int count)
    {
        int first = 1;
        while ((3L * first) + 1 < count)
        {
            first = (4 * first) + 1;
        }

        return first;
    }

    public static int Parent(int position) => (position - 1) >> 2;

    public void CopyFrom(SumTree other)
    {
        other.nodes.CopyTo(nodes, 0);
        Total = other.Total;
    }

    public void Clear()
    {
        Array.Clear(nodes);
        Total = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int index, double value)
    {
        int position = firstLeaf + index;
        Put(position, value);
        while (position > 0)
        {
            Refresh(position = Parent(position));
        }
    }

    /// <summary>Writes a number by its position. Each node above it must then be refreshed, from the lowest up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Put(int position, double value) => Part(position) = value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Refresh(int position)
    {
        ref Node node = ref nodes[position];
        double one = node.Parts[0], two = one + node.Parts[1], three = two + node.Parts[2], all = three + node.Parts[3];
        (node.Before[1], node.Before[2], node.Before[3]) = (one, two, three);
        if (position == 0)
        {
            Total = all;
        }
        else
        {
            Put(position, all);
        }
    }

    /// <summary>An index in proportion to its value, given a uniform number. No value may be negative, nor all 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Draw(double uniform)
    {
        double point = uniform * Total, value = 0;
        int position = 0;
        for (Node[] tree = nodes; (uint)position < (uint)tree.Length;)
        {
            // No branch, since none could be predicted.
            ref Node node = ref tree[position];
            int child = (point >= node.Before[1] ? 1 : 0) + (point >= node.Before[2] ? 1 : 0) + (point >= node.Before[3] ? 1 : 0);
            (point, value, position) = (point - Unsafe.Add(ref node.Before[0], child), Unsafe.Add(ref node.Parts[0], child), (4 * position) + 1 + child);
        }

        return value > 0 ? position - firstLeaf : LastBefore(position - firstLeaf);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref double Part(int position) => ref nodes[Parent(position)].Parts[(position - 1) & 3];

    // Rounding has led past the last value of some node.
    private int LastBefore(int index)
    {
        while (this[index] == 0)
        {
            index = index > 0 ? index - 1 : 3 * firstLeaf;
        }

        return index;
    }

    [InlineArray(4)]
    private struct Four
    {
        private double first;
    }

    private struct Node
    {
        public Four Parts;

        /// <summary>The sum of the parts before each.</summary>
        public Four Before;
    }
}
