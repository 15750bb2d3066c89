using SpnToolkit.Nets;
using SpnToolkit.StateSpaces;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.Structure;

/// <summary>A shortest sequence of firings, immediates included, and the marking that it ends in.</summary>
internal sealed record FiringPath(IReadOnlyList<string> Firings, int[] Marking, bool IsVanishing);

/// <summary>Searches the markings breadth first. It needs no finished graph, so it works on an unbounded net too.</summary>
internal sealed class FiringSearch
{
    private readonly PackedNet net;
    private readonly Work work;
    private readonly MarkingStore store;
    private readonly MarkingTable table;
    private readonly List<(int State, int Transition)> parents = [];

    private FiringSearch(PackedNet net, MarkingStore store, Work work) => (this.net, this.store, this.work, table) = (net, store, work, new MarkingTable(store));

    /// <summary>Finds a tangible marking where the condition holds, or failing that a vanishing one; null if there is none.</summary>
    /// <param name="net">The net.</param>
    /// <param name="condition">The condition; null for a deadlock.</param>
    /// <param name="maxStates">The most tangible markings to look at.</param>
    /// <param name="work">The means.</param>
    /// <exception cref="LimitException">There was none among as many markings as may be looked at.</exception>
    public static FiringPath? Find(Net net, Expr? condition, long maxStates, Work work)
    {
        var widths = new FieldWidths(net);
        while (true)
        {
            var store = new MarkingStore(widths.Layout());
            try
            {
                return new FiringSearch(new PackedNet(net, store.Layout), store, work).Find(condition is null ? null : new MarkingFunction(condition), maxStates);
            }
            catch (FieldOverflowException overflow)
            {
                widths.Widen(overflow.Place, overflow.Tokens, store);
            }
        }
    }

    private FiringPath? Find(MarkingFunction? condition, long maxStates)
    {
        var stepper = new Stepper(net, work);
        var choices = new ImmediateChoices();
        PackedMarking marking = net.Pack(net.Net.InitialMarking());
        ulong[] next = new ulong[net.Layout.Words];
        long tangible = 0, most = Math.Min(MarkingTable.Capacity / 2, work.MemoryBytes / (64 + (8 * next.Length)));
        FiringPath? vanishing = null;
        Add(marking.Words, -1, -1);
        for (int state = 0; state < store.Count; state++)
        {
            work.Check();
            marking.Load(store.Packed(state));
            choices.Count = 0;
            bool isTangible = choices.Push(marking, net.Immediates) == 0;
            if (isTangible)
            {
                stepper.Load(marking.Words);
            }

            int firings = isTangible ? stepper.Count : choices.Count;
            if (condition is null ? firings == 0 : condition[marking.Tokens] != 0)
            {
                if (isTangible)
                {
                    return SequenceTo(state, isVanishing: false);
                }

                vanishing ??= SequenceTo(state, isVanishing: true);
            }

            if ((isTangible && ++tangible > maxStates) || store.Count > most)
            {
                return vanishing ?? throw new LimitException(LimitKind.States, $"no such marking is among the first {Numbers.Count(state)}, and the search stopped there");
            }

            for (int firing = 0; firing < firings; firing++)
            {
                FiringRule rule = isTangible ? stepper.Rule(firing) : net.Rules[choices.Transition(firing)];
                rule.Fire(marking, next);
                Add(next, state, rule.Index);
            }
        }

        return vanishing;
    }

    private void Add(ulong[] marking, int parent, int transition)
    {
        if (table.FindOrAdd(marking, MarkingTable.Hash(marking), work) == parents.Count)
        {
            parents.Add((parent, transition));
        }
    }

    private FiringPath SequenceTo(int end, bool isVanishing)
    {
        var firings = new Stack<string>();
        for (int state = end; state > 0; state = parents[state].State)
        {
            firings.Push(net.Net.Transitions[parents[state].Transition].Name);
        }

        return new FiringPath([.. firings], store[end], isVanishing);
    }
}
