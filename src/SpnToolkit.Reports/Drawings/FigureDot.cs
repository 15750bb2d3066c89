using System.Globalization;

namespace SpnToolkit.Reports.Drawings;

/// <summary>Writes a figure in Graphviz's language, without positions.</summary>
internal static class FigureDot
{
    public static void Write(TextWriter writer, Figure figure, Work work)
    {
        writer.WriteLine($"digraph {Quoted(new TextBlock(figure.Title).Whole)} {{");
        writer.WriteLine("  rankdir=LR; fontname=Helvetica; fontsize=11; nodesep=0.5;");
        writer.WriteLine("  node [fontname=Helvetica, fontsize=11, style=filled];");
        writer.WriteLine("  edge [fontname=Helvetica, fontsize=10];");
        if (figure.Note.Length > 0)
        {
            writer.WriteLine($"  label={Quoted(new TextBlock(figure.Note).Whole)};");
        }

        foreach ((int index, FigureNode node) in figure.Nodes.Index())
        {
            work.Check();
            writer.WriteLine(FormattableString.Invariant($"  n{index} [{LookOf(node)}, fillcolor=\"{FigureSvg.FillOf(node)}\"];"));
        }

        foreach ((int box, string title) in figure.Boxes.Index())
        {
            IEnumerable<string> members = figure.Nodes.Index().Where(node => node.Item.Box == box + 1).Select(node => FormattableString.Invariant($"n{node.Index};"));
            writer.WriteLine(FormattableString.Invariant($"  subgraph cluster{box} {{ label={Quoted(new TextBlock(title).Whole)}; {string.Join(' ', members)} }}"));
        }

        foreach (FigureArc arc in figure.Arcs)
        {
            work.Check();
            string label = arc.Style == ArcStyle.Flush ? ", label=\"all\"" : arc.Label is null ? "" : $", label={Quoted(arc.Label.Whole)}";
            string look = arc.Style switch { ArcStyle.Inhibitor => ", arrowhead=odot", ArcStyle.Clock => ", penwidth=2", _ => "" };
            writer.WriteLine(FormattableString.Invariant($"  n{arc.From} -> n{arc.To} [color=\"{FigureSvg.ColourOf(arc.Style)}\"{look}{label}];"));
        }

        writer.WriteLine("}");
    }

    private static string LookOf(FigureNode node)
    {
        string text = Quoted(node.Text.Whole), tokens = node.Tokens <= 2 ? new string('●', node.Tokens) : node.Tokens.ToString(CultureInfo.InvariantCulture);
        return node.Shape switch
        {
            NodeShape.State => $"shape=box, style=\"rounded,filled\", penwidth={(node.IsInitial ? "3" : "1")}, label={text}",
            NodeShape.Place => $"shape=circle, fixedsize=true, width=0.45, label=\"{tokens}\", xlabel={text}",
            NodeShape.Immediate => $"shape=box, fixedsize=true, width=0.04, height=0.47, label=\"\", xlabel={text}",

            // Graphviz keeps arcs off a label only if it is inside its node.
            _ => $"shape=box, fontcolor={(node.Shape == NodeShape.General ? "white" : "black")}, label={text}",
        };
    }

    // Graphviz expands backslash escapes and HTML entities in a label.
    private static string Quoted(string text) =>
        $"\"{string.Concat(text.Select(c => c switch { '\\' => @"\\", '"' => "\\\"", '\n' => @"\n", '&' => "&amp;", _ => c.ToString() }))}\"";
}
