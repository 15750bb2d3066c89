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
}

/// <summary>An expression of PIPE or GreatSPN as it was written.</summary>
internal sealed record Formula(FormulaKind Kind, string Text, TextSpan Span, params Formula[] Operands)
{
    public double Number => double.Parse(Text, System.Globalization.CultureInfo.InvariantCulture);

    public bool Any(Func<Formula, bool> test) => test(this) || Array.Exists(Operands, operand => operand.Any(test));

    public ModelException Error(string message) => new(message, Span.Location);
}
