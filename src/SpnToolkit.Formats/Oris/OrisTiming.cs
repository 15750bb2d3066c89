using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Oris;

/// <summary>Gives a transition of ORIS its timing. ORIS has no parameters, so each delay, and each rate or its factor, becomes one, which can be set and swept.</summary>
internal sealed class OrisTiming(NetDraft draft, NameTable names, OrisFormulas formulas)
{
    public const string Stochastic = "transition.stochastic";

    // The coefficients of a density are usually typed with a few digits.
    private const double RoundingOfArea = 1e-6;

    private static readonly string[] KnownAttributes =
        "id property-data-type satellite-x satellite-y priority weight value lambda k eft lft efts lfts expressions normalizationFactor".Split(' ');

    private string? time;

    public static Element? PropertyOf(Element transition) => OrisNodes.Properties(transition).FirstOrDefault(property => property["id"]?.Text == Stochastic);

    /// <summary>Whether a transition with this timing has a clock.</summary>
    public static bool HasClock(DraftTransition transition) => transition.Timing[0].Text is not ("exp" or "immediate");

    public double PriorityOf(Element property) => property["priority"] is { } priority ? Number(priority) : 0;

    /// <param name="transition">The transition.</param>
    /// <param name="property">Its stochastic property.</param>
    /// <param name="hasPriorities">Whether the priorities in the net differ.</param>
    public void Time(DraftTransition transition, Element property, bool hasPriorities)
    {
        if (property.Attributes.Find(attribute => !KnownAttributes.Contains(attribute.Name)) is ({ } name, { } unknown))
        {
            throw unknown.Error($"'{name}' is unknown in a timing, and could change its meaning");
        }

        Excerpt type = property.Require("property-data-type");
        Piece? weight = property["weight"] is { Text: not "1" } given ? Piece.Of(formulas.Value(given), given) : null;
        Piece? priority = hasPriorities ? Piece.Of(new Constant(PriorityOf(property)), property["priority"] ?? type) : null;
        switch (type.Text.Split('.')[^1])
        {
            case "immediate":
            case "deterministic" when formulas.Value(property.Require("value")).Fold() == Expr.Zero:
                transition.Time("immediate", (null, weight), ("priority", priority));
                break;
            case "deterministic":
                transition.Time("det", (null, Parameter("value", "delay")), ("weight", weight), ("priority", priority));
                break;
            case "exponential":
                transition.Time("exp", (null, Parameter("lambda", "rate")));
                break;
            case "erlang":
                transition.Time("erlang", (null, Parameter("k", "stages")), (null, Parameter("lambda", "rate")));
                break;
            case "uniform" when Number(property.Require("eft")) == Number(property.Require("lft")):
                transition.Time("det", (null, Parameter("eft", "delay")), ("priority", priority));
                break;
            case "uniform":
                transition.Time("uniform", (null, Parameter("eft", "min")), (null, Parameter("lft", "max")));
                break;
            case "expolynomial":
                transition.Time("cdf", (null, Distribution(transition, property)));
                break;
            default:
                throw type.Error($"the timing {NetDraft.Quote(type.Text)} is unknown; ORIS has immediate, uniform, deterministic, exponential, erlang and expolynomial");
        }

        Piece Parameter(string attribute, string role)
        {
            Excerpt text = property.Require(attribute);
            Expr value = formulas.Value(text);
            return value.Fold() is Constant ? Piece.Of(Declare(value), text)
                : !type.Text.EndsWith("exponential", StringComparison.Ordinal) ? throw text.Error("only the rate of an exponential transition may read the marking")
                : value is Binary { Operator: BinaryOperator.Multiply, Left: Constant left } first ? Piece.Of(first with { Left = Declare(left) }, text)
                : value is Binary { Operator: BinaryOperator.Multiply, Right: Constant right } last ? Piece.Of(last with { Right = Declare(right) }, text)
                : Piece.Of(value, text);

            Expr Declare(Expr number)
            {
                draft.Parameters.Add(new Definition(new Piece(names.Claim($"{transition.Name.Text}_{role}", ""), text), Piece.Of(number, text)));
                return Algebra.Symbol(draft.Parameters[^1].Name.Text);
            }
        }
    }

    private static bool IsOfTime(Formula formula) => formula.Any(part => part is { Kind: FormulaKind.Name, Text: "x" });

    private static List<Excerpt> Pieces(Excerpt list) => list.Split(',', ';').FindAll(piece => piece.Text.Length > 0);

    private double Number(Excerpt text) => text.Text.TrimStart('+').ToUpperInvariant() is "INF" or "INFINITY" or "\u221E" ? double.PositiveInfinity
        : formulas.Value(text).Fold() is Constant { Value: not double.NaN } number ? number.Value
        : throw text.Error($"a number is needed here, not {NetDraft.Quote(text.Text)}");

    private Piece Distribution(DraftTransition transition, Element property)
    {
        Excerpt text = property.Require("expressions");
        (List<Excerpt> densities, List<Excerpt> starts, List<Excerpt> ends) = (Pieces(text), Pieces(property.Require("efts")), Pieces(property.Require("lfts")));
        if (densities.Count == 0 || densities.Count != starts.Count || densities.Count != ends.Count)
        {
            throw text.Error($"each piece of a density needs an expression, an eft and an lft, but there are {Numbers.Count(densities.Count)}, "
                + $"{Numbers.Count(starts.Count)} and {Numbers.Count(ends.Count)}");
        }

        List<DensityTerm> terms = [.. densities.Zip(starts, ends).SelectMany(piece => Terms(piece.First, piece.Second, piece.Third))];
        double area = terms.Sum(term => term.Area.Fold() is Constant part ? part.Value : throw text.Error("a density may not read the marking"));
        if (!(area > 0 && double.IsFinite(area)))
        {
            throw text.Error($"this is no density: the area under it is {Numbers.Short(area, 8)}");
        }

        double stated = area * (property["normalizationFactor"] is { } factor ? Number(factor) : 1);
        if (!(Math.Abs(stated - 1) <= RoundingOfArea))
        {
            draft.Warn(text, "these densities do not have the area 1, and were scaled to it", $"'{transition.Name.Text}' ({Numbers.Short(stated, 8)})");
        }

        time ??= names.Claim("t", "");
        Expr integral = Algebra.Join(BinaryOperator.Add, terms.Select(term => term.Integral(Algebra.Symbol(time))), Expr.Zero);
        return new Piece($"{time} => {Piece.Write(integral.Over(new Constant(area)))}", text);
    }

    private IEnumerable<DensityTerm> Terms(Excerpt density, Excerpt start, Excerpt end)
    {
        (double low, double high) = (Number(start), Number(end));
        return !(low >= 0 && low < high) ? throw start.Error("a piece of a density starts at 0 or later, and before its end")
            : new Expolynomial(IsOfTime, formula => formulas.Translate(formula).Fold(), _ => null).Terms(FormulaReader.Read(density, Dialect.Oris))
                .Where(term => term.Factor != Expr.Zero)
                .Select(term => term with { Low = low == 0 ? null : new Constant(low), High = double.IsFinite(high) ? new Constant(high) : null });
    }
}
