using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.GreatSpn;

/// <summary>A place, transition, constant or template of a GreatSPN net, under the name that it has here.</summary>
internal sealed record PnproNode(Element Element, Piece Name)
{
    public bool IsValue => Element.Name is "constant" or "template" && Element["domain"] is null;

    public bool IsInteger => (Element["consttype"] ?? Element["type"])?.Text == "INTEGER";
}

/// <summary>
/// Translates GreatSPN's expressions. They are typed: division rounds towards zero in counts and in comparisons of whole numbers,
/// and is real elsewhere, as in its solver DSPN-Tool.
/// </summary>
internal sealed class PnproFormulas(IReadOnlyDictionary<string, PnproNode> nodes, Dialect dialect)
{
    private const string Language = "GreatSPN's expressions";

    // A signed quotient repeats its operands, so nested ones grow exponentially.
    private const int LargestOperand = 5000;

    /// <summary>The colours of the net, once they are known.</summary>
    public PnproColours? Colours { get; set; }

    public Formula Read(Excerpt text) => FormulaReader.Read(text, dialect);

    public Piece? Real(Excerpt? text) => text is null ? null : Piece.Of(Translate(Read(text), isWhole: false), text);

    public Piece? Whole(Excerpt? text) => text is null ? null : Piece.Of(Translate(Read(text), isWhole: true), text);

    public PnproNode Find(Formula name, string noun, Func<PnproNode, bool> fits) =>
        nodes.TryGetValue(name.Text, out PnproNode? node) && fits(node) ? node
        : throw name.Error(node is null
            ? $"unknown {noun} {NetDraft.Quote(name.Text)}{Spelling.Hint(name.Text, nodes.Where(other => fits(other.Value)).Select(other => other.Key))}"
            : $"'{name.Text}' is a {node.Element.Name}, not a {noun}");

    public Expr Translate(Formula formula, bool isWhole) => Colours?.Translate(formula) ?? formula switch
    {
        { Kind: FormulaKind.Predicate, Operands: [var condition] } => Translate(condition, isWhole),
        { Text: Formula.Beside, Operands: [var left, { Kind: FormulaKind.Predicate } right] } => Translate(left, isWhole).Times(Translate(right, isWhole)),
        { Kind: FormulaKind.Number } => new Constant(formula.Number),
        { Kind: FormulaKind.Name, Text: "True" or "False" } => Algebra.Symbol(formula.Text == "True" ? "true" : "false"),
        { Kind: FormulaKind.Name } => Algebra.Symbol(Find(formula, "constant", node => node.IsValue).Name.Text),
        { Kind: FormulaKind.Count, Operands: [] } => Algebra.Symbol($"#{Find(formula, "place", node => node.Element.Name == "place").Name.Text}"),
        { Kind: FormulaKind.Operator, Text: "-" or "!", Operands: [var operand] } => Algebra.Operator(formula.Text, Translate(operand, isWhole))!,
        { Kind: FormulaKind.Operator, Text: "+" or "-" or "*" or "/" } => Arithmetic(formula, formula.Text, isWhole),
        { Kind: FormulaKind.Operator, Text: not "^", Operands: [_, _] } => Condition(formula),
        { Kind: FormulaKind.Call } => Call(formula, isWhole),
        _ => throw formula.Misplaced(Language),
    };

    private static Expr Repeatable(Formula formula, Expr value) =>
        value.Nodes().Skip(LargestOperand).Any() ? throw formula.Error("this expression is too large") : value;

    private Expr Arithmetic(Formula formula, string symbol, bool isWhole)
    {
        Expr value = Algebra.Infix(Translate(formula.Operands[0], isWhole), symbol, Translate(formula.Operands[1], isWhole));
        return symbol != "/" || !isWhole || !IsInteger(formula) ? value
            : MayBeNegative(formula) ? Repeatable(formula, value).Truncated()
            : new Unary(UnaryOperator.Floor, value);
    }

    private Expr Condition(Formula formula)
    {
        bool isWhole = Array.TrueForAll(formula.Operands, IsInteger);
        Expr left = Translate(formula.Operands[0], isWhole), right = Translate(formula.Operands[1], isWhole);
        return Algebra.Operator(formula.Text, left, right) ?? throw formula.Misplaced(Language);
    }

    private Expr Call(Formula call, bool isWhole)
    {
        return (call.Text, call.Operands.Length) switch
        {
            ("If", 3) => new Conditional(Argument(0), Argument(1), Argument(2)),
            ("Abs", 1) => new Unary(UnaryOperator.Abs, Argument(0)),
            ("Floor" or "Ceil" or "Round" or "Sqrt" or "Exp" or "Log", 1) =>
                new Unary(Enum.Parse<UnaryOperator>(call.Text), Translate(call.Operands[0], isWhole: false)),
            ("Min" or "Max", 2) => new Binary(Enum.Parse<BinaryOperator>(call.Text), Argument(0), Argument(1)),
            ("Pow", 2) => new Binary(BinaryOperator.Power, Argument(0), Argument(1)),
            ("Fract", 2) => Arithmetic(call, "/", isWhole),
            ("Mod", 2) when !MayBeNegative(call) => new Binary(BinaryOperator.Mod, Argument(0), Argument(1)),
            ("Mod", 2) => Repeatable(call, Argument(0)).Remainder(Repeatable(call, Argument(1))),
            ("Factorial", 1) => Choices(Argument(0), Argument(0), ordered: true),
            ("Binomial", 2) => Choices(Argument(0), Argument(1), ordered: false),
            _ => throw call.Error($"the function {NetDraft.Quote(call.Text)} with {Numbers.Count(call.Operands.Length)} argument(s) cannot be represented here"),
        };

        Expr Argument(int index) => Translate(call.Operands[index], isWhole);

        // The language has no product, so this sums logarithms; rounding makes it exact for all that GreatSPN's integers hold.
        Expr Choices(Expr n, Expr k, bool ordered)
        {
            string name = "i";
            while (nodes.Values.Any(node => node.Name.Text == name))
            {
                name += "_";
            }

            var index = new Variable(name);
            Expr factor = ordered ? index : Repeatable(call, n).Plus(Expr.One).Minus(index).Over(index);
            Expr product = new Unary(UnaryOperator.Round, new Sum(index, Expr.One, Repeatable(call, k), new Unary(UnaryOperator.Log, factor)).Exp());
            return ordered ? product : new Conditional(Algebra.Infix(k, ">", n), Expr.Zero, product);
        }
    }

    private bool IsInteger(Formula formula) => formula switch
    {
        { Kind: FormulaKind.Number } => formula.Text.All(char.IsAsciiDigit),
        { Kind: FormulaKind.Name } => nodes.GetValueOrDefault(formula.Text)?.IsInteger ?? false,
        { Kind: FormulaKind.Call, Text: "Floor" or "Ceil" or "Round" or "CN" or "Card" } => true,
        { Kind: FormulaKind.Call, Text: "Sqrt" or "Exp" or "Log" } => false,
        { Kind: FormulaKind.Call, Text: "If" } => formula.Operands.Skip(1).All(IsInteger),
        _ => Array.TrueForAll(formula.Operands, IsInteger),
    };

    // Counts and templates are taken to be sizes, which keeps the usual N/2 a plain floor.
    private bool MayBeNegative(Formula formula) => formula.Any(part => part.Text is "-" or "Log"
        || (part.Kind == FormulaKind.Name && nodes.GetValueOrDefault(part.Text)?.Element["value"] is { } value && !value.Text.All(c => c is '.' or (>= '0' and <= '9'))));
}
