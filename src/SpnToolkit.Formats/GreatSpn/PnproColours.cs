using System.Globalization;
using SpnToolkit.Formats.Colours;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.GreatSpn;

/// <summary>The colours, multisets and predicates of GreatSPN's symmetric nets. The meanings are those of its editor's unfolding.</summary>
internal sealed class PnproColours(ColouredNet net, IReadOnlyDictionary<string, PnproNode> nodes, PnproFormulas formulas, Dialect dialect)
{
    private const int DeepestConstant = 4;

    private readonly OrderedDictionary<string, PnproClass> classes = [];

    // A .net file declares no variables: each has the class of its position in a tuple of its transition.
    private readonly Dictionary<(DraftTransition, string), ColourClass> inferred = [];
    private readonly Dictionary<string, string> inferredNames = [];

    // The tuple whose filter is being read.
    private Colour[] filtered = [];
    private int constantDepth;

    private bool IsNetDef => dialect != Dialect.GreatSpn;

    public void Declare(NetDraft draft)
    {
        foreach (PnproNode node in nodes.Values.Where(node => node.Element.Name == "color-class" && node.Element.Require("definition").Text.Contains('{', StringComparison.Ordinal)))
        {
            classes.Add(node.Name.Origin.Text, new PnproClass(node.Name, node.Element.Require("definition"), net, formulas, draft));
        }
    }

    /// <summary>The classes of a place, a constant or a variable; none for plain tokens.</summary>
    public ColourClass[] DomainOf(PnproNode node)
    {
        Excerpt? domain = node.Element["domain"];
        domain = domain is not null && !classes.ContainsKey(domain.Text) && nodes.GetValueOrDefault(domain.Text)?.Element["definition"] is { } product ? product : domain;
        return [.. (domain?.Split('*', ',') ?? []).Select(name => classes.GetValueOrDefault(name.Text)?.Class
            ?? throw name.Error($"unknown colour class {NetDraft.Quote(name.Text)}{Spelling.Hint(name.Text, classes.Keys)}"))];
    }

    public Multiset Read(Excerpt? text, ColourClass[] domain) => text is null ? new Multiset(net, domain, []) : Tokens(FormulaReader.ReadMultiset(text, dialect), domain);

    /// <summary>Takes the unknown names in the tuples of an arc as variables of the present transition.</summary>
    public void InferVariables(Excerpt text, ColourClass[] domain)
    {
        foreach ((Formula component, ColourClass owner) in FormulaReader.ReadMultiset(text, dialect).Parts().Where(part => part.Kind == FormulaKind.Tuple).SelectMany(tuple => tuple.Operands.Zip(domain)))
        {
            foreach (Formula name in component.Parts().Where(part => part is { Kind: FormulaKind.Name, Text: not "S" } && Of(owner).Part(part.Text) is null && Of(owner).Find(part.Text) is null))
            {
                inferred.TryAdd((net.Transition!, name.Text), owner);
            }
        }
    }

    /// <summary>A number or a condition that is made from colours; null if the formula is none.</summary>
    public Expr? Translate(Formula formula) => formula switch
    {
        { Kind: FormulaKind.Call, Text: "CN", Operands: [var term] } => Require(term, null).Index.Plus(Expr.One),
        { Kind: FormulaKind.Call, Text: "Card", Operands: [var tokens] } => net.Total(Tokens(tokens, Guess(tokens))),
        { Text: "in" or "!in", Operands: [var term, var set] } => Member(term, set, formula.Text == "in"),
        { Text: "==" or "!=", Operands: [{ Kind: FormulaKind.Call, Text: "d", Operands: [var term] }, var set] } => Member(term, set, formula.Text == "=="),
        { Text: "==" or "!=" or "<" or "<=" or ">" or ">=", Operands: [var left, var right] } when (Term(left, null, isGuess: false) ?? Term(right, null, isGuess: false) ?? Term(left, null)) is { } known =>
            Algebra.Infix(Require(left, known.Class).Index, formula.Text, Require(right, known.Class).Index),
        _ => null,
    };

