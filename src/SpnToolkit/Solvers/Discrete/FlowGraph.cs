namespace SpnToolkit.Solvers.Discrete;

/// <summary>A node's exponential moves, and what it earns per unit time on each channel.</summary>
internal sealed record FlowEdges(int[] Targets, double[] Rates, double Exit, double[] Gains);

/// <summary>
/// What exponential transitions can do between two ticks. Its nodes are states whose old clocks are only marked as kept, so one node serves all ages.
/// The running clocks age once in a step, and each node is there twice: before that (an even number) and after (odd).
/// </summary>
internal sealed class FlowGraph(RewardModel model, Arrangements arrangements, DelayTable[] tables, Tick tick)
{
    private readonly StateTable states = new(arrangements);
    private readonly List<FlowEdges?> edges = [];

    public long Bytes { get; private set; }

    public AgedState this[int node] => states[node >> 1];

    public static bool HasAged(int node) => (node & 1) == 1;

    /// <summary>The node in which a state begins a step. Only a clock that would fire the moment that it resumes keeps its counter.</summary>
    public int Start(AgedState state)
    {
        for (int slot = 0; slot < state.Arrangement.Clocks.Length; slot++)
        {
            state.Counters[slot] = state.Counters[slot] is Counter.DueExact or Counter.Fresh ? state.Counters[slot] : Counter.Kept;
        }

        return 2 * states.IndexOf(state);
    }

    /// <summary>The node after the running clocks have aged. From then on, what starts counts from the coming tick.</summary>
    public int Aged(int node)
    {
        AgedState state = this[node];
        for (int slot = 0; slot < state.Arrangement.Running; slot++)
        {
            state.Counters[slot] = tables[state.Arrangement.Clocks[slot].Id].Tidy(Counter.Aged(state.Counters[slot]));
        }

        state.Arrangement = arrangements.BeforeTick(state.Arrangement);
        return (2 * states.IndexOf(state)) + 1;
    }

    public FlowEdges EdgesOf(int node)
    {
        while (edges.Count <= node)
        {
            edges.Add(null);
        }

        return edges[node] ??= Explore(node);
    }

    private FlowEdges Explore(int node)
    {
        AgedState state = this[node];
        var rates = new Dictionary<int, double>();
        bool earns = state.Arrangement != arrangements.Stopped;
        double[] gains = [.. model.Channels.Select(channel => earns && !channel.IsLevel ? channel.Reward.Rates[state.Arrangement.Marking] : 0)];
        foreach (Move move in arrangements.Exponentials(state.Arrangement))
        {
            tick.Settle(tick.Apply(state, move));
            foreach (var (next, probability) in tick.Outcomes)
            {
                int target = (2 * states.IndexOf(next)) + (node & 1);
                rates[target] = rates.GetValueOrDefault(target) + (move.Weight * probability);
            }

            for (int channel = 0; channel < gains.Length; channel++)
            {
                gains[channel] += move.Weight * tick.Readings[channel];
            }
        }

        rates.Remove(node);
        Bytes += 400 + (100 * rates.Count);
        return new FlowEdges([.. rates.Keys], [.. rates.Values], rates.Values.Sum(), gains);
    }
}
