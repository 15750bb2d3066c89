using System.Globalization;
using SpnToolkit.Formats.Colours;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.GreatSpn;

/// <summary>A colour class of GreatSPN: its static subclasses one after another, each a list of names or an interval of numbers.</summary>
internal sealed class PnproClass
{
    private static readonly string[] Orders = ["circular", "ordered", "unordered", "enum", "agent"];

    private readonly ColouredNet net;
    private readonly Dictionary<string, Expr> named = [];
    private readonly List<(string Stem, Expr From, Expr To, Expr First)> intervals = [];
    private readonly List<(string? Name, ColourRange Range)> subclasses = [];

    public PnproClass(Piece name, Excerpt definition, ColouredNet net, PnproFormulas formulas, NetDraft draft)
    {
        this.net = net;
        List<ColourList> lists = FormulaReader.ReadColours(definition);
        Expr size = Expr.Zero;
        foreach (ColourList list in lists)
        {
            List<string> stems = list.Words.FindAll(word => !Orders.Contains(word));
            if (stems.Count > (list.IsInterval ? 1 : 0) || (!list.IsInterval && Array.Exists(list.Items, item => item.Kind != FormulaKind.Name)))
            {
                throw definition.Error("a class is made of intervals such as c{1..N} and of lists such as {a, b}");
            }

            Expr count = new Constant(list.Items.Length);
            if (list.IsInterval)
            {
                (Expr from, Expr to) = (formulas.Translate(list.Items[0], isWhole: true), formulas.Translate(list.Items[1], isWhole: true));
                string stem = stems.FirstOrDefault("");
                intervals.Add((stem, from, to, size));
                draft.Notes.Add($"{name.Text}: the colours {stem}{{{Piece.Write(from)}..{Piece.Write(to)}}} are counted from {Piece.Write(size)}.");
                count = to.Minus(from.Minus(Expr.One));
            }
            else if (list.Items.Zip(net.Enumerate([.. list.Items.Select(item => item.Origin)], size)).FirstOrDefault(item => !named.TryAdd(item.First.Text, item.Second)).First is { } twin)
            {
                throw twin.Error($"a second colour is named '{twin.Text}'");
            }

            subclasses.Add((list.Subclass, new ColourRange(size, size.Plus(count).Minus(Expr.One))));
            size = size.Plus(count);
        }

        Class = new ColourClass(name.Origin, size is Variable ? size : net.Let(name, size)) { IsCircular = lists[0].Words.Exists(word => word is "circular" or "ordered") };
    }

    public ColourClass Class { get; }

    /// <summary>The colour of this name; null if the class has none.</summary>
    public Colour? Find(string name)
    {
        if (named.TryGetValue(name, out Expr? index))
        {
            return new Colour(Class, index);
        }

        foreach ((string stem, Expr from, Expr to, Expr first) in intervals)
        {
            if (name.StartsWith(stem, StringComparison.Ordinal) && int.TryParse(name.AsSpan(stem.Length), NumberStyles.None, CultureInfo.InvariantCulture, out int number)
                && number >= net.ValueOf(from) && number <= net.ValueOf(to))
            {
                return new Colour(Class, first.Plus(new Constant(number).Minus(from)));
            }
        }

        return null;
    }

    /// <summary>The colours of the class or the subclass of this name; null if it is neither.</summary>
    public ColourRange? Part(string name) => name == Class.Name.Text ? Class.All
        : subclasses.Find(subclass => subclass.Name == name).Range is not { } range ? null
        : subclasses.Count == 1 ? Class.All
        : range;

    /// <summary>The number of the subclass that a colour is in.</summary>
    public Expr SubclassOf(Expr index) => Algebra.Join(BinaryOperator.Add, subclasses.Skip(1).Select(subclass => Algebra.Infix(index, ">=", subclass.Range.First)), Expr.Zero);
}
