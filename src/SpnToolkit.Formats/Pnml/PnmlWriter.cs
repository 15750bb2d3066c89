using System.Text;
using System.Xml.Linq;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Writing;
using SpnToolkit.Formats.Xml;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Pnml;

/// <summary>Writes a place/transition net in PNML, with all else in <see cref="OwnLabels"/>.</summary>
internal sealed class PnmlWriter
{
    private const double CellWidth = 140;
    private const double CellHeight = 90;

    private static readonly XNamespace Pnml = "http://www.pnml.org/version-2009/grammar/pnml";

    private readonly Net net;
    private readonly ExprWriter expressions;
    private readonly GridLayout layout;
    private int arcs;

    private PnmlWriter(Net net) => (this.net, expressions, layout) = (net, new ExprWriter(net), new GridLayout(net));

    public static Export Write(Model model, string folder, Work work)
    {
        FlatNet flat = SpnWriter.Flatten(model, folder);
        var writer = new PnmlWriter(flat.Net);
        (string own, List<Diagnostic> warnings) = SpnWriter.Text(model, folder);
        string text = $"\n{XmlOutput.Legal(own).TrimEnd()}\n";
        var source = new XElement(Pnml + "source", new XCData(text));
        XElement root = writer.Root(XmlOutput.Legal(Path.GetFileNameWithoutExtension(model.Source.Path)), flat, source);

        // The fingerprint is of what a reader finds, so a reader takes it.
        string unsigned = XmlOutput.Text(root);
        NetDraft read = new PnmlReader(XmlFile.Read(model.Source.Path, [], unsigned, work.Cancellation), null, model.Settings).Draft;
        source.SetAttributeValue("fingerprint", OwnLabels.Fingerprint(read, text));

        List<string> hidden = [.. flat.Net.Transitions.Where(IsMoreThanItsArcs).Select(transition => transition.Name)];
        return new Export(XmlOutput.Text(root), hidden.Count == 0 ? warnings :
        [
            .. warnings,
            Export.Warning($"other tools will not see guards or multiplicities that read the marking, so they get another net at {NetDraft.List(hidden)}"),
        ]);
    }

    private static bool IsMoreThanItsArcs(Transition transition) => transition.Guard?.Fold() is not (null or Constant { Value: not 0 })
        || transition.AllArcs().Any(arc => arc.Multiplicity.Fold() is not Constant);

    // Not every letter of a name may stand in an id, and no name has a hyphen.
    private static string Id(string name, string kind, int index) => Ascii.IsValid(name) ? name : $"{kind}-{Numbers.Exact(index)}";

    private static XElement Label(string name, string text) => new(Pnml + name, new XElement(Pnml + "text", text));

    private static XElement Own(params object?[] content) =>
        new(Pnml + "toolspecific", new XAttribute("tool", OwnLabels.Tool), new XAttribute("version", OwnLabels.Version), content);

    private static XElement Graphics((double Column, double Row) cell) => new(
        Pnml + "graphics",
        new XElement(Pnml + "position", new XAttribute("x", Math.Round((cell.Column + 1) * CellWidth)), new XAttribute("y", Math.Round((cell.Row + 1) * CellHeight))));

    private XElement Root(string name, FlatNet flat, XElement source) => new(
        Pnml + "pnml",
        new XElement(
            Pnml + "net",
            new XAttribute("id", "net-1"),
            new XAttribute("type", "http://www.pnml.org/version-2009/grammar/ptnet"),
            Label("name", name),
            new XElement(
                Pnml + "page",
                new XAttribute("id", "page-1"),
                net.Places.Select(Place),
                net.Transitions.Select(Transition),
                net.Transitions.SelectMany(Arcs)),
            Own(
                net.Parameters.Select(parameter => Definition("param", parameter.Name, new Constant(parameter.Values[0]))),
                flat.Lets.Select(let => Definition("let", let.Key, let.Value)),
                net.Measures.Select(measure => Definition("measure", measure.Name, measure.Value)),
                net.Requirements.Select(requirement => new XElement(Pnml + "require", expressions.Write(requirement.Condition))),
                source)));

