namespace SpnToolkit.Nets;

/// <param name="Name">The name with its indices, such as <c>take[2]</c>.</param>
/// <param name="Timing">When it fires.</param>
/// <param name="Inputs">At most one arc a place: terms on the same place are added up.</param>
/// <param name="Outputs">At most one arc a place.</param>
/// <param name="Inhibitors">Each disables on its own, unless its multiplicity is 0.</param>
/// <param name="Guard">Null if there is none.</param>
/// <param name="Memory">What an interrupted clock does.</param>
/// <param name="Resets">The indices of the general transitions whose clocks a firing discards.</param>
/// <param name="Location">The declaration.</param>
internal sealed record Transition(
    string Name,
    TransitionTiming Timing,
    ValueList<Arc> Inputs,
    ValueList<Arc> Outputs,
    ValueList<Arc> Inhibitors,
    Expr? Guard,
    MemoryPolicy Memory,
    ValueList<int> Resets,
    SourceLocation? Location)
{
    /// <summary>Whether it is general, and its servers are given as anything but 1.</summary>
    public bool MayHaveSeveralClocks => Timing is GeneralTiming { Servers: { } servers } && servers.Fold() is not Constant { Value: 1 };

    /// <summary>Whether it has none of these: several clocks, a speed, an inner state, a rate that reads the time.</summary>
    public bool IsPlain => !MayHaveSeveralClocks && Timing is not (InnerStateTiming or GeneralTiming { Speed: not null }) && !Timing.Strength.ReadsTime();

    /// <summary>Its inputs, outputs and inhibitors, in that order.</summary>
    public IEnumerable<Arc> AllArcs() => Inputs.Concat(Outputs).Concat(Inhibitors);

    /// <summary>The rule of enabling as an expression, which is what <c>enabled(t)</c> means.</summary>
    public Expr EnablingCondition()
    {
        // In the order of firing: constant arcs may keep the guard valid, and the guard may keep a multiplicity valid.
        List<Expr> conditions = [.. ArcConditions(computed: false), Guard ?? Expr.One, .. ArcConditions(computed: true)];
        conditions.Add(new Binary(BinaryOperator.Greater, Timing.MarkingStrength, Expr.Zero));
        if (Timing is ExponentialTiming { Servers: not Constant { Value: > 0 } and var servers })
        {
            conditions.Add(new Binary(BinaryOperator.Greater, servers, Expr.Zero));
        }

        if (MayHaveSeveralClocks)
        {
            conditions.Add(new Binary(BinaryOperator.GreaterOrEqual, ((GeneralTiming)Timing).Servers!, Expr.One));
        }

        return ExprTree.Join(BinaryOperator.And, [.. conditions]);
    }

    /// <summary>How many clocks a general transition has running, as an expression: one for each time that the inputs are covered, up to its servers.</summary>
    public Expr ClockCount()
    {
        IEnumerable<Expr> covers = Inputs.Select(arc => new Conditional(
            Rounded(arc), new Binary(BinaryOperator.Divide, new Tokens(arc.Place), Rounded(arc)), new Constant(double.PositiveInfinity)));
        Expr least = ExprTree.Join(BinaryOperator.Min, [((GeneralTiming)Timing).Servers ?? Expr.One, .. covers]);
        return new Conditional(EnablingCondition(), new Unary(UnaryOperator.Floor, least), Expr.Zero);
    }

    // As firing does, this takes #p * 0.1 * 30 for the whole number that it stands for.
    private static Expr Rounded(Arc arc) => arc.Multiplicity is Constant or Tokens ? arc.Multiplicity : new Unary(UnaryOperator.Round, arc.Multiplicity);

    private IEnumerable<Expr> ArcConditions(bool computed) =>
    [
        .. Inputs.Where(arc => arc.Multiplicity.Fold().ReadsMarking() == computed)
            .Select(arc => new Binary(BinaryOperator.GreaterOrEqual, new Tokens(arc.Place), Rounded(arc))),
        .. Inhibitors.Where(arc => arc.Multiplicity.Fold().ReadsMarking() == computed).Select(arc => new Binary(
            BinaryOperator.Or,
            new Binary(BinaryOperator.Equal, arc.Multiplicity, Expr.Zero),
            new Binary(BinaryOperator.Less, new Tokens(arc.Place), Rounded(arc)))),
    ];
}

/// <summary>The multiplicity is read in the marking before the firing; <c>all p</c> has the multiplicity <c>#p</c>.</summary>
internal sealed record Arc(int Place, Expr Multiplicity)
{
    /// <summary>The whole number that a computed multiplicity stands for, allowing for rounding as in 0.1 * 30; -1 if it is none.</summary>
    public static int ToCount(double value)
    {
        double whole = Math.Round(value);
        return whole is >= 0 and <= int.MaxValue && Math.Abs(value - whole) <= 1e-15 * 4 * whole ? (int)whole : -1;
    }
}

internal enum MemoryPolicy
{
    Restart,
    Resume,
    Repeat,
}
