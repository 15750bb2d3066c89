using SpnToolkit.Nets;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.StateSpaces;

/// <summary>Gives the graph of one net to another that differs only in its timings, without exploring again.</summary>
internal static class GraphReuse
{
    /// <summary>Equal for nets whose graphs differ only by a factor on each exponential's rates and by the distributions of their clocks.</summary>
    public static object StructureOf(Net net) =>
        new Structure([.. net.Places.Select(place => place with { Initial = place.Initial.Fold(), Location = null })], [.. net.Transitions.Select(StructureOf)], net.Symmetry);

    /// <summary>The net of this structure whose exponential rates have no constant factors.</summary>
    public static Net WithUnitRates(Net net) => net with
    {
        Transitions =
        [
            .. net.Transitions.Select(transition =>
                transition.Timing is ExponentialTiming timing && !timing.Rate.ReadsTime() ? transition with { Timing = timing with { Rate = timing.Rate.Fold().SplitScale().Shape } } : transition),
        ],
    };

    /// <summary>The graph for a net of the same structure. It shares the markings and the edges.</summary>
    public static TangibleGraph Retime(TangibleGraph graph, Net net)
    {
        double[] before = ScalesOf(graph.Net), after = ScalesOf(net);
        Clock[] clocks = Array.ConvertAll(graph.Clocks, clock => net.Transitions[clock.Transition].Timing is GeneralTiming { ReadsMarking: false, Speed: null } timing
            ? ClockReadings.CreateClock(clock.Transition, timing) with { Id = clock.Id }
            : clock);
        ValueList<Clock> Replace(ValueList<Clock> old) => [.. old.Select(clock => clocks[clock.Id])];
        return graph with
        {
            Net = net,
            Kinds = Array.ConvertAll(graph.Kinds, kind => before[kind.Transition] == after[kind.Transition]
                ? kind
                : kind with { Weight = Math.Max(double.Epsilon, kind.Weight / before[kind.Transition] * after[kind.Transition]) }),
            Clocks = clocks,
            ClockSets = Array.ConvertAll(graph.ClockSets, set => set with { Running = Replace(set.Running), Held = Replace(set.Held) }),
        };
    }

    private static double[] ScalesOf(Net net) =>
        [.. net.Transitions.Select(transition => transition.Timing is ExponentialTiming timing && !timing.Rate.ReadsTime() ? timing.Rate.Fold().SplitScale().Scale : 1)];

    private static Transition StructureOf(Transition transition)
    {
        static ValueList<Arc> Fold(ValueList<Arc> arcs) => [.. arcs.Select(arc => arc with { Multiplicity = arc.Multiplicity.Fold() })];
        return transition with
        {
            Inputs = Fold(transition.Inputs),
            Outputs = Fold(transition.Outputs),
            Inhibitors = Fold(transition.Inhibitors),
            Guard = transition.Guard?.Fold(),
            Location = null,
            Timing = transition.Timing switch
            {
                ExponentialTiming timing => new ExponentialTiming(timing.Rate.Fold().SplitScale().Shape, timing.Servers.Fold()),
                GeneralTiming { ReadsMarking: false, Speed: null } timing when !transition.MayHaveSeveralClocks =>
                    new AnyClock(CanFire: timing.Weight.Evaluate([]) > 0 && double.IsFinite(timing.CreateDistribution().Minimum)),
                var other => other,
            },
        };
    }

    private sealed record Structure(ValueList<Place> Places, ValueList<Transition> Transitions, MarkingSymmetry? Symmetry);

    private sealed record AnyClock(bool CanFire) : TransitionTiming
    {
        public override Expr Strength => Expr.One;
    }
}
