using SpnToolkit.Nets;

namespace SpnToolkit.StateSpaces.Firing;

/// <summary>The rules of a net for markings of one layout. Safe on several threads.</summary>
internal sealed class PackedNet
{
    /// <param name="net">The net.</param>
    /// <param name="layout">The layout.</param>
    /// <param name="previous">The same net in another layout, whose clocks, sets and compiled expressions carry over.</param>
    public PackedNet(Net net, MarkingLayout layout, PackedNet? previous = null)
    {
        (Net, Layout) = (net, layout);
        Readings = previous?.Readings ?? new ClockReadings(net);
        NoEffect = previous?.NoEffect ?? ItemSet.NewFamily();
        NoReadings = previous?.NoReadings ?? ItemSet.NewFamily();
        Rules =
        [
            .. net.Transitions.Select((_, index) =>
                new FiringRule(previous?.Rules[index].Logic ?? new TransitionLogic(net, index), layout, EffectOf(index)) { IsUpToSymmetry = net.Symmetry is not null }),
        ];
        Immediates = Array.FindAll(Rules, rule => rule.Logic.Transition.Timing is ImmediateTiming);
        Timed = Array.FindAll(Rules, rule => rule.Logic.Transition.Timing is not ImmediateTiming);
        Sieve = new ArcSieve(Timed);
        HasClocks = Array.Exists(Timed, rule => rule.IsClock);
        if (Immediates.Length > 0)
        {
            FindWakes();
        }
    }

    public Net Net { get; }

    public MarkingLayout Layout { get; }

    /// <summary>By transition index.</summary>
    public FiringRule[] Rules { get; }

    public FiringRule[] Immediates { get; }

    public FiringRule[] Timed { get; }

    /// <summary>Of the timed rules.</summary>
    public ArcSieve Sieve { get; }

    public bool HasClocks { get; }

    public ClockReadings Readings { get; }

    /// <summary>The empty set of <see cref="ClockEffects"/>.</summary>
    public ItemSet NoEffect { get; }

    /// <summary>The empty set of ids of <see cref="Readings"/>.</summary>
    public ItemSet NoReadings { get; }

    /// <exception cref="FieldOverflowException">It does not fit the layout.</exception>
    public PackedMarking Pack(int[] tokens)
    {
        var marking = new PackedMarking(Layout);
        for (int place = 0; place < tokens.Length; place++)
        {
            if (tokens[place] > Layout[place].Most)
            {
                throw new FieldOverflowException(place, tokens[place]);
            }
        }

        Layout.TryPack(tokens, marking.Overwrite());
        return marking;
    }

    private ItemSet EffectOf(int transition)
    {
        ItemSet effect = NoEffect;
        foreach (int other in (int[])[transition, .. Net.Transitions[transition].Resets.Span])
        {
            effect = Net.Transitions[other].Timing is GeneralTiming ? effect.With(ClockEffects.Discard(other)) : effect;
        }

        return effect;
    }

    private void FindWakes()
    {
        ILookup<int, FiringRule> consumers = Immediates.SelectMany(rule => rule.Logic.Inputs, (rule, arc) => (rule, arc.Place)).ToLookup(x => x.Place, x => x.rule);
        ILookup<int, FiringRule> testers = Immediates.SelectMany(rule => rule.Logic.PlacesTested(), (rule, place) => (rule, place)).ToLookup(x => x.place, x => x.rule);
        foreach (FiringRule rule in Rules)
        {
            HashSet<FiringRule> woken = rule.Logic.Transition.Timing is ImmediateTiming ? [rule] : [];
            foreach (PlaceChange change in rule.Changes)
            {
                woken.UnionWith(testers[change.Place]);
                woken.UnionWith(change.IsComputed || change.Step > 0 ? consumers[change.Place] : []);
            }

            rule.Wakes = [.. woken];
            Array.Sort(rule.Wakes, (one, other) => one.Index - other.Index);
        }
    }
}
