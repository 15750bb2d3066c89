using System.Xml.Linq;
using SpnToolkit.Formats.Writing;
using SpnToolkit.Formats.Xml;

namespace SpnToolkit.Formats.GreatSpn;

/// <summary>Writes a project of the GreatSPN editor, with one net and a page of measures.</summary>
internal sealed class PnproWriter
{
    private static readonly string[] ArcKinds = ["INPUT", "OUTPUT", "INHIBITOR"];

    private readonly GreatSpnNet net;
    private readonly GridLayout layout;

    private PnproWriter(GreatSpnNet net) => (this.net, layout) = (net, new GridLayout(net.Net));

    public static Export Write(Model model)
    {
        var net = new GreatSpnNet(model, isForSolver: false);
        string name = new NameTable("", asciiOnly: true).Claim(Path.GetFileNameWithoutExtension(model.Source.Path), "net");
        return new Export(XmlOutput.Text(new PnproWriter(net).Project(name)), net.Warnings);
    }

    private static XElement Element(string name, params (string Name, string? Value)[] attributes) =>
        new(name, attributes.Where(attribute => attribute.Value is not null).Select(attribute => new XAttribute(attribute.Name, attribute.Value!)));

    // The editor places a node by its top left corner. The constants stand in a column to the left of the net.
    private static XElement At(XElement element, (double Column, double Row) cell, double halfWidth, double halfHeight)
    {
        element.Add(
            new XAttribute("x", GreatSpnText.Number(Math.Round(18 + (cell.Column * 10) - halfWidth, 2))),
            new XAttribute("y", GreatSpnText.Number(Math.Round(5 + (cell.Row * 6) - halfHeight, 2))));
        return element;
    }

    private XElement Project(string name)
    {
        XElement page = Element("gspn", ("name", name)), project = Element("project", ("name", name), ("version", "121"));
        page.Add(
            new XElement("nodes", net.Net.Parameters.Select(Constant), net.Net.Places.Select(Place), net.Transitions.Select(Transition)),
            new XElement("edges", net.Transitions.SelectMany(Arcs)));
        XElement measures = Element("measures", ("gspn-name", name), ("name", $"{name} measures"), ("simplified-UI", "false"));
        measures.Add(
            new XElement("assignments"),
            new XElement("mc4cslta"),
            new XElement(
                "formulas",
                Element("formula", ("language", "ALL")),
                net.Measures.Select(measure => Element("formula", ("comment", measure.Name), ("expr", measure.Formula), ("language", "PERFORMANCE_INDEX")))));
        project.Add(page, measures);
        return project;
    }

    private XElement Constant(Nets.Parameter parameter, int index) => At(
        Element(
            "constant",
            ("name", parameter.Name),
            ("consttype", net.Integers.Contains(parameter.Name) ? "INTEGER" : "REAL"),
            ("value", GreatSpnText.Number(parameter.Values[0]))),
        (-1.6, index / 3.0),
        0,
        1);

    private XElement Place(Nets.Place place, int index) =>
        At(Element("place", ("name", place.Name), ("marking", net.Markings[index] == "0" ? null : net.Markings[index])), layout.OfPlace(index), 1, 1);

    private XElement Transition(GreatSpnTransition transition, int index) => At(
        Element(
            "transition",
            ("name", transition.Name),
            ("type", transition.Type),
            (transition.Type == "IMM" ? "weight" : "delay", transition.Delay),
            ("nservers", transition.Type != "EXP" ? null : transition.Servers == 0 ? "Infinite" : Numbers.Exact(transition.Servers)),
            ("priority", transition.Type == "IMM" ? Numbers.Exact(transition.Priority) : null),
            ("guard", transition.Guard == "True" ? null : transition.Guard),
            ("rotation", Numbers.Exact(Math.PI / 2))),
        layout.OfTransition(index),
        transition.Type == "IMM" ? 0.15 : 0.45,
        1);

    private IEnumerable<XElement> Arcs(GreatSpnTransition transition, int index) => ArcKinds.Zip(transition.Arcs).SelectMany(list => list.Second.Select(arc =>
    {
        (string Name, (double, int) Cell) tail = (net.Net.Places[arc.Place].Name, layout.OfPlace(arc.Place)), head = (transition.Name, layout.OfTransition(index));
        (tail, head) = list.First == "OUTPUT" ? (head, tail) : (tail, head);
        XElement element = Element("arc", ("kind", list.First), ("tail", tail.Name), ("head", head.Name), ("mult", arc.Multiplicity == "1" ? null : arc.Multiplicity));
        element.Add(GridLayout.Bend(tail.Cell, head.Cell) is { } bend ? At(new XElement("point"), bend, 0, 0) : null);
        return element;
    }));
}
