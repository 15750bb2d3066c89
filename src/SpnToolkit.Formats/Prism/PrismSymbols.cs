using System.Runtime.CompilerServices;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Language;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Prism;

/// <summary>A variable with its place. The place holds the variable itself, unless that can be negative: then its excess over <see cref="Offset"/>.</summary>
internal sealed class StateVariable(PrismVariable syntax, PrismModule? owner, Piece name)
{
    public PrismVariable Syntax => syntax;

    public PrismModule? Owner => owner;

    public Piece Name { get; } = name;

    public Piece Place { get; set; } = name;

    public Expr Offset { get; set; } = Expr.Zero;

    public Bounds Range { get; set; }

    public Expr Value => Algebra.Symbol(Place == Name ? $"#{Name.Text}" : Name.Text);
}

/// <summary>The constants, formulas, labels and variables of a PRISM model, and the expressions over them.</summary>
internal sealed class PrismSymbols
{
    private readonly NetDraft draft;
    private readonly ParameterValues values;
    private readonly OrderedDictionary<string, Entry> entries = [];
    private long steps;

    /// <param name="draft">The net.</param>
    /// <param name="values">The settings.</param>
    /// <param name="definitions">Those of the model and of the properties.</param>
    public PrismSymbols(NetDraft draft, ParameterValues values, IEnumerable<PrismDefinition> definitions)
    {
        (this.draft, this.values) = (draft, values);
        foreach (PrismDefinition definition in definitions.Where(definition => !entries.TryAdd(Key(definition.Kind == PrismKind.Label, definition.Name.Text), new Entry(definition))))
        {
            throw definition.Name.Error($"{NetDraft.Quote(definition.Name.Text)} is defined twice");
        }

        // Renaming follows formulas, so they must be known to end.
        foreach (Entry entry in entries.Values)
        {
            Inspect(entry);
        }
    }

    public NameTable Names { get; } = NameTable.ForSpn();

    public OrderedDictionary<string, StateVariable> Variables { get; } = [];

    /// <summary>The body of the formula of this name; null if there is none.</summary>
    public Formula? FormulaOf(string name) => entries.GetValueOrDefault(name)?.Definition is { Kind: PrismKind.Formula } formula ? formula.Value : null;

    public StateVariable? VariableOf(Formula name) => name.Kind == FormulaKind.Name ? Variables.GetValueOrDefault(name.Text) : null;

    public bool IsDefined(Formula name) => Find(name) is not null;

    /// <summary>Counts a step of work, since copies and synchronisation multiply the text.</summary>
    public void Spend(Formula at)
    {
        if (++steps > Limits.BindingSteps || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw at.Error($"the model is too large or too deep with its formulas, copies and synchronisations written out: the limit is {Numbers.Count(Limits.BindingSteps)} terms");
        }
    }

    /// <summary>Adds the copy of a formula, and gives the name by which expressions find it.</summary>
    public string AddCopy(string wanted, Formula body)
    {
        string key = $"{wanted}/{Numbers.Exact(entries.Count)}";
        entries.Add(key, new Entry(new PrismDefinition(PrismKind.Formula, body.Origin.As(wanted), body)));
        Inspect(entries[key]);
        return key;
    }

    /// <summary>Names everything, and puts the constants into the draft. The variables choose first, then the constants, the labels and the formulas.</summary>
    public void Declare(IEnumerable<(PrismVariable Variable, PrismModule? Owner)> variables)
    {
        List<(PrismVariable Variable, PrismModule? Owner)> all = [.. variables];
        List<Entry> named = [.. entries.Values.Where(entry => TwinOf(entry) is null).OrderBy(entry => entry.Definition.Kind switch { PrismKind.Constant => 0, PrismKind.Label => 1, _ => 2 })];
        Piece[] names = draft.Name(Names, [.. all.Select(item => (item.Variable.Name, "v")), .. named.Select(entry => (entry.Definition.Name, "l"))]);
        foreach (((PrismVariable variable, PrismModule? owner), Piece name) in all.Zip(names))
        {
            if (entries.ContainsKey(variable.Name.Text) || !Variables.TryAdd(variable.Name.Text, new StateVariable(variable, owner, name)))
            {
                throw variable.Name.Error($"'{variable.Name.Text}' is defined twice");
            }
        }

        foreach ((Entry entry, Piece name) in named.Zip(names[all.Count..]))
        {
            entry.Name = name;
        }

        foreach (Entry entry in named.Where(entry => entry.Definition.Kind == PrismKind.Constant && entry.ReadsState))
        {
            _ = Translate(entry.Definition.Value!);
            throw entry.Definition.Name.Error("a constant cannot read a variable");
        }

        Define(entry => !entry.ReadsState);
        foreach (Entry entry in named.Where(entry => entry.Definition.IsWhole && values.IsSet(entry.Name!.Text) && !double.IsInteger(values.Of(Algebra.Symbol(entry.Name.Text)))))
        {
            throw entry.Definition.Name.Error($"'{entry.Name!.Text}' is a whole number, but it is set to {Numbers.Short(values.Of(Algebra.Symbol(entry.Name.Text)))}");
        }
    }

    /// <summary>Puts the formulas and labels that read variables into the draft, once those have their places.</summary>
    public void DefineOverVariables() => Define(entry => entry.ReadsState);

    /// <summary>The constants without a value that a formula needs.</summary>
    public IEnumerable<Piece> UnsetIn(Formula formula) => formula.Parts().Select(Find).OfType<Entry>().SelectMany(Unset).Distinct();

    public IEnumerable<Piece> UnsetAmong(IEnumerable<PrismDefinition> definitions) =>
        definitions.Where(definition => definition.Value is null).SelectMany(definition => Unset(entries[definition.Name.Text]));

