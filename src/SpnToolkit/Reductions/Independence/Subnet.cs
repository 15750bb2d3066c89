using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Independence;

/// <summary>Some parts of a net as a net of their own, without measures. It has its own copy of each constant place that they read.</summary>
internal sealed class Subnet
{
    private readonly int[] transitions;
    private readonly Func<Expr, Expr> renumber;

    /// <param name="components">The parts of the whole net.</param>
    /// <param name="parts">Those to take, ascending.</param>
    public Subnet(Components components, ValueList<int> parts)
    {
        Net whole = components.Net;
        (Parts, transitions) = (parts, [.. parts.SelectMany(components.TransitionsOf).Order()]);
        if (parts.Count == components.Count)
        {
            (Net, renumber) = (whole with { Measures = [] }, expr => expr);
            return;
        }

        int[] places = [.. ExprTree.AllPlacesRead(transitions.SelectMany(index => Components.ExpressionsOf(whole.Transitions[index])).Select(ExprTree.Fold)).Order()];
        renumber = ExprTree.Replacer(node => node is Tokens tokens ? new Tokens(Array.BinarySearch(places, tokens.Place)) : null);
        Net = whole with
        {
            Places = places.Length == 0 ? [new Place("none", Expr.Zero, null)] : [.. places.Select(place => whole.Places[place])],
            Transitions = [.. transitions.Select(index => Local(whole.Transitions[index], place => Array.BinarySearch(places, place)))],
            Measures = [],
            Requirements = [],
            Parts = [],
        };
    }

    public ValueList<int> Parts { get; }

    public Net Net { get; }

    /// <summary>Equal for subnets that differ only in their names.</summary>
    public object Shape() => new Structure([.. Net.InitialMarking()], [.. Net.Transitions.Select(transition => transition with { Name = "", Location = null })]);

    /// <summary>An expression that reads only these parts, in the numbering of <see cref="Net"/>. Not for several threads.</summary>
    public Expr Local(Expr expr) => renumber(expr.Fold());

    public Query Local(Query query) => query.Map(Local, LocalTransition);

    public int LocalTransition(int transition) => Array.BinarySearch(transitions, transition);

    private Transition Local(Transition transition, Func<int, int> place)
    {
        ValueList<Arc> Arcs(ValueList<Arc> arcs) => [.. arcs.Select(arc => arc with { Place = place(arc.Place), Multiplicity = Local(arc.Multiplicity) })];
        return transition with
        {
            Timing = transition.Timing switch
            {
                ImmediateTiming immediate => immediate with { Weight = Local(immediate.Weight), Priority = Local(immediate.Priority) },
                ExponentialTiming exponential => exponential with { Rate = Local(exponential.Rate), Servers = Local(exponential.Servers) },
                var general => Local((GeneralTiming)general),
            },
            Inputs = Arcs(transition.Inputs),
            Outputs = Arcs(transition.Outputs),
            Inhibitors = Arcs(transition.Inhibitors),
            Guard = LocalOrNull(transition.Guard),
            Resets = [.. transition.Resets.Select(LocalTransition)],
        };
    }

    private GeneralTiming Local(GeneralTiming timing) => timing with
    {
        Arguments = [.. timing.Arguments.Select(argument => argument.Map(Local))],
        Weight = Local(timing.Weight),
        Priority = Local(timing.Priority),
        Servers = LocalOrNull(timing.Servers),
        Speed = LocalOrNull(timing.Speed),
    };

    private Expr? LocalOrNull(Expr? expr) => expr is null ? null : Local(expr);

    private sealed record Structure(ValueList<int> Initial, ValueList<Transition> Transitions);
}
