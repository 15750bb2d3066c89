using SpnToolkit.Formats.Colours;
using SpnToolkit.Formats.Xml;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Pnml;

/// <summary>The markings, inscriptions and conditions of a symmetric net in PNML.</summary>
internal sealed class SymmetricTerms(SymmetricSorts sorts, ColouredNet net)
{
    private static readonly Dictionary<string, string> Comparisons = new (string Symbol, string Names)[]
    {
        ("==", "equality"), ("!=", "inequality"), ("<", "lessthan lt ltp"), ("<=", "lessthanorequal leq"), (">", "greaterthan gt gtp"), (">=", "greaterthanorequal geq"),
    }.SelectMany(item => item.Names.Split(' ').Select(name => KeyValuePair.Create(name, item.Symbol))).ToDictionary();

    public ColourClass[] DomainOf(Element place) => place.Child("type") is { } type ? sorts.Sort(SymmetricSorts.Structure(type)) : [];

    /// <summary>The tokens of a marking or an inscription, which must have the colours of their place.</summary>
    public Multiset Read(Element label, ColourClass[] domain) => Tokens(SymmetricSorts.Structure(label), domain) is var tokens && tokens.Domain.SequenceEqual(domain) ? tokens
        : throw label.Error($"this has {ColouredNet.Describe(tokens.Domain)}, but its place holds {ColouredNet.Describe(domain)}");

    public Expr Condition(Element term) => (term.Name, Operands(term)) switch
    {
        ("and", var all) => Algebra.Join(BinaryOperator.And, all.Select(Condition), Expr.One),
        ("or", var all) => Algebra.Join(BinaryOperator.Or, all.Select(Condition), Expr.Zero),
        ("not", [var operand]) => Condition(operand).Not(),
        ("imply", [var left, var right]) => Algebra.Operator("->", Condition(left), Condition(right))!,
        ("booleanconstant", _) => term.Require("value").Text == "true" ? Expr.One : Expr.Zero,
        (var name, [var left, var right]) when Comparisons.TryGetValue(name, out string? symbol) => Compare(term, left, symbol, right),
        ("variable", _) when Colours(term, []) is [var flag] && flag.Class == sorts.Booleans => flag.Index,
        _ => throw Unknown(term, "a condition"),
    };

    private static Element[] Operands(Element term) => [.. term.Children.SelectMany(child => child.Name == "subterm" ? child.Children : [child])];

    private static ModelException Unknown(Element term, string wanted) => term.Error($"this <{term.Name}> cannot be represented as {wanted}");

    // The classes that are expected come first in 'expected'; a term takes as many as it has colours.
    private Multiset Tokens(Element term, ColourClass[] expected)
    {
        switch (term.Name, Operands(term))
        {
            case ("numberof" or "scalarproduct", [{ Name: "numberconstant" } number, _, ..] and [_, .. var rest]):
                var count = new Constant(SymmetricSorts.Whole(number, "value"));
                return Sum(rest).Times(_ => count);
            case ("numberof" or "add", [_, ..] and var all):
                return Sum(all);
            case ("subtract", [var first, _, ..] and [_, .. var rest]):
                return Sum([first]) is var left && Sum(rest) is var right && left.Domain.SequenceEqual(right.Domain) ? left.Less(right) : throw Mixed();
            case ("all" or "empty", [var sort]):
                return term.Name == "all" ? Multiset.All(net, sorts.Sort(sort)) : new Multiset(net, sorts.Sort(sort), []);
            case ("tuple", var parts):
                return parts.Aggregate(Multiset.Of(net), (tuple, part) => tuple.Cross(Tokens(part, [.. expected.Skip(tuple.Domain.Length)])));
            default:
                Colour[] colours = Colours(term, expected);

                // An element of a partition stands for its members.
                return colours is [var element] && expected is [var owner, ..] && owner != element.Class && Coarse(owner.All.First).Class == element.Class
                    ? Multiset.All(net, [owner]).Times(colour => Algebra.Infix(Coarse(colour[0]).Index, "==", element.Index))
                    : Multiset.Of(net, colours);

                Colour Coarse(Expr index) => sorts.Coarsened(new Colour(expected[0], index), colours[0].Class);
        }

        Multiset Sum(Element[] terms) => Array.ConvertAll(terms, part => Tokens(part, expected)) is var parts && Array.TrueForAll(parts, part => part.Domain.SequenceEqual(parts[0].Domain))
            ? Multiset.Sum(parts)
            : throw Mixed();

        ModelException Mixed() => term.Error("the terms of this have different sorts");
    }

    private Colour[] Colours(Element term, ColourClass[] expected) => (term.Name, Operands(term)) switch
    {
        ("variable", _) => sorts.Variable(term.Require("refvariable")),
        ("useroperator", []) => sorts.Constant(term.Require("declaration")),
        ("dotconstant", _) => [],
        ("booleanconstant", _) => [new Colour(sorts.Booleans, Condition(term))],
        ("finiteintrangeconstant", _) => [Number(term, expected.FirstOrDefault())],
        ("successor" or "predecessor", [var inner]) when Colours(inner, expected) is var colours =>
            colours is [var colour] ? [net.Step(colour, term.Name == "successor", term.Tag)] : throw term.Error("only a single colour has a next one"),
        ("partitionelementof", [var inner]) when Colours(inner, []) is var colours =>
            colours is [var colour] ? [sorts.Coarsened(colour, sorts.Partition(term.Require("refpartition")))] : throw term.Error("only a single colour is in a partition"),
        ("tuple", var parts) => parts.Aggregate((Colour[])[], (tuple, part) => [.. tuple, .. Colours(part, [.. expected.Skip(tuple.Length)])]),
        _ => throw Unknown(term, "a colour"),
    };

    // A number repeats its range, but does not name its sort.
    private Colour Number(Element term, ColourClass? owner) =>
        owner is not null && SymmetricSorts.Whole(term, "value") - (double?)sorts.StartOf(owner) is { } index && index >= 0 && index < net.ValueOf(owner.Size)
            ? new Colour(owner, new Constant(index))
            : throw term.Error("this number is no colour of the sort that is needed here");

    private Expr Compare(Element term, Element left, string symbol, Element right)
    {
        if (left.Name == "finiteintrangeconstant" || right.Name == "finiteintrangeconstant")
        {
            return Algebra.Infix(Value(left), symbol, Value(right));
        }

        Colour[] first = Colours(left, []), second = Colours(right, [.. first.Select(colour => colour.Class)]);
        if (first.Length != second.Length || (first.Length != 1 && symbol is not ("==" or "!=")))
        {
            throw term.Error("these cannot be compared");
        }

        return symbol == "!=" ? Algebra.Join(BinaryOperator.Or, first.Zip(second, Pair), Expr.Zero) : Algebra.Join(BinaryOperator.And, first.Zip(second, Pair), Expr.One);

        Expr Pair(Colour a, Colour b) => (sorts.Coarsened(a, b.Class), sorts.Coarsened(b, a.Class)) is var (x, y) && x.Class == y.Class ? Algebra.Infix(x.Index, symbol, y.Index)
            : Algebra.Infix(Integer(a), symbol, Integer(b));

        Expr Value(Element side) => side.Name == "finiteintrangeconstant" ? new Constant(SymmetricSorts.Whole(side, "value"))
            : Colours(side, []) is [var only] ? Integer(only)
            : throw term.Error("these cannot be compared");

        Expr Integer(Colour colour) => colour.Index.Plus(new Constant(sorts.StartOf(colour.Class) ?? throw term.Error("these have different sorts, and cannot be compared")));
    }
}
