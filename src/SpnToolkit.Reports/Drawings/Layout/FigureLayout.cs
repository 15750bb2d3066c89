using System.Numerics;

namespace SpnToolkit.Reports.Drawings.Layout;

/// <summary>
/// A figure with a position for everything. No text touches other text, a node or an arc: the nodes and their captions are placed apart,
/// each arc goes around all that is there, and each label takes room that is still free.
/// </summary>
internal sealed class FigureLayout
{
    public const float TitleSize = 13;

    private const int MostNodes = 1200;
    private const int MostArcs = 2500;
    private const long MostRoutingEffort = 1_000_000_000;
    private const string Advice = "draw a smaller case, or write a .dot file for another program to lay out";

    private readonly Arrangement layout;
    private readonly Work work;
    private readonly List<Box> obstacles;
    private readonly List<Segment> drawn = [];
    private readonly PathFinder finder;

    /// <param name="figure">What to lay out.</param>
    /// <param name="work">The means.</param>
    /// <param name="care">Scales the effort on the nodes' places. Less gives a less tidy picture, but no collisions.</param>
    /// <exception cref="LimitException">The figure is too large or too tangled to be read.</exception>
    public FigureLayout(Figure figure, Work work, float care = 1)
    {
        figure = SharedPlaces.Repeat(figure);
        if (figure.Nodes.Count > MostNodes || figure.Arcs.Count > MostArcs)
        {
            (int count, string what, int most) = figure.Nodes.Count > MostNodes
                ? (figure.Nodes.Count, "nodes", MostNodes)
                : (figure.Arcs.Count, "arcs", MostArcs);
            throw new LimitException($"the picture would have {Numbers.Count(count)} {what}, and the limit is {Numbers.Count(most)}; {Advice}");
        }

        work.Report(() => $"placing {Numbers.Count(figure.Nodes.Count)} nodes");
        (this.work, layout) = (work, PartPlacer.Place(figure, care, work) ?? throw TooTangled());
        obstacles = [.. layout.Boxes.Take(2 * figure.Nodes.Count)];
        finder = new PathFinder(obstacles, work);
        Nodes = [.. figure.Nodes.Select((node, i) => new PlacedNode(node, obstacles[2 * i], obstacles[(2 * i) + 1], Glyph.Sides[layout.Poses[i].Side]))];

        // Labelled arcs come first, while there is most room; the short ones have the least choice.
        var arcs = new PlacedArc[figure.Arcs.Count];
        foreach (int arc in Enumerable.Range(0, arcs.Length).OrderBy(arc => figure.Arcs[arc].Label is null).ThenBy(arc => layout.Lines[arc].Length))
        {
            work.Report(() => $"routing {Numbers.Count(arcs.Length)} arcs");
            arcs[arc] = Route(arc);
            drawn.AddRange(arcs[arc].Segments);
        }

        Arcs = [.. arcs.Select(arc => arc.Arc.Style == ArcStyle.Flush ? arc with { Zigzag = ZigzagOn(arc) } : arc)];
        Boxes = [.. figure.Boxes.Select((title, box) => (title, BoxAround(Box.Around(ContentOf(box + 1)), title)))];
        Bounds = Box.Around(obstacles.Concat(Boxes.Select(box => box.Outline)).Concat(drawn.Select(line => line.Bounds))) is { IsEmpty: false } bounds ? bounds : default;
    }

    public Figure Figure => layout.Figure;

    public IReadOnlyList<PlacedNode> Nodes { get; }

    public IReadOnlyList<PlacedArc> Arcs { get; }

    public Box Bounds { get; }

    public IReadOnlyList<(string Title, Box Outline)> Boxes { get; }

    /// <summary>The outline of a module, with room for its title at the top.</summary>
    public static Box BoxAround(Box content, string title)
    {
        const float Padding = 12;
        Vector2 corner = content.Least - new Vector2(0, 2 * TitleSize);
        return content.Union(new Box(corner, corner + new Vector2(1.1f * TextBlock.WidthOf(title, TitleSize), 0))).Padded(Padding);
    }

    private IEnumerable<Box> ContentOf(int box) =>
    [
        .. Figure.Nodes.Index().Where(node => node.Item.Box == box).SelectMany(node => obstacles.Slice(2 * node.Index, 2)),
        .. Arcs.Where(arc => Figure.Nodes[arc.Arc.From].Box == box).SelectMany(arc => arc.Segments.Select(line => line.Bounds).Append(arc.Label)),
    ];

    private static LimitException TooTangled() => new($"the arcs are too tangled to be drawn; {Advice}");

    private PathEnd EndAt(int node, float lane)
    {
        Pose pose = layout.Poses[node];
        return new PathEnd(pose.Centre, 2 * node, next => layout.Glyphs[node].Port(pose, new Segment(pose.Centre, next).Direction, lane));
    }