    public bool ReadsState(Formula name) => Find(name)?.ReadsState ?? VariableOf(name) is not null;

    /// <summary>The value under the settings; NaN if it reads a variable.</summary>
    public double ValueOf(Formula formula) => values.Of(Translate(formula));

    /// <param name="formula">The expression.</param>
    /// <param name="special">Translates the parts that the caller knows better, and gives null for the rest.</param>
    public Expr Translate(Formula formula, Func<Formula, Expr?>? special = null)
    {
        Spend(formula);
        if (special?.Invoke(formula) is { } known)
        {
            return known;
        }

        Expr[] operands = formula.Kind is FormulaKind.Operator or FormulaKind.Call ? Array.ConvertAll(formula.Operands, operand => Translate(operand, special)) : [];
        return (formula.Kind, formula.Text, operands) switch
        {
            (FormulaKind.Number, _, _) => new Constant(formula.Number),
            (FormulaKind.Name, "true" or "false", _) => Algebra.Symbol(formula.Text),
            (FormulaKind.Name or FormulaKind.Label, _, _) => VariableOf(formula)?.Value
                ?? (Find(formula) is { } entry ? Algebra.Symbol((TwinOf(entry) ?? entry).Name!.Text) : throw Unknown(formula)),
            (FormulaKind.Operator, _, _) => Algebra.Operator(formula.Text, operands)!,
            (FormulaKind.Call, "if", [var condition, var then, var otherwise]) => new Conditional(condition, then, otherwise),
            (FormulaKind.Call, "min" or "max", [_, ..]) => ExprTree.Join(formula.Text == "min" ? BinaryOperator.Min : BinaryOperator.Max, operands),
            (FormulaKind.Call, "floor" or "ceil", [var a]) => new Unary(formula.Text == "floor" ? UnaryOperator.Floor : UnaryOperator.Ceil, a),

            // PRISM rounds halves upwards.
            (FormulaKind.Call, "round", [var a]) => new Unary(UnaryOperator.Floor, a.Plus(new Constant(0.5))),
            (FormulaKind.Call, "pow" or "mod", [var a, var b]) => new Binary(formula.Text == "pow" ? BinaryOperator.Power : BinaryOperator.Mod, a, b),
            (FormulaKind.Call, "log", [var a, var b]) => new Unary(UnaryOperator.Log, a).Over(new Unary(UnaryOperator.Log, b)),
            _ => throw formula.Error($"{NetDraft.Quote(formula.Text)} with {Numbers.Count(formula.Operands.Length)} argument(s) cannot stand here"),
        };
    }

    private static string Key(bool isLabel, string name) => isLabel ? $"\"{name}" : name;

    private Entry? Find(Formula name) => name.Kind is FormulaKind.Name or FormulaKind.Label ? entries.GetValueOrDefault(Key(name.Kind == FormulaKind.Label, name.Text)) : null;

    private ModelException Unknown(Formula name) => name.Error(name.Kind == FormulaKind.Label
        ? $"unknown label {NetDraft.Quote(name.Text)}{Spelling.Hint(name.Text, entries.Keys.Where(key => key[0] == '"').Select(key => key[1..]))}"
        : $"unknown name '{name.Text}'{Spelling.Hint(name.Text, entries.Keys.Where(key => key[0] != '"').Concat(Variables.Keys))}");

    // A label often only repeats the formula of its name.
    private Entry? TwinOf(Entry entry) => entry.Definition is { Kind: PrismKind.Label, Name.Text: var name, Value: { } value }
        && entries.GetValueOrDefault(name) is { Definition: { Kind: PrismKind.Formula, Value: { } body } } formula
        && (value.IsLike(body) || (value.Kind == FormulaKind.Name && value.Text == name)) ? formula : null;

    private IEnumerable<Piece> Unset(Entry entry) => entry.Open.Select(open => open.Name!).Where(name => !values.IsSet(name.Text));

    // A value that was given replaces the 0 of a constant that has none.
    private void Define(Func<Entry, bool> which)
    {
        foreach (Entry entry in entries.Values.Where(entry => entry.Name is not null && which(entry) && !Unset(entry).Any()))
        {
            Piece value = entry.Definition.Value is { } formula ? Piece.Of(Translate(formula), formula.Origin) : entry.Name! with { Text = "0" };
            (entry.ReadsState ? draft.Lets : entry.Definition.Kind == PrismKind.Constant ? draft.Parameters : draft.Constants).Add(new Definition(entry.Name!, value));
        }
    }

    private void Inspect(Entry entry)
    {
        if (entry.IsInspected is { } isDone)
        {
            _ = isDone ? isDone : throw entry.Definition.Name.Error($"{NetDraft.Quote(entry.Definition.Name.Text)} is defined by itself");
            return;
        }

        entry.IsInspected = false;
        entry.Open.UnionWith(entry.Definition.Value is null ? [entry] : []);
        foreach (Formula name in entry.Definition.Value?.Parts().Where(part => part is { Kind: FormulaKind.Name, Text: not ("true" or "false") } or { Kind: FormulaKind.Label }) ?? [])
        {
            Spend(name);
            Entry? used = Find(name);
            if (used is not null)
            {
                Inspect(used);
                entry.Open.UnionWith(used.Open);
            }

            entry.ReadsState |= used?.ReadsState ?? true;
        }

        entry.IsInspected = true;
    }

    private sealed class Entry(PrismDefinition definition)
    {
        public PrismDefinition Definition => definition;

        public Piece? Name { get; set; }

        /// <summary>False while the definitions that it uses are being inspected.</summary>
        public bool? IsInspected { get; set; }

        public bool ReadsState { get; set; }

        /// <summary>The constants that it needs and that the file leaves open.</summary>
        public HashSet<Entry> Open { get; } = [];
    }
}
