using SpnToolkit.Formats.Reading;

namespace SpnToolkit.Formats.Prism;

/// <summary>A closed interval. An end that cannot be computed is infinite.</summary>
internal readonly record struct Bounds(double Low, double High)
{
    public static Bounds Unknown => new(double.NegativeInfinity, double.PositiveInfinity);

    public static Bounds Hull(params double[] values) => Array.Exists(values, double.IsNaN) ? Unknown : new(values.Min(), values.Max());

    public Bounds Plus(Bounds other) => Hull(Low + other.Low, High + other.High);

    public Bounds Minus(Bounds other) => Hull(Low - other.High, High - other.Low);
}

/// <summary>
/// The values that the variables can have where some conditions hold, by interval arithmetic with forward and backward propagation
/// (Benhamou, Goualard, Granvilliers and Puget, 1999). It proves that an update stays in its range, so that plain arcs can stand for it.
/// </summary>
internal sealed class GuardedRanges
{
    // Formulas nest, so the work for one command is limited; what is not done by then stays unknown.
    private const int MostSteps = 2000;

    // Makes an inequality strict once it is rounded to a whole number.
    private const double Strict = 1e-7;

    private readonly PrismSymbols symbols;
    private Dictionary<string, Bounds>? known = [];
    private int steps;

    public GuardedRanges(PrismSymbols symbols, IEnumerable<Formula> conditions)
    {
        this.symbols = symbols;
        foreach (Formula condition in conditions)
        {
            Assume(condition, holds: true);
        }
    }

    /// <summary>Whether a value surely lies in a range wherever the conditions hold.</summary>
    public bool IsWithin(Formula value, Bounds range)
    {
        steps = 0;
        return known is null || (Of(value) is var bounds && bounds.Low >= range.Low && bounds.High <= range.High);
    }

    private static string Negated(string comparison) => comparison switch { "<" => ">=", "<=" => ">", ">" => "<=", ">=" => "<", "==" => "!=", _ => "==" };

    private Bounds Of(Formula formula)
    {
        if (++steps > MostSteps || known is null)
        {
            return Bounds.Unknown;
        }

        if (formula.Kind == FormulaKind.Name)
        {
            return symbols.VariableOf(formula) is { } variable ? known.GetValueOrDefault(formula.Text, variable.Range)
                : symbols.FormulaOf(formula.Text) is { } body ? Of(body)
                : Bounds.Hull(symbols.ValueOf(formula));
        }

        if (formula is { Text: "if", Operands: [var condition, var then, var otherwise] })
        {
            double[] ends = [.. Ends(condition, true, then), .. Ends(condition, false, otherwise)];
            return ends.Length == 0 ? Bounds.Unknown : Bounds.Hull(ends);
        }

        Bounds[] operands = Array.ConvertAll(formula.Operands, Of);
        return (formula.Text, operands) switch
        {
            _ when formula.Kind == FormulaKind.Number => Bounds.Hull(formula.Number),
            ("+", [var a, var b]) => a.Plus(b),
            ("-", [var a, var b]) => a.Minus(b),
            ("-", [var a]) => Bounds.Hull(-a.High, -a.Low),
            ("*", [var a, var b]) => Bounds.Hull(a.Low * b.Low, a.Low * b.High, a.High * b.Low, a.High * b.High),
            ("/", [var a, { Low: > 0 } b]) => Bounds.Hull(a.Low / b.Low, a.Low / b.High, a.High / b.Low, a.High / b.High),
            ("min", [_, ..]) => new Bounds(operands.Min(a => a.Low), operands.Min(a => a.High)),
            ("max", [_, ..]) => new Bounds(operands.Max(a => a.Low), operands.Max(a => a.High)),
            ("floor", [var a]) => new Bounds(Math.Floor(a.Low), Math.Floor(a.High)),
            ("ceil", [var a]) => new Bounds(Math.Ceiling(a.Low), Math.Ceiling(a.High)),
            ("round", [var a]) => new Bounds(Math.Floor(a.Low + 0.5), Math.Floor(a.High + 0.5)),
            ("mod", [_, { Low: > 0 } b]) => new Bounds(0, b.High - 1),
            ("!" or "&&" or "||" or "->" or "<->" or "==" or "!=" or "<" or "<=" or ">" or ">=", _) => new Bounds(0, 1),
            _ => Bounds.Unknown,
        };
    }

