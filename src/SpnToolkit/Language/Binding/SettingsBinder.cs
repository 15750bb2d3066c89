using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>Applies the replaced parameters and the choice of measures to the symbols of a model.</summary>
internal sealed class SettingsBinder(ExpressionBinder expressions, SymbolTable symbols, BindSettings settings)
{
    private const int MostListed = 20;

    private readonly List<(Declaration Setting, (NameSyntax Name, int[] Indices)[] Path)> ofParts = [];

    private DiagnosticList Diagnostics => expressions.Diagnostics;

    /// <summary>The names that the settings use.</summary>
    public HashSet<string> Mentioned { get; } = [];

    /// <summary>Replaces the parameters of the top level, and leaves those of parts for when the parts are made.</summary>
    public void Override()
    {
        if (settings.Overrides.Count == 0)
        {
            return;
        }

        Declaration[] read = [.. settings.Overrides.Select(ReadOverride).OfType<Declaration>()];
        foreach (Declaration setting in read.Where(setting => setting.Target.Owner is null))
        {
            Settable(setting, [symbols.Top])?.Override(setting);
        }

        var tree = new SettingTree();
        foreach (Declaration setting in read.Where(setting => setting.Target.Owner is not null))
        {
            if (PathOf(setting.Target.Owner!) is { } path)
            {
                tree.Add(path.Select(step => Names.Indexed(step.Name.Name, step.Indices)), ofParts.Count, setting);
                ofParts.Add((setting, path));
            }

            if (expressions.Parts.Count > 0)
            {
                throw Diagnostics.Fatal(setting.Target.Span, "the index of a part to set cannot depend on parts");
            }
        }

        symbols.Top.Settings = ofParts.Count == 0 ? [] : [tree];
    }

    /// <summary>Reports the settings for parts that name no parameter of any, once all parts are made.</summary>
    public void CheckParts()
    {
        foreach ((Declaration setting, (NameSyntax Name, int[] Indices)[] path) in ofParts)
        {
            List<Instance> homes = [symbols.Top];
            for (int i = 0; i < path.Length && homes.Count > 0; i++)
            {
                homes = Step(homes, path[i].Name, path[i].Indices);
            }

            _ = homes.Count > 0 ? Settable(setting, homes) : null;
        }
    }

    /// <summary>The measures asked for, in order and each once. A definition takes the place of the model's measure of that name.</summary>
    public List<Symbol> Select(IEnumerable<string> requests)
    {
        List<(Declaration Request, string? Name)> read =
        [
            .. requests.Select(text => Read(settings.Origins.Measures, text, DeclarationKind.Measure)).OfType<Declaration>()
                .Select(request => (request, PathOf(request.Target) is { } path ? string.Join('.', path.Select(step => Names.Indexed(step.Name.Name, step.Indices))) : null)),
        ];
        foreach ((Declaration request, string? name) in read)
        {
            if (request.Value is not null && name is not null)
            {
                symbols.Declare(symbols.Top, request.Target.Owner is null ? [request] : []);
                symbols.Measures[name] = new Symbol(request, name, symbols.Top) { Replaced = symbols.Measures.GetValueOrDefault(name) };
            }
        }

        return [.. read.SelectMany(item => item.Name is null ? [] : Find(item.Request, item.Name)).Distinct()];
    }

    private static string Choices(string name, List<string> known) => Spelling.Hint(name, known) is { Length: > 0 } hint ? hint
        : known.Count == 0 ? "; the model has none"
        : $"; the model has {string.Join(", ", known.Take(MostListed))}{(known.Count > MostListed ? ", ..." : "")}";

    private List<Symbol> Find(Declaration request, string name)
    {
        if (symbols.Measures.TryGetValue(name, out Symbol? measure))
        {
            return [measure];
        }

        List<Symbol> family = [.. symbols.Measures.Values.Where(member => FlatName.Matches(name, member.Name))];
        if (family.Count == 0)
        {
            IEnumerable<string> known = symbols.Measures.Values.Where(member => member.Owner != symbols.Top)
                .Select(member => member.Owner.Flat(member.Declaration.Name, asPattern: true));
            Diagnostics.Error(request.Target.Span, request.Target.Owner is null && symbols.Top.MeasureFamilies.ContainsKey(request.Name)
                ? $"there is no measure '{name}': {symbols.DescribeFamily(symbols.Top, request.Name, DeclarationKind.Measure)}"
                : $"unknown measure '{name}'{Choices(name, [.. symbols.Top.MeasureFamilies.Keys, .. known.Distinct()])}");
        }

        return family;
    }

