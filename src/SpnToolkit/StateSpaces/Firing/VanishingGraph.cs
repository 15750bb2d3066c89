using SpnToolkit.Numerics;

namespace SpnToolkit.StateSpaces.Firing;

/// <summary>Resolves any run of immediates, loops included, by building its graph. A node is a marking with the effects on clocks so far.</summary>
internal sealed class VanishingGraph(PackedNet net, ImmediateChoices choices, Func<FiringRule, PackedMarking, double>? earn, Work work)
{
    private const int MostNodes = 3_000_000;

    private readonly List<Node> nodes = [];
    private readonly Dictionary<Node, int> numbers = [];
    private readonly SparseChainBuilder steps = new();

    public void Resolve(ReadOnlySpan<ulong> start, ItemSet effect, Outcomes outcomes)
    {
        var marking = new PackedMarking(net.Layout);
        NumberOf(start.ToArray(), effect);
        for (int node = 0; node < nodes.Count; node++)
        {
            marking.Load(nodes[node].Words.Span);
            Expand(nodes[node], marking);
            work.Check();
            if (nodes.Count > MostNodes || nodes.Count * 8L * (net.Layout.Words + 32) * work.Threads > work.MemoryBytes)
            {
                throw TooLarge(marking.Tokens);
            }
        }

        SparseChain chain = steps.Build();
        StrongComponents components = StrongComponents.Of(chain.Rows, work);
        for (int node = 0; node < nodes.Count; node++)
        {
            if (nodes[node].Fired is { } rule && components.IsClosed[components.Component[node]])
            {
                marking.Load(nodes[node].Words.Span);
                throw rule.Logic.Fault(marking.Tokens, "it is in a loop of immediate transitions with no way out, so time never advances");
            }
        }

        double[] visits = ExpectedVisits.From(0, chain, components, work);
        for (int node = 0; node < nodes.Count; node++)
        {
            outcomes.Earned += visits[node] * nodes[node].Earned;
            if (nodes[node].Fired is null)
            {
                outcomes.Add(nodes[node].Words.Span, nodes[node].Effect, visits[node]);
            }
        }
    }

    private void Expand(Node node, PackedMarking marking)
    {
        choices.Count = 0;
        ItemSet effect = choices.Push(marking, net.Immediates) == 0 ? node.Effect : choices.Interrupt(marking, node.Effect);
        for (int choice = 0; choice < choices.Count; choice++)
        {
            FiringRule rule = net.Rules[choices.Transition(choice)];
            node.Fired ??= rule;
            node.Earned += earn is null ? 0 : choices.Probability(choice) * earn(rule, marking);
            ulong[] next = new ulong[net.Layout.Words];
            rule.Fire(marking, next);
            steps.Add(NumberOf(next, effect.With(rule.Effect)), choices.Probability(choice));
        }

        steps.EndRow();
    }

    private int NumberOf(ulong[] words, ItemSet effect)
    {
        var node = new Node(new ValueList<ulong>(words), effect);
        if (!numbers.TryAdd(node, nodes.Count))
        {
            return numbers[node];
        }

        nodes.Add(node);
        return nodes.Count - 1;
    }

    private LimitException TooLarge(int[] marking)
    {
        int[] first = new int[marking.Length];
        net.Layout.Unpack(nodes[0].Words.Span, first);
        int place = Enumerable.Range(0, marking.Length).MaxBy(place => marking[place] - first[place]);
        string advice = marking[place] - first[place] > 20
            ? $"place '{net.Net.Places[place].Name}' keeps growing (it has reached {Numbers.Count(marking[place])} tokens): bound it with an inhibitor arc or a guard"
            : "give immediates that are independent of each other different priorities";
        return new LimitException($"from {net.Net.Describe(first)} the immediate transitions pass through more than {Numbers.Count(nodes.Count - 1)} markings; {advice}");
    }

    private sealed class Node(ValueList<ulong> words, ItemSet effect)
    {
        public ValueList<ulong> Words => words;

        public ItemSet Effect => effect;

        /// <summary>An immediate that fires here; null if the marking is tangible.</summary>
        public FiringRule? Fired { get; set; }

        public double Earned { get; set; }

        public override bool Equals(object? obj) => obj is Node other && other.Effect == effect && other.Words.Equals(words);

        public override int GetHashCode() => MarkingTable.Hash(words.Span).GetHashCode() + effect.Id;
    }
}
