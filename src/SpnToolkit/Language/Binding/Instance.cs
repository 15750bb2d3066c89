using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Language.Binding;

/// <summary>One part, or the top level of the model, with its two namespaces during one binding.</summary>
/// <param name="family">The symbol that declares it; null for the top level.</param>
/// <param name="indices">Its indices in that family.</param>
/// <param name="module">Its module; null for the top level.</param>
internal sealed class Instance(Symbol? family = null, int[]? indices = null, ModuleDeclaration? module = null)
{
    /// <summary>The flat name, such as <c>rack[0].server[2]</c>; empty for the top level.</summary>
    public string Name { get; } = family is null ? "" : Names.Indexed(family.Name, indices);

    public Symbol? Family => family;

    public int[] Indices => indices ?? [];

    public ModuleDeclaration? Module => module;

    /// <summary>The name without any index, <c>rack.server</c>, which stands for all its like in a setting.</summary>
    public string Pattern => family?.Owner.Flat(family.Declaration.Name, asPattern: true) ?? "";

    public int Depth { get; } = family is null ? 0 : family.Owner.Depth + 1;

    /// <summary>Arguments, parameters, named expressions, places, and families of transitions and of parts, by bare name.</summary>
    public OrderedDictionary<string, Symbol> Shared { get; } = [];

    /// <summary>The declarations of measures by bare name, also those in a loop that makes no pass.</summary>
    public Dictionary<string, List<Declaration>> MeasureFamilies { get; } = [];

    /// <summary>The settings whose path leads to it.</summary>
    public SettingTree[] Settings { get; set; } = [];

    /// <summary>Where it is declared.</summary>
    public TextSpan? Site { get; init; }

    /// <summary>Its index among the parts of the net; -1 for the top level.</summary>
    public int Index { get; set; } = -1;

    /// <summary>The indices in the net of its own places.</summary>
    public List<int> Places { get; } = [];

    /// <summary>The indices in the net of its own transitions.</summary>
    public List<int> Transitions { get; } = [];

    /// <summary>The flat name of a member.</summary>
    public string Flat(string member, bool asPattern = false) => family is null ? member : $"{(asPattern ? Pattern : Name)}.{member}";

    public IEnumerable<Symbol> OfKind(DeclarationKind kind) => Shared.Values.Where(symbol => symbol.Kind == kind);
}
