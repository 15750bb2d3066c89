namespace SpnToolkit.Reductions.Symmetry;

/// <summary>
/// The coarsest equitable partition of a graph's vertices, by colour refinement that skips the largest piece of each cell that splits
/// (Hopcroft 1971; McKay 1981). A vertex's colour is where its cell begins, which does not depend on how the vertices are numbered.
/// </summary>
internal sealed class Partition
{
    private readonly TermGraph graph;
    private readonly int[] order, position, colours, lengths;
    private readonly ulong[] keys;
    private readonly bool[] isQueued;
    private readonly Queue<int> splitters = new();

    public Partition(TermGraph graph)
    {
        int count = graph.Count;
        (this.graph, order, position, colours, lengths) = (graph, [.. Enumerable.Range(0, count)], [.. Enumerable.Range(0, count)], new int[count], new int[count]);
        (keys, isQueued, lengths[0]) = (Array.ConvertAll(graph.Colours, colour => colour | 1), new bool[count], count);
        Enqueue(0);
        Split([.. order]);
        Refine();
    }

    private Partition(Partition other) => (graph, order, position, colours, lengths, keys, isQueued) =
        (other.graph, [.. other.order], [.. other.position], [.. other.colours], [.. other.lengths], other.keys, other.isQueued);

    public int this[int vertex] => colours[vertex];

    public bool IsAlone(int vertex) => lengths[colours[vertex]] == 1;

    /// <summary>A copy in which these vertices have colours of their own.</summary>
    public Partition Individualised(params ReadOnlySpan<int> vertices)
    {
        var copy = new Partition(this);
        foreach (int vertex in vertices)
        {
            copy.Individualise(vertex);
        }

        return copy;
    }

    public void Individualise(int vertex)
    {
        keys[vertex] = 1;
        Split([vertex]);
        Refine();
    }

    private void Enqueue(int cell)
    {
        if (!isQueued[cell])
        {
            isQueued[cell] = true;
            splitters.Enqueue(cell);
        }
    }

    private void Refine()
    {
        var touched = new List<int>();
        while (splitters.TryDequeue(out int cell))
        {
            isQueued[cell] = false;
            touched.Clear();
            foreach (int vertex in order.AsSpan(cell, lengths[cell]))
            {
                for (int edge = graph.FirstEdge[vertex]; edge < graph.FirstEdge[vertex + 1]; edge++)
                {
                    int neighbour = graph.Targets[edge];
                    if (!IsAlone(neighbour))
                    {
                        if (keys[neighbour] == 0)
                        {
                            touched.Add(neighbour);
                        }

                        keys[neighbour] = (keys[neighbour] + (graph.Labels[edge] << 1)) | 1;
                    }
                }
            }

            Split(touched);
        }
    }

    // Splits the cells of these vertices by their keys, and clears those. The other vertices stay at the front of their cells.
    private void Split(List<int> touched)
    {
        touched.Sort((one, other) => colours[one] != colours[other] ? colours[one] - colours[other] : keys[one].CompareTo(keys[other]));
        for (int first = 0, end = 0; first < touched.Count; first = end)
        {
            int cell = colours[touched[first]];
            while (end < touched.Count && colours[touched[end]] == cell)
            {
                end++;
            }

            SplitCell(cell, touched, first, end);
        }

        touched.ForEach(vertex => keys[vertex] = 0);
    }

    private void SplitCell(int cell, List<int> touched, int first, int end)
    {
        int cellEnd = cell + lengths[cell], piece = cell, largest = cell;
        for (int i = end - 1, slot = cellEnd - 1; i >= first; i--, slot--)
        {
            (int vertex, int displaced) = (touched[i], order[slot]);
            (order[position[vertex]], position[displaced]) = (displaced, position[vertex]);
            (order[slot], position[vertex]) = (vertex, slot);
        }

        for (int slot = cellEnd - (end - first); slot < cellEnd; slot++)
        {
            if (slot > cell && keys[order[slot]] != keys[order[slot - 1]])
            {
                (lengths[piece], piece) = (slot - piece, slot);
            }

            colours[order[slot]] = piece;
        }

        lengths[piece] = cellEnd - piece;
        for (piece = cell; piece < cellEnd; piece += lengths[piece])
        {
            largest = lengths[piece] > lengths[largest] ? piece : largest;
        }

        bool needsAll = isQueued[cell];
        for (piece = cell; piece < cellEnd; piece += lengths[piece])
        {
            if (needsAll || piece != largest)
            {
                Enqueue(piece);
            }
        }
    }
}
