using System.Runtime.CompilerServices;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Language;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Colours;

/// <summary>
/// Writes a coloured net with arrays for its places and loops for the variables of its transitions, so that binding unfolds it.
/// Like colours get like text, which is what the symmetry reduction finds.
/// </summary>
internal sealed class ColouredNet(NetDraft draft, NameTable names, ParameterValues values)
{
    // More names than these would bury the net.
    private const int MostNamedColours = 32;

    private readonly List<string> indices = [];
    private readonly Dictionary<DraftTransition, SortedDictionary<string, ColourClass>> variables = [];
    private double places;
    private long steps;

    /// <summary>The transition whose expressions are being read, which takes the variables that they use.</summary>
    public DraftTransition? Transition { get; set; }

    public static string Describe(ColourClass[] domain) => domain.Length == 0 ? "plain tokens" : string.Join(" * ", domain.Select(owner => NetDraft.Quote(owner.Name.Text)));

    public void Spend(int work)
    {
        if ((steps += work) > Limits.BindingSteps || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw draft.Origin.Error($"the colours of this net multiply out to more than the limit of {Numbers.Count(Limits.BindingSteps)} terms");
        }
    }

    /// <summary>A constant under a name of the text.</summary>
    public Expr Let(Piece name, Expr value)
    {
        draft.Constants.Add(new Definition(name, Piece.Of(value, name.Origin)));
        return new Named(name.Text, value);
    }

    public Expr Let(Excerpt wanted, Expr value) => Let(new Piece(Claim(wanted.Text), wanted), value);

    public string Claim(string wanted) => names.Claim(wanted, "c");

    /// <summary>The indices of colours that have names, from a first one on.</summary>
    public Expr[] Enumerate(IReadOnlyList<Excerpt> colours, Expr first)
    {
        draft.Notes.AddRange(colours.Count <= MostNamedColours ? [] : [$"The colours {NetDraft.Quote(colours[0].Text)} to {NetDraft.Quote(colours[^1].Text)} are counted from {Piece.Write(first)}."]);
        return [.. colours.Select((colour, i) => colours.Count <= MostNamedColours ? Let(colour, first.Plus(new Constant(i))) : first.Plus(new Constant(i)))];
    }

    public double ValueOf(Expr constant) => values.Of(constant);

    public Colour Variable(string name, ColourClass owner, Excerpt at)
    {
        DraftTransition transition = Transition ?? throw at.Error("a colour variable has a value only in a transition");
        variables.TryAdd(transition, new SortedDictionary<string, ColourClass>(StringComparer.Ordinal));
        variables[transition][name] = owner;
        return new Colour(owner, Algebra.Symbol(name));
    }

    /// <summary>The next or the previous colour. Where a class that is not circular has none, the transition does not exist.</summary>
    public Colour Step(Colour colour, bool isNext, Excerpt at)
    {
        Expr index = isNext ? colour.Index.Plus(Expr.One) : colour.Index.Minus(Expr.One);
        if (colour.Class.IsCircular)
        {
            return colour with { Index = new Binary(BinaryOperator.Mod, index, colour.Class.Size) };
        }

        Expr exists = isNext ? Algebra.Infix(index, "<", colour.Class.Size) : Algebra.Infix(index, ">=", Expr.Zero);
        (Transition ?? throw at.Error("only a circular class has a next colour here")).Guards.Insert(0, Piece.Of(exists, at));
        return colour with { Index = index };
    }

    /// <summary>The number of tokens, whatever their colours.</summary>
    public Expr Total(Multiset tokens) => Algebra.Join(
        BinaryOperator.Add,
        tokens.Blocks.Select(block =>
        {
            Expr[] colour = [.. block.Ranges.Select(range => range.IsSingle ? range.First : Algebra.Symbol(Claim("k")))];
            return block.Ranges.Index().Reverse().Aggregate(
                block.Count(colour), (term, range) => range.Item.IsSingle ? term : new Sum((Variable)colour[range.Index], range.Item.First, range.Item.Last, term));
        }),
        Expr.Zero);

    /// <summary>The tokens that a place holds.</summary>
    public Multiset Content(Piece place, ColourClass[] domain) => Multiset.All(this, domain).Times(colour => Algebra.Symbol($"#{At(place, colour).Text}"));

