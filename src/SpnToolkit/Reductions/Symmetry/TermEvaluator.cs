using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Symmetry;

/// <summary>Evaluates terms in a marking of which some counts may be unknown. The value is null where it needs those, or may be a fault.</summary>
internal sealed class TermEvaluator(Func<int, int?> tokens)
{
    private Dictionary<Term, double?>? known;

    public double? this[Term term] => term.Kind switch
    {
        TermKind.Constant => term.Value,
        TermKind.Leaf => tokens(term.Code),
        _ => (known ??= []).TryGetValue(term, out double? value) ? value : known[term] = Compute(term),
    };

    /// <summary>The multiplicity of an arc; null if it is unknown or not valid.</summary>
    public int? Count(Term multiplicity) => this[multiplicity] is { } value && Arc.ToCount(value) is >= 0 and int count ? count : null;

    /// <summary>Whether what is known shows that a transition cannot fire.</summary>
    public bool Disables(TransitionTerm transition) =>
        transition.Inputs.Any(arc => tokens(arc.Leaf) < Count(arc.Count))
        || transition.Inhibitors.Any(arc => Count(arc.Count) is > 0 and int limit && tokens(arc.Leaf) >= limit)
        || this[transition.Guard] == 0 || this[transition.Strength] == 0 || this[transition.Servers] == 0;

    private double? Compute(Term term)
    {
        Term[] children = term.Children;
        return term.Kind switch
        {
            TermKind.Unary => this[children[0]] is { } operand ? ExprEvaluator.Apply((UnaryOperator)term.Code, operand) : null,
            TermKind.Conditional => this[children[0]] is { } condition ? this[children[condition != 0 ? 1 : 2]] : null,
            TermKind.Item => this[children[0]] is >= 0 and double index && index == Math.Floor(index) && index + 1 < children.Length ? this[children[(int)index + 1]] : null,
            TermKind.Binary or TermKind.Pair or TermKind.Chain => Combine(term),
            _ => null,
        };
    }

    private double? Combine(Term term)
    {
        BinaryOperator op = term.Operator;
        bool mayBeSettled = op is BinaryOperator.And or BinaryOperator.Or || (op == BinaryOperator.Multiply && term.IsFinite);
        double? total = null;
        for (int i = 0; i < term.Children.Length; i++)
        {
            double? value = this[term.Children[i]];
            if (mayBeSettled && value is not null && (value != 0) == (op == BinaryOperator.Or))
            {
                return op == BinaryOperator.Or ? 1 : 0;
            }

            if (value is null && !mayBeSettled)
            {
                return null;
            }

            total = i == 0 ? value : total is { } left && value is { } right ? ExprEvaluator.Apply(op, left, right) : null;
        }

        return total;
    }
}
