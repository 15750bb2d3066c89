using System.Globalization;
using SpnToolkit.Formats.Colours;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Pnml;

/// <summary>The declarations of a symmetric net in PNML (ISO/IEC 15909-2). A sort is a list of classes: none for the dot, several for a product.</summary>
internal sealed class SymmetricSorts
{
    private const int LongestTuple = 64;

    private readonly ColouredNet net;
    private readonly NetDraft draft;
    private readonly Dictionary<string, Element> declared = [];

    // Null while a sort is being read.
    private readonly Dictionary<Element, ColourClass[]?> sorts = [];
    private readonly Dictionary<string, Colour[]> constants = [];
    private readonly Dictionary<string, (string Name, ColourClass Class)[]> variables = [];
    private readonly Dictionary<ColourClass, int> starts = [];
    private readonly Dictionary<ColourClass, (ColourClass Divided, Expr[][] Members)> partitions = [];
    private ColourClass? booleans;

    public SymmetricSorts(IEnumerable<Element> declarations, ColouredNet net, NetDraft draft)
    {
        (this.net, this.draft) = (net, draft);
        List<Element> all = [.. declarations.Select(Structure).SelectMany(list => list.Children)];
        if (all.Find(declaration => !declared.TryAdd(declaration.Require("id").Text, declaration)) is { } twin)
        {
            throw twin.Error($"a second declaration has the id {NetDraft.Quote(twin.Require("id").Text)}");
        }

        foreach (Element declaration in all.Where(declaration => declaration.Name != "variabledecl").OrderBy(declaration => declaration.Name == "partition"))
        {
            Declared(declaration);
        }
    }

    public ColourClass Booleans => booleans ??= new ColourClass(draft.Origin.As("bool"), new Constant(2));

    /// <summary>What a label of a high-level net means; its text is only for the eye.</summary>
    public static Element Structure(Element label) => label.Child("structure")?.Children is [var only] ? only
        : throw label.Error($"this <{label.Name}> needs a <structure> with one element; of coloured nets, only symmetric ones can be read");

    public static int Whole(Element element, string attribute) =>
        int.TryParse(element.Require(attribute).Text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int number) ? number
        : throw element.Require(attribute).Error($"a whole number is needed here, not {NetDraft.Quote(element.Require(attribute).Text)}");

    public ColourClass[] Sort(Element sort) => Sort(sort, sort.Tag);

    /// <summary>The number that the first colour of a range of integers stands for; null for another class.</summary>
    public int? StartOf(ColourClass owner) => starts.TryGetValue(owner, out int start) ? start : null;

    /// <summary>A colour or an element of a partition. TAPAAL names the dot by its sort.</summary>
    public Colour[] Constant(Excerpt id) => constants.GetValueOrDefault(id.Text)
        ?? (id.Text == "dot" ? [] : throw id.Error($"unknown colour {NetDraft.Quote(id.Text)}{Spelling.Hint(id.Text, constants.Keys)}"));

    public Colour[] Variable(Excerpt id)
    {
        if (!variables.TryGetValue(id.Text, out (string Name, ColourClass Class)[]? parts))
        {
            Element declaration = Find(id, "variable", "variabledecl");
            variables[id.Text] = parts = Array.ConvertAll(Sort(Only(declaration)), owner => (net.Claim(NameOf(declaration).Text), owner));
        }

        return Array.ConvertAll(parts, part => net.Variable(part.Name, part.Class, id));
    }

    public ColourClass Partition(Excerpt id) => Declared(Find(id, "partition", "partition"))[0];

    /// <summary>The element of a partition that a colour is in; the colour itself if the class is no partition of its own.</summary>
    public Colour Coarsened(Colour colour, ColourClass partition)
    {
        if (!partitions.TryGetValue(partition, out var parts) || parts.Divided != colour.Class)
        {
            return colour;
        }

        net.Spend(parts.Members.Sum(members => members.Length));
        return new Colour(partition, Algebra.Join(BinaryOperator.Add, parts.Members.Select((members, part) => new Constant(part).Times(
            Algebra.Join(BinaryOperator.Or, members.Select(member => Algebra.Infix(colour.Index, "==", member)), Expr.Zero))), Expr.Zero));
    }

