using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Formats.Reading;

internal enum FormulaKind
{
    Number,
    Name,

    /// <summary><c>#p</c>; in PIPE <c>#(p)</c>, or <c>#(p, colour)</c> with the colour as the operand.</summary>
    Count,
    Operator,
    Call,

    /// <summary>GreatSPN's <c>P{...}</c>, <c>E{...}</c> and <c>X{...}</c>, with the condition as a second operand.</summary>
    Index,

    /// <summary>GreatSPN's <c>&lt;x, y&gt;</c>.</summary>
    Tuple,

    /// <summary>GreatSPN's condition in square brackets, before or after a tuple.</summary>
    Predicate,

    /// <summary>PRISM's name in quotes.</summary>
    Label,

    /// <summary>PRISM's <c>P</c>, <c>S</c> and <c>R</c>, and the temporal operators inside them.</summary>
    Query,
}

/// <summary>An expression of another tool as it was written, but for its operators, which are spelt as in the .spn language.</summary>
internal record Formula(FormulaKind Kind, string Text, TextSpan Span, params Formula[] Operands)
{
    /// <summary>The operator between two operands that have no sign between them.</summary>
    public const string Beside = " ";

    // Whatever walks a formula recurses this deep.
    private const int Deepest = 500;

    public int Depth { get; } = Operands.Select(operand => operand.Depth + 1).DefaultIfEmpty().Max() is <= Deepest and var depth ? depth
        : throw new ModelException($"this expression is too long: the limit is {Numbers.Count(Deepest)} operators in a row", Span.Location);

    public double Number => double.Parse(Text, System.Globalization.CultureInfo.InvariantCulture);

    /// <summary>Its place, for what is made from it.</summary>
    public Excerpt Origin => new(Text, Span);

    public bool Any(Func<Formula, bool> test) => test(this) || Array.Exists(Operands, operand => operand.Any(test));

    /// <summary>Whether it is written the same, wherever it stands.</summary>
    public bool IsLike(Formula other) => Parts().Select(part => (part.Kind, part.Text, part.Operands.Length))
        .SequenceEqual(other.Parts().Select(part => (part.Kind, part.Text, part.Operands.Length)));

    /// <summary>The formula and all under it.</summary>
    public IEnumerable<Formula> Parts()
    {
        var pending = new Stack<Formula>([this]);
        while (pending.TryPop(out Formula? part))
        {
            yield return part;
            for (int i = part.Operands.Length - 1; i >= 0; i--)
            {
                pending.Push(part.Operands[i]);
            }
        }
    }

    /// <summary>The operands of a chain of one operator; itself if it is no such chain.</summary>
    public List<Formula> Split(string symbol)
    {
        List<Formula> parts = [];
        Add(this);
        return parts;

        void Add(Formula part)
        {
            if (part is { Kind: FormulaKind.Operator, Operands.Length: 2 } && part.Text == symbol)
            {
                Array.ForEach(part.Operands, Add);
            }
            else
            {
                parts.Add(part);
            }
        }
    }

    public ModelException Error(string message) => new(message, Span.Location);

    /// <summary>The fault of a part that a tool's language does not have.</summary>
    public ModelException Misplaced(string language) => Text == Beside ? Operands[1].Error($"expected an operator, but found {NetDraft.Quote(Operands[1].Span.Text)}")
        : Error($"{NetDraft.Quote(Kind is FormulaKind.Operator or FormulaKind.Call ? Text : Span.Text)} is not part of {language}");
}
