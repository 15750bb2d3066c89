using SpnToolkit.Nets;

namespace SpnToolkit.Language.Parsing;

/// <summary>An expression as it was written, its names not yet resolved.</summary>
internal abstract record Syntax(TextSpan Span)
{
    public virtual IEnumerable<Syntax> Children => [];
}

internal sealed record NumberSyntax(TextSpan Span, double Value) : Syntax(Span);

internal sealed record TextSyntax(TextSpan Span, string Value) : Syntax(Span);

/// <summary><c>x</c> or <c>x[i][j]</c>, or a member such as <c>rack[0].x[i]</c>.</summary>
internal sealed record NameSyntax(TextSpan Span, string Name, Syntax[] Indices) : Syntax(Span)
{
    /// <summary>What stands before the last dot; null if there is none.</summary>
    public NameSyntax? Owner { get; init; }

    /// <summary>The place of <see cref="Name"/> alone.</summary>
    public TextSpan Word { get; init; } = Span;

    /// <summary>The name before the first dot.</summary>
    public NameSyntax Root => Owner?.Root ?? this;

    public override IEnumerable<Syntax> Children => Owner is null ? Indices : [Owner, .. Indices];
}

/// <summary><c>#p</c>.</summary>
internal sealed record CountSyntax(TextSpan Span, NameSyntax Place) : Syntax(Span)
{
    public override IEnumerable<Syntax> Children => Place.Children;
}

/// <summary><c>all p</c>, which has a meaning only in a sum of arcs.</summary>
internal sealed record AllSyntax(TextSpan Span, Syntax Operand) : Syntax(Span)
{
    public override IEnumerable<Syntax> Children => [Operand];
}

internal sealed record ListSyntax(TextSpan Span, Syntax[] Items) : Syntax(Span)
{
    public override IEnumerable<Syntax> Children => Items;

    /// <summary>The first 5 in <c>0,5, 0,5</c>, where the spacing shows that the commas are of two kinds; else null.</summary>
    public static TextSpan? SplitNumber(Syntax[] items) =>
        items.Skip(1).Any(item => item.Span.File.Text[item.Span.Start - 1] == ' ') ? Array.Find(items, item => item.Span.FollowsDecimalComma)?.Span : null;
}

internal sealed record UnarySyntax(TextSpan Span, UnaryOperator Operator, Syntax Operand) : Syntax(Span)
{
    public override IEnumerable<Syntax> Children => [Operand];
}

/// <summary>Two or more operands with operators of one level between them, grouped to the left.</summary>
internal sealed record ChainSyntax(TextSpan Span, Syntax[] Operands, BinaryOperator[] Operators) : Syntax(Span)
{
    public override IEnumerable<Syntax> Children => Operands;
}

/// <summary>A function or a timing with its arguments.</summary>
internal sealed record CallSyntax(TextSpan Span, NameSyntax Callee, ArgumentSyntax[] Arguments) : Syntax(Span)
{
    public string Name => Callee.Name;

    public override IEnumerable<Syntax> Children => Arguments.Select(argument => argument.Value);

    /// <summary>The argument with this label; null if it is not given.</summary>
    public Syntax? Named(string label) => Array.Find(Arguments, argument => argument.Label?.Name == label)?.Value;

    /// <summary>Ends a message about the arguments, if a decimal comma may have split one.</summary>
    public string DecimalCommaHint =>
        Children.Select(value => value is ListSyntax list ? ListSyntax.SplitNumber(list.Items) : value.Span)
            .FirstOrDefault(span => span?.FollowsDecimalComma == true)
            is { } split ? $"; {split.DecimalCommaAdvice}" : "";
}

internal sealed record ArgumentSyntax(NameSyntax? Label, Syntax Value);

/// <summary><c>t => body</c>.</summary>
internal sealed record FunctionSyntax(TextSpan Span, NameSyntax Declared, Syntax Body) : Syntax(Span)
{
    public string Variable => Declared.Name;

    public override IEnumerable<Syntax> Children => [Body];
}

/// <summary>A variable with what it runs over.</summary>
internal abstract record DomainSyntax(TextSpan Span, NameSyntax Declared) : Syntax(Span)
{
    public string Variable => Declared.Name;
}

/// <summary><c>i in from..to</c>.</summary>
internal sealed record RangeSyntax(TextSpan Span, NameSyntax Declared, Syntax From, Syntax To) : DomainSyntax(Span, Declared)
{
    public override IEnumerable<Syntax> Children => [From, To];
}

/// <summary><c>s in web</c>.</summary>
internal sealed record PartsSyntax(TextSpan Span, NameSyntax Declared, NameSyntax Parts) : DomainSyntax(Span, Declared)
{
    public override IEnumerable<Syntax> Children => [Parts];
}
