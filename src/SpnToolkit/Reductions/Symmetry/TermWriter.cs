using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Symmetry;

/// <summary>Turns terms back into expressions. What the terms share stays shared.</summary>
internal sealed class TermWriter
{
    private readonly TermTable terms;
    private readonly int[] placeOf;
    private readonly Dictionary<Term, Expr> known = [];
    private readonly Func<Expr, Expr> renumbered;

    /// <param name="terms">The table.</param>
    /// <param name="placeOf">The place of each leaf; -1 for one that is gone, on which no term's value depends.</param>
    public TermWriter(TermTable terms, int[] placeOf)
    {
        (this.terms, this.placeOf) = (terms, placeOf);
        renumbered = ExprTree.Replacer(node => node is Tokens tokens ? TokensOf(tokens.Place) : null);
    }

    public Expr Write(Term term) => known.TryGetValue(term, out Expr? expr) ? expr : known[term] = Convert(term);

    private Expr TokensOf(int leaf) => placeOf[leaf] < 0 ? Expr.Zero : new Tokens(placeOf[leaf]);

    private Expr Convert(Term term)
    {
        if (term is { IsConstant: false, Source: { } source })
        {
            return renumbered(source);
        }

        Expr[] children = Array.ConvertAll(term.Children, Write);
        return term.Kind switch
        {
            TermKind.Constant => new Constant(term.Value),
            TermKind.Leaf => TokensOf(term.Code),
            TermKind.Unary => new Unary((UnaryOperator)term.Code, children[0]),
            TermKind.Conditional => new Conditional(children[0], children[1], children[2]),
            TermKind.Item when terms.LabelOf(term) is ItemLabel label => new Item(label.Name, [.. children[1..]], children[0], label.Location),
            TermKind.Range => new Sum((Variable)terms.LabelOf(term), children[0], children[1], children[2]),

            // Constants go first wherever they were made, so that the points of a sweep have one structure.
            _ => ExprTree.Join(term.Operator, term.IsUnordered ? [.. children.OrderBy(child => child is not Constant)] : children),
        };
    }
}
