using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;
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
    private const int HighestPower = 20;
    private const int MostTerms = 200;

    // The coefficients of a density are usually typed with a few digits.
    private const double RoundingOfArea = 1e-6;

    private readonly Expr time = Algebra.Symbol(variable);

    public void Time(DraftTransition transition, XmlValue text)
    {
        if (text.Text.StartsWith("FN:", StringComparison.Ordinal))
        {
            throw text.Error("a verbatim function (FN:) cannot be represented");
        }

        Formula density = FormulaParser.Parse(text);
        (string timing, Expr[] arguments) = (density.Kind == FormulaKind.Call ? density.Text : "", density.Operands) switch
        {
            ("I", [var delay]) => ("det", new[] { Value(delay) }),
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
        or { Kind: FormulaKind.Call, Text: "I" or "R" or "Uniform" or "Triangular" or "Erlang" or "TruncatedExp" or "Pareto" });

    private static Expr Bound(BinaryOperator op, Expr? a, Expr b) => a is null ? b : new Binary(op, a, b);

    private static double Factorial(int n) => n <= 1 ? 1 : n * Factorial(n - 1);

    // A primitive of x^k e^(a x), by parts.
    private static Expr Primitive(Term term, Expr x) => term.Growth == Expr.Zero
        ? x.Power(term.Power + 1).Over(new Constant(term.Power + 1))
        : term.Growth.Times(x).Exp().Times(Enumerable.Range(0, term.Power + 1).Aggregate(Expr.Zero, (sum, j) => sum.Plus(
            new Constant((j % 2 == 0 ? 1 : -1) * Factorial(term.Power) / Factorial(term.Power - j)).Times(x.Power(term.Power - j)).Over(term.Growth.Power(j + 1)))));

    private static Expr Area(Term term) => term.Impulse is not null ? term.Factor
        : term.High is null && term.Growth.Fold() is Constant { Value: >= 0 } ? new Constant(double.PositiveInfinity)
        : term.Factor.Times((term.High is null ? Expr.Zero : Primitive(term, term.High)).Minus(Primitive(term, term.Low ?? Expr.Zero)));

    private Expr Value(Formula formula) => formulas.Translate(formula, isWhole: false);

    private Expr Distribution(Formula density)
    {
        if (density is { Kind: FormulaKind.Call, Text: "TruncatedExp", Operands: [var rate, var limit] })
        {
            return new Conditional(Algebra.Infix(time, "<", Value(limit)), Expr.One.Minus(Value(rate).Negated().Times(time).Exp()), Expr.One);
        }

        List<Term> terms = IsOfTime(density) ? Terms(density)
            : throw density.Error($"the delay of a general transition is a density, such as I[{density.Span.Text}] for a fixed time");
        Expr integral = terms.Aggregate(Expr.Zero, (sum, term) => sum.Plus(Integral(term)));
        Expr area = terms.Aggregate(Expr.Zero, (sum, term) => sum.Plus(Area(term)));
        if (area.Replace(node => node is Variable name && known.TryGetValue(name.Name, out double value) ? new Constant(value) : null).Fold()
            is Constant { Value: var size } && !(Math.Abs(size - 1) <= RoundingOfArea))
        {
            string advice = density is { Kind: FormulaKind.Call, Text: "R" } ? "; a uniform delay is Uniform[from, to]" : "";
            throw density.Error($"this is no density: the area under it is {Numbers.Short(size, 8)}, not 1{advice}");
        }

        // An area that depends on parameters is not scaled away, so that cdf checks it for each of their values.
        return area.Fold() is Constant whole && Math.Abs(whole.Value - 1) > 1e-15 ? integral.Over(whole) : integral;
    }

    private Expr Integral(Term term)
    {
        if (term.Impulse is not null)
        {
            return new Conditional(Algebra.Infix(time, ">=", term.Impulse), term.Factor, Expr.Zero);
        }

        Expr end = Bound(BinaryOperator.Max, term.Low, Bound(BinaryOperator.Min, term.High, time));
        return term.Factor.Times(Primitive(term, end).Minus(Primitive(term, term.Low ?? Expr.Zero)));
    }

    private List<Term> Terms(Formula formula)
    {
        List<Term> terms = (formula.Kind is FormulaKind.Operator or FormulaKind.Call ? formula.Text : "", formula.Operands) switch
        {
            _ when !IsOfTime(formula) => [new Term(Value(formula))],
            ("", []) => [new Term(Expr.One) { Power = 1 }],
            ("-", [var a]) => Scaled(Terms(a), new Constant(-1)),
            ("+", [var a, var b]) => [.. Terms(a), .. Terms(b)],
            ("-", [var a, var b]) => [.. Terms(a), .. Scaled(Terms(b), new Constant(-1))],
            ("*", [var a, var b]) => Product(formula, Terms(a), Terms(b)),
            ("/" or "Fract", [var a, var b]) when !IsOfTime(b) => Scaled(Terms(a), Expr.One.Over(Value(b))),
            ("Pow", [var a, var k]) => Raised(formula, Terms(a), Exponent(k)),
            ("Exp", [var a]) => [Exponential(formula, Terms(a))],
            ("I", [var at]) => [new Term(Expr.One) { Impulse = Value(at) }],
            ("R", [var low, var high]) => [new Term(Expr.One) { Low = Value(low), High = Value(high) }],
            ("Uniform", [var low, var high]) => [new Term(Expr.One.Over(Value(high).Minus(Value(low)))) { Low = Value(low), High = Value(high) }],
            ("Triangular", [var low, var high]) => Triangle(Value(low), Value(high)),
            ("Erlang", [var rate, var stages]) when Exponent(stages) is > 0 and var k =>
                [new Term(Value(rate).Power(k).Over(new Constant(Factorial(k - 1)))) { Power = k - 1, Growth = Value(rate).Negated() }],
            ("TruncatedExp", [var rate, var limit]) =>
            [
                new Term(Value(rate)) { Growth = Value(rate).Negated(), High = Value(limit) },
                new Term(Value(rate).Negated().Times(Value(limit)).Exp()) { Impulse = Value(limit) },
            ],
            _ => throw Unknown(formula),
        };
        return terms.Count > MostTerms || terms.Exists(term => term.Power > HighestPower) ? throw TooLarge(formula) : terms;
    }

    private static ModelException Unknown(Formula formula) => formula.Error(
        $"'{formula.Span.Text}' cannot be represented in a density, which must be a sum of named densities and of terms c*Pow[x,k]*Exp[a*x]*R[from,to]");

    private static ModelException TooLarge(Formula formula) =>
        formula.Error($"this density is too large: the limits are {Numbers.Count(MostTerms)} terms and the power {Numbers.Count(HighestPower)}");

    private static int Exponent(Formula formula) => formula is { Kind: FormulaKind.Number, Number: <= HighestPower and var k } && double.IsInteger(k) ? (int)k
        : throw formula.Error($"within a sum or product of densities, this must be a plain whole number up to {Numbers.Count(HighestPower)}");

    private static List<Term> Scaled(List<Term> terms, Expr factor) => terms.ConvertAll(term => term with { Factor = factor.Times(term.Factor) });

    private static List<Term> Triangle(Expr low, Expr high)
    {
        Expr middle = low.Plus(high).Over(new Constant(2)), slope = new Constant(4).Over(high.Minus(low).Power(2));
        Term rising = new(slope) { Low = low, High = middle }, falling = new(slope.Negated()) { Low = middle, High = high };
        return [rising with { Power = 1 }, rising with { Factor = slope.Times(low).Negated() }, falling with { Power = 1 }, falling with { Factor = slope.Times(high) }];
    }

    private static Term Exponential(Formula formula, List<Term> exponent)
    {
        return exponent.TrueForAll(term => term.Power <= 1 && term == new Term(term.Factor) { Power = term.Power })
            ? new Term(Coefficient(0).Exp()) { Growth = Coefficient(1) }
            : throw Unknown(formula);

        Expr Coefficient(int power) => exponent.Where(term => term.Power == power).Aggregate(Expr.Zero, (sum, term) => sum.Plus(term.Factor));
    }

    private static List<Term> Raised(Formula formula, List<Term> terms, int power) =>
        Enumerable.Range(0, power).Aggregate((List<Term>)[new Term(Expr.One)], (product, _) => Product(formula, product, terms));

    private static List<Term> Product(Formula formula, List<Term> left, List<Term> right)
    {
        return left.Count * right.Count > MostTerms ? throw TooLarge(formula) : [.. left.SelectMany(a => right.Select(b => Multiply(a, b)))];

        Term Multiply(Term a, Term b)
        {
            Expr factor = a.Factor.Times(b.Factor);
            Expr? low = b.Low is null ? a.Low : Bound(BinaryOperator.Max, a.Low, b.Low), high = b.High is null ? a.High : Bound(BinaryOperator.Min, a.High, b.High);
            Term product = a == new Term(a.Factor) ? b with { Factor = factor }
                : b == new Term(b.Factor) ? a with { Factor = factor }
                : (a.Impulse ?? b.Impulse) is not null ? throw Unknown(formula)
                : new Term(factor) { Power = a.Power + b.Power, Growth = a.Growth.Plus(b.Growth), Low = low, High = high };

            // Two intervals that do not meet leave nothing.
            product = a.High is not null && b.High is not null && low is not null ? product with { High = Bound(BinaryOperator.Max, low, high!) } : product;
            return new[] { factor, product.Growth, product.High ?? Expr.Zero }.Any(part => part.Nodes().Skip(MostTerms).Any()) ? throw TooLarge(formula) : product;
        }
    }

    /// <summary>Factor x^Power e^(Growth x) between Low and High, or a mass of Factor at the time Impulse.</summary>
    private sealed record Term(Expr Factor)
    {
        public int Power { get; init; }

        public Expr Growth { get; init; } = Expr.Zero;

        public Expr? Low { get; init; }

        public Expr? High { get; init; }

        public Expr? Impulse { get; init; }
    }
}