    public static Piece At(Piece place, IEnumerable<Expr> colour) => place with { Text = place.Text + string.Concat(colour.Select(index => $"[{Piece.Write(index)}]")) };

    /// <param name="name">The place.</param>
    /// <param name="tokens">Its initial tokens, in its domain.</param>
    /// <param name="origin">Where those are written.</param>
    public void AddPlace(Piece name, Multiset tokens, Excerpt origin)
    {
        int[] sizes = [.. tokens.Domain.Select(SizeOf)];
        if ((places += sizes.Aggregate(1.0, (product, size) => product * size)) > Limits.Expansion)
        {
            throw name.Origin.Error($"the net unfolds into more than the limit of {Numbers.Count(Limits.Expansion)} places");
        }

        Expr[] any = [.. tokens.Domain.Select((_, position) => Algebra.Symbol($"@{Numbers.Exact(position)}"))];
        Expr each = tokens.CountOf(any);
        draft.Places.Add(new Definition(
            At(name, tokens.Domain.Select(owner => owner.Size)), new Piece(each.Nodes().Any(any.Contains) ? List(tokens, sizes) : Piece.Write(each), origin)));
    }

    /// <summary>Adds an arc for each block, summed over its ranges.</summary>
    public void Connect(List<DraftArc> arcs, Piece place, Multiset tokens, Excerpt origin)
    {
        foreach (ColourBlock block in tokens.Blocks)
        {
            Expr[] colour = [.. block.Ranges.Select((range, position) => range.IsSingle ? range.First : Algebra.Symbol(Index(position)))];
            if (block.Count(colour) is var count && count != Expr.Zero)
            {
                arcs.Add(new DraftArc(At(place with { Origin = origin }, colour), Piece.Of(count, origin))
                {
                    Sums = [.. block.Ranges.Index().Where(range => !range.Item.IsSingle).Select(range => $"{Index(range.Index)} in {range.Item}")],
                });
            }
        }
    }

    /// <summary>Puts each transition into the loops of its variables.</summary>
    public void Finish()
    {
        Transition = null;
        double instances = 0;
        foreach ((DraftTransition transition, SortedDictionary<string, ColourClass> used) in variables)
        {
            transition.Loops.AddRange(used.Select(variable => (variable.Key, variable.Value.All.ToString())));
            if ((instances += used.Values.Aggregate(1.0, (product, owner) => product * SizeOf(owner))) > Limits.Expansion)
            {
                throw transition.Name.Origin.Error($"the net unfolds into more than the limit of {Numbers.Count(Limits.Expansion)} transitions");
            }
        }
    }

    private int SizeOf(ColourClass owner) => ValueOf(owner.Size) is >= 1 and <= Limits.Expansion and var size && double.IsInteger(size) ? (int)size
        : throw owner.Name.Error($"a class has from 1 to {Numbers.Count(Limits.Expansion)} colours, but {NetDraft.Quote(owner.Name.Text)} has {Numbers.Short(ValueOf(owner.Size))}");

    private string Index(int position)
    {
        while (indices.Count <= position)
        {
            indices.Add(Claim(indices.Count < 2 ? "ij"[indices.Count..(indices.Count + 1)] : "k"));
        }

        return indices[position];
    }

    // The list has the present sizes, so binding refuses it for others. A file may name thousands of single colours, which are looked up.
    private static string List(Multiset tokens, int[] sizes)
    {
        ILookup<string, ColourBlock> blocks = tokens.Blocks.ToLookup(block =>
            Array.TrueForAll(block.Ranges, range => range.IsSingle && range.First.Fold() is Constant) ? Key(block.Ranges.Select(range => range.First.Fold())) : "");
        return Items([]);

        string Items(Expr[] outer) => outer.Length == sizes.Length
            ? Piece.Write(Algebra.Join(BinaryOperator.Add, blocks[Key(outer)].Concat(blocks[""]).Select(block => tokens.CountOf(block, outer)), Expr.Zero).Fold())
            : $"[{string.Join(", ", Enumerable.Range(0, sizes[outer.Length]).Select(index => Items([.. outer, new Constant(index)])))}]";

        static string Key(IEnumerable<Expr> colour) => string.Join(',', colour.Select(Piece.Write));
    }
}