    private PnproClass Of(ColourClass owner) => classes[owner.Name.Text];

    private Expr Member(Formula term, Formula set, bool isIn)
    {
        Colour colour = Require(term, null);
        Expr count = Component(set, colour.Class).CountOf([colour.Index]);
        return isIn ? count : count.Not();
    }

    private Colour Require(Formula term, ColourClass? wanted) => Term(term, wanted) is not { } colour
        ? throw term.Error($"{NetDraft.Quote(term.Span.Text)} is no colour or variable{(wanted is null ? "" : $" of the class {NetDraft.Quote(wanted.Name.Text)}")}")
        : wanted is null || colour.Class == wanted ? colour
        : throw term.Error($"this has the class {NetDraft.Quote(colour.Class.Name.Text)}, not {NetDraft.Quote(wanted.Name.Text)}");

    // Classes may share the names of colours, so the class of such a name is only a guess unless one is wanted.
    private Colour? Term(Formula term, ColourClass? wanted, bool isGuess = true) => term switch
    {
        { Text: "++" or "--", Operands: [var inner] } => Term(inner, wanted, isGuess) is { } colour ? net.Step(colour, term.Text == "++", term.Origin) : null,
        { Kind: not FormulaKind.Name } => null,
        { Text: ['@', ..] } => Filtered(term),
        _ when net.Transition is { } transition && inferred.TryGetValue((transition, term.Text), out ColourClass? owner) =>
            net.Variable(inferredNames.TryGetValue(term.Text, out string? name) ? name : inferredNames[term.Text] = net.Claim(term.Text), owner, term.Origin),
        _ when nodes.GetValueOrDefault(term.Text) is { Element.Name: "color-var" } variable =>
            net.Variable(variable.Name.Text, DomainOf(variable) is [var owner] ? owner : throw variable.Element.Error("a colour variable has one class"), term.Origin),
        _ => wanted is not null ? Of(wanted).Find(term.Text) : !isGuess ? null : classes.Values.Select(owner => owner.Find(term.Text)).FirstOrDefault(colour => colour is not null),
    };

    // @C[k] is the k-th colour of the class C in the tuple; the class and the position may be left out.
    private Colour Filtered(Formula term)
    {
        string[] parts = term.Text[1..].TrimEnd(']').Split('[');
        int position = parts is [_, var digits] ? int.TryParse(digits, CultureInfo.InvariantCulture, out int number) ? number : -1 : 0;
        return filtered.Where(colour => parts[0].Length == 0 || colour.Class.Name.Text == parts[0]).ElementAtOrDefault(position)
            ?? throw term.Error("this names no colour of a tuple that it filters");
    }

    // Card[...] has no place to give its domain.
    private ColourClass[] Guess(Formula tokens) => tokens.Parts().Select(part => part switch
    {
        { Kind: FormulaKind.Tuple } => Array.ConvertAll(part.Operands, component => component.Parts()
            .Select(name => Term(name, null)?.Class ?? classes.Values.FirstOrDefault(owner => owner.Part(name.Text) is not null)?.Class).FirstOrDefault(owner => owner is not null)
            ?? throw component.Error("the class of this is not known here; name it")),
        { Kind: FormulaKind.Count or FormulaKind.Name } when nodes.GetValueOrDefault(part.Text) is { Element.Name: "place" or "constant" } node => DomainOf(node),
        _ => [],
    }).FirstOrDefault(domain => domain.Length > 0) ?? throw tokens.Error("this holds no coloured tokens");

