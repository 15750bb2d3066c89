using SpnToolkit.Nets;

namespace SpnToolkit.Language.Parsing;

/// <summary>A statement as it was written; one that declares several names is split into one for each.</summary>
internal abstract record Statement;

internal enum DeclarationKind
{
    Parameter,
    Let,
    Place,
    Transition,
    Measure,
}

/// <summary>Declares a name. Only a place and a transition may lack the value.</summary>
internal record Declaration(DeclarationKind Kind, NameSyntax Target, Syntax? Value) : Statement
{
    public string Name => Target.Name;

    /// <summary>The kind, as messages name it.</summary>
    public string Noun => Kind == DeclarationKind.Let ? "named expression" : Kind.ToString().ToLowerInvariant();
}

internal sealed record TransitionDeclaration(NameSyntax Target, CallSyntax Timing, TermSyntax[] Inputs, TermSyntax[] Outputs, Clauses Clauses)
    : Declaration(DeclarationKind.Transition, Target, null);

/// <summary>The clauses of a transition; several guards are joined into one.</summary>
internal sealed record Clauses(Syntax? Guard, TermSyntax[] Inhibitors, MemoryPolicy Memory, TextSpan? MemorySpan, NameSyntax[] Resets);

/// <summary>A term of an arc list. The multiplicity is null for a bare place, and its count for <c>all p</c>.</summary>
internal sealed record TermSyntax(Syntax? Multiplicity, NameSyntax Place);

internal sealed record Loop(RangeSyntax Range, Statement[] Body) : Statement;

internal sealed record Include(TextSyntax Path) : Statement;