    private (NameSyntax Name, int[] Indices)[]? PathOf(NameSyntax name) =>
        (name.Owner is null ? [] : PathOf(name.Owner)) is { } before && expressions.Lookup.Indices(name, Scope.Constant("an index")) is { } indices
            ? [.. before, (name, indices)]
            : null;

    private List<Instance> Step(List<Instance> homes, NameSyntax name, int[] indices)
    {
        List<Symbol> families = [.. homes.Select(home => home.Shared.GetValueOrDefault(name.Name)).OfType<Symbol>().Where(symbol => symbol.Parts is not null)];
        List<Instance> parts = [.. families.SelectMany(family => family.PartsUnder(indices))];
        if (parts.Count == 0 && !symbols.IsIncomplete)
        {
            Diagnostics.Error(name.Span, families is [{ Parts: { } members } first, ..]
                ? $"there is no part '{name.Span.Text}': {(members.Count == 0 ? $"'{first.Name}' is empty" : SymbolTable.DescribeFamily(members.Keys))}"
                : $"unknown part '{name.Span.Text}'{Choices(name.Name, [.. homes[0].OfKind(DeclarationKind.Part).Select(symbol => symbol.Declaration.Name)])}");
        }

        return parts;
    }

    // The first parameter that a setting names in these parts; else null, with an error.
    private Symbol? Settable(Declaration setting, List<Instance> homes)
    {
        List<Symbol> named = [.. homes.Select(home => home.Shared.GetValueOrDefault(setting.Name)).OfType<Symbol>().Select(Meant)];
        if (named.Count > 0 && named.TrueForAll(IsSettable))
        {
            return named[0];
        }

        string prefix = setting.Target.Owner is { } owner ? $"{owner.Span.Text}." : "";
        Symbol? inPart = prefix.Length > 0 ? null : symbols.Modules.Values.Select(module => MemberOfTopPart(module, setting.Name)).FirstOrDefault(part => part is not null);
        Diagnostics.Error(setting.Target.Span, named.Find(symbol => !IsSettable(symbol)) is { } other
            ? $"'{prefix}{setting.Name}' is {other.Declaration.ANoun}, not a parameter; only what 'param' declares can be set"
            : $"unknown parameter '{prefix}{setting.Name}'" + (inPart is not null
                ? $"; did you mean '{inPart.Name}.{setting.Name}'?"
                : Choices(setting.Name, [.. homes[0].Shared.Values.Where(IsSettable).Select(symbol => symbol.Declaration.Name)])));
        return null;

        Symbol Meant(Symbol symbol) => symbol.Kind == DeclarationKind.Argument ? expressions.Lookup.ReferentOf(symbol).Symbol ?? symbol : symbol;

        static bool IsSettable(Symbol symbol) => symbol.Kind is DeclarationKind.Parameter or DeclarationKind.Argument;
    }

    private Symbol? MemberOfTopPart(ModuleDeclaration module, string name) =>
        module.Arguments.Concat(module.Body.OfType<Declaration>().Where(item => item.Kind == DeclarationKind.Parameter)).Any(item => item.Name == name)
            ? symbols.Top.OfKind(DeclarationKind.Part).FirstOrDefault(family => family.Sites![0].Declaration.Module.Name == module.Name)
            : null;

    private Declaration? ReadOverride((string Name, string Value) written)
    {
        Declaration? setting = Read(settings.Origins.Overrides, $"{written.Name}={written.Value}", DeclarationKind.Parameter);
        if (setting is { Value: null })
        {
            Diagnostics.Error(setting.Target.Span, $"'{written.Name}' is not the name of a parameter");
            return null;
        }

        return setting;
    }

    private Declaration? Read(string option, string text, DeclarationKind kind)
    {
        var file = new SourceFile(option, text);
        if (kind == DeclarationKind.Measure && text.AsSpan().IndexOfAny("=[(#") is >= 0 and var first && text[first] is '(' or '#')
        {
            Diagnostics.Error(new TextSpan(file, 0, text.Length), $"a new measure needs a name: write 'm={text}'");
            return null;
        }

        return new FileParser(file, Diagnostics, Mentioned).ReadSetting(kind);
    }
}