    private Multiset Tokens(Formula formula, ColourClass[] domain)
    {
        net.Spend(1);
        PnproNode? node = formula.Kind is FormulaKind.Name or FormulaKind.Count ? nodes.GetValueOrDefault(formula.Text) : null;
        return formula switch
        {
            { Kind: FormulaKind.Tuple } when formula.Operands.Length == domain.Length => formula.Operands.Zip(domain, Component).Aggregate((left, right) => left.Cross(right)),
            { Text: "+", Operands: [_, _] } => Multiset.Sum(formula.Split("+").ConvertAll(term => Tokens(term, domain))),
            { Text: "-", Operands: [var left, var right] } => Tokens(left, domain).Less(Tokens(right, domain)),
            { Text: Formula.Beside, Operands: [var tokens, { Kind: FormulaKind.Predicate } filter] } => Tokens(tokens, domain).Times(colour => Filter(filter, domain, colour)),
            { Text: Formula.Beside or "*", Operands: [var factor, var tokens] } => Scaled(factor, Tokens(tokens, domain)),
            { Kind: FormulaKind.Name, Text: "S" } when IsNetDef => Multiset.All(net, domain),
            { Kind: FormulaKind.Number, Number: 0 } => new Multiset(net, domain, []),
            { Kind: FormulaKind.Count } when node?.Element.Name == "place" && DomainOf(node).SequenceEqual(domain) => net.Content(node.Name, domain),
            { Kind: FormulaKind.Name } when node?.Element.Name == "constant" && DomainOf(node).SequenceEqual(domain) => Constant(formula, node, domain),
            _ => throw formula.Error($"tokens of the colours {ColouredNet.Describe(domain)} are needed here, such as <{string.Join(", ", domain.Select(_ => IsNetDef ? "S" : "All"))}>"),
        };
    }

    private Multiset Constant(Formula name, PnproNode node, ColourClass[] domain)
    {
        Multiset tokens = ++constantDepth <= DeepestConstant ? Read(node.Element.Require("value"), domain)
            : throw name.Error($"coloured constants are nested too deeply: the limit is {Numbers.Count(DeepestConstant)} levels");
        constantDepth--;
        return tokens;
    }

    private Multiset Scaled(Formula factor, Multiset tokens)
    {
        Expr count = Factor(factor);
        return tokens.Times(_ => count);
    }

    // A coefficient and a predicate stand side by side, and after a name they look like a call: N[x != y]<x>.
    private Expr Factor(Formula factor) => factor switch
    {
        { Text: Formula.Beside, Operands: [var left, var right] } => Factor(left).Times(Factor(right)),
        { Kind: FormulaKind.Call, Operands: [var condition] } when nodes.GetValueOrDefault(factor.Text) is { IsValue: true } value =>
            Algebra.Symbol(value.Name.Text).Times(formulas.Translate(condition, isWhole: true)),
        _ => formulas.Translate(factor, isWhole: true),
    };

    private Expr Filter(Formula filter, ColourClass[] domain, Expr[] colour)
    {
        net.Spend(filter.Parts().Count());
        (Colour[] outer, filtered) = (filtered, [.. domain.Zip(colour, (owner, index) => new Colour(owner, index))]);
        Expr holds = formulas.Translate(filter, isWhole: true);
        filtered = outer;
        return holds;
    }

    // The editor unites sets of colours here; the solvers that read .net files add them.
    private Multiset Component(Formula set, ColourClass owner) => set switch
    {
        { Text: "+", Operands: [_, _] } when Multiset.Sum(set.Split("+").ConvertAll(part => Component(part, owner))) is var sum => IsNetDef ? sum : sum.Support(),
        { Text: "-", Operands: [var left, var right] } => Component(left, owner).Less(Component(right, owner)),
        { Text: Formula.Beside, Operands: [{ Text: "S" }, var subclass] } => Component(subclass, owner),
        { Text: Formula.Beside, Operands: [var factor, var part] } when IsNetDef => Scaled(factor, Component(part, owner)),
        { Kind: FormulaKind.Call, Text: "Subclass" or "d", Operands: [var term] } when Require(term, owner).Index is var index =>
            Multiset.All(net, [owner]).Times(colour => Algebra.Infix(Of(owner).SubclassOf(colour[0]), "==", Of(owner).SubclassOf(index))),
        { Kind: FormulaKind.Name } when set.Text == (IsNetDef ? "S" : "All") => Multiset.All(net, [owner]),
        { Kind: FormulaKind.Name } when Of(owner).Part(set.Text) is { } range => Multiset.Of(net, owner, range),
        _ => Multiset.Of(net, Require(set, owner)),
    };
}