    private List<Vector2> PathBetween(PathEnd from, PathEnd to) =>
        (finder.Effort < MostRoutingEffort ? finder.Find(from, to) : null) ?? throw TooTangled();

    private PlacedArc Route(int index)
    {
        FigureArc arc = layout.Arcs[index];
        PathEnd from = EndAt(arc.From, layout.Lanes[index]), to = EndAt(arc.To, -layout.Lanes[index]);
        var placed = new PlacedArc(arc, finder.Rounded(PathBetween(from, to)), Box.Empty);
        if (arc.Label is null)
        {
            return placed;
        }

        if (SpotBeside(placed, index) is { } spot)
        {
            obstacles.Add(spot);
            return placed with { Label = spot };
        }

        // With no room beside the arc, the label goes where there is some, and the arc runs along its foot.
        const float Foot = 8;
        Box room = Box.Around(Vector2.Zero, arc.Label.Size).Padded(2 * Foot);
        Box label = FreeSpace.Nearest(room, placed.At(0.5f).Start, 12, obstacles, drawn, work, out _).Padded(-2 * Foot);
        obstacles.Add(label);
        Vector2 left = new(label.Least.X - Foot, label.Most.Y + Foot), right = label.Most + new Vector2(Foot);
        (Vector2 first, Vector2 second) = from.Centre.X <= to.Centre.X ? (left, right) : (right, left);
        return new PlacedArc(arc, finder.Rounded([.. PathBetween(from, PathEnd.At(first)), .. PathBetween(PathEnd.At(second), to)]), label);
    }

    // Near the middle of the longest stretch, and off any crossing.
    private (int Stretch, Vector2 Middle) ZigzagOn(PlacedArc arc)
    {
        work.Check();
        (int index, Segment longest) = arc.Segments.Index().MaxBy(segment => segment.Item.Length);
        IEnumerable<float> distances = ((float[])[0, -12, 12, -24, 24, -36, 36]).Select(shift => ((longest.Length - 8) / 2) + shift);
        return (index, distances.Where((distance, i) => i == 0 || (distance > 12 && distance < longest.Length - 20))
            .Select(distance => longest.Start + (longest.Direction * distance))
            .MinBy(point => drawn.Count(line => Box.Around(point, new Vector2(20)).Meets(line))));
    }

    // Of the free spots, the one that is least in the way of the arcs and labels to come, and then nearest to the spot foreseen.
    private Box? SpotBeside(PlacedArc placed, int index)
    {
        List<Segment> own = [.. placed.Segments];
        Box foreseen = layout.Boxes[layout.LabelBoxes[index]];
        IEnumerable<Box> spots = Enumerable.Range(3, 15).Select(step => placed.At(step / 20f))
            .SelectMany(tangent => (Box[])[tangent.Beside(0, 1, placed.Arc.Label!.Size), tangent.Beside(0, -1, placed.Arc.Label.Size)]);
        return spots.Where(spot => FreeSpace.Holds(spot.Padded(PathFinder.Clearance), obstacles, drawn)
            && FreeSpace.Holds(spot.Padded(PathFinder.Clearance), [], own))
            .OrderBy(spot => (3 * OthersNear(spot.Padded(PathFinder.Clearance))) + OthersNear(spot.Padded(Clutter.Gap)))
            .ThenBy(spot => Vector2.Distance(spot.Centre, foreseen.Centre))
            .Cast<Box?>().FirstOrDefault();

        int OthersNear(Box box) => layout.Lines.Where((line, arc) => arc != index && box.Meets(line)).Count();
    }
}

/// <param name="Node">The node.</param>
/// <param name="Shape">The box around its shape.</param>
/// <param name="Caption">The box around the text beside it; empty for a state.</param>
/// <param name="Side">The direction of the caption.</param>
internal sealed record PlacedNode(FigureNode Node, Box Shape, Box Caption, Vector2 Side);

/// <param name="Arc">The arc.</param>
/// <param name="Points">Its course, from the edge of one shape to that of the other.</param>
/// <param name="Label">The box around its label; empty if it has none.</param>
internal sealed record PlacedArc(FigureArc Arc, Vector2[] Points, Box Label)
{
    /// <summary>Where a flushing arc has its mark, with the index into <see cref="Segments"/>.</summary>
    public (int Stretch, Vector2 Middle)? Zigzag { get; init; }

    public IEnumerable<Segment> Segments => Points.Zip(Points.Skip(1), (start, end) => new Segment(start, end));

    public float Length => Segments.Sum(segment => segment.Length);

    /// <summary>The tangent of length 1 that starts at this share of the way.</summary>
    public Segment At(float share)
    {
        float left = share * Length;
        Segment last = default;
        foreach (Segment segment in Segments)
        {
            last = segment;
            if ((left -= segment.Length) <= 0)
            {
                break;
            }
        }

        Vector2 point = last.End + (last.Direction * left);
        return new Segment(point, point + last.Direction);
    }
}
