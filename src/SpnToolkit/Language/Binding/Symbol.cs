using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Language.Binding;

/// <summary>A declared name in one part, or one member of a family of transitions or measures, during one binding.</summary>
/// <param name="declaration">The declaration.</param>
/// <param name="name">The flat name, with its indices.</param>
/// <param name="owner">The part that it belongs to.</param>
/// <param name="locals">The indices of the loops around it.</param>
internal sealed class Symbol(Declaration declaration, string name, Instance owner, Local? locals = null)
{
    public Declaration Declaration => declaration;

    public DeclarationKind Kind => declaration.Kind;

    public string Name => name;

    public Instance Owner => owner;

    public Local? Locals => locals;

    public bool HasValue => Kind is DeclarationKind.Parameter or DeclarationKind.Let or DeclarationKind.Argument;

    /// <summary>The value once it is resolved; for a transition, its rule of enabling.</summary>
    public Bound? Value { get; set; }

    public bool IsResolving { get; set; }

    /// <summary>The index in the net of a transition, or of the first place of an array.</summary>
    public int Index { get; set; }

    /// <summary>The extent of a place array in each index; null until the places are laid out, and after an error in that.</summary>
    public int[]? Sizes { get; set; }

    /// <summary>For a family of transitions, the indices of each member.</summary>
    public List<int[]>? Members { get; set; }

    /// <summary>For a family of parts, its declarations with the loops around each, the outermost first.</summary>
    public List<(PartDeclaration Declaration, Loop[] Loops)>? Sites { get; set; }

    /// <summary>For a family of parts, those by flat name once they are made.</summary>
    public OrderedDictionary<string, Instance>? Parts { get; set; }

    /// <summary>For an argument, what it was given and where that stands; null if it is missing.</summary>
    public (Syntax Value, Scope Scope)? Given { get; set; }

    /// <summary>For an argument, what it stands for once that is known: itself if it is a value.</summary>
    public Referent? Referent { get; set; }

    /// <summary>The measure of the model that this one, given as a setting, replaces.</summary>
    public Symbol? Replaced { get; set; }

    /// <summary>The settings for a parameter or an argument, in order: at most one for the whole, then any for single items.</summary>
    public List<Declaration>? Overrides { get; private set; }

    public void Override(Declaration setting) => Overrides = setting.Target.Indices.Length == 0 ? [setting] : [.. Overrides ?? [], setting];

    /// <summary>For a family of parts that are made, those whose indices start with these.</summary>
    public List<Instance> PartsUnder(int[] indices) =>
        Parts!.TryGetValue(Names.Indexed(name, indices), out Instance? one) ? [one] : [.. Parts.Values.Where(part => part.Indices.AsSpan().StartsWith(indices))];

    /// <summary>The scope of its own definition.</summary>
    public Scope ScopeFor(string purpose, Traits allowed = Traits.None) => new(purpose, allowed) { Owner = owner, Locals = locals };
}

/// <summary>What an argument or the variable of a sum stands for: a symbol, with some or all of its indices. The symbol is null after an error.</summary>
internal sealed record Referent(Symbol? Symbol, ValueList<Syntax> Indices);