    private static Excerpt NameOf(Element declaration) => declaration["name"] ?? declaration.Require("id");

    private static Element Only(Element parent) => parent.Children is [var only] ? only : throw parent.Error($"this <{parent.Name}> needs one sort");

    private Element Find(Excerpt id, string noun, params string[] kinds) => declared.GetValueOrDefault(id.Text) is { } found && kinds.Contains(found.Name) ? found
        : throw id.Error($"unknown {noun} {NetDraft.Quote(id.Text)}{Spelling.Hint(id.Text, declared.Keys)}");

    private ColourClass[] Declared(Element declaration)
    {
        net.Spend(1);
        if (!sorts.TryAdd(declaration, null))
        {
            return sorts[declaration] ?? throw declaration.Error("this sort is defined by itself");
        }

        return sorts[declaration] = declaration.Name switch
        {
            "namedsort" => Sort(Only(declaration), NameOf(declaration)),
            "partition" => [Divide(declaration)],
            _ => throw declaration.Error($"<{declaration.Name}> cannot be represented; a symmetric net declares sorts, partitions and variables"),
        };
    }

    private ColourClass[] Sort(Element sort, Excerpt name) => sort.Name switch
    {
        "dot" => [],
        "bool" => [Booleans],
        "usersort" => Declared(Find(sort.Require("declaration"), "sort", "namedsort", "partition")),
        "productsort" => sort.Children.SelectMany(Sort).Take(LongestTuple + 1).ToArray() is { Length: <= LongestTuple } product ? product
            : throw sort.Error($"this product is too long: the limit is {Numbers.Count(LongestTuple)} sorts"),
        "finiteenumeration" or "cyclicenumeration" => [Enumeration(name, sort.Children)],
        "finiteintrange" => [Range(name, Whole(sort, "start"), Whole(sort, "end"))],
        _ => throw sort.Error($"the sort <{sort.Name}> cannot be represented; only the finite sorts of symmetric nets can"),
    };

    private ColourClass Range(Excerpt name, int start, int end)
    {
        var range = new ColourClass(name, net.Let(name, new Constant(1.0 + end - start)));
        draft.Notes.AddRange(start == 0 ? [] : [$"{Piece.Write(range.Size)}: the numbers {Numbers.Exact(start)}..{Numbers.Exact(end)} are counted from 0."]);
        starts[range] = start;
        return range;
    }

    private ColourClass Enumeration(Excerpt name, List<Element> colours)
    {
        var owner = new ColourClass(name, net.Let(name, new Constant(colours.Count)));

        // Many files name their colours by numbers alone.
        Excerpt[] names = [.. colours.Select(colour => NameOf(colour) is var own && own.Text.All(char.IsAsciiDigit) ? own.As(name.Text + own.Text) : own)];
        foreach ((Element colour, Expr index) in colours.Zip(net.Enumerate(names, Expr.Zero)))
        {
            if (!constants.TryAdd(colour.Require("id").Text, [new Colour(owner, index)]))
            {
                throw colour.Error($"a second colour has the id {NetDraft.Quote(colour.Require("id").Text)}");
            }
        }

        return owner;
    }

    private ColourClass Divide(Element partition)
    {
        List<Element> elements = [.. partition.All("partitionelement")];
        ColourClass divided = partition.Children.Except(elements).SelectMany(Sort).ToArray() is [var only] ? only : throw partition.Error("a partition divides one simple sort");
        Expr[][] members = [.. elements.Select(element => element.Children.Select(Member).ToArray())];
        if (members.Sum(part => part.Length) is var count && (count != net.ValueOf(divided.Size) || members.SelectMany(part => part).Distinct().Count() != count))
        {
            throw partition.Error("a partition holds each colour of its sort once");
        }

        ColourClass parts = Enumeration(NameOf(partition), elements);
        partitions[parts] = (divided, members);
        return parts;

        Expr Member(Element term) => term.Name == "finiteintrangeconstant" && StartOf(divided) is { } start ? new Constant(Whole(term, "value") - (double)start)
            : Constant(term.Require("declaration")) is [var colour] && colour.Class == divided ? colour.Index
            : throw term.Error("this is no colour of the sort that is divided");
    }
}
