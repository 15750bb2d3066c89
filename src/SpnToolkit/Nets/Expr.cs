namespace SpnToolkit.Nets;

/// <summary>
/// An expression with its names resolved. Expressions compare by value. They keep the shape and the names that the modeller wrote,
/// for drawing and export; <see cref="ExprTree.Fold"/> gives the form to compute with.
/// </summary>
internal abstract record Expr
{
    public static readonly Expr Zero = new Constant(0);

    public static readonly Expr One = new Constant(1);
}

internal sealed record Constant(double Value) : Expr;

/// <summary>A parameter, a <c>let</c>, another measure or <c>enabled(t)</c>: it means its body, and prints as its name.</summary>
internal sealed record Named(string Name, Expr Body) : Expr;

/// <summary>The token count of the place with this index.</summary>
internal sealed record Tokens(int Place) : Expr;

/// <summary>An item of a list or a place array, where the index is not known until evaluation.</summary>
internal sealed record Item(string Name, ValueList<Expr> Items, Expr Index, SourceLocation? Location) : Expr;

internal sealed record Unary(UnaryOperator Operator, Expr Operand) : Expr;

internal sealed record Binary(BinaryOperator Operator, Expr Left, Expr Right) : Expr;

internal sealed record Conditional(Expr Condition, Expr Then, Expr Else) : Expr;

/// <summary>The argument of <c>t => ...</c>, or the index of a <see cref="Sum"/>. Names are unique along any path of the tree.</summary>
internal sealed record Variable(string Name) : Expr;

/// <summary>A sum whose bounds read the marking; the others are unrolled.</summary>
internal sealed record Sum(Variable Index, Expr From, Expr To, Expr Term) : Expr;

internal enum UnaryOperator
{
    Negate,
    Not,
    Abs,
    Floor,
    Ceil,
    Round,
    Sqrt,
    Exp,
    Log,
}

internal enum BinaryOperator
{
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Mod,
}
