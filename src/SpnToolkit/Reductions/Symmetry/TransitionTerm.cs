using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Symmetry;

/// <summary>An arc. Like the other small records here it is a class, since queries over structs have no precompiled code and would slow the start.</summary>
internal sealed record ArcTerm(int Leaf, Term Count);

/// <summary>A transition as a term, with the names of its children.</summary>
/// <param name="Term">Its label is the transition without its name, arcs and expressions, so whatever else it has must be equal for two to be alike.</param>
/// <param name="Source">The first of the model's transitions that it stands for.</param>
/// <param name="Members">The indices of all those.</param>
internal sealed record TransitionTerm(Term Term, Transition Source, int[] Members)
{
    public const int StrengthAt = 0, ServersAt = 1, PriorityAt = 2, GuardAt = 3, InputsAt = 4, OutputsAt = 5, InhibitorsAt = 6, ResetsAt = 7, ClockAt = 8, SpeedAt = 9;

    private const int ArgumentsAt = 10;
    private const string ArcLabel = "arc";

    /// <summary>The local states that it presumes of the parts that <see cref="Source"/> belongs to.</summary>
    public (CountedFamily Family, int Block, int State)[] Presumes { get; init; } = [];

    public bool IsImmediate => Source.Timing is ImmediateTiming;

    public Term Strength => Term.Children[StrengthAt];

    public Term Servers => Term.Children[ServersAt];

    public Term Priority => Term.Children[PriorityAt];

    public Term Guard => Term.Children[GuardAt];

    public IEnumerable<ArcTerm> Inputs => Arcs(InputsAt);

    public IEnumerable<ArcTerm> Outputs => Arcs(OutputsAt);

    public IEnumerable<ArcTerm> Inhibitors => Arcs(InhibitorsAt);

    public IEnumerable<int> Resets => Term.Children[ResetsAt].Children.Select(clock => clock.Code);

    /// <summary>The leaf of its clock, or -1.</summary>
    public int Clock => Term.Children[ClockAt] is { Kind: TermKind.Leaf } clock ? clock.Code : -1;

    public static IEnumerable<Expr> ExpressionsOf(Transition transition) =>
        [.. TimingOf(transition.Timing), transition.Guard ?? Expr.One, .. transition.AllArcs().Select(arc => arc.Multiplicity)];

    /// <exception cref="NotSupportedException">It is not plain.</exception>
    public static TransitionTerm Read(Net net, int index, TermTable terms, TermReader reader, int[] clockOf)
    {
        Transition transition = net.Transitions[index].IsPlain ? net.Transitions[index] : throw new NotSupportedException(net.Transitions[index].Name);
        Term[] timing = Array.ConvertAll(TimingOf(transition.Timing), reader.Read);
        Term[] children =
        [
            .. timing[..GuardAt], reader.Read(transition.Guard ?? Expr.One), Arcs(transition.Inputs), Arcs(transition.Outputs), Arcs(transition.Inhibitors),
            terms.Set(transition.Resets.Where(other => clockOf[other] >= 0).Select(other => terms.Leaf(clockOf[other]))),
            clockOf[index] < 0 ? terms.Zero : terms.Leaf(clockOf[index]), .. timing[GuardAt..],
        ];
        Transition shape = transition with { Name = "", Location = null, Guard = null, Inputs = [], Outputs = [], Inhibitors = [], Resets = [] };
        shape = shape with { Timing = With(transition.Timing, _ => Expr.Zero, isWeightGiven: true) };
        return new(terms.Labelled(TermKind.Tuple, shape, children), transition, [index]);

        Term Arcs(ValueList<Arc> arcs) => ArcsOf(terms, arcs.Select(arc => new ArcTerm(arc.Place, reader.Read(arc.Multiplicity))));
    }

    public static Term ArcsOf(TermTable terms, IEnumerable<ArcTerm> arcs) =>
        terms.Set(arcs.Where(arc => !arc.Count.IsZero).Select(arc => terms.Labelled(TermKind.Tuple, ArcLabel, terms.Leaf(arc.Leaf), arc.Count)));

    public IEnumerable<ArcTerm> Arcs(int position) => Term.Children[position].Children.Select(arc => new ArcTerm(arc.Children[0].Code, arc.Children[1]));

    /// <param name="terms">The table.</param>
    /// <param name="write">Gives the expression of a term.</param>
    /// <param name="indexOf">For each leaf, the index of its place, or of its clock's transition.</param>
    public Transition Write(TermTable terms, Func<Term, Expr> write, int[] indexOf)
    {
        var shape = (Transition)terms.LabelOf(Term);
        return shape with
        {
            Name = Source.Name,
            Location = Source.Location,
            Timing = With(shape.Timing, position => write(Term.Children[position]), Source.Timing is ImmediateTiming { IsWeightGiven: true }),
            Guard = Guard.IsOne ? null : write(Guard),
            Inputs = Written(Inputs),
            Outputs = Written(Outputs),
            Inhibitors = Written(Inhibitors),
            Resets = [.. Resets.Select(clock => indexOf[clock]).Order()],
        };

        ValueList<Arc> Written(IEnumerable<ArcTerm> arcs) => [.. arcs.Select(arc => new Arc(indexOf[arc.Leaf], write(arc.Count))).OrderBy(arc => arc.Place)];
    }

    // The strength, the servers, the priority, the speed and the arguments.
    private static Expr[] TimingOf(TransitionTiming timing) => timing switch
    {
        ImmediateTiming immediate => [immediate.Weight, Expr.One, immediate.Priority, Expr.One],
        ExponentialTiming exponential => [exponential.Rate, exponential.Servers, Expr.Zero, Expr.One],
        GeneralTiming general => [general.Weight, general.Servers ?? Expr.One, general.Priority, general.Speed ?? Expr.One, .. general.Arguments.SelectMany(argument => argument.Expressions)],
        _ => throw new NotSupportedException(timing.GetType().Name),
    };

    private static TransitionTiming With(TransitionTiming timing, Func<int, Expr> child, bool isWeightGiven)
    {
        int next = ArgumentsAt;
        return timing switch
        {
            ImmediateTiming immediate => immediate with { Weight = child(StrengthAt), Priority = child(PriorityAt), IsWeightGiven = isWeightGiven },
            GeneralTiming general => general with
            {
                Weight = child(StrengthAt),
                Priority = child(PriorityAt),
                Servers = general.Servers is null ? null : child(ServersAt),
                Speed = general.Speed is null ? null : child(SpeedAt),
                Arguments = [.. general.Arguments.Select(argument => argument.Map(_ => child(next++)))],
            },
            _ => (ExponentialTiming)timing with { Rate = child(StrengthAt), Servers = child(ServersAt) },
        };
    }
}
