using SpnToolkit.Nets;

namespace SpnToolkit.Reports.Drawings;

/// <summary>A net in the field's notation: the places, then the transitions.</summary>
internal static class NetFigure
{
    public static Figure Of(Net net, string name, Work work)
    {
        var (writer, modules) = (new ExprWriter(net), new ModuleFolding(net));
        var (nodes, arcs, nodeOf) = (new List<FigureNode>(), new List<FigureArc>(), new Dictionary<(int Box, string Place), int>());
        foreach ((Place place, int box) in net.Places.Zip(modules.BoxOfPlace).Where(place => place.Second != ModuleFolding.Hidden))
        {
            nodeOf[(box, place.Name)] = nodes.Count;
            nodes.Add(new FigureNode(NodeShape.Place, new TextBlock(modules.Inside(box, place.Name))) { Tokens = place.InitialTokens, Box = box });
        }

        foreach ((Transition transition, int box) in net.Transitions.Zip(modules.BoxOfTransition).Where(transition => transition.Second != ModuleFolding.Hidden))
        {
            work.Check();
            int node = nodes.Count;
            nodes.Add(NodeOf(transition, net, writer, text => modules.Inside(box, text)) with { Box = box });
            arcs.AddRange(Ends(transition.Inputs, box).Select(end => end.Arc.Multiplicity == new Tokens(end.Arc.Place)
                ? new FigureArc(end.Node, node, ArcStyle.Flush)
                : new FigureArc(end.Node, node, ArcStyle.Plain, LabelOf(end.Arc, box))));
            arcs.AddRange(Ends(transition.Outputs, box).Select(end => new FigureArc(node, end.Node, ArcStyle.Plain, LabelOf(end.Arc, box))));
            arcs.AddRange(Ends(transition.Inhibitors, box).Select(end => new FigureArc(end.Node, node, ArcStyle.Inhibitor, LabelOf(end.Arc, box))));
        }

        string[] notes =
        [
            modules.Titles.Count > 0 ? "A box shows a module once, with the values of its first part." : "",
            modules.Holders.Count > 0 ? $"These hold only parts: {string.Join(", ", modules.Holders)}." : "",
            nodes.Exists(node => node.IsRepeated) ? "A dashed circle is a place from elsewhere, and [] stands for several parts." : "",
        ];
        return new Figure($"The net of {name}", nodes, arcs)
        {
            First = Math.Max(0, nodes.FindIndex(node => node.Tokens > 0)),
            Boxes = modules.Titles,
            Note = string.Join(' ', notes.Where(note => note.Length > 0)),
        };

        TextBlock? LabelOf(Arc arc, int box) => arc.Multiplicity is Constant { Value: 1 } ? null : new TextBlock("", modules.Inside(box, writer.Write(arc.Multiplicity)));

        // No arc leaves a box: a place from elsewhere is drawn again, and once for all the like parts that the transition touches.
        IEnumerable<(Arc Arc, int Node)> Ends(ValueList<Arc> all, int box) => all.Where(Exists)
            .GroupBy(arc => modules.BoxOfPlace[arc.Place] == box ? net.Places[arc.Place].Name : ModuleFolding.WithoutIndices(net.Places[arc.Place].Name))
            .Select(like => (like.First(), NodeFor(box, like.Count() > 1 ? like.Key : net.Places[like.First().Place].Name, net.Places[like.First().Place])));

        int NodeFor(int box, string label, Place place)
        {
            if (nodeOf.TryAdd((box, label), nodes.Count))
            {
                nodes.Add(new FigureNode(NodeShape.Place, new TextBlock(modules.Inside(box, label))) { Tokens = place.InitialTokens, Box = box, IsRepeated = true });
            }

            return nodeOf[(box, label)];
        }
    }

    private static bool Exists(Arc arc) => arc.Multiplicity.Fold() is not Constant { Value: 0 };

    private static FigureNode NodeOf(Transition transition, Net net, ExprWriter writer, Func<string, string> inside)
    {
        NodeShape shape = transition.Timing switch
        {
            ImmediateTiming => NodeShape.Immediate,
            ExponentialTiming => NodeShape.Exponential,
            _ => NodeShape.General,
        };
        string timing = inside(writer.Write(transition.Timing)).Replace(" = ", "=", StringComparison.Ordinal);
        var text = new TextBlock(
            inside(transition.Name),
            timing == "immediate" ? null : timing,
            transition.Guard is { } guard ? $"[{inside(writer.Write(guard))}]" : null,
            transition.Memory switch { MemoryPolicy.Resume => "memory resume", MemoryPolicy.Repeat => "memory repeat", _ => null },
            transition.Resets.Count > 0 ? $"resets {string.Join(", ", transition.Resets.Select(reset => inside(net.Transitions[reset].Name)))}" : null);
        return new FigureNode(shape, text);
    }
}
