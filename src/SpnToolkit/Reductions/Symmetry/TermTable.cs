using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Symmetry;

/// <summary>Makes terms by hash-consing (Ershov 1958), and computes what is constant in them. For one thread.</summary>
internal sealed class TermTable
{
    private readonly HashSet<Term> terms = new(Term.ByForm);
    private readonly Dictionary<object, int> codes = [];
    private readonly List<object> labels = [];

    public TermTable() => (Zero, One) = (Constant(0), Constant(1));

    public Term Zero { get; }

    public Term One { get; }

    public object LabelOf(Term term) => labels[term.Code];

    public Term Constant(double value) => Make(TermKind.Constant, 0, [], value);

    public Term Leaf(int leaf) => Make(TermKind.Leaf, leaf, []);

    /// <summary>A term with ordered children that means what its label says. Labels compare by value.</summary>
    public Term Labelled(TermKind kind, object label, params Term[] children)
    {
        if (codes.TryAdd(label, labels.Count))
        {
            labels.Add(label);
        }

        return Make(kind, codes[label], children);
    }

    public Term Set(IEnumerable<Term> items) => Make(TermKind.Set, 0, [.. items]);

    public Term Unary(UnaryOperator op, Term operand) =>
        operand.IsConstant ? Constant(ExprEvaluator.Apply(op, operand.Value)) : Make(TermKind.Unary, (int)op, [operand]);

    public Term Binary(BinaryOperator op, Term left, Term right) => op switch
    {
        _ when left.IsConstant && right.IsConstant => Constant(ExprEvaluator.Apply(op, left.Value, right.Value)),
        BinaryOperator.Greater => Binary(BinaryOperator.Less, right, left),
        BinaryOperator.GreaterOrEqual => Binary(BinaryOperator.LessOrEqual, right, left),
        BinaryOperator.Equal or BinaryOperator.NotEqual => Make(TermKind.Pair, (int)op, [left, right]),
        BinaryOperator.And when left.IsZero => Zero,
        BinaryOperator.Or when left is { IsConstant: true, IsZero: false } => One,
        BinaryOperator.Divide when right.IsOne => left,
        _ => Make(TermKind.Binary, (int)op, [left, right]),
    };

    public Term Conditional(Term condition, Term then, Term otherwise) =>
        condition.IsConstant ? (condition.IsZero ? otherwise : then)
        : then == otherwise && !condition.MayFault ? then
        : Make(TermKind.Conditional, 0, [condition, then, otherwise]);

    public Term Sum(params IEnumerable<Term> operands) => Chain(BinaryOperator.Add, operands);

    public Term Product(params IEnumerable<Term> operands) => Chain(BinaryOperator.Multiply, operands);

    /// <summary>The operands may be evaluated in any order, so for "and" and "or" none may protect another from a fault.</summary>
    public Term Chain(BinaryOperator op, IEnumerable<Term> operands)
    {
        double neutral = NeutralOf(op), constant = neutral;
        var rest = new List<Term>();
        foreach (Term operand in operands)
        {
            if (operand.IsConstant)
            {
                constant = ExprEvaluator.Apply(op, constant, operand.Value);
            }
            else
            {
                rest.Add(operand);
            }
        }

        bool isLogic = op is BinaryOperator.And or BinaryOperator.Or;
        if (rest.Count == 0 || (isLogic && constant != neutral) || (op == BinaryOperator.Multiply && constant == 0 && rest.TrueForAll(term => term.IsFinite)))
        {
            return Constant(constant);
        }

        if (constant != neutral)
        {
            rest.Add(Constant(constant));
        }

        return rest.Count > 1 ? Make(TermKind.Chain, (int)op, [.. rest]) : isLogic && !rest[0].IsTruth ? Binary(BinaryOperator.NotEqual, rest[0], Zero) : rest[0];
    }

    /// <summary>A term like this one over other children, which the table may reorder.</summary>
    public Term With(Term term, Term[] children) => term.Kind switch
    {
        TermKind.Unary => Unary((UnaryOperator)term.Code, children[0]),
        TermKind.Binary or TermKind.Pair => Binary(term.Operator, children[0], children[1]),
        TermKind.Conditional => Conditional(children[0], children[1], children[2]),
        TermKind.Chain => Chain(term.Operator, children),
        TermKind.Item when children[0] is { IsConstant: true, Value: >= 0 and var index } && index == Math.Floor(index) && index + 1 < children.Length => children[(int)index + 1],
        _ => Make(term.Kind, term.Code, children),
    };

    public static double NeutralOf(BinaryOperator op) => op switch
    {
        BinaryOperator.Add or BinaryOperator.Or => 0,
        BinaryOperator.Min => double.PositiveInfinity,
        BinaryOperator.Max => double.NegativeInfinity,
        _ => 1,
    };

    private Term Make(TermKind kind, int code, Term[] children, double value = 0)
    {
        if (kind >= TermKind.Pair)
        {
            Array.Sort(children, static (one, other) => one.Id - other.Id);
        }

        var term = new Term(terms.Count, kind, code, value, children);
        if (terms.TryGetValue(term, out Term? known))
        {
            return known;
        }

        terms.Add(term);
        return term;
    }
}
