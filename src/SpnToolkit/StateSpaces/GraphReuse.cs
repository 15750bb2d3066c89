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
                transition.Timing is ExponentialTiming timing ? transition with { Timing = timing with { Rate = Split(timing.Rate.Fold()).Shape } } : transition),
        ],
    };

    /// <summary>The graph for a net of the same structure. It shares the markings and the edges.</summary>
    public static TangibleGraph Retime(TangibleGraph graph, Net net)
    {
        double[] before = ScalesOf(graph.Net), after = ScalesOf(net);
        Clock[] clocks = Array.ConvertAll(graph.Clocks, clock => net.Transitions[clock.Transition].Timing is GeneralTiming { ReadsMarking: false } timing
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
            ClockSets = Array.ConvertAll(graph.ClockSets, set => new ClockSet(set.Id, Replace(set.Running), Replace(set.Held))),
        };
    }

    private static double[] ScalesOf(Net net) =>
        [.. net.Transitions.Select(transition => transition.Timing is ExponentialTiming timing ? Split(timing.Rate.Fold()).Scale : 1)];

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
                ExponentialTiming timing => new ExponentialTiming(Split(timing.Rate.Fold()).Shape, timing.Servers.Fold()),
                GeneralTiming { ReadsMarking: false } timing => new AnyClock(CanFire: timing.Weight.Evaluate([]) > 0 && double.IsFinite(timing.CreateDistribution().Minimum)),
                var other => other,
            },
        };
    }

    // Takes the positive constant factors out of a rate. Extreme ones stay in, since they could overflow or vanish in some marking.
    private static (double Scale, Expr Shape) Split(Expr rate)
    {
        if (rate is Binary { Operator: BinaryOperator.Multiply or BinaryOperator.Divide } product)
        {
            var (left, right) = (Split(product.Left), Split(product.Right));
            return (ExprEvaluator.Apply(product.Operator, left.Scale, right.Scale), product with { Left = left.Shape, Right = right.Shape });
        }

        return rate is Constant { Value: > 1e-50 and < 1e50 } constant ? (constant.Value, Expr.One) : (1, rate);
    }

    private sealed record Structure(ValueList<Place> Places, ValueList<Transition> Transitions, MarkingSymmetry? Symmetry);

    private sealed record AnyClock(bool CanFire) : TransitionTiming
    {
        public override Expr Strength => Expr.One;
    }
}
