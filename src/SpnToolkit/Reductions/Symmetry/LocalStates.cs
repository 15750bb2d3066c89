namespace SpnToolkit.Reductions.Symmetry;

/// <summary>
/// The states that one part of a family may be in, found by firing its transitions with whatever lies outside the part unknown.
/// It may include some that the net never reaches, whose counters then stay empty.
/// </summary>
internal sealed class LocalStates
{
    private const int MostMoves = 50_000;

    private readonly PartOrbits parts;
    private readonly int most;
    private readonly List<int[]> states = [];
    private readonly Dictionary<ValueList<int>, int> numbers = [];

    /// <param name="parts">The family.</param>
    /// <param name="start">The initial marking.</param>
    /// <param name="transitions">One transition of each orbit.</param>
    /// <param name="work">For cancellation.</param>
    /// <exception cref="NotCountableException">They are too many, or what a firing does to a part depends on more than the parts that it names.</exception>
    public LocalStates(PartOrbits parts, int[] start, IReadOnlyList<TransitionTerm> transitions, Work work)
    {
        // Beyond this, a state of the counting net would cost more than a marking of the flat one.
        (this.parts, most) = (parts, (int)Math.Clamp(3L * parts.Family.Count * parts.Family.Blocks[0].Length, 16, 2000));
        Initial = Array.ConvertAll(parts.Family.Blocks, block => NumberOf(Array.ConvertAll(block, leaf => start[leaf])));
        int tried = 0;
        for (int newest = 0; newest < states.Count; newest++)
        {
            work.Check();
            foreach (TransitionTerm transition in transitions)
            {
                int[] named = parts.Support(transition.Term) ?? [];
                int[] moved = Bystander(transition, named) is { } other ? [.. named, other] : named;
                foreach (int[] tuple in Tuples(newest + 1, moved.Length, including: newest))
                {
                    _ = ++tried > MostMoves ? throw new NotCountableException() : Move(transition, moved, tuple);
                }
            }
        }
    }

    public IReadOnlyList<int[]> States => states;

    /// <summary>The state that each part starts in.</summary>
    public int[] Initial { get; }

    /// <summary>All lists of a length over the numbers below <paramref name="count"/>, or only those that include one.</summary>
    public static IEnumerable<int[]> Tuples(int count, int length, int? including = null) =>
        length == 0 ? (including is null ? [[]] : [])
        : length == 1 && including is { } only ? [[only]]
        : Enumerable.Range(0, count).SelectMany(first => Tuples(count, length - 1, first == including ? null : including).Select(rest => (int[])[first, .. rest]));

    /// <summary>One of the parts that a transition has arcs on without naming it. It then has the same arcs on all such, as a blackout does.</summary>
    public int? Bystander(TransitionTerm transition, int[] named) => transition.Inputs.Concat(transition.Outputs).Concat(transition.Inhibitors)
        .Select(arc => (int?)parts.Locate(arc.Leaf).Block).FirstOrDefault(block => block >= 0 && !named.Contains(block.Value));

    public TermEvaluator Evaluator(int[] blocks, int[] tuple) => new(leaf =>
        parts.Locate(leaf) is ( >= 0 and int block, int position) && Array.IndexOf(blocks, block) is >= 0 and int index ? states[tuple[index]][position] : null);

    /// <summary>The states that some parts go to when a transition fires; null if it cannot with them in these states.</summary>
    public int[]? Move(TransitionTerm transition, int[] blocks, int[] tuple)
    {
        TermEvaluator values = Evaluator(blocks, tuple);
        if (values.Disables(transition))
        {
            return null;
        }

        int[][] after = Array.ConvertAll(tuple, state => states[state].ToArray());
        Apply(transition.Inputs, -1);
        Apply(transition.Outputs, 1);
        Apply(transition.Inhibitors, 0);
        return Array.ConvertAll(after, NumberOf);

        void Apply(IEnumerable<ArcTerm> arcs, int sign)
        {
            foreach ((int leaf, Term count) in arcs)
            {
                if (parts.Locate(leaf) is ( >= 0 and int block, int position) && Array.IndexOf(blocks, block) is >= 0 and int index)
                {
                    long tokens = after[index][position] + ((long)sign * (values.Count(count) ?? throw new NotCountableException()));
                    after[index][position] = tokens <= int.MaxValue ? (int)tokens : throw new NotCountableException();
                }
            }
        }
    }

    private int NumberOf(int[] state)
    {
        var key = new ValueList<int>(state);
        if (numbers.TryAdd(key, states.Count))
        {
            states.Add(states.Count < most ? state : throw new NotCountableException());
        }

        return numbers[key];
    }
}
