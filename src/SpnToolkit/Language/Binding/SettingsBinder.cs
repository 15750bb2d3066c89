using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Language.Binding;

/// <summary>Applies the replaced parameters and the choice of measures to the symbols of a model.</summary>
internal sealed class SettingsBinder(ExpressionBinder expressions, SymbolTable symbols, BindSettings settings)
{
    private const int MostListed = 20;

    private DiagnosticList Diagnostics => expressions.Diagnostics;

    /// <summary>The names that the settings use.</summary>
    public HashSet<string> Mentioned { get; } = [];

    public void Override(string name, string value)
    {
        if (Read(settings.Origins.Overrides, $"{name}={value}", DeclarationKind.Parameter) is not { } setting)
        {
            return;
        }

        if (setting.Value is null)
        {
            Diagnostics.Error(setting.Target.Span, $"'{name}' is not the name of a parameter");
            return;
        }

        if (symbols.Shared.GetValueOrDefault(setting.Name) is not { Kind: DeclarationKind.Parameter } parameter)
        {
            List<string> known = [.. symbols.OfKind(DeclarationKind.Parameter).Select(symbol => symbol.Name)];
            Diagnostics.Error(setting.Target.Span, symbols.Shared.TryGetValue(setting.Name, out Symbol? other)
                ? $"'{setting.Name}' is a {other.Declaration.Noun}, not a parameter; only what 'param' declares can be set"
                : $"unknown parameter '{setting.Name}'{Choices(setting.Name, known)}");
            return;
        }

        parameter.Overrides = setting.Target.Indices.Length == 0 ? [setting] : [.. parameter.Overrides ?? [], setting];
    }

    /// <summary>The measures asked for, in order and each once. A definition takes the place of the model's measure of that name.</summary>
    public List<Symbol> Select(IEnumerable<string> requests)
    {
        List<(Declaration Request, string? Name)> read =
        [
            .. requests.Select(text => Read(settings.Origins.Measures, text, DeclarationKind.Measure)).OfType<Declaration>()
                .Select(request => (request, expressions.Names.FullName(request.Target, Scope.Constant("an index")))),
        ];
        foreach ((Declaration request, string? name) in read)
        {
            if (request.Value is not null && name is not null)
            {
                symbols.Declare(request);
                symbols.Measures[name] = new Symbol(request, name) { Replaced = symbols.Measures.GetValueOrDefault(name) };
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

        List<Symbol> family = [.. symbols.Measures.Values.Where(member => member.Name.StartsWith(name + "[", StringComparison.Ordinal))];
        if (family.Count == 0)
        {
            Diagnostics.Error(request.Target.Span, symbols.MeasureFamilies.ContainsKey(request.Name)
                ? $"there is no measure '{name}': {symbols.DescribeFamily(request.Name, DeclarationKind.Measure)}"
                : $"unknown measure '{name}'{Choices(name, [.. symbols.MeasureFamilies.Keys])}");
        }

        return family;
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
