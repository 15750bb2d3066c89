using SpnToolkit.Nets;

namespace SpnToolkit.Language.Parsing;

/// <summary>A statement as it was written; one that declares several names is split into one for each.</summary>
internal abstract record Statement
{
    /// <summary>The declarations among the statements and in their loops, but not those inside modules.</summary>
    public static IEnumerable<Declaration> Declarations(IEnumerable<Statement> statements) =>
        statements.SelectMany(statement => statement is Loop loop ? Declarations(loop.Body) : [(Declaration)statement]);
}

internal enum DeclarationKind
{
    Parameter,
    Let,
    Place,
    Transition,
    Measure,
    Part,
    Module,

    /// <summary>Of a module; its value is the default.</summary>
    Argument,

    /// <summary>Its name is empty.</summary>
    Requirement,
}

/// <summary>Declares a name. Only a place, a transition, a module and an argument may lack the value.</summary>
internal record Declaration(DeclarationKind Kind, NameSyntax Target, Syntax? Value) : Statement
{
    public string Name => Target.Name;

    /// <summary>The kind, as messages name it.</summary>
    public string Noun => Kind == DeclarationKind.Let ? "named expression" : Kind.ToString().ToLowerInvariant();

    /// <summary>The same with its article.</summary>
    public string ANoun => Kind == DeclarationKind.Argument ? "an argument" : $"a {Noun}";

    /// <summary>All its text, from the name on.</summary>
    public TextSpan Extent { get; init; } = Target.Span;

    /// <summary>Its comment, as one line.</summary>
    public string? Description { get; init; }

    /// <summary>The distribution after the value of a parameter.</summary>
    public CallSyntax? Uncertainty { get; init; }

    /// <summary>Every expression and name in it but its own name and the body of a module.</summary>
    public virtual IEnumerable<Syntax> Expressions => Target.Indices.Concat([Value, Uncertainty]).OfType<Syntax>();
}

internal sealed record ModuleDeclaration(NameSyntax Target, Declaration[] Arguments, Statement[] Body) : Declaration(DeclarationKind.Module, Target, null);

/// <summary>The indices are the sizes of an array, or inside a loop the indices of one part.</summary>
internal sealed record PartDeclaration(NameSyntax Target, CallSyntax Module) : Declaration(DeclarationKind.Part, Target, Module);

internal sealed record RequirementDeclaration(NameSyntax Target, Syntax Condition, string Text) : Declaration(DeclarationKind.Requirement, Target, Condition);

internal sealed record TransitionDeclaration(NameSyntax Target, CallSyntax Timing, TermSyntax[] Inputs, TermSyntax[] Outputs, Clauses Clauses)
    : Declaration(DeclarationKind.Transition, Target, null)
{
    public IEnumerable<TermSyntax> Terms => Inputs.Concat(Outputs).Concat(Clauses.Inhibitors);

    public override IEnumerable<Syntax> Expressions => Target.Indices.Concat([Timing, Clauses.Guard, .. Clauses.Resets])
        .Concat(Terms.SelectMany(term => (Syntax?[])[.. term.Sums, term.Multiplicity, term.Place])).OfType<Syntax>();
}

/// <summary>The clauses of a transition; several guards are joined into one.</summary>
internal sealed record Clauses(Syntax? Guard, TermSyntax[] Inhibitors, MemoryPolicy Memory, TextSpan? MemorySpan, NameSyntax[] Resets);

/// <summary>A term of an arc list. The multiplicity is null for a bare place, and its count for <c>all p</c>.</summary>
internal sealed record TermSyntax(Syntax? Multiplicity, NameSyntax Place)
{
    /// <summary>What the sums around it run over, the outermost first.</summary>
    public DomainSyntax[] Sums { get; init; } = [];
}

internal sealed record Loop(RangeSyntax Range, Statement[] Body) : Statement;

internal sealed record Include(TextSyntax Path) : Statement;
