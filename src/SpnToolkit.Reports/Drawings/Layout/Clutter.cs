using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SpnToolkit.Reports.Drawings.Layout;

/// <summary>
/// How hard an arrangement is to read, as a sum of faults (Davidson and Harel 1996). It counts only the terms that involve the
/// selected nodes, so the change that a move makes is cheap to find. Nodes and captions that overlap cost infinitely much.
/// </summary>
internal sealed class Clutter(Arrangement layout)
{
    /// <summary>The least room between the parts of two nodes; arcs can be routed through it.</summary>
    public const float Gap = 15;

    private const float Crossing = 2.2f;
    private const float ArcThroughShape = 6;
    private const float ArcThroughText = 4.5f;
    private const float LabelOverlap = 5;
    private const float Slant = 0.55f;
    private const float ShortestArc = 52;

    private readonly List<int> nodes = [], arcs = [], boxes = [];
    private readonly bool[] isArcSelected = new bool[layout.Lines.Length], isBoxSelected = new bool[layout.Boxes.Length];

    // The pull to the middle keeps the picture compact, and wider than high. It is weaker in a large figure, which it would crush.
    private readonly Vector2 gravity = new Vector2(1, 2.6f) * 4e-5f / (layout.Poses.Length + 8);

    /// <summary>The geometric tests made so far: a measure of time that is the same on every machine.</summary>
    public long Effort { get; private set; }

    public ReadOnlySpan<int> Nodes => CollectionsMarshal.AsSpan(nodes);

    public ReadOnlySpan<int> Arcs => CollectionsMarshal.AsSpan(arcs);

    public void Select(IEnumerable<int> selection)
    {
        arcs.ForEach(arc => isArcSelected[arc] = false);
        boxes.ForEach(box => isBoxSelected[box] = false);
        nodes.Clear();
        arcs.Clear();
        boxes.Clear();
        foreach (int node in selection)
        {
            if (isBoxSelected[2 * node])
            {
                continue;
            }

            nodes.Add(node);
            SelectBox(2 * node);
            SelectBox((2 * node) + 1);
            foreach (int arc in layout.ArcsAt[node])
            {
                if (!isArcSelected[arc])
                {
                    isArcSelected[arc] = true;
                    arcs.Add(arc);
                    SelectBox(layout.LabelBoxes[arc]);
                }
            }
        }
    }

    /// <summary>The cost of the selection; once it is beyond the limit, any number that is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Cost(float limit = float.MaxValue)
    {
        float cost = 0;
        Effort += 60 * (nodes.Count + arcs.Count);
        foreach (int node in nodes)
        {
            Pose pose = layout.Poses[node];
            cost += Vector2.Dot(gravity, pose.Centre * pose.Centre) + (pose.Side < 4 ? 0.02f * pose.Side : 0.45f);
        }

        foreach (int arc in arcs)
        {
            cost += OwnCost(arc);
        }

        for (int i = 0; i < boxes.Count && cost <= limit; i++)
        {
            cost += BoxCost(boxes[i]);
        }

        for (int i = 0; i < arcs.Count && cost <= limit; i++)
        {
            int arc = arcs[i];
            cost += LineCost(arc) + AngleCost(arc, layout.Arcs[arc].From) + AngleCost(arc, layout.Arcs[arc].To);
        }

        return cost;
    }

    private void SelectBox(int box)
    {
        if (box >= 0)
        {
            isBoxSelected[box] = true;
            boxes.Add(box);
        }
    }

