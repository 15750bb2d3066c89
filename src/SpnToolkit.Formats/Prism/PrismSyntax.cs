using SpnToolkit.Formats.Reading;
using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Formats.Prism;

internal enum PrismKind
{
    Constant,
    Formula,
    Label,
}

/// <summary>A constant, a formula or a label. Only a constant may lack the value.</summary>
internal sealed record PrismDefinition(PrismKind Kind, Excerpt Name, Formula? Value, bool IsWhole = false);

/// <summary>A variable; a Boolean has the range 0 to 1, and an <c>int</c> none.</summary>
internal sealed record PrismVariable(Excerpt Name, Formula? Low, Formula? High, Formula? Initial);

/// <summary>One update of a command with its rate; null stands for 1.</summary>
internal sealed record PrismChoice(Formula? Rate, List<(Formula Variable, Formula Value)> Assignments);

/// <summary>A guarded command; the action is empty where it has none.</summary>
internal sealed record PrismCommand(string Action, Excerpt Origin, Formula Guard, List<PrismChoice> Choices);

/// <summary>A module, or the copy of one under other names.</summary>
internal sealed record PrismModule(Excerpt Name, List<PrismVariable> Variables, List<PrismCommand> Commands)
{
    public Excerpt? Source { get; init; }

    public List<(Excerpt From, Excerpt To)> Renamings { get; init; } = [];
}

/// <summary>An item of a reward structure; the action is null where states earn it.</summary>
internal sealed record PrismReward(Excerpt? Action, Formula Guard, Formula Value);

internal sealed record PrismRewards(Excerpt? Name, Excerpt Origin, List<PrismReward> Items);

internal sealed record PrismProperty(Excerpt? Name, Formula Value);

/// <summary><c>P</c>, <c>S</c> or <c>R</c>, with what it asks about as the first operand.</summary>
internal sealed record PrismQuery(string Letter, TextSpan Place, Formula Path, Formula? Structure, bool HasBound, Formula[] Filters)
    : Formula(FormulaKind.Query, Letter, Place, Path);

/// <summary><c>F</c>, <c>G</c>, <c>X</c>, <c>U</c>, <c>W</c> or <c>R</c>, with the ends of its interval of time where they are given.</summary>
internal sealed record PrismPath(string Letter, TextSpan Place, Formula[] States, Formula? From, Formula? To)
    : Formula(FormulaKind.Query, Letter, Place, [.. States, .. new[] { From, To }.OfType<Formula>()]);
