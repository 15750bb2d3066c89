using System.Numerics;

namespace SpnToolkit.Reports.Drawings.Layout;

/// <summary>Sets the connected parts of a figure in rows, in the model's order. Parts that are alike, as from a loop, look alike.</summary>
internal static class PartPlacer
{
    private const float Gap = 44;

    /// <summary>Null if the figure is too tangled to be read.</summary>
    public static Arrangement? Place(Figure figure, float care, Work work)
    {
        int[] partOf = figure.Parts(_ => false);
        ILookup<int, int> arcsOf = Enumerable.Range(0, figure.Arcs.Count).ToLookup(arc => partOf[figure.Arcs[arc].From]);
        Part[] parts =
            [.. Enumerable.Range(0, partOf.Length).GroupBy(node => partOf[node]).Select(nodes => new Part(figure, [.. nodes], [.. arcsOf[nodes.Key]]))];
        IGrouping<ValueList<int>, Part>[] kinds = [.. parts.GroupBy(part => part.Pattern())];
        float distinctNodes = kinds.Sum(kind => kind.First().Nodes.Length);
        var arranged = new Dictionary<Part, Arrangement>();
        foreach (IGrouping<ValueList<int>, Part> kind in kinds)
        {
            // Room for the widest caption in each position is room for all of them.
            Figure typical = kind.First().Alone();
            FigureNode Widest(int position) => kind.Select(part => figure.Nodes[part.Nodes[position]]).MaxBy(node => node.Text.Size.X)!;
            typical = typical with { Nodes = [.. Enumerable.Range(0, typical.Nodes.Count).Select(Widest)] };
            Arrangement? layout = typical.Nodes.Count == 1
                ? new Arrangement(typical, new Pose[1])
                : NodePlacer.Place(typical, care, typical.Nodes.Count / distinctNodes, work);
            if (layout is null)
            {
                return null;
            }

            kind.ToList().ForEach(part => arranged[part] = layout);
        }

        (var poses, int[] spots) = (new Pose[figure.Nodes.Count], new int[figure.Arcs.Count]);
        foreach ((Part part, Vector2 shift) in InBoxes(figure, parts, part => Box.Around(arranged[part].Boxes)))
        {
            part.Nodes.Zip(arranged[part].Poses).ToList().ForEach(pair => poses[pair.First] = pair.Second with { Centre = pair.Second.Centre + shift });
            part.Arcs.Zip(arranged[part].Spots).ToList().ForEach(pair => spots[pair.First] = pair.Second);
        }

        return new Arrangement(figure, poses, spots);
    }

    // The parts of one module's box are set in rows first, and then move as one.
    private static IEnumerable<(Part Part, Vector2 Shift)> InBoxes(Figure figure, Part[] parts, Func<Part, Box> boundsOf)
    {
        (Part[] Parts, Vector2[] Shifts, Box Room)[] blocks =
        [
            .. parts.GroupBy(part => figure.Nodes[part.Nodes[0]].Box is > 0 and var box ? box : ~part.Nodes[0], (box, members) =>
            {
                Box[] own = [.. members.Select(boundsOf)];
                Vector2[] shifts = box > 0 ? InRows(own) : [Vector2.Zero];
                Box content = Box.Around(own.Zip(shifts, (bounds, shift) => new Box(bounds.Least + shift, bounds.Most + shift)));
                return (members.ToArray(), shifts, box > 0 ? FigureLayout.BoxAround(content, figure.Boxes[box - 1]).Padded(Gap / 2) : content);
            }),
        ];
        return blocks.Zip(InRows([.. blocks.Select(block => block.Room)])).SelectMany(block => block.First.Parts.Zip(block.First.Shifts, (part, shift) => (part, shift + block.Second)));
    }

    /// <summary>How far to move each box. Of several widths of row it takes the one that fits the smallest landscape page.</summary>
    private static Vector2[] InRows(Box[] boxes)
    {
        float square = MathF.Sqrt(boxes.Sum(box => (box.Size.X + Gap) * (box.Size.Y + Gap)));
        return Enumerable.Range(4, 16).Select(sixths => Rows(square * sixths / 6)).MinBy(rows => MathF.Max(rows.Size.X, 1.5f * rows.Size.Y)).Shifts;

        (Vector2[] Shifts, Vector2 Size) Rows(float width)
        {
            (var shifts, Vector2 corner, Vector2 size) = (new Vector2[boxes.Length], Vector2.Zero, Vector2.Zero);
            for (int i = 0; i < boxes.Length; i++)
            {
                corner = corner.X > 0 && corner.X + boxes[i].Size.X > width ? new Vector2(0, size.Y + Gap) : corner;
                (shifts[i], size) = (Vector2.Round(corner - boxes[i].Least), Vector2.Max(size, corner + boxes[i].Size));
                corner.X += boxes[i].Size.X + Gap;
            }

            return (shifts, size);
        }
    }

    /// <summary>Some nodes of a figure, in ascending order, and the arcs among them.</summary>
    private sealed class Part(Figure whole, int[] nodes, int[] arcs)
    {
        public int[] Nodes => nodes;

        public int[] Arcs => arcs;

        public Figure Alone()
        {
            IEnumerable<FigureArc> own = arcs.Select(arc => whole.Arcs[arc]).Select(arc => arc with { From = Local(arc.From), To = Local(arc.To) });
            return new Figure("", [.. nodes.Select(node => whole.Nodes[node])], [.. own]) { First = Math.Max(0, Local(whole.First)) };
        }

        /// <summary>All that its arrangement depends on, but for the widths of its texts.</summary>
        public ValueList<int> Pattern() =>
        [
            nodes.Length,
            .. nodes.Select(node => whole.Nodes[node]).SelectMany(node => new[] { (int)node.Shape, (int)node.Text.Size.Y }),
            .. Alone().Arcs.SelectMany(arc => new[] { arc.From, arc.To, (int)arc.Style, arc.Label is null ? 0 : 1 }),
        ];

        private int Local(int node) => Array.BinarySearch(nodes, node);
    }
}
