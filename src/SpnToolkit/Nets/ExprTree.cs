namespace SpnToolkit.Nets;

/// <summary>Walks and rewrites expressions, in time linear in their distinct nodes. A <see cref="Query"/> is a leaf here.</summary>
internal static class ExprTree
{
    /// <summary>The expression and everything under it, parents first. A large shared part comes only once; <see cref="Expr.Size"/> counts each use.</summary>
    public static IEnumerable<Expr> Nodes(this Expr expr) => AllNodes([expr]);

    /// <summary>The same for several expressions together.</summary>
    public static IEnumerable<Expr> AllNodes(IEnumerable<Expr> roots)
    {
        HashSet<Expr>? seen = null;
        var pending = new Stack<Expr>();
        foreach (Expr root in roots)
        {
            pending.Push(root);
            while (pending.TryPop(out Expr? node))
            {
                if (node.Size >= Expr.WorthSharing && !(seen ??= new(ReferenceEqualityComparer.Instance)).Add(node))
                {
                    continue;
                }

                yield return node;
                for (int i = node is Item item ? item.Items.Count : 2; i >= 0; i--)
                {
                    if (node.Child(i) is { } child)
                    {
                        pending.Push(child);
                    }
                }
            }
        }
    }

    /// <summary>The child at a position from 0, or null after the last.</summary>
    public static Expr? Child(this Expr expr, int position) => expr switch
    {
        Binary binary => position switch { 0 => binary.Left, 1 => binary.Right, _ => null },
        Named named => position == 0 ? named.Body : null,
        Unary unary => position == 0 ? unary.Operand : null,
        Conditional conditional => position switch { 0 => conditional.Condition, 1 => conditional.Then, 2 => conditional.Else, _ => null },
        Item item => position == 0 ? item.Index : position <= item.Items.Count ? item.Items[position - 1] : null,
        Sum sum => position switch { 0 => sum.From, 1 => sum.To, 2 => sum.Term, _ => null },
        _ => null,
    };

    public static bool ReadsMarking(this Expr expr) => (expr.Dependence & Dependence.Marking) != 0;

    public static bool ReadsTime(this Expr expr) => (expr.Dependence & Dependence.Time) != 0;

    /// <summary>The places that it reads, and the slots of the <see cref="SharedValue"/>s.</summary>
    public static IEnumerable<int> PlacesRead(this Expr expr) => expr.ReadsMarking() ? AllPlacesRead([expr]) : [];

    /// <summary>The same for several expressions together.</summary>
    public static IEnumerable<int> AllPlacesRead(IEnumerable<Expr> roots) =>
        AllNodes(roots).Select(node => node switch { Tokens tokens => tokens.Place, SharedValue value => value.Slot, _ => -1 }).Where(place => place >= 0).Distinct();

    /// <summary>Joins the items with an associative operator in a balanced tree, so that long sums stay shallow.</summary>
    public static Expr Join(BinaryOperator op, ReadOnlySpan<Expr> items) =>
        items.Length == 1 ? items[0] : new Binary(op, Join(op, items[..((items.Length + 1) / 2)]), Join(op, items[((items.Length + 1) / 2)..]));

    /// <summary>Replaces each node for which <paramref name="replacement"/> gives one, from the top. What does not change stays shared.</summary>
    public static Expr Replace(this Expr expr, Func<Expr, Expr?> replacement) => Replacer(replacement)(expr);

    /// <summary>Does <see cref="Replace"/> for many expressions, so that a part which they share is rewritten once and stays shared. For one thread.</summary>
    public static Func<Expr, Expr> Replacer(Func<Expr, Expr?> replacement)
    {
        Dictionary<Expr, Expr>? done = null;
        Func<Expr, Expr> replace = null!;
        return replace = node =>
        {
            bool isLarge = node.Size >= Expr.WorthSharing;
            if (isLarge && (done ??= new(ReferenceEqualityComparer.Instance)).TryGetValue(node, out Expr? known))
            {
                return known;
            }

            Expr result = replacement(node) ?? node.MapChildren(replace);
            return isLarge ? done![node] = result : result;
        };
    }

