using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Independence;

/// <summary>
/// The mean of an expression of independent parts, at one moment, from means within single parts: term by term for a sum, factor by factor for
/// a product, and by an <see cref="OutcomeDiagram"/> for all else. Evaluating is safe on several threads.
/// </summary>
internal sealed class Expectation
{
    private const double Rounding = 1.2e-16;

    private readonly Dictionary<(int Part, Expr Value), int> numbers = [];
    private readonly List<(int Part, Expr Value)> terms = [];
    private readonly List<OutcomeDiagram> diagrams = [];
    private Rule? rule;

    private delegate Estimate Rule(IReadOnlyList<Estimate> means);

    /// <summary>The means that it needs, each of an expression in the numbering of its part.</summary>
    public IReadOnlyList<(int Part, Expr Value)> Terms => terms;

    public IReadOnlyList<OutcomeDiagram> Diagrams => diagrams;

    /// <summary>About the products that one evaluation takes.</summary>
    public long Cost => terms.Count + diagrams.Sum(diagram => diagram.Cost);

    /// <summary>For a settled expression; null if some diagram cannot be built. See <see cref="Operands.Addends"/> for the flag.</summary>
    public static Expectation? Of(Expr expr, IPartViews views, bool keepsComplements, Work work)
    {
        var expectation = new Expectation();
        return (expectation.rule = expectation.RuleOf(expr, views, keepsComplements, work)) is null ? null : expectation;
    }

    /// <summary>The mean of a function of a diagram's value.</summary>
    public static Expectation Of(OutcomeDiagram diagram, Func<double, double> function)
    {
        var expectation = new Expectation();
        expectation.rule = expectation.RuleOf(diagram, function);
        return expectation;
    }

    public static Estimate Sum(IEnumerable<(double Factor, Estimate Term)> addends)
    {
        (double value, double size, double error, int count) = (0, 0, 0, 0);
        (ErrorKind kind, string? note) = (ErrorKind.Bound, null);
        foreach ((double factor, Estimate term) in addends)
        {
            (value, size, error) = (value + (factor * term.Value), size + (Math.Abs(factor) * term.Size), error + (factor == 0 ? 0 : Math.Abs(factor) * term.Error));
            (count, kind, note) = (count + 1, term.ErrorKind == ErrorKind.Bound ? kind : term.ErrorKind, note ?? term.Note);
        }

        double rounding = double.IsFinite(size) ? Rounding * (count + 1) * size : 0;
        return new Estimate(value, error + rounding) { Magnitude = size > Math.Abs(value) ? size : 0, ErrorKind = kind, Note = note };
    }

    public static Estimate Product(Estimate x, Estimate y)
    {
        double value = x.Value * y.Value, size = x.Size * y.Size;
        double error = (Math.Abs(x.Value) * y.Error) + (x.Error * (Math.Abs(y.Value) + y.Error)) + (Rounding * Math.Abs(value));
        return new Estimate(value, double.IsNaN(error) ? double.PositiveInfinity : error)
        {
            Magnitude = size > Math.Abs(value) ? size : 0,
            ErrorKind = x.ErrorKind == ErrorKind.Bound ? y.ErrorKind : x.ErrorKind,
        };
    }

    /// <param name="means">One for each of the <see cref="Terms"/>.</param>
    public Estimate Evaluate(IReadOnlyList<Estimate> means)
    {
        Estimate mean = rule!(means);
        return mean with { Error = double.IsNaN(mean.Error) ? double.PositiveInfinity : mean.Error, ErrorKind = Estimate.Weakest(means) };
    }

    private Rule? RuleOf(Expr expr, IPartViews views, bool keepsComplements, Work work)
    {
        Components components = views.Components;
        if (expr is Constant constant)
        {
            return double.IsFinite(constant.Value) ? _ => Estimate.Bounded(constant.Value) : null;
        }

        if (components.OwnerOf(expr) is >= 0 and int part)
        {
            int number = NumberOf(part, views.Local(part, expr));
            return means => means[number];
        }

        if (components.Addends(expr, keepsComplements) is var addends && !ReferenceEquals(addends[0].Term, expr))
        {
            return RulesOf(addends.Select(addend => addend.Term)) is { } rules ? means => Sum(addends.Zip(rules, (addend, own) => (addend.Factor, own(means)))) : null;
        }

        if (components.Factors(expr) is [_, _, ..] factors)
        {
            return RulesOf(factors) is { } rules ? means => rules.Select(own => own(means)).Aggregate(Product) : null;
        }

        return DiagramBuilder.Build(expr, views, work) is { } diagram ? RuleOf(diagram, value => value) : null;

        Rule[]? RulesOf(IEnumerable<Expr> operands)
        {
            Rule[] found = [.. operands.Select(operand => RuleOf(operand, views, keepsComplements, work)).TakeWhile(own => own is not null)!];
            return found.Length == operands.Count() ? found : null;
        }
    }

    private Rule RuleOf(OutcomeDiagram diagram, Func<double, double> function)
    {
        diagrams.Add(diagram);

        // A part with one outcome need not be solved.
        int[][] numbered = [.. diagram.Parts.Zip(diagram.Outcomes, (part, own) => own.Indicators.Length == 1 ? [] : Array.ConvertAll(own.Indicators, indicator => NumberOf(part, indicator)))];
        return means => diagram.Mean((part, outcome) => numbered[part].Length == 0 ? Estimate.Bounded(1) : means[numbered[part][outcome]], function);
    }

    private int NumberOf(int part, Expr value)
    {
        if (numbers.TryAdd((part, value), terms.Count))
        {
            terms.Add((part, value));
        }

        return numbers[(part, value)];
    }
}
