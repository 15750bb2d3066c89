using System.Numerics;

namespace SpnToolkit.Reports.Drawings.Layout;

/// <summary>The nodes of a figure in some poses, with straight arcs between them.</summary>
internal sealed class Arrangement
{
    /// <summary>The spots for the label of an arc: three along each side.</summary>
    public const int LabelSpots = 6;

    public Arrangement(Figure figure, Pose[] poses, int[]? spots = null)
    {
        (Figure, Poses, Arcs) = (figure, poses, [.. figure.Arcs]);
        Glyphs = [.. figure.Nodes.Select(node => new Glyph(node))];
        ILookup<int, int> ends = Arcs.Index().SelectMany(arc => new[] { (arc.Item.From, arc.Index), (arc.Item.To, arc.Index) })
            .ToLookup(end => end.Item1, end => end.Index);
        ArcsAt = [.. Enumerable.Range(0, poses.Length).Select(node => ends[node].ToArray())];
        (Lanes, Spots, Lines, LabelBoxes) = (new float[Arcs.Length], spots ?? new int[Arcs.Length], new Segment[Arcs.Length], new int[Arcs.Length]);
        int boxes = 2 * poses.Length;
        for (int arc = 0; arc < Arcs.Length; arc++)
        {
            LabelBoxes[arc] = Arcs[arc].Label is null ? -1 : boxes++;
        }

        Boxes = new Box[boxes];
        AssignLanes();
        Refresh([.. Enumerable.Range(0, poses.Length)], [.. Enumerable.Range(0, Arcs.Length)]);
    }

    public Figure Figure { get; }

    public FigureArc[] Arcs { get; }

    public Glyph[] Glyphs { get; }

    public int[][] ArcsAt { get; }

    /// <summary>How far each arc runs beside the line between its nodes, towards the normal of its own direction.</summary>
    public float[] Lanes { get; }

    /// <summary>May be changed, as may <see cref="Spots"/>; <see cref="Refresh"/> then brings the rest up to date.</summary>
    public Pose[] Poses { get; }

    public int[] Spots { get; }

    public Segment[] Lines { get; }

    /// <summary>The shape of node n at 2n, its caption at 2n + 1, and then the labels of the arcs.</summary>
    public Box[] Boxes { get; }

    /// <summary>The index into <see cref="Boxes"/> of each arc's label; -1 for none.</summary>
    public int[] LabelBoxes { get; }

    public int FarEnd(int arc, int node) => Arcs[arc].From + Arcs[arc].To - node;

    public void Refresh(ReadOnlySpan<int> nodes, ReadOnlySpan<int> arcs)
    {
        foreach (int node in nodes)
        {
            (Boxes[2 * node], Boxes[(2 * node) + 1]) = (Glyphs[node].ShapeAt(Poses[node]), Glyphs[node].CaptionAt(Poses[node]));
        }

        foreach (int arc in arcs)
        {
            (int from, int to) = (Arcs[arc].From, Arcs[arc].To);
            Vector2 direction = new Segment(Poses[from].Centre, Poses[to].Centre).Direction;
            Lines[arc] = new Segment(Glyphs[from].Port(Poses[from], direction, Lanes[arc]), Glyphs[to].Port(Poses[to], -direction, -Lanes[arc]));
            if (Arcs[arc].Label is { } label)
            {
                int side = Lanes[arc] != 0 ? MathF.Sign(Lanes[arc]) : (Spots[arc] % 2 * 2) - 1;
                Boxes[LabelBoxes[arc]] = Lines[arc].Beside((Spots[arc] / 2) switch { 0 => 0.5f, 1 => 0.3f, _ => 0.7f }, side, label.Size);
            }
        }
    }

    // Labelled arcs take the outer lanes, where there is room for the label.
    private void AssignLanes()
    {
        foreach (IGrouping<(int, int), int> bundle in Enumerable.Range(0, Arcs.Length).GroupBy(arc => Arcs[arc].Ends))
        {
            int[] arcs = [.. bundle.OrderBy(arc => Arcs[arc].Label is null).ThenBy(arc => Arcs[arc].From)];
            float width = MathF.Min(Glyph.LaneWidth, 24f / Math.Max(1, arcs.Length - 1));
            for (int i = 0; i < arcs.Length; i++)
            {
                float lane = (((arcs.Length - 1) / 2f) - (i / 2)) * width * (i % 2 == 0 ? -1 : 1);
                Lanes[arcs[i]] = Arcs[arcs[i]].From < Arcs[arcs[i]].To ? lane : -lane;
            }
        }
    }
}