    /// <summary>The node over other children; the node itself if they are the same.</summary>
    public static Expr MapChildren(this Expr expr, Func<Expr, Expr> map)
    {
        if (expr is Item item)
        {
            (Expr index, Expr[] items) = (map(item.Index), [.. item.Items.Select(map)]);
            return ReferenceEquals(index, item.Index) && items.SequenceEqual(item.Items, ReferenceEqualityComparer.Instance)
                ? item
                : item with { Items = new(items), Index = index };
        }

        if (expr.Child(0) is not { } first)
        {
            return expr;
        }

        (Expr? second, Expr? third) = (expr.Child(1), expr.Child(2));
        (Expr a, Expr? b, Expr? c) = (map(first), second is null ? null : map(second), third is null ? null : map(third));
        return ReferenceEquals(a, first) && ReferenceEquals(b, second) && ReferenceEquals(c, third) ? expr : expr switch
        {
            Binary binary => new Binary(binary.Operator, a, b!),
            Named named => new Named(named.Name, a),
            Unary unary => new Unary(unary.Operator, a),
            Sum sum => new Sum(sum.Index, a, b!, c!),
            _ => new Conditional(a, b!, c!),
        };
    }

    /// <summary>Drops the names and computes what does not depend on the marking. It never throws: a bad index stays until it is evaluated.</summary>
    public static Expr Fold(this Expr expr) => expr.Folded(FoldOnce);

    /// <summary>Takes the positive constant factors out of a folded rate. Extreme ones stay in, since they could overflow or vanish in some marking.</summary>
    public static (double Scale, Expr Shape) SplitScale(this Expr rate)
    {
        if (rate is Binary { Operator: BinaryOperator.Multiply or BinaryOperator.Divide } product)
        {
            var (left, right) = (product.Left.SplitScale(), product.Right.SplitScale());
            return (ExprEvaluator.Apply(product.Operator, left.Scale, right.Scale), product with { Left = left.Shape, Right = right.Shape });
        }

        return rate is Constant { Value: > 1e-50 and < 1e50 } constant ? (constant.Value, Expr.One) : (1, rate);
    }

    private static Expr FoldOnce(Expr expr) => expr is Named named ? named.Body.Fold() : expr.MapChildren(Fold) switch
    {
        Unary { Operand: Constant x } unary => new Constant(ExprEvaluator.Apply(unary.Operator, x.Value)),
        Binary { Left: Constant x, Right: Constant y } binary => new Constant(ExprEvaluator.Apply(binary.Operator, x.Value, y.Value)),
        Binary { Operator: BinaryOperator.And, Left: Constant { Value: 0 } } => Expr.Zero,
        Binary { Operator: BinaryOperator.Or, Left: Constant { Value: not 0 } } => Expr.One,
        Conditional { Condition: Constant x } conditional => x.Value != 0 ? conditional.Then : conditional.Else,
        Item { Index: Constant x } item when Arc.ToCount(x.Value) == x.Value && x.Value >= 0 && x.Value < item.Items.Count => item.Items[(int)x.Value],
        var other => other,
    };

    /// <summary>
    /// The large nodes that several others read, or that are several of the roots, each after those under it. Only such as can be
    /// evaluated in any marking are given, since they are computed before it is known whether they are needed.
    /// </summary>
    public static List<Expr> SharedNodes(IEnumerable<Expr> roots)
    {
        var uses = new Dictionary<Expr, int>(ReferenceEqualityComparer.Instance);
        var order = new List<Expr>();
        foreach (Expr root in roots)
        {
            Visit(root);
        }

        return order.FindAll(node => uses[node] > 1 && node.Dependence == Dependence.Marking);

        void Visit(Expr node)
        {
            if (node.Size >= Expr.WorthSharing && (uses[node] = uses.GetValueOrDefault(node) + 1) == 1)
            {
                for (int i = 0; node.Child(i) is { } child; i++)
                {
                    Visit(child);
                }

                order.Add(node);
            }
        }
    }
}
