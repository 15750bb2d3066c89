namespace SpnToolkit.Solvers.Discrete;

/// <summary>
/// The nodes of the flow graph that a step can reach from a start, likeliest first, as a small generator. A node is judged by the chance that
/// there is time to leave it, never by how rare the way to it is, so rare events are kept. The nodes at the border keep what reaches them.
/// </summary>
internal sealed class Neighbourhood
{
    private readonly Dictionary<int, int> places = [];

    /// <param name="flow">The graph.</param>
    /// <param name="start">The node at place 0.</param>
    /// <param name="step">The step.</param>
    /// <param name="negligible">The chance of leaving a node, once the start is left, below which it is a border.</param>
    /// <param name="mostInner">The most nodes that are no border.</param>
    public Neighbourhood(FlowGraph flow, int start, double step, double negligible, int mostInner)
    {
        var waiting = new PriorityQueue<(int Place, int Depth), double>();
        var inner = new Dictionary<int, FlowEdges>();
        Meet(start, 1, 0);
        while (inner.Count < mostInner && waiting.TryDequeue(out var next, out double key))
        {
            FlowEdges edges = flow.EdgesOf(Nodes[next.Place]);
            double chance = -key, leaves = next.Depth == 0 ? 1 : chance * Math.Min(1, edges.Exit * step / (next.Depth + 1));
            if (leaves >= negligible || next.Depth < 2)
            {
                inner[next.Place] = edges;
                Array.ForEach(edges.Targets, target => Meet(target, leaves, next.Depth + 1));
            }
        }

        Starts = new int[Nodes.Count + 1];
        Exits = new double[Nodes.Count];
        var (targets, rates) = (new List<int>(), new List<double>());
        for (int place = 0; place < Nodes.Count; Starts[++place] = targets.Count)
        {
            if (inner.TryGetValue(place, out FlowEdges? edges))
            {
                targets.AddRange(edges.Targets.Select(target => places[target]));
                rates.AddRange(edges.Rates);
                Exits[place] = edges.Exit;
            }

            // Ageing is an edge that takes nothing from its source: the corner of Van Loan's block matrix.
            if (!FlowGraph.HasAged(Nodes[place]))
            {
                targets.Add(places[flow.Aged(Nodes[place])]);
                rates.Add(1 / step);
            }
        }

        (Targets, Rates) = ([.. targets], [.. rates]);

        void Meet(int node, double chance, int depth)
        {
            if (places.TryAdd(node, Nodes.Count))
            {
                waiting.Enqueue((Nodes.Count, depth), -chance);
                Nodes.Add(node);
                if (!FlowGraph.HasAged(node))
                {
                    Meet(flow.Aged(node), chance, depth);
                }
            }
        }
    }

    /// <summary>The node at each place.</summary>
    public List<int> Nodes { get; } = [];

    /// <summary>The rate at which each place is left; 0 at the border.</summary>
    public double[] Exits { get; }

    /// <summary>The edges by place, in compressed rows.</summary>
    public int[] Starts { get; }

    public int[] Targets { get; }

    public double[] Rates { get; }
}
