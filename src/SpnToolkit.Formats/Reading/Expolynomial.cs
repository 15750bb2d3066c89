using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Reading;

/// <summary>Factor x^Power e^(Growth x) between Low and High, or a mass of Factor at the time Impulse.</summary>
internal sealed record DensityTerm(Expr Factor)
{
    public int Power { get; init; }

    public Expr Growth { get; init; } = Expr.Zero;

    public Expr? Low { get; init; }

    public Expr? High { get; init; }

    public Expr? Impulse { get; init; }

    public Expr Area => Impulse is not null ? Factor
        : High is null && Growth.Fold() is Constant { Value: >= 0 } ? new Constant(double.PositiveInfinity)
        : Factor.Times((High is null ? Expr.Zero : Primitive(High)).Minus(Primitive(Low ?? Expr.Zero)));

    public static double Factorial(int n) => n <= 1 ? 1 : n * Factorial(n - 1);

    public static Expr Bound(BinaryOperator op, Expr? a, Expr b) => a is null ? b : new Binary(op, a, b);

    /// <summary>The area up to a time.</summary>
    public Expr Integral(Expr time) => Impulse is not null ? new Conditional(Algebra.Infix(time, ">=", Impulse), Factor, Expr.Zero)
        : Factor.Times(Primitive(Bound(BinaryOperator.Max, Low, Bound(BinaryOperator.Min, High, time))).Minus(Primitive(Low ?? Expr.Zero)));

    // A primitive of x^k e^(a x), by parts.
    private Expr Primitive(Expr x) => Growth == Expr.Zero
        ? x.Power(Power + 1).Over(new Constant(Power + 1))
        : Growth.Times(x).Exp().Times(Enumerable.Range(0, Power + 1).Aggregate(Expr.Zero, (sum, j) => sum.Plus(
            new Constant((j % 2 == 0 ? 1 : -1) * Factorial(Power) / Factorial(Power - j)).Times(x.Power(Power - j)).Over(Growth.Power(j + 1)))));
}

/// <summary>Multiplies a density of GreatSPN or ORIS out into terms c x^k e^(a x), whose integrals have a closed form.</summary>
/// <param name="isOfTime">Whether a part depends on x.</param>
/// <param name="value">Translates a part that does not.</param>
/// <param name="named">The terms of a density that the tool has a name for; null for any other part.</param>
internal sealed class Expolynomial(Func<Formula, bool> isOfTime, Func<Formula, Expr> value, Func<Formula, List<DensityTerm>?> named)
{
    private const int HighestPower = 20;
    private const int MostTerms = 200;

    public static int Exponent(Formula formula) => formula is { Kind: FormulaKind.Number, Number: <= HighestPower and var k } && double.IsInteger(k) ? (int)k
        : throw formula.Error($"within a sum or product of densities, this must be a plain whole number up to {Numbers.Count(HighestPower)}");

    public List<DensityTerm> Terms(Formula formula)
    {
        List<DensityTerm> terms = (formula.Kind is FormulaKind.Operator or FormulaKind.Call ? formula.Text : "", formula.Operands) switch
        {
            _ when !isOfTime(formula) => [new(value(formula))],
            ("", []) => [new(Expr.One) { Power = 1 }],
            ("-", [var a]) => Scaled(Terms(a), new Constant(-1)),
            ("+", [var a, var b]) => [.. Terms(a), .. Terms(b)],
            ("-", [var a, var b]) => [.. Terms(a), .. Scaled(Terms(b), new Constant(-1))],
            ("*", [_, _]) or (Formula.Beside, [_, { Text: "x" }]) => Product(formula, Terms(formula.Operands[0]), Terms(formula.Operands[1])),
            ("/" or "Fract", [var a, var b]) when !isOfTime(b) => Scaled(Terms(a), Expr.One.Over(value(b))),
            ("Pow" or "^", [var a, var k]) => Raised(formula, Terms(a), Exponent(k)),
            ("Exp", [var a]) => [Exponential(formula, Terms(a))],
            _ => named(formula) ?? throw Unknown(formula),
        };
        return terms.Count > MostTerms || terms.Exists(term => term.Power > HighestPower) ? throw TooLarge(formula) : terms;
    }

    private static ModelException Unknown(Formula formula) => formula.Error(
        $"'{formula.Span.Text}' cannot be represented in a density, which must be a sum of named densities and of terms c * x^k * Exp[a * x] on an interval");

    private static ModelException TooLarge(Formula formula) =>
        formula.Error($"this density is too large: the limits are {Numbers.Count(MostTerms)} terms and the power {Numbers.Count(HighestPower)}");

    private static List<DensityTerm> Scaled(List<DensityTerm> terms, Expr factor) => terms.ConvertAll(term => term with { Factor = factor.Times(term.Factor) });

    private static DensityTerm Exponential(Formula formula, List<DensityTerm> exponent)
    {
        return exponent.TrueForAll(term => term.Power <= 1 && term == new DensityTerm(term.Factor) { Power = term.Power })
            ? new DensityTerm(Coefficient(0).Exp()) { Growth = Coefficient(1) }
            : throw Unknown(formula);

        Expr Coefficient(int power) => exponent.Where(term => term.Power == power).Aggregate(Expr.Zero, (sum, term) => sum.Plus(term.Factor));
    }

    private static List<DensityTerm> Raised(Formula formula, List<DensityTerm> terms, int power) =>
        Enumerable.Range(0, power).Aggregate((List<DensityTerm>)[new(Expr.One)], (product, _) => Product(formula, product, terms));

    private static List<DensityTerm> Product(Formula formula, List<DensityTerm> left, List<DensityTerm> right)
    {
        return left.Count * right.Count > MostTerms ? throw TooLarge(formula) : [.. left.SelectMany(a => right.Select(b => Multiply(a, b)))];

        DensityTerm Multiply(DensityTerm a, DensityTerm b)
        {
            Expr factor = a.Factor.Times(b.Factor);
            Expr? low = b.Low is null ? a.Low : DensityTerm.Bound(BinaryOperator.Max, a.Low, b.Low);
            Expr? high = b.High is null ? a.High : DensityTerm.Bound(BinaryOperator.Min, a.High, b.High);
            DensityTerm product = a == new DensityTerm(a.Factor) ? b with { Factor = factor }
                : b == new DensityTerm(b.Factor) ? a with { Factor = factor }
                : (a.Impulse ?? b.Impulse) is not null ? throw Unknown(formula)
                : new DensityTerm(factor) { Power = a.Power + b.Power, Growth = a.Growth.Plus(b.Growth), Low = low, High = high };

            // Two intervals that do not meet leave nothing.
            product = a.High is not null && b.High is not null && low is not null ? product with { High = DensityTerm.Bound(BinaryOperator.Max, low, high!) } : product;
            return new[] { factor, product.Growth, product.High ?? Expr.Zero }.Any(part => part.Nodes().Skip(MostTerms).Any()) ? throw TooLarge(formula) : product;
        }
    }
}
