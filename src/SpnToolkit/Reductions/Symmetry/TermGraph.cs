namespace SpnToolkit.Reductions.Symmetry;

/// <summary>The terms under a root that have leaves, as a coloured graph whose automorphisms are those of the root.</summary>
internal sealed class TermGraph
{
    public TermGraph(Term root, IReadOnlyList<Leaf> leaves)
    {
        List<Term> vertices = [root];
        Dictionary<Term, int> numbers = new() { [root] = 0 };
        List<Edge> edges = [];
        List<ulong> colours = [];
        Dictionary<object, int> leafColours = [];
        for (int vertex = 0; vertex < vertices.Count; vertex++)
        {
            Term term = vertices[vertex];
            ulong colour = Term.Mix((ulong)term.Kind, (ulong)(term.Kind == TermKind.Leaf ? ColourOf(term.Code) : term.Code));
            for (int i = 0; i < term.Children.Length; i++)
            {
                (Term child, ulong position) = (term.Children[i], term.IsUnordered ? 0 : (ulong)i + 1);
                if (child.LeafMask == 0)
                {
                    colour += Term.Mix(position + 100, (ulong)child.Id);
                    continue;
                }

                if (numbers.TryAdd(child, vertices.Count))
                {
                    vertices.Add(child);
                }

                edges.Add(new Edge(vertex, numbers[child], Term.Mix(position, 0)));
                edges.Add(new Edge(numbers[child], vertex, Term.Mix(position, 1)));
            }

            colours.Add(colour);
        }

        (Colours, LeafOf) = (colours.ToArray(), Array.ConvertAll(vertices.ToArray(), term => term.Kind == TermKind.Leaf ? term.Code : -1));
        (FirstEdge, Targets, Labels) = (new int[Count + 1], new int[edges.Count], new ulong[edges.Count]);
        edges.ForEach(edge => FirstEdge[edge.From]++);
        for (int vertex = 0; vertex < Count; vertex++)
        {
            FirstEdge[vertex + 1] += FirstEdge[vertex];
        }

        foreach ((int from, int to, ulong label) in edges)
        {
            int edge = --FirstEdge[from];
            (Targets[edge], Labels[edge]) = (to, label);
        }

        int ColourOf(int leaf)
        {
            object colour = leaves[leaf].ColourAs(leaf);
            leafColours.TryAdd(colour, leafColours.Count);
            return leafColours[colour];
        }
    }

    public int Count => Colours.Length;

    /// <summary>Hashes, like the labels: a collision can only propose a symmetry that then fails its proof.</summary>
    public ulong[] Colours { get; }

    /// <summary>The leaf that each vertex is, or -1.</summary>
    public int[] LeafOf { get; }

    /// <summary>Where the edges of each vertex begin. Each edge is there in both directions.</summary>
    public int[] FirstEdge { get; }

    public int[] Targets { get; }

    public ulong[] Labels { get; }

    private sealed record Edge(int From, int To, ulong Label);
}
