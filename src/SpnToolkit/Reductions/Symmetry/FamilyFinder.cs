namespace SpnToolkit.Reductions.Symmetry;

/// <summary>
/// Finds the families of like parts in a net. Colour refinement proposes them: once the vertices with a colour of their own are taken out,
/// components of equal colours are candidates, and the same goes on inside each. A component that does not fall apart is searched by
/// individualising its vertices (McKay and Piperno 2014). Every family is then proved by applying its generators to the net, so what is
/// found may be less than the whole automorphism group but never more.
/// </summary>
internal sealed partial class FamilyFinder
{
    private readonly TermNet net;
    private readonly Term root;
    private readonly TermGraph graph;
    private readonly Work work;
    private readonly int[] stamps;
    private int stamp;

    private FamilyFinder(TermNet net, Work work)
    {
        (this.net, this.work, root) = (net, work, net.Root());
        graph = new TermGraph(root, net.Leaves);
        stamps = new int[graph.Count];
    }

    /// <summary>The outermost families. No two share a leaf.</summary>
    public static List<Family> Find(TermNet net, Work work)
    {
        var finder = new FamilyFinder(net, work);
        var partition = new Partition(finder.graph);
        return finder.Decompose([.. Enumerable.Range(0, finder.graph.Count).Where(vertex => !partition.IsAlone(vertex))], partition).Families;
    }

    private static List<int[]> CellsOf(IEnumerable<int> vertices, Partition partition) =>
        [.. vertices.GroupBy(vertex => partition[vertex]).OrderBy(cell => cell.Key).Select(cell => cell.ToArray())];

    private Decomposition Decompose(int[] vertices, Partition partition)
    {
        work.Check();
        List<int[]> cells = CellsOf(vertices, partition);
        var whole = new Decomposition([.. cells.Where(cell => cell.Length == 1).Select(cell => graph.LeafOf[cell[0]]).Where(leaf => leaf >= 0)], []);
        List<int[]> components = ComponentsOf([.. cells.Where(cell => cell.Length > 1).SelectMany(cell => cell)]);
        if (components is [var only] && only.Length == vertices.Length)
        {
            return Search([.. only.OrderBy(vertex => graph.LeafOf[vertex])], partition);
        }

        foreach (IEnumerable<int[]> alike in components.GroupBy(component => Tuple.Create(partition[component[0]], component.Length)).OrderBy(group => group.Key))
        {
            Decomposition[] parts = [.. alike.Select(component => Decompose(component, partition)).OrderBy(part => part.Leaves.DefaultIfEmpty().Min())];
            var family = new Family([.. parts.Select(part => part.Leaves.ToArray())], IsRing: false, [.. parts[0].Families]);
            whole.Leaves.AddRange(family.Leaves);
            whole.Families.AddRange(IsProved(family) ? [family] : parts.SelectMany(part => part.Families));
        }

        return whole;
    }

    // Each component starts with its first vertex in the given order.
    private List<int[]> ComponentsOf(int[] vertices)
    {
        stamp++;
        Array.ForEach(vertices, vertex => stamps[vertex] = stamp);
        List<int[]> components = [];
        foreach (int start in vertices.Where(vertex => stamps[vertex] == stamp))
        {
            List<int> found = [start];
            stamps[start] = 0;
            for (int next = 0; next < found.Count; next++)
            {
                for (int edge = graph.FirstEdge[found[next]]; edge < graph.FirstEdge[found[next] + 1]; edge++)
                {
                    if (stamps[graph.Targets[edge]] == stamp)
                    {
                        stamps[graph.Targets[edge]] = 0;
                        found.Add(graph.Targets[edge]);
                    }
                }
            }

            components.Add([.. found]);
        }

        return components;
    }

    private bool IsProved(Family family)
    {
        int[] first = family.Blocks[0];
        return family.Count > 1 && first.Length > 0
            && Array.TrueForAll(family.Blocks, block => block.Select(Colour).SequenceEqual(first.Select(Colour)))
            && family.Leaves.Distinct().Count() == family.Count * first.Length
            && Array.TrueForAll(family.Generators(net.Terms), generator => generator.Keeps(root));

        object Colour(int leaf) => net.Leaves[leaf].ColourAs(leaf);
    }

    /// <param name="Leaves">In an order that is the same for sets of vertices that are alike.</param>
    /// <param name="Families">The outermost families among them.</param>
    private sealed record Decomposition(List<int> Leaves, List<Family> Families);
}
