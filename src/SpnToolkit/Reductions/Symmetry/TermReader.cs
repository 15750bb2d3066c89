using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Symmetry;

/// <summary>Turns expressions into terms. Place p is leaf p.</summary>
internal sealed class TermReader
{
    // A sum that several others extend is copied into each only up to this many nodes, or n rates that read it would cost n squared.
    private const int MostCopied = 2000;

    private readonly TermTable terms;
    private readonly Dictionary<Expr, Term> known = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Expr, int> uses = new(ReferenceEqualityComparer.Instance);

    /// <param name="terms">The table.</param>
    /// <param name="roots">All that will be read.</param>
    public TermReader(TermTable terms, IEnumerable<Expr> roots)
    {
        this.terms = terms;
        foreach (Expr root in roots)
        {
            CountUses(root.Fold());
        }
    }

    /// <exception cref="NotSupportedException">It holds a kind of node whose meaning is not known here.</exception>
    public Term Read(Expr expr)
    {
        expr = expr.Fold();
        if (!known.TryGetValue(expr, out Term? term))
        {
            term = known[expr] = Convert(expr);
            term.Source ??= expr;
        }

        return term;
    }

    private static BinaryOperator? ChainOf(Expr expr) => expr switch
    {
        Binary { Operator: BinaryOperator.Add or BinaryOperator.Subtract } => BinaryOperator.Add,
        Binary { Operator: BinaryOperator.Multiply or BinaryOperator.Min or BinaryOperator.Max } binary => binary.Operator,

        // The left side may be what keeps an index on the right valid.
        Binary { Operator: BinaryOperator.And or BinaryOperator.Or } binary when (expr.Dependence & Dependence.ValidIndex) == 0 => binary.Operator,
        _ => null,
    };

    private void CountUses(Expr node)
    {
        if (node.Size >= Expr.WorthSharing && (uses[node] = uses.GetValueOrDefault(node) + 1) == 1)
        {
            for (int i = 0; node.Child(i) is { } child; i++)
            {
                CountUses(child);
            }
        }
    }

    private Term Convert(Expr expr) => expr switch
    {
        Constant constant => terms.Constant(constant.Value),
        Tokens tokens => terms.Leaf(tokens.Place),
        _ when !expr.ReadsMarking() => terms.Labelled(TermKind.Opaque, expr),
        Unary unary => terms.Unary(unary.Operator, Read(unary.Operand)),
        Binary binary => ReadChain(binary) ?? terms.Binary(binary.Operator, Read(binary.Left), Read(binary.Right)),
        Conditional choice => terms.Conditional(Read(choice.Condition), Read(choice.Then), Read(choice.Else)),
        Item item => terms.Labelled(TermKind.Item, new ItemLabel(item.Name, item.Location), [Read(item.Index), .. item.Items.Select(Read)]),
        Sum sum => terms.Labelled(TermKind.Range, sum.Index, Read(sum.From), Read(sum.To), Read(sum.Term)),
        _ => throw new NotSupportedException(expr.GetType().Name),
    };

    private Term? ReadChain(Binary top)
    {
        if (ChainOf(top) is not { } op)
        {
            return null;
        }

        List<Term> operands = [];
        Gather(top, isNegated: false);

        // Nothing is gained by joining the constants of #p * 0.1 * 30, and that would round differently.
        bool wouldRound = op is BinaryOperator.Add or BinaryOperator.Multiply && operands.Count > 2 && operands.Count(term => !term.IsConstant) == 1;
        return wouldRound && operands.Exists(term => term.IsConstant && term.Value != Math.Floor(term.Value)) ? null : terms.Chain(op, operands);

        void Gather(Expr node, bool isNegated)
        {
            bool isCopied = ReferenceEquals(node, top) || (uses.GetValueOrDefault(node, 1) - 1L) * node.Size <= MostCopied;
            if (isCopied && node is Binary binary && ChainOf(node) == op)
            {
                Gather(binary.Left, isNegated);
                Gather(binary.Right, isNegated != (binary.Operator == BinaryOperator.Subtract));
            }
            else
            {
                operands.Add(isNegated ? terms.Unary(UnaryOperator.Negate, Read(node)) : Read(node));
            }
        }
    }
}

/// <summary>What a fault in an index names. It makes no difference to the value, so all are equal that have one name.</summary>
internal sealed record ItemLabel(string Name, SourceLocation? Location)
{
    public bool Equals(ItemLabel? other) => Name == other?.Name;

    public override int GetHashCode() => Name.GetHashCode(StringComparison.Ordinal);
}
