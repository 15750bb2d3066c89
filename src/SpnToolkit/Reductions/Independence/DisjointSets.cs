namespace SpnToolkit.Reductions.Independence;

/// <summary>Union-find with path halving (Tarjan and van Leeuwen, 1984).</summary>
internal sealed class DisjointSets(int count)
{
    // One more than the parent; 0 at a root.
    private readonly int[] parents = new int[count];

    public int Find(int item)
    {
        while (parents[item] - 1 is >= 0 and int parent)
        {
            parents[item] = parents[parent] == 0 ? parent + 1 : parents[parent];
            item = parents[item] - 1;
        }

        return item;
    }

    /// <summary>Joins two sets under the root of the second, and says whether they were two.</summary>
    public bool Unite(int first, int second)
    {
        (int from, int to) = (Find(first), Find(second));
        parents[from] = from == to ? 0 : to + 1;
        return from != to;
    }
}
