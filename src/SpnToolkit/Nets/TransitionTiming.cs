using SpnToolkit.Distributions;

namespace SpnToolkit.Nets;

internal abstract record TransitionTiming
{
    /// <summary>The rate or weight. It is read only where the arcs and the guard allow the transition, and 0 disables it.</summary>
    public abstract Expr Strength { get; }

    /// <summary>The strength as far as the marking decides it: for a rate that reads the time, whether it may ever be above 0.</summary>
    public Expr MarkingStrength => Strength.ReadsTime() ? TimeFunction.Support(Strength) : Strength;
}

internal sealed record ImmediateTiming(Expr Weight, Expr Priority, bool IsWeightGiven) : TransitionTiming
{
    public override Expr Strength => Weight;
}

/// <summary>
/// Fires at the rate times the smaller of <paramref name="Servers"/> and the enabling degree. <c>exp(mean = m)</c> has the rate 1 / m.
/// Inputs of multiplicity 0 do not limit the degree, and a rate that comes out infinite is a fault.
/// </summary>
internal sealed record ExponentialTiming(Expr Rate, Expr Servers) : TransitionTiming
{
    public override Expr Strength => Rate;
}

/// <summary>A kind with an inner state, such as <c>map</c>.</summary>
/// <param name="Kind">The registered kind.</param>
/// <param name="Form">The form of its arguments that was used.</param>
/// <param name="Arguments">One for each parameter of the form; none reads the marking.</param>
/// <param name="Process">What they make.</param>
/// <param name="Speed">A factor on all the rates of the process, which may read the marking.</param>
internal sealed record InnerStateTiming(StatefulTiming Kind, TimingForm Form, ValueList<Argument> Arguments, InnerProcess Process, Expr Speed) : TransitionTiming
{
    public override Expr Strength => Speed;
}

/// <summary>A timing with a clock.</summary>
/// <param name="Timing">The registered timing.</param>
/// <param name="Form">The form of its arguments that was used.</param>
/// <param name="Arguments">One for each parameter of the form, defaults filled in.</param>
/// <param name="Weight">Settles ties among clocks of the same priority.</param>
/// <param name="Priority">Settles ties: the highest goes first.</param>
/// <param name="Phases">The <c>phases</c> argument, if given.</param>
internal sealed record GeneralTiming(Timing Timing, TimingForm Form, ValueList<Argument> Arguments, Expr Weight, Expr Priority, int? Phases)
    : TransitionTiming
{
    /// <summary>The most clocks that run at once, one for each time that the inputs are covered. Null if not given, which means one.</summary>
    public Expr? Servers { get; init; }

    /// <summary>How fast the clock runs, which may change with the marking while it does. Null if not given, which means 1.</summary>
    public Expr? Speed { get; init; }

    /// <summary>The cache of the model's source: a distribution may cost a file read or a quadrature, and every point of a sweep binds the net anew.</summary>
    public DistributionCache.Handle Distributions { get; init; }

    public override Expr Strength => Weight;

    /// <summary>What is read when a clock starts: the arguments, the weight and the priority, but not the servers and the speed.</summary>
    public IEnumerable<Expr> Expressions => [.. Arguments.SelectMany(argument => argument.Expressions), Weight, Priority];

    public bool ReadsMarking => Expressions.Any(ExprTree.ReadsMarking);

    /// <summary>This timing with the marking put in and everything folded. Two that are equal behave the same.</summary>
    public GeneralTiming In(ReadOnlySpan<int> marking)
    {
        int[] tokens = ReadsMarking ? marking.ToArray() : [];
        Expr Settle(Expr expr) => expr.Fold().Replace(node => node.Dependence switch
        {
            Dependence.Marking => new Constant(node.Evaluate(tokens)),
            Dependence.None => node,
            _ => null,
        }).Fold();
        return this with { Arguments = [.. Arguments.Select(argument => argument.Map(Settle))], Weight = Settle(Weight), Priority = Settle(Priority) };
    }

    /// <summary>The distribution, for arguments that do not read the marking; see <see cref="In"/>.</summary>
    /// <exception cref="ArgumentException">An argument has a bad value; the caller knows the place to report it at.</exception>
    public Distribution CreateDistribution() => Distributions.Get(Form, [.. Arguments.Select(argument => argument.Map(ExprTree.Fold))]);
}

/// <summary>An argument of a general timing.</summary>
internal abstract record Argument
{
    public abstract IEnumerable<Expr> Expressions { get; }

    public abstract Argument Map(Func<Expr, Expr> map);

    /// <summary>The value as <see cref="TimingArguments"/> holds it.</summary>
    public abstract object Evaluate();
}

internal sealed record NumberArgument(Expr Value) : Argument
{
    public override IEnumerable<Expr> Expressions => [Value];

    public override Argument Map(Func<Expr, Expr> map) => new NumberArgument(map(Value));

    public override object Evaluate() => Value.Evaluate([]);
}

internal sealed record ListArgument(ValueList<Expr> Items) : Argument
{
    public override IEnumerable<Expr> Expressions => Items;

    public override Argument Map(Func<Expr, Expr> map) => new ListArgument([.. Items.Select(map)]);

    public override object Evaluate() => Items.Select(item => item.Evaluate([])).ToArray();
}

/// <summary>A matrix as a list of rows of one length.</summary>
internal sealed record MatrixArgument(ValueList<ListArgument> Rows) : Argument
{
    public override IEnumerable<Expr> Expressions => Rows.SelectMany(row => row.Items);

    public override Argument Map(Func<Expr, Expr> map) => new MatrixArgument([.. Rows.Select(row => (ListArgument)row.Map(map))]);

    public override object Evaluate() => Rows.Select(row => (double[])row.Evaluate()).ToArray();
}

internal sealed record FunctionArgument(Variable Parameter, Expr Body) : Argument
{
    public override IEnumerable<Expr> Expressions => [Body];

    public override Argument Map(Func<Expr, Expr> map) => this with { Body = map(Body) };

    public override object Evaluate() => ExprCompiler.FunctionOf(Parameter, Body);
}

/// <param name="Written">The text between the quotes.</param>
/// <param name="Value">The same, or for a file its path from the working folder.</param>
/// <param name="ContentHash">For a file, a hash of what it held when the model was loaded; else empty.</param>
internal sealed record TextArgument(string Written, string Value, string ContentHash = "") : Argument
{
    public override IEnumerable<Expr> Expressions => [];

    public override Argument Map(Func<Expr, Expr> map) => this;

    public override object Evaluate() => Value;
}
