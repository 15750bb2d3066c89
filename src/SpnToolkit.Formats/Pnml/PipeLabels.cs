using SpnToolkit.Formats.Colours;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Pnml;

/// <summary>What PIPE and Storm add to PNML: rates, weights, priorities, rate parameters, token colours and expressions. The meanings are PIPE 5's.</summary>
internal sealed class PipeLabels
{
    private const string DefaultColour = "Default";

    private readonly NetDraft draft;
    private readonly Dictionary<string, (Element Element, Piece Name)> places = [];
    private readonly Dictionary<string, Piece> definitions = [];
    private readonly HashSet<Piece> fractions = [];
    private readonly OrderedDictionary<string, Expr> colours;

    /// <param name="draft">The net.</param>
    /// <param name="named">Each place, transition and rate parameter with its name.</param>
    /// <param name="arcs">The arcs.</param>
    /// <param name="net">Takes the colours, if there are several.</param>
    public PipeLabels(NetDraft draft, List<(Element Element, Piece Name)> named, List<PnmlArc> arcs, ColouredNet net)
    {
        this.draft = draft;
        List<Excerpt> used =
        [
            .. named.Select(item => PnmlNodes.Label(item.Element, "initialMarking")).Concat(arcs.Select(arc => arc.Weight)).OfType<Excerpt>().SelectMany(Pairs)
                .Where(pair => pair.Count.Text is not ("" or "0")).Select(pair => pair.Colour).DistinctBy(colour => colour.Text),
        ];

        // A count without a colour is of the only one, if there is only one.
        Excerpt? plain = used.Find(colour => colour.Text.Length == 0);
        used.Remove(plain!);
        used.AddRange(plain is not null && used.Count != 1 && !used.Exists(colour => colour.Text == DefaultColour) ? [plain.As(DefaultColour)] : []);
        Colours = used.Count > 1 ? new ColourClass(draft.Origin, net.Let(draft.Origin.As("colours"), new Constant(used.Count))) : null;
        colours = new(used.Zip(Colours is null ? [Expr.Zero] : net.Enumerate(used, Expr.Zero), (colour, index) => KeyValuePair.Create(colour.Text, index)));

        // An expression names a place by its id; older files use the label.
        foreach (Func<Element, Excerpt?> key in (Func<Element, Excerpt?>[])[node => node["id"], node => node["name"] ?? PnmlNodes.Label(node, "name")])
        {
            foreach ((Element element, Piece name) in named.Where(item => key(item.Element) is not null))
            {
                _ = element.Name == "place" ? places.TryAdd(key(element)!.Text, (element, name))
                    : element.Name != "transition" && definitions.TryAdd(key(element)!.Text, name);
            }
        }

        foreach ((Element element, Piece name) in named.Where(item => item.Element.Name is "definition" or "constant"))
        {
            Piece value = Value(element.Require(element.Name == "constant" ? "value" : "expression"))!;
            (value.Text.Contains('#', StringComparison.Ordinal) ? draft.Lets : draft.Parameters).Add(new Definition(name, value));
        }
    }

    /// <summary>The colours of the tokens; null if they have at most one.</summary>
    public ColourClass? Colours { get; }

    /// <summary>A number of tokens of one colour.</summary>
    public Piece? Count(Excerpt? text) => text is null or { Text: "" } ? null : Counts(text) switch
    {
        [] => new Piece("0", text),
        [var only] => only.Count,
        var several => throw several[1].Count.Origin.Error("one number is needed here"),
    };

    /// <summary>The numbers of tokens that are not 0, written as <c>2</c> or as pairs of a colour and a count, <c>Default,2,Red,1</c>.</summary>
    public List<(Expr Colour, Piece Count)> Counts(Excerpt text) =>
    [
        .. Pairs(text).Select(pair => (Colour: colours.GetValueOrDefault(pair.Colour.Text.Length == 0 ? DefaultColour : pair.Colour.Text, Expr.Zero), Count: Value(pair.Count)!))
            .Where(pair => pair.Count is { Text: not "0" }),
    ];

    /// <summary>The tokens that an arc of this weight moves: PIPE cuts a weight to a whole number as it fires.</summary>
    public Piece Moved(PnmlArc arc, Piece weight, DraftTransition transition)
    {
        // A plain fraction from another tool is no such thing: it belongs to a continuous net.
        if (!fractions.Contains(weight) || !(arc.IsOfPipe || weight.Origin != arc.Weight || weight.Text.Contains('#', StringComparison.Ordinal)))
        {
            return weight;
        }

        draft.Warn(weight.Origin, "as in PIPE, a weight that is not whole moves its whole part", transition.Name.Text);
        return weight with { Text = $"floor({weight.Text})" };
    }

    /// <summary>The most tokens that a place may hold; 0 for no limit.</summary>
    public static int Capacity(Element place) => PnmlNodes.Label(place, "capacity") is not { } text ? 0
        : int.TryParse(text.Text.Replace($"{DefaultColour},", "", StringComparison.Ordinal), System.Globalization.CultureInfo.InvariantCulture, out int most) && most >= -1
            ? Math.Max(0, most)
            : throw text.Error($"a capacity is a whole number, not {NetDraft.Quote(text.Text)}");

