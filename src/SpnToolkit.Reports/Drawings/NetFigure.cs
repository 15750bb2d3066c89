using SpnToolkit.Nets;

namespace SpnToolkit.Reports.Drawings;

/// <summary>A net in the field's notation: the places, then the transitions.</summary>
internal static class NetFigure
{
    public static Figure Of(Net net, string name, Work work)
    {
        var writer = new ExprWriter(net);
        List<FigureNode> nodes = [.. net.Places.Select(place => new FigureNode(NodeShape.Place, new TextBlock(place.Name)) { Tokens = place.InitialTokens })];
        List<FigureArc> arcs = [];
        foreach (Transition transition in net.Transitions)
        {
            work.Check();
            int node = nodes.Count;
            nodes.Add(NodeOf(transition, net, writer));
            arcs.AddRange(transition.Inputs.Where(Exists).Select(arc => arc.Multiplicity == new Tokens(arc.Place)
                ? new FigureArc(arc.Place, node, ArcStyle.Flush)
                : new FigureArc(arc.Place, node, ArcStyle.Plain, LabelOf(arc))));
            arcs.AddRange(transition.Outputs.Where(Exists).Select(arc => new FigureArc(node, arc.Place, ArcStyle.Plain, LabelOf(arc))));
            arcs.AddRange(transition.Inhibitors.Where(Exists).Select(arc => new FigureArc(arc.Place, node, ArcStyle.Inhibitor, LabelOf(arc))));
        }

        return new Figure($"The net of {name}", nodes, arcs) { First = Math.Max(0, nodes.FindIndex(node => node.Tokens > 0)) };

        TextBlock? LabelOf(Arc arc) => arc.Multiplicity is Constant { Value: 1 } ? null : new TextBlock("", writer.Write(arc.Multiplicity));
    }

    private static bool Exists(Arc arc) => arc.Multiplicity.Fold() is not Constant { Value: 0 };

    private static FigureNode NodeOf(Transition transition, Net net, ExprWriter writer)
    {
        NodeShape shape = transition.Timing switch
        {
            ImmediateTiming => NodeShape.Immediate,
            ExponentialTiming => NodeShape.Exponential,
            _ => NodeShape.General,
        };
        string timing = writer.Write(transition.Timing).Replace(" = ", "=", StringComparison.Ordinal);
        var text = new TextBlock(
            transition.Name,
            timing == "immediate" ? null : timing,
            transition.Guard is { } guard ? $"[{writer.Write(guard)}]" : null,
            transition.Memory switch { MemoryPolicy.Resume => "memory resume", MemoryPolicy.Repeat => "memory repeat", _ => null },
            transition.Resets.Count > 0 ? $"resets {string.Join(", ", transition.Resets.Select(reset => net.Transitions[reset].Name))}" : null);
        return new FigureNode(shape, text);
    }
}
