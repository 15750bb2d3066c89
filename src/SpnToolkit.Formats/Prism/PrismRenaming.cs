using SpnToolkit.Formats.Reading;

namespace SpnToolkit.Formats.Prism;

/// <summary>
/// Copies a module under other names. PRISM writes formulas out before it renames; here a formula that the renaming touches gets a copy of its own,
/// which keeps its name in sight and cannot grow exponentially.
/// </summary>
internal sealed class PrismRenaming
{
    private readonly PrismModule copy;
    private readonly PrismSymbols symbols;
    private readonly Dictionary<string, Excerpt> names = [];
    private readonly Dictionary<string, string> formulas = [];

    private PrismRenaming(PrismModule copy, PrismSymbols symbols)
    {
        (this.copy, this.symbols) = (copy, symbols);
        if (copy.Renamings.Find(renaming => !names.TryAdd(renaming.From.Text, renaming.To)).From is { } twice)
        {
            throw twice.Error($"'{twice.Text}' is renamed twice");
        }
    }

    /// <summary>The modules with every copy written out.</summary>
    public static List<PrismModule> Expand(List<PrismModule> modules, PrismSymbols symbols)
    {
        Dictionary<string, PrismModule> byName = [];
        if (modules.Find(module => !byName.TryAdd(module.Name.Text, module)) is { } twin)
        {
            throw twin.Name.Error($"a second module is named '{twin.Name.Text}'");
        }

        return modules.ConvertAll(module => module.Source is not { } source ? module
            : byName.GetValueOrDefault(source.Text) is not { } original ? throw source.Error($"unknown module '{source.Text}'{Spelling.Hint(source.Text, byName.Keys)}")
            : original.Source is not null ? throw source.Error($"'{source.Text}' is itself a renamed module, which cannot be copied")
            : new PrismRenaming(module, symbols).Copy(original));
    }

    private PrismModule Copy(PrismModule original) => new(
        copy.Name,
        original.Variables.ConvertAll(variable => new PrismVariable(
            names.GetValueOrDefault(variable.Name.Text) ?? throw copy.Name.Error($"this copy must rename the variable '{variable.Name.Text}'"),
            Optional(variable.Low),
            Optional(variable.High),
            Optional(variable.Initial))),
        original.Commands.ConvertAll(command => new PrismCommand(
            NameFor(command.Action),
            command.Origin,
            Renamed(command.Guard),
            command.Choices.ConvertAll(choice =>
                new PrismChoice(Optional(choice.Rate), choice.Assignments.ConvertAll(item => (Renamed(item.Variable), Renamed(item.Value))))))));

    private string NameFor(string name) => names.GetValueOrDefault(name)?.Text ?? name;

    private Formula? Optional(Formula? formula) => formula is null ? null : Renamed(formula);

    private Formula Renamed(Formula formula)
    {
        symbols.Spend(formula);
        string text = formula.Kind != FormulaKind.Name ? formula.Text : symbols.FormulaOf(formula.Text) is { } body ? FormulaFor(formula.Text, body) : NameFor(formula.Text);
        return new Formula(formula.Kind, text, formula.Span, Array.ConvertAll(formula.Operands, Renamed));
    }

    private string FormulaFor(string name, Formula body)
    {
        if (!formulas.TryGetValue(name, out string? own))
        {
            Formula renamed = Renamed(body);
            formulas[name] = own = renamed.IsLike(body) ? name : symbols.AddCopy($"{name}_{copy.Name.Text}", renamed);
        }

        return own;
    }
}