    private double[] Ends(Formula condition, bool holds, Formula value)
    {
        Dictionary<string, Bounds>? before = known;
        known = Supposing(condition, holds);
        double[] ends = known is not null && Of(value) is var bounds ? [bounds.Low, bounds.High] : [];
        known = before;
        return ends;
    }

    // What would be known with one more condition; null if it cannot hold.
    private Dictionary<string, Bounds>? Supposing(Formula condition, bool holds)
    {
        Dictionary<string, Bounds>? before = known, after;
        known = known is null ? null : new(known);
        Assume(condition, holds);
        (after, known) = (known, before);
        return after;
    }

    private void Assume(Formula condition, bool holds)
    {
        if (++steps > MostSteps || known is null)
        {
            return;
        }

        switch (condition.Text, condition.Operands)
        {
            case (_, []) when symbols.FormulaOf(condition.Text) is { } body:
                Assume(body, holds);
                break;
            case (_, []):
                Narrow(condition, Bounds.Hull(holds ? 1 : 0));
                break;
            case ("!", [var operand]):
                Assume(operand, !holds);
                break;
            case ("&&" or "||", [var a, var b]) when holds == (condition.Text == "&&"):
                Assume(a, holds);
                Assume(b, holds);
                break;
            case ("&&" or "||", [var a, var b]):
                (Dictionary<string, Bounds>? first, Dictionary<string, Bounds>? second) = (Supposing(a, holds), Supposing(b, holds));
                known = first is null || second is null ? first ?? second : first.Where(item => second.ContainsKey(item.Key))
                    .ToDictionary(item => item.Key, item => Bounds.Hull(item.Value.Low, item.Value.High, second[item.Key].Low, second[item.Key].High));
                break;
            case ("<" or "<=" or ">" or ">=" or "==" or "!=", [var a, var b]):
                string comparison = holds ? condition.Text : Negated(condition.Text);
                Compare(a, comparison, b);
                Compare(b, comparison[0] == '<' ? comparison.Replace('<', '>') : comparison.Replace('>', '<'), a);
                break;
        }
    }

    private void Compare(Formula left, string comparison, Formula right)
    {
        (Bounds own, Bounds other) = (Of(left), Of(right));
        Narrow(left, comparison switch
        {
            "==" => other,
            "!=" when other.Low == other.High => new Bounds(own.Low + (own.Low == other.Low ? Strict : 0), own.High - (own.High == other.Low ? Strict : 0)),
            "<" or "<=" => own with { High = other.High - (comparison == "<" ? Strict : 0) },
            ">" or ">=" => own with { Low = other.Low + (comparison == ">" ? Strict : 0) },
            _ => own,
        });
    }

    private void Narrow(Formula value, Bounds allowed)
    {
        if (known is not null && symbols.VariableOf(value) is not null && Of(value) is var own)
        {
            known[value.Text] = new Bounds(Math.Max(own.Low, Math.Ceiling(allowed.Low)), Math.Min(own.High, Math.Floor(allowed.High)));
            known = known[value.Text].Low > known[value.Text].High ? null : known;
        }
        else if (steps <= MostSteps && value is { Text: "+" or "-", Operands: [var a, var b] })
        {
            Narrow(a, value.Text == "+" ? allowed.Minus(Of(b)) : allowed.Plus(Of(b)));
            Narrow(b, value.Text == "+" ? allowed.Minus(Of(a)) : Of(a).Minus(allowed));
        }
    }
}