    // Inhibitors and flushing arcs pull less, so that the paths of the tokens stand out.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float OwnCost(int index)
    {
        FigureArc arc = layout.Arcs[index];
        Vector2 span = Vector2.Abs(layout.Poses[arc.To].Centre - layout.Poses[arc.From].Centre);
        float length = layout.Lines[index].Length, weight = arc.Style is ArcStyle.Inhibitor or ArcStyle.Flush ? 0.55f : 1;
        float cost = (weight * ((length / 130) + (length * length / 90_000) + (span.X * span.Y == 0 ? 0 : Slant))) + (MathF.Max(0, ShortestArc - length) / 8);

        // An arc should meet the long side of a transition.
        int transition = layout.Glyphs[arc.From].IsTransition ? arc.From : arc.To;
        if (layout.Glyphs[transition].IsTransition)
        {
            float slope = (layout.Poses[transition].IsFlat ? span.X * span.X : span.Y * span.Y) / (span.LengthSquared() + 1);
            cost += slope * slope * (slope > 0.84f ? 1.6f : 0.8f);
        }

        return cost;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float BoxCost(int index)
    {
        Box[] all = layout.Boxes;
        if (all[index].IsEmpty)
        {
            return 0;
        }

        float cost = 0;
        int firstLabel = 2 * layout.Poses.Length;
        Box wide = all[index].Padded(Gap), near = all[index].Padded(5.5f);
        Effort += all.Length + layout.Lines.Length;
        for (int other = 0; other < all.Length; other++)
        {
            if (wide.Meets(all[other]) && !(isBoxSelected[other] && other <= index))
            {
                cost += Math.Max(index, other) >= firstLabel
                    ? (near.Meets(all[other]) ? LabelOverlap : 0.2f)
                    : index / 2 == other / 2 ? 0 : float.PositiveInfinity;
            }
        }

        Segment[] lines = layout.Lines;
        for (int arc = 0; arc < lines.Length; arc++)
        {
            if (wide.Meets(lines[arc].Bounds) && !isArcSelected[arc])
            {
                cost += Passage(arc, index);
            }
        }

        return cost;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float LineCost(int arc)
    {
        float cost = 0;
        (Box[] all, Segment[] lines) = (layout.Boxes, layout.Lines);
        Segment line = lines[arc];
        Box wide = line.Bounds.Padded(Gap);
        Effort += all.Length + lines.Length;
        for (int box = 0; box < all.Length; box++)
        {
            if (wide.Meets(all[box]))
            {
                cost += Passage(arc, box);
            }
        }

        for (int other = 0; other < lines.Length; other++)
        {
            if (line.Crosses(lines[other]) && !(isArcSelected[other] && other <= arc))
            {
                cost += Crossing;
            }
        }

        return cost;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float Passage(int arc, int box)
    {
        Effort += 8;
        bool isShape = box % 2 == 0 && box < 2 * layout.Poses.Length;
        if (isShape ? box / 2 == layout.Arcs[arc].From || box / 2 == layout.Arcs[arc].To : box == layout.LabelBoxes[arc])
        {
            return 0;
        }

        if (layout.Boxes[box].Padded(isShape ? 8 : 5.5f).Meets(layout.Lines[arc]))
        {
            return isShape ? ArcThroughShape : ArcThroughText;
        }

        // A label close to another arc could be taken for that one's.
        return box >= 2 * layout.Poses.Length && layout.Boxes[box].Padded(Gap).Meets(layout.Lines[arc]) ? 0.7f : 0;
    }

    // Arcs should leave a node at wide angles, and tokens should enter a transition on one side and leave on the other.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float AngleCost(int arc, int node)
    {
        float cost = 0;
        int far = layout.FarEnd(arc, node);
        Pose pose = layout.Poses[node];
        Vector2 own = layout.Poses[far].Centre - pose.Centre;
        Effort += 4 * layout.ArcsAt[node].Length;
        foreach (int other in layout.ArcsAt[node])
        {
            int otherFar = layout.FarEnd(other, node);
            if (otherFar == far || (isArcSelected[other] && other < arc))
            {
                continue;
            }

            Vector2 theirs = layout.Poses[otherFar].Centre - pose.Centre;
            float cosine = Vector2.Dot(own, theirs) / (MathF.Sqrt(own.LengthSquared() * theirs.LengthSquared()) + 1);
            cost += cosine > 0.85f ? (cosine - 0.85f) * 12 : 0;
            if (layout.Glyphs[node].IsTransition && (layout.Arcs[arc].To == node) != (layout.Arcs[other].To == node)
                && (pose.IsFlat ? own.Y * theirs.Y : own.X * theirs.X) > 0)
            {
                cost += layout.Arcs[arc].Style == layout.Arcs[other].Style ? 0.45f : 0.15f;
            }
        }

        return cost;
    }
}
