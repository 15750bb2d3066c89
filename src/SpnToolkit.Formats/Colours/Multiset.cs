using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Colours;

/// <summary>Tokens on a box of colours, with the count of each colour in it.</summary>
internal sealed record ColourBlock(ColourRange[] Ranges, Func<Expr[], Expr> Count);

/// <summary>
/// Coloured tokens as a sum of blocks. It stays symbolic in the sizes of the classes and in the variables, so that it can be written
/// as arcs in a loop. A domain without classes holds plain tokens.
/// </summary>
internal sealed class Multiset
{
    private readonly ColouredNet net;

    public Multiset(ColouredNet net, ColourClass[] domain, IEnumerable<ColourBlock> blocks)
    {
        (this.net, Domain) = (net, domain);
        foreach (ColourBlock block in blocks)
        {
            net.Spend(1 + domain.Length);
            Blocks.Add(block);
        }
    }

    public ColourClass[] Domain { get; }

    public List<ColourBlock> Blocks { get; } = [];

    /// <summary>The same tokens in at most one block.</summary>
    public Multiset Merged => Blocks.Count <= 1 ? this : Over(CountOf);

    public static Multiset Of(ColouredNet net, ColourClass owner, ColourRange range) => new(net, [owner], [new ColourBlock([range], _ => Expr.One)]);

    public static Multiset Of(ColouredNet net, params Colour[] tuple) =>
        new(net, [.. tuple.Select(colour => colour.Class)], [new ColourBlock([.. tuple.Select(colour => new ColourRange(colour.Index, colour.Index))], _ => Expr.One)]);

    public static Multiset All(ColouredNet net, ColourClass[] domain) => new Multiset(net, domain, []).Over(_ => Expr.One);

    public static Multiset Sum(IReadOnlyList<Multiset> terms) => new(terms[0].net, terms[0].Domain, terms.SelectMany(term => term.Blocks));

    /// <summary>How many tokens have this colour.</summary>
    public Expr CountOf(Expr[] colour) => Algebra.Join(BinaryOperator.Add, Blocks.Select(block => CountOf(block, colour)), Expr.Zero);

    public Expr CountOf(ColourBlock block, Expr[] colour)
    {
        net.Spend(1 + colour.Length);
        Expr inside = block.Ranges.Index().Aggregate(Expr.One, (all, range) => all.Times(range.Item == Domain[range.Index].All ? Expr.One : Holds(range.Item, colour[range.Index])));
        return inside == Expr.Zero ? inside : inside.Times(block.Count(colour));
    }

    /// <summary>Each count times a factor, which may depend on the colour.</summary>
    public Multiset Times(Func<Expr[], Expr> factor) => new(net, Domain, Blocks.Select(block => block with { Count = colour => factor(colour).Times(block.Count(colour)) }));

    /// <summary>What is left after taking others away, and never less than none.</summary>
    public Multiset Less(Multiset other)
    {
        return new(net, Domain, Merged.Blocks.Select(block => block with { Count = colour => Difference(block.Count(colour), other.CountOf(colour)) }));

        static Expr Difference(Expr a, Expr b) => b == Expr.Zero ? a
            : a.Minus(b) is Constant left ? new Constant(Math.Max(0, left.Value))
            : a == Expr.One && b is Binary { Operator: BinaryOperator.Equal } same ? same with { Operator = BinaryOperator.NotEqual }
            : new Binary(BinaryOperator.Max, Expr.Zero, a.Minus(b));
    }

    /// <summary>One token of each colour that occurs.</summary>
    public Multiset Support() => Over(colour => Compare(CountOf(colour), ">", Expr.Zero));

    /// <summary>The tuples of a colour from here and one from there.</summary>
    public Multiset Cross(Multiset other) => new(net, [.. Domain, .. other.Domain], Blocks.SelectMany(left => other.Blocks.Select(right => new ColourBlock(
        [.. left.Ranges, .. right.Ranges], colour => left.Count(colour[..Domain.Length]).Times(right.Count(colour[Domain.Length..]))))));

    private static Expr Holds(ColourRange range, Expr index) => range.IsSingle ? Compare(index, "==", range.First)
        : (Expr[])[range.First == Expr.Zero ? Expr.One : Compare(index, ">=", range.First), Compare(index, "<=", range.Last)] is var ends && ends.Contains(Expr.Zero) ? Expr.Zero
        : Algebra.Join(BinaryOperator.And, ends, Expr.One);

    private static Expr Compare(Expr a, string symbol, Expr b) => a == b ? new Constant(symbol == ">" ? 0 : 1)
        : Algebra.Infix(a, symbol, b) is var comparison && comparison.Fold() is Constant known ? known
        : comparison;

    private Multiset Over(Func<Expr[], Expr> count) => new(net, Domain, [new ColourBlock([.. Domain.Select(owner => owner.All)], count)]);
}
