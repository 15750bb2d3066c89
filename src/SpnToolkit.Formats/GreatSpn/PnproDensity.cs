using SpnToolkit.Formats.Reading;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.GreatSpn;

/// <summary>
/// Turns the density of a general transition into a timing: a named one where there is one, else <c>cdf</c> with the integral in closed form.
/// GreatSPN allows sums of named densities, impulses and terms c x^k e^(a x) on an interval; the meanings are those of its alphaFactory.
/// </summary>
/// <param name="formulas">Translates the arguments.</param>
/// <param name="variable">A free name for the time.</param>
/// <param name="known">The constants that are plain numbers and are not replaced.</param>
internal sealed class PnproDensity(PnproFormulas formulas, string variable, IReadOnlyDictionary<string, double> known)
{
    // The coefficients of a density are usually typed with a few digits.
    private const double RoundingOfArea = 1e-6;

    private readonly Expr time = Algebra.Symbol(variable);

    public void Time(DraftTransition transition, Excerpt text)
    {
        if (text.Text.StartsWith("FN:", StringComparison.Ordinal))
        {
            throw text.Error("a verbatim function (FN:) cannot be represented");
        }

        Formula density = formulas.Read(text);
        (string timing, Expr[] arguments) = (density.Kind == FormulaKind.Call ? density.Text : "", density.Operands) switch
        {
            ("I" or "DiracDelta", [var delay]) => ("det", new[] { Value(delay) }),
            ("Uniform", [var low, var high]) => ("uniform", [Value(low), Value(high)]),
            ("Triangular", [var low, var high]) => ("triangular", [Value(low), Value(low).Plus(Value(high)).Over(new Constant(2)), Value(high)]),
            ("Erlang", [var rate, var stages]) => ("erlang", [Value(stages), Value(rate)]),
            ("Pareto", [var scale, var shape]) => ("pareto", [Value(shape), Value(scale)]),
            _ => ("cdf", [Algebra.Symbol($"{variable} => {Piece.Write(Distribution(density))}")]),
        };
        transition.Time(timing, arguments.Select(argument => ((string?)null, (Piece?)Piece.Of(argument, text))));
        transition.Timing[0] = new Piece(timing, text);
    }

    private static bool IsOfTime(Formula formula) => formula.Any(part => part is { Kind: FormulaKind.Name, Text: "x" }
        or { Kind: FormulaKind.Call, Text: "I" or "DiracDelta" or "R" or "Rect" or "Uniform" or "Triangular" or "Erlang" or "TruncatedExp" or "Pareto" });

    private Expr Value(Formula formula) => formulas.Translate(formula, isWhole: false);

    private Expr Distribution(Formula density)
    {
        if (density is { Kind: FormulaKind.Call, Text: "TruncatedExp", Operands: [var rate, var limit] })
        {
            return new Conditional(Algebra.Infix(time, "<", Value(limit)), Expr.One.Minus(Value(rate).Negated().Times(time).Exp()), Expr.One);
        }

        List<DensityTerm> terms = IsOfTime(density) ? new Expolynomial(IsOfTime, Value, Named).Terms(density)
            : throw density.Error($"the delay of a general transition is a density, such as I[{density.Span.Text}] for a fixed time");
        Expr integral = terms.Aggregate(Expr.Zero, (sum, term) => sum.Plus(term.Integral(time)));
        Expr area = terms.Aggregate(Expr.Zero, (sum, term) => sum.Plus(term.Area));
        if (area.Replace(node => node is Variable name && known.TryGetValue(name.Name, out double value) ? new Constant(value) : null).Fold()
            is Constant { Value: var size } && !(Math.Abs(size - 1) <= RoundingOfArea))
        {
            string advice = density is { Kind: FormulaKind.Call, Text: "R" } ? "; a uniform delay is Uniform[from, to]" : "";
            throw density.Error($"this is no density: the area under it is {Numbers.Short(size, 8)}, not 1{advice}");
        }

        // An area that depends on parameters is not scaled away, so that cdf checks it for each of their values.
        return area.Fold() is Constant whole && Math.Abs(whole.Value - 1) > 1e-15 ? integral.Over(whole) : integral;
    }

    // The named densities, which may stand in a sum or a product.
    private List<DensityTerm>? Named(Formula formula) => (formula.Kind == FormulaKind.Call ? formula.Text : "", formula.Operands) switch
    {
        ("I" or "DiracDelta", [var at]) => [new(Expr.One) { Impulse = Value(at) }],
        ("R" or "Rect", [var low, var high]) => [new(Expr.One) { Low = Value(low), High = Value(high) }],
        ("Uniform", [var low, var high]) => [new(Expr.One.Over(Value(high).Minus(Value(low)))) { Low = Value(low), High = Value(high) }],
        ("Triangular", [var low, var high]) => Triangle(Value(low), Value(high)),
        ("Erlang", [var rate, var stages]) when Expolynomial.Exponent(stages) is > 0 and var k =>
            [new(Value(rate).Power(k).Over(new Constant(DensityTerm.Factorial(k - 1)))) { Power = k - 1, Growth = Value(rate).Negated() }],
        ("TruncatedExp", [var rate, var limit]) =>
        [
            new(Value(rate)) { Growth = Value(rate).Negated(), High = Value(limit) },
            new(Value(rate).Negated().Times(Value(limit)).Exp()) { Impulse = Value(limit) },
        ],
        _ => null,
    };

    private static List<DensityTerm> Triangle(Expr low, Expr high)
    {
        Expr middle = low.Plus(high).Over(new Constant(2)), slope = new Constant(4).Over(high.Minus(low).Power(2));
        DensityTerm rising = new(slope) { Low = low, High = middle }, falling = new(slope.Negated()) { Low = middle, High = high };
        return [rising with { Power = 1 }, rising with { Factor = slope.Times(low).Negated() }, falling with { Power = 1 }, falling with { Factor = slope.Times(high) }];
    }
}
