using SpnToolkit.Numerics.Transient;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>One way in which a step can end.</summary>
/// <param name="Probability">Its probability.</param>
/// <param name="Arrangement">Where it ends, before the tick.</param>
/// <param name="Counters">The counters there, with marks for those that were kept.</param>
/// <param name="Sources">For each kept counter, its slot at the start.</param>
internal readonly record struct FlowEnd(double Probability, Arrangement Arrangement, int[] Counters, int[] Sources);

/// <summary>All that the exponential transitions do in a step from one start, whatever the ages.</summary>
/// <param name="Ends">Where it can end.</param>
/// <param name="Gains">What each channel gains.</param>
/// <param name="Times">The expected time in each marking, if that is wanted. A marking may be listed more than once.</param>
internal sealed record StepFlow(FlowEnd[] Ends, double[] Gains, (int Marking, double Time)[] Times);

/// <summary>Works out the flow from each start once.</summary>
internal sealed class StepFlows(RewardModel model, FlowGraph graph, Mesh mesh, bool keepsTimes, Work work)
{
    // A large graph can afford only small neighbourhoods, since each state gets an edge for every node of one.
    private readonly int mostInner = Math.Clamp(2_000_000 / model.Graph.Count, 24, 4096);
    private readonly Dictionary<int, StepFlow> known = [];
    private long bytes;

    /// <summary>About how many nanoseconds the work so far has taken.</summary>
    public double Cost { get; private set; }

    public long Bytes => bytes + graph.Bytes;

    /// <summary>The greatest share of a step's firings, over the starts, that the border of a neighbourhood held up.</summary>
    public double HeldUp { get; private set; }

    public StepFlow From(in AgedState state)
    {
        int start = graph.Start(state);
        return known.TryGetValue(start, out StepFlow? flow) ? flow : known[start] = Compute(start);
    }

    private StepFlow Compute(int start)
    {
        var near = new Neighbourhood(graph, start, mesh.Step, mesh.Negligible, mostInner);
        var exponential = new StepExponential(near, mesh.Step, work);
        Arrangement origin = graph[start].Arrangement;
        var (ends, times) = (new List<FlowEnd>(), new List<(int, double)>());
        double[] gains = new double[model.Channels.Length];
        double heldUp = 0, firings = 0;
        RunningSum total = default, duration = default;
        foreach (var (place, node) in near.Nodes.Index())
        {
            (FlowGraph.HasAged(node) ? ref total : ref duration).Add(FlowGraph.HasAged(node) ? exponential.Ends[place] : exponential.Times[place]);
        }

        foreach (var (place, node) in near.Nodes.Index())
        {
            AgedState state = graph[node];
            if (!FlowGraph.HasAged(node))
            {
                FlowEdges edges = graph.EdgesOf(node);
                double time = exponential.Times[place] * (mesh.Step / duration.Value);
                heldUp += time * (edges.Exit - near.Exits[place]);
                firings += time * edges.Exit;
                times.AddRange(keepsTimes ? [(state.Arrangement.Marking, time)] : []);
                for (int channel = 0; channel < gains.Length; channel++)
                {
                    gains[channel] += time * edges.Gains[channel];
                }
            }
            else if (exponential.Ends[place] > StepChain.Vanishing)
            {
                int[] counters = ((Span<int>)state.Counters)[..state.Arrangement.Clocks.Length].ToArray();
                int[] sources = Array.ConvertAll(state.Arrangement.Clocks, clock => origin.SlotOf(clock.Transition));
                ends.Add(new FlowEnd(exponential.Ends[place] / total.Value, state.Arrangement, counters, sources));
            }
        }

        HeldUp = Math.Max(HeldUp, heldUp > 0 ? heldUp / firings : 0);
        Cost += exponential.Cost + (1000 * near.Nodes.Count);
        bytes += 200 + (100 * ends.Count) + (16 * times.Count);
        return new StepFlow([.. ends], gains, [.. times]);
    }
}
