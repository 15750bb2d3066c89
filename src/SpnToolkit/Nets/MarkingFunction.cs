namespace SpnToolkit.Nets;

/// <summary>An expression to evaluate in many markings: interpreted at first, compiled once that pays. Safe on several threads.</summary>
internal sealed class MarkingFunction
{
    public const int CallsBeforeCompiling = 200_000;

    private readonly double constant;
    private Func<int[], double>? compiled;
    private int calls;

    public MarkingFunction(Expr expr)
    {
        Expr = expr.Fold();
        IsConstant = Expr is Constant;
        constant = IsConstant ? Expr.Evaluate([]) : 0;
    }

    /// <summary>The folded expression.</summary>
    public Expr Expr { get; }

    public bool IsConstant { get; }

    public double this[int[] marking] => IsConstant ? constant : compiled is { } code ? code(marking) : Interpret(marking);

    private double Interpret(int[] marking)
    {
        // A race here only compiles twice.
        if (++calls >= CallsBeforeCompiling)
        {
            compiled = ExprCompiler.Compile(Expr);
        }

        return Expr.Evaluate(marking);
    }
}
