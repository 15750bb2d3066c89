using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Language.Binding;

/// <summary>A declared name, or one member of a family of transitions or measures, during one binding.</summary>
/// <param name="declaration">The declaration.</param>
/// <param name="name">The name with its indices.</param>
/// <param name="locals">The indices of the loops around it.</param>
internal sealed class Symbol(Declaration declaration, string name, Local? locals = null)
{
    public Declaration Declaration => declaration;

    public DeclarationKind Kind => declaration.Kind;

    public string Name => name;

    public Local? Locals => locals;

    /// <summary>The value once it is resolved; for a transition, its rule of enabling.</summary>
    public Bound? Value { get; set; }

    public bool IsResolving { get; set; }

    /// <summary>The index in the net of a transition, or of the first place of an array.</summary>
    public int Index { get; set; }

    /// <summary>The extent of a place array in each index; null until the places are laid out, and after an error in that.</summary>
    public int[]? Sizes { get; set; }

    /// <summary>The measure of the model that this one, given as a setting, replaces.</summary>
    public Symbol? Replaced { get; set; }

    /// <summary>The settings for a parameter, in order: at most one for the whole, then any for single items.</summary>
    public List<Declaration>? Overrides { get; set; }
}
