namespace SpnToolkit.Reports.Drawings;

/// <summary>What a drawing shows, before anything has a position. Every text may be a user's.</summary>
/// <param name="Title">Names the picture for screen readers and tooltips.</param>
/// <param name="Nodes">The nodes.</param>
/// <param name="Arcs">The arcs; none leads from a node to itself.</param>
internal sealed record Figure(string Title, IReadOnlyList<FigureNode> Nodes, IReadOnlyList<FigureArc> Arcs)
{
    /// <summary>Says how to read the picture, below it.</summary>
    public string Note { get; init; } = "";

    /// <summary>The node at which a reader starts, which goes towards the top left.</summary>
    public int First { get; init; }

    /// <summary>The title of each box around some nodes. No arc leaves a box.</summary>
    public IReadOnlyList<string> Boxes { get; init; } = [];

    public ILookup<int, int> Neighbours() =>
        Arcs.SelectMany(arc => new (int Node, int Next)[] { (arc.From, arc.To), (arc.To, arc.From) })
            .Distinct().ToLookup(pair => pair.Node, pair => pair.Next);

    /// <summary>For each node the first node of its connected part, once some nodes are left out; -1 for those.</summary>
    public int[] Parts(Func<int, bool> isLeftOut)
    {
        ILookup<int, int> neighbours = Neighbours();
        int[] partOf = [.. Nodes.Select(_ => -1)];
        for (int first = 0; first < partOf.Length; first++)
        {
            for (var pending = new Stack<int>([first]); pending.TryPop(out int node);)
            {
                if (partOf[node] < 0 && !isLeftOut(node))
                {
                    partOf[node] = first;
                    neighbours[node].ToList().ForEach(pending.Push);
                }
            }
        }

        return partOf;
    }
}

/// <param name="Shape">How it is drawn.</param>
/// <param name="Text">Stands inside a state, and beside anything else.</param>
internal sealed record FigureNode(NodeShape Shape, TextBlock Text)
{
    public int Tokens { get; init; }

    /// <summary>For a state, its place in the palette; 0 is plain.</summary>
    public int Tint { get; init; }

    /// <summary>The box that it stands in, from 1; 0 for none.</summary>
    public int Box { get; init; }

    public bool IsInitial { get; init; }

    /// <summary>Whether it is one of several pictures of the same place.</summary>
    public bool IsRepeated { get; init; }

    public bool IsTransition => Shape is NodeShape.Immediate or NodeShape.Exponential or NodeShape.General;
}

internal sealed record FigureArc(int From, int To, ArcStyle Style, TextBlock? Label = null)
{
    /// <summary>Its nodes, the same in either direction.</summary>
    public (int, int) Ends => (Math.Min(From, To), Math.Max(From, To));
}

internal enum NodeShape
{
    Place,
    Immediate,
    Exponential,
    General,
    State,
}

internal enum ArcStyle
{
    Plain,
    Inhibitor,

    /// <summary>An input that takes every token.</summary>
    Flush,

    /// <summary>A step between states that a clock makes.</summary>
    Clock,
}
