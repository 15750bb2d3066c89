using System.Numerics;
using Microsoft.Msagl.Core.Geometry;
using Microsoft.Msagl.Core.Geometry.Curves;
using Microsoft.Msagl.Core.Layout;
using Microsoft.Msagl.Layout.MDS;

namespace SpnToolkit.Reports.Drawings.Layout;

/// <summary>
/// Gives the nodes their places in three steps. MSAGL's stress majorisation finds the overall shape; the bare graph is untangled on
/// a coarse grid; and the nodes, now with their sizes and captions, are lined up and drawn together on a fine one.
/// </summary>
internal static class NodePlacer
{
    private const float CoarsePitch = 80;
    private const float FinePitch = 20;

    // About ten thousand crossings, which nobody could follow and which would take long to route.
    private const float MostClutter = 25_000;

    /// <summary>Null if the figure is too tangled to be read.</summary>
    /// <param name="figure">A connected figure.</param>
    /// <param name="care">Scales the work.</param>
    /// <param name="share">The share of the limit on the work that this figure may use.</param>
    /// <param name="work">The means.</param>
    public static Arrangement? Place(Figure figure, float care, float share, Work work)
    {
        var dot = new FigureNode(NodeShape.Place, new TextBlock(""));
        FigureArc[] links = [.. figure.Arcs.OrderBy(arc => arc.Style).DistinctBy(arc => arc.Ends)];
        Figure bare = figure with { Nodes = [.. figure.Nodes.Select(_ => dot)], Arcs = [.. links.Select(arc => arc with { Label = null })] };
        Pose[] shape = OnGrid(bare, Shape(bare, work), CoarsePitch, work);
        Vector2 room = RoomFor(figure) / CoarsePitch;

        // A small figure is melted and tried several times. In a large one, heat would undo more than there is time to mend.
        bool isSmall = figure.Nodes.Count <= 80;
        var untangled = Anneal(bare, [.. Enumerable.Repeat(shape, isSmall ? 5 : 1)], CoarsePitch, isSmall ? 1.6f : 0.3f, 80, 400_000_000);
        if (untangled[0].Clutter > MostClutter)
        {
            return null;
        }

        IEnumerable<Vector2[]> centres = untangled.Take(3).Select(result => Oriented([.. result.Layout.Poses.Select(pose => pose.Centre)], figure.First));
        Pose[][] starts = [.. centres.Select(points => OnGrid(figure, Array.ConvertAll(points, point => point * room), FinePitch, work))];
        return Anneal(figure, starts, FinePitch, isSmall ? 1.8f : 0.3f, 400, 1_500_000_000)[0].Layout;

        // The results, the best first.
        (float Clutter, Arrangement Layout)[] Anneal(Figure what, Pose[][] from, float pitch, float hottest, int visits, long effort)
        {
            var results = new (float Clutter, Arrangement Layout)[from.Length];
            work.For(from.Length, attempt =>
            {
                var layout = new Arrangement(what, [.. from[attempt]]);
                results[attempt] =
                    (new Annealer(layout, pitch, attempt).Run(hottest, (int)(care * visits), (long)(care * share * effort / from.Length), work), layout);
            });
            return [.. results.OrderBy(result => result.Clutter)];
        }
    }

    private static Vector2[] Shape(Figure figure, Work work)
    {
        var graph = new GeometryGraph();
        Node[] nodes = [.. figure.Nodes.Select(_ => new Node(CurveFactory.CreateRectangle(CoarsePitch, CoarsePitch, new Point())))];
        Array.ForEach(nodes, graph.Nodes.Add);
        foreach (FigureArc arc in figure.Arcs)
        {
            graph.Edges.Add(new Edge(nodes[arc.From], nodes[arc.To]));
        }

        var settings = new MdsLayoutSettings { ScaleX = 1.2 * CoarsePitch, ScaleY = 1.2 * CoarsePitch, RemoveOverlaps = false, RunInParallel = false };

        // MSAGL does not look at a cancellation token while it iterates, so an interrupted run is left to end by itself.
        Task.Factory.StartNew(new MdsGraphLayout(settings, graph).Run, work.Cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            .Wait(work.Cancellation);
        return Oriented(
            [.. nodes.Select(node => double.IsFinite(node.Center.Length) ? new Vector2((float)node.Center.X, (float)node.Center.Y) : Vector2.Zero)],
            figure.First);
    }

    /// <summary>The points about their middle, turned to be wider than high, and mirrored so that the first is up and to the left.</summary>
    private static Vector2[] Oriented(Vector2[] points, int first)
    {
        Box bounds = Box.Around(points.Select(point => new Box(point, point)));
        Vector2[] turned =
            [.. points.Select(point => point - bounds.Centre).Select(point => bounds.Size.Y > bounds.Size.X ? new Vector2(point.Y, point.X) : point)];
        var mirror = new Vector2(turned[first].X > 0 ? -1 : 1, turned[first].Y > 0 ? -1 : 1);
        return Array.ConvertAll(turned, point => point * mirror);
    }

    // The distance between neighbours at which a typical node and a typical label fit.
    private static Vector2 RoomFor(Figure figure)
    {
        static Vector2 Mean(IEnumerable<Vector2> sizes) => sizes.Aggregate(Vector2.Zero, Vector2.Add) / Math.Max(1, sizes.Count());
        Vector2 node = Mean(figure.Nodes.Select(node => node.Text.Size)), label = Mean(figure.Arcs.Select(arc => arc.Label?.Size ?? Vector2.Zero));
        return Vector2.Round((Vector2.Max(node, new Vector2(50, 20)) + label + new Vector2(45, 70)) / FinePitch) * FinePitch;
    }

    /// <summary>Puts each node on the free point of the grid that is nearest to where it is wanted, those with the most arcs first.</summary>
    private static Pose[] OnGrid(Figure figure, Vector2[] wanted, float pitch, Work work)
    {
        var layout = new Arrangement(figure, new Pose[wanted.Length]);
        var taken = new List<Box>();
        foreach (int node in Enumerable.Range(0, wanted.Length).OrderByDescending(node => layout.ArcsAt[node].Length))
        {
            Glyph glyph = layout.Glyphs[node];
            Box extent = glyph.ShapeAt(default).Union(glyph.CaptionAt(default));

            // Rounding the distances from one node keeps those that are in line so.
            Vector2 point = (Vector2.Round((wanted[node] - wanted[0]) / pitch) + Vector2.Round(wanted[0] / pitch)) * pitch;
            Box free = FreeSpace.Nearest(extent, point, pitch, taken, [], work, out Vector2 centre);
            layout.Poses[node] = new Pose(centre);
            taken.Add(free.Padded(Clutter.Gap + 1));
        }

        return layout.Poses;
    }
}