    /// <summary>Gives a transition its timing; false if the file has none for it.</summary>
    /// <param name="transition">The transition.</param>
    /// <param name="element">Its element.</param>
    /// <param name="hasPriorities">Whether some transition states a priority, so that the default of 0 matters.</param>
    public bool Time(DraftTransition transition, Element element, bool hasPriorities)
    {
        Excerpt? parameter = element.All("toolspecific").Select(data => data["rateDefinition"]).FirstOrDefault(name => name is not null);
        Piece? rate = parameter is null ? Value(PnmlNodes.Label(element, "rate"))
            : definitions.GetValueOrDefault(parameter.Text) ?? throw parameter.Error($"there is no rate parameter {NetDraft.Quote(parameter.Text)}");
        bool? isTimed = Flag(element, "timed");
        if (isTimed == true && rate is not null)
        {
            transition.Time("exp", (null, rate), ("servers", Flag(element, "infiniteServer") == true ? transition.Name with { Text = "inf" } : null));
            if (Flag(element, "infiniteServer") == true)
            {
                draft.Warn(element.Child("infiniteServer")!.Tag, "infinite servers count as the file says, but PIPE 5's analysis uses one server", $"'{transition.Name.Text}'");
            }

            return true;
        }

        if (isTimed == true || (isTimed is null && rate is null))
        {
            return false;
        }

        if (isTimed is null)
        {
            draft.Warn(element.Tag, "as in PIPE, a transition with a rate but no <timed> is immediate", transition.Name.Text);
        }

        Piece? priority = Count(PnmlNodes.Label(element, "priority")) ?? (hasPriorities ? transition.Name with { Text = "0" } : null);
        transition.Time("immediate", (null, rate), ("priority", priority?.Text == "1" ? null : priority));
        return true;
    }

    private static bool? Flag(Element element, string name) => PnmlNodes.Label(element, name) is not { } text ? null
        : bool.TryParse(text.Text, out bool flag) ? flag
        : throw text.Error($"<{name}> is true or false, not {NetDraft.Quote(text.Text)}");

    private static IEnumerable<(Excerpt Colour, Excerpt Count)> Pairs(Excerpt text) => text.Split(',') switch
    {
        [_] => [(text.As(""), text)],
        var parts when parts.Count % 2 == 0 && !parts[0].Text.All(char.IsAsciiDigit) => parts.Chunk(2).Select(pair => (pair[0], pair[1])),
        _ => throw text.Error($"a number of tokens is whole, as in '2' or 'Default,2', not {NetDraft.Quote(text.Text)}"),
    };

    private static bool MayBeFraction(Expr value) => value switch
    {
        Constant constant => !double.IsInteger(constant.Value),
        Binary both => both.Operator == BinaryOperator.Divide || MayBeFraction(both.Left) || MayBeFraction(both.Right),
        Unary { Operator: UnaryOperator.Negate } negated => MayBeFraction(negated.Operand),
        _ => false,
    };

    private Piece? Value(Excerpt? text)
    {
        if (text is null or { Text: "" })
        {
            return null;
        }

        Expr value = Translate(FormulaReader.Read(text, Dialect.Pipe));
        Piece piece = Piece.Of(value, text);
        fractions.UnionWith(MayBeFraction(value) ? [piece] : []);
        return piece;
    }

    private Expr Translate(Formula formula) => formula switch
    {
        { Kind: FormulaKind.Number } => new Constant(formula.Number),
        { Kind: FormulaKind.Name } when definitions.TryGetValue(formula.Text, out Piece? name) => Algebra.Symbol(name.Text),
        { Kind: FormulaKind.Name } => throw formula.Error($"unknown name {NetDraft.Quote(formula.Text)}{Spelling.Hint(formula.Text, definitions.Keys)}"),
        { Kind: FormulaKind.Count, Operands: [var colour] } => Tokens(formula, colour.Text),

        // In an arc's weight, PIPE writes the comma of #(place, colour) as @.
        { Kind: FormulaKind.Count } when !places.ContainsKey(formula.Text) && formula.Text.Split('@') is [var place, var colour] =>
            Tokens(formula with { Text = place.Trim() }, colour.Trim()),
        { Kind: FormulaKind.Count } => Algebra.Symbol($"#{Place(formula).Name.Text}"),
        { Kind: FormulaKind.Call, Text: "cap", Operands: [var place] } => new Constant(Capacity(Place(place).Element)),
        { Kind: FormulaKind.Call, Text: "floor" or "ceil", Operands: [var value] } =>
            new Unary(formula.Text == "ceil" ? UnaryOperator.Ceil : UnaryOperator.Floor, Translate(value)),
        { Kind: FormulaKind.Operator, Text: "-", Operands: [var value] } => Translate(value).Negated(),
        { Kind: FormulaKind.Operator, Text: "+" or "-" or "*" or "/", Operands: [var left, var right] } => Algebra.Infix(Translate(left), formula.Text, Translate(right)),
        _ => throw formula.Misplaced("PIPE's expressions, which have + - * /, floor, ceil, cap(place) and #(place)"),
    };

    private Expr Tokens(Formula place, string colour) => colours.TryGetValue(colour, out Expr? index) || (colours.Count == 0 && colour == DefaultColour)
        ? Algebra.Symbol($"#{ColouredNet.At(Place(place).Name, Colours is null ? [] : [index!]).Text}")
        : throw place.Error($"no token has the colour {NetDraft.Quote(colour)}{Spelling.Hint(colour, colours.Keys)}");

    private (Element Element, Piece Name) Place(Formula name) =>
        places.TryGetValue(name.Text, out var place)
            ? place
            : throw name.Error($"unknown place {NetDraft.Quote(name.Text)}{Spelling.Hint(name.Text, places.Keys)}");
}
