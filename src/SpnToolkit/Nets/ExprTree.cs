namespace SpnToolkit.Nets;

/// <summary>Walks and rewrites expressions. A <see cref="Query"/> is a leaf here.</summary>
internal static class ExprTree
{
    /// <summary>The expression and everything under it, parents first.</summary>
    public static IEnumerable<Expr> Nodes(this Expr expr)
    {
        var pending = new Stack<Expr>();
        pending.Push(expr);
        while (pending.TryPop(out Expr? node))
        {
            yield return node;
            Expr[] children = Children(node);
            for (int i = children.Length - 1; i >= 0; i--)
            {
                pending.Push(children[i]);
            }
        }
    }

    public static bool ReadsMarking(this Expr expr) => expr.Nodes().Any(node => node is Tokens);

    public static IEnumerable<int> PlacesRead(this Expr expr) => expr.Nodes().OfType<Tokens>().Select(tokens => tokens.Place).Distinct();

    /// <summary>Joins the items with an associative operator in a balanced tree, so that long sums stay shallow.</summary>
    public static Expr Join(BinaryOperator op, ReadOnlySpan<Expr> items) =>
        items.Length == 1 ? items[0] : new Binary(op, Join(op, items[..((items.Length + 1) / 2)]), Join(op, items[((items.Length + 1) / 2)..]));

    /// <summary>Replaces each node for which <paramref name="replacement"/> gives one, from the top.</summary>
    public static Expr Replace(this Expr expr, Func<Expr, Expr?> replacement) =>
        replacement(expr) ?? MapChildren(expr, child => child.Replace(replacement));

    /// <summary>Drops the names and computes what does not depend on the marking. It never throws: a bad index stays until it is evaluated.</summary>
    public static Expr Fold(this Expr expr) => expr is Named named ? named.Body.Fold() : MapChildren(expr, Fold) switch
    {
        Unary { Operand: Constant x } unary => new Constant(ExprEvaluator.Apply(unary.Operator, x.Value)),
        Binary { Left: Constant x, Right: Constant y } binary => new Constant(ExprEvaluator.Apply(binary.Operator, x.Value, y.Value)),
        Binary { Operator: BinaryOperator.And, Left: Constant { Value: 0 } } => Expr.Zero,
        Binary { Operator: BinaryOperator.Or, Left: Constant { Value: not 0 } } => Expr.One,
        Conditional { Condition: Constant x } conditional => x.Value != 0 ? conditional.Then : conditional.Else,
        Item { Index: Constant x } item when Arc.ToCount(x.Value) == x.Value && x.Value >= 0 && x.Value < item.Items.Count => item.Items[(int)x.Value],
        var other => other,
    };

    private static Expr[] Children(Expr expr) => expr switch
    {
        Named named => [named.Body],
        Item item => [item.Index, .. item.Items],
        Unary unary => [unary.Operand],
        Binary binary => [binary.Left, binary.Right],
        Conditional conditional => [conditional.Condition, conditional.Then, conditional.Else],
        Sum sum => [sum.From, sum.To, sum.Term],
        _ => [],
    };

    private static Expr MapChildren(Expr expr, Func<Expr, Expr> map) => expr switch
    {
        Named named => named with { Body = map(named.Body) },
        Item item => item with { Items = [.. item.Items.Select(map)], Index = map(item.Index) },
        Unary unary => unary with { Operand = map(unary.Operand) },
        Binary binary => binary with { Left = map(binary.Left), Right = map(binary.Right) },
        Conditional conditional => new Conditional(map(conditional.Condition), map(conditional.Then), map(conditional.Else)),
        Sum sum => sum with { From = map(sum.From), To = map(sum.To), Term = map(sum.Term) },
        _ => expr,
    };
}