    private XElement Definition(string kind, string name, Expr value) => new(Pnml + kind, new XAttribute("name", name), expressions.Write(value));

    private XElement? Behind(string name, Expr value, string shown) =>
        expressions.Write(value) == shown ? null : new XElement(Pnml + name, new XAttribute("shown", shown), expressions.Write(value));

    private XElement Place(Place place, int index) => new(
        Pnml + "place",
        new XAttribute("id", Id(place.Name, "place", index)),
        Label("name", place.Name),
        Graphics(layout.OfPlace(index)),
        place.InitialTokens == 0 ? null : Label("initialMarking", Numbers.Exact(place.InitialTokens)),
        Own(new XAttribute("name", place.Name), Behind("tokens", place.Initial, Numbers.Exact(place.InitialTokens))));

    private XElement Transition(Transition transition, int index) => new(
        Pnml + "transition",
        new XAttribute("id", Id(transition.Name, "transition", index)),
        Label("name", transition.Name),
        Graphics(layout.OfTransition(index)),
        Own(
            new XAttribute("name", transition.Name),
            new XElement(Pnml + "timing", XmlOutput.Legal(expressions.Write(transition.Timing))),
            Guard(transition) is { } guard ? new XElement(Pnml + "guard", expressions.Write(guard)) : null,
            SpnWriter.ClockClauses(net, transition).Select(clause => new XElement(Pnml + clause.Keyword, clause.Value))));

    // An inscription cannot be 0, and an inhibitor of 1 in its place would mislead other tools, so the guard keeps what a parameter may bring back.
    private static Expr? Guard(Transition transition) => transition.Inhibitors
        .Where(arc => arc.Multiplicity is not Constant && IsAbsent(arc))
        .Select(arc => Algebra.Infix(Algebra.Infix(arc.Multiplicity, "==", Expr.Zero), "||", Algebra.Infix(new Tokens(arc.Place), "<", arc.Multiplicity)))
        .Aggregate(transition.Guard, (all, one) => all is null ? one : Algebra.Infix(all, "&&", one));

    private static bool IsAbsent(Arc arc) => arc.Multiplicity.Fold() is Constant { Value: 0 };

    private IEnumerable<XElement> Arcs(Transition transition, int index) =>
    [
        .. transition.Inputs.Where(arc => arc.Multiplicity != Expr.Zero).Select(arc => Arc(arc, index, isOutput: false, null)),
        .. transition.Outputs.Where(arc => arc.Multiplicity != Expr.Zero).Select(arc => Arc(arc, index, isOutput: true, null)),
        .. transition.Inhibitors.Where(arc => !IsAbsent(arc))
            .Select(arc => Arc(arc, index, isOutput: false, new XElement(Pnml + "type", new XAttribute("value", "inhibitor")))),
    ];

    private XElement Arc(Arc arc, int transition, bool isOutput, XElement? type)
    {
        (string Id, (double, int) Cell) from = (Id(net.Places[arc.Place].Name, "place", arc.Place), layout.OfPlace(arc.Place));
        (string Id, (double, int) Cell) to = (Id(net.Transitions[transition].Name, "transition", transition), layout.OfTransition(transition));
        (from, to) = isOutput ? (to, from) : (from, to);
        string shown = Numbers.Exact(arc.Multiplicity.Fold() is Constant count ? Math.Round(count.Value) : 1);
        return new XElement(
            Pnml + "arc",
            new XAttribute("id", $"arc-{Numbers.Exact(++arcs)}"),
            new XAttribute("source", from.Id),
            new XAttribute("target", to.Id),
            GridLayout.Bend(from.Cell, to.Cell) is { } bend ? Graphics(bend) : null,
            shown == "1" ? null : Label("inscription", shown),
            type,
            Behind("multiplicity", arc.Multiplicity, shown) is { } expression ? Own(expression) : null);
    }
}
