using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>What an expression depends on, and what befell it in binding.</summary>
[Flags]
internal enum Traits
{
    None = 0,
    Marking = 1,
    Enabling = 2,
    Query = 4,
    Variable = 8,

    /// <summary>It uses a parameter; in the value of a parameter, this says that it is derived.</summary>
    Parameter = 16,

    /// <summary>An error was reported in it, so nothing more is said about it.</summary>
    Failed = 32,

    /// <summary>A part has no meaning, such as an index out of range, but stands where it is never evaluated.</summary>
    Skipped = 64,

    /// <summary>It names a place or a transition that is not bound yet, so it is bound again at its next use.</summary>
    Early = 128,

    /// <summary>It holds a comparison or logic on the results of measure functions.</summary>
    Verdict = 256,

    Time = 512,

    Varying = Marking | Enabling | Query | Variable | Time,
}

/// <summary>An expression with what is known about it, gathered as it is built so that nothing walks it again.</summary>
/// <param name="Expr">The expression.</param>
/// <param name="Traits">What it depends on.</param>
/// <param name="Value">Its value, if it <see cref="IsConstant"/>.</param>
/// <param name="Size">Its nodes, with shared parts counted at each use.</param>
/// <param name="Depth">Its depth.</param>
/// <param name="Items">For a list, the items; the expression then means nothing.</param>
internal sealed record Bound(Expr Expr, Traits Traits, double Value = double.NaN, long Size = 1, int Depth = 1, Bound[]? Items = null)
{
    public static Bound Failed { get; } = new(Expr.Zero, Traits.Failed);

    public static Bound Skipped { get; } = new(Expr.Zero, Traits.Skipped);

    public static Bound One { get; } = new(Expr.One, Traits.None, 1);

    public bool IsConstant => !Has(Traits.Varying | Traits.Failed | Traits.Skipped);

    /// <summary>Whether it is a comparison or logic, so that its value is 0 or 1.</summary>
    public bool IsTruth => Unnamed(Expr) is Unary { Operator: UnaryOperator.Not } or Binary { Operator: <= BinaryOperator.GreaterOrEqual };

    /// <summary>The numbers of a list and of the lists in it, in order; itself if it is one number.</summary>
    public IEnumerable<Bound> Leaves => Items?.SelectMany(item => item.Leaves) ?? [this];

    /// <summary>The whole number, of either sign, that a constant stands for, allowing for rounding; else null.</summary>
    public int? Whole => IsConstant && Arc.ToCount(Math.Abs(Value)) is >= 0 and var size ? (Value < 0 ? -size : size) : null;

    public static Bound Of(double value) => new(new Constant(value), Traits.None, value);

    /// <summary>A node over these parts; the value counts only if they are all constant.</summary>
    public static Bound Over(Expr expr, double value, params ReadOnlySpan<Bound> parts)
    {
        (Traits traits, long size, int depth) = (Traits.None, 1, 0);
        foreach (Bound part in parts)
        {
            (traits, size, depth) = (traits | part.Traits, size + part.Size, Math.Max(depth, part.Depth));
        }

        return new Bound(expr, traits, value, size, depth + 1);
    }

    public static Bound List(Bound[] items) => Over(Expr.Zero, double.NaN, items) with { Items = items };

    public static Bound Apply(UnaryOperator op, Bound x) => Over(new Unary(op, x.Expr), ExprEvaluator.Apply(op, x.Value), x);

    public static Bound Apply(BinaryOperator op, Bound x, Bound y) => Over(new Binary(op, x.Expr, y.Expr), ExprEvaluator.Apply(op, x.Value, y.Value), x, y);

    /// <summary>As <see cref="ExprTree.Join"/>.</summary>
    public static Bound Join(BinaryOperator op, ReadOnlySpan<Bound> items) =>
        items.Length == 1 ? items[0] : Apply(op, Join(op, items[..((items.Length + 1) / 2)]), Join(op, items[((items.Length + 1) / 2)..]));

    public bool Has(Traits traits) => (Traits & traits) != 0;

    /// <summary>This under a name. A constant keeps only its value, so that chains of definitions stay small.</summary>
    public Bound Named(string name) => this switch
    {
        { Items: { } items } => List([.. items.Select((item, index) => item.Named(Parsing.Names.Indexed(name, index)))]),
        { IsConstant: true } => new Bound(new Named(name, Expr as Constant ?? new Constant(Value)), Traits, Value, 2, 2),
        _ => Over(new Named(name, Expr), Value, this),
    };

    private static Expr Unnamed(Expr expr) => expr is Named named ? Unnamed(named.Body) : expr;
}
