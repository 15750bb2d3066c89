using System.Drawing;
using System.Globalization;
using System.Xml.Linq;
using SpnToolkit.Reports;
using SpnToolkit.Reports.Drawings;
using SpnToolkit.Reports.Drawings.Layout;

namespace SpnToolkit.Tests.Pictures;

/// <summary>A drawing as a viewer sees it: read back from the SVG, and measured with geometry of its own.</summary>
internal sealed class SvgPicture(string svg)
{
    public XElement Root { get; } = XElement.Parse(svg);

    /// <summary>With little care the nodes stand worse, which asks more of the routing and the labels.</summary>
    public static SvgPicture Hasty(Drawing drawing, float care = 0.04f) =>
        new(FigureSvg.Render(new FigureLayout(drawing.Figure, Work.Default with { Threads = 1 }, care)));

    public static IEnumerable<XElement> Parts(XElement group, string name) => group.Elements().Where(element => element.Name.LocalName == name);

    public static string[] TextsOf(XElement group) => [.. Parts(group, "text").Select(text => text.Value)];

    public XElement[] Groups(string style) => [.. Root.Elements().Where(group => ((string?)group.Attribute("class"))?.Split(' ').Contains(style) == true)];

    public XElement Node(string name) => Nodes().Single(group => Parts(group, "title").Single().Value.Split('\n')[0] == name);

    /// <summary>Each arc as "from>to", by the nodes that its ends touch.</summary>
    public IEnumerable<string> Connections(string style = "arc") =>
        Groups(style).Select(arc => $"{NameAt(CourseOf(arc)[0], 1)}>{NameAt(CourseOf(arc)[^1], 9)}");

    /// <summary>All that touches what it should not, or lies outside the picture.</summary>
    public List<string> Collisions()
    {
        (XElement Group, RectangleF Box)[] shapes = [.. Nodes().Select(node => (node, ShapeOf(node)))];
        XElement[] texts = [.. Root.Descendants().Where(element => element.Name.LocalName == "text")];
        RectangleF[] boxes = Array.ConvertAll(texts, BoxOf);
        float[] view = Numbers(Root, "viewBox");
        var page = new RectangleF(view[0], view[1], view[2], view[3]);
        List<string> faults = [];
        foreach ((int i, XElement text) in texts.Index())
        {
            faults.AddRange(page.Contains(boxes[i]) ? [] : [$"'{text.Value}' is off the page"]);
            faults.AddRange(texts.Where((_, j) => j < i && boxes[i].IntersectsWith(boxes[j])).Select(other => $"'{text.Value}' is on '{other.Value}'"));
            faults.AddRange(shapes.Where(shape => shape.Box.IntersectsWith(boxes[i]) && !(shape.Group == text.Parent && shape.Box.Contains(boxes[i])))
                .Select(_ => $"'{text.Value}' is on a node"));
        }

        faults.AddRange(shapes.Where((shape, i) => shapes.Take(i).Any(other => other.Box.IntersectsWith(shape.Box))).Select(_ => "two nodes overlap"));
        foreach (XElement arc in Groups("arc"))
        {
            PointF[] course = CourseOf(arc);
            PointF[] head = Parts(arc, "circle").Select(ShapeOfCircle).Select(ring => new[] { ring.Location, ring.Location + ring.Size }).FirstOrDefault()
                ?? PointsOf(Parts(arc, "polygon").Single());
            PointF[] ink = [.. Sampled(course), .. Sampled([.. head, head[0]])];
            RectangleF extent = RectangleF.FromLTRB(
                ink.Min(point => point.X) - 1,
                ink.Min(point => point.Y) - 1,
                ink.Max(point => point.X) + 1,
                ink.Max(point => point.Y) + 1);
            bool Enters(RectangleF box) => box.IntersectsWith(extent) && ink.Any(box.Contains);
            faults.AddRange(page.Contains(extent) ? [] : ["an arc is off the page"]);
            faults.AddRange(texts.Where((_, i) => Enters(boxes[i])).Select(text => $"an arc runs through '{text.Value}'"));
            faults.AddRange(shapes.Where(shape => Enters(shape.Box) && !Touches(shape.Box, course[0], 1) && !Touches(shape.Box, course[^1], 9))
                .Select(_ => "an arc runs through a node"));
        }

        return faults;
    }

    private static float[] Numbers(XElement element, string attribute) =>
        [.. ((string)element.Attribute(attribute)!).Split(' ').Select(number => float.Parse(number, CultureInfo.InvariantCulture))];

    private static PointF[] PointsOf(XElement element) => [.. Numbers(element, "points").Chunk(2).Select(pair => new PointF(pair[0], pair[1]))];

    private static PointF[] CourseOf(XElement arc) => PointsOf(Parts(arc, "polyline").Single());

    private static IEnumerable<PointF> Sampled(PointF[] course) => course.Zip(course.Skip(1)).SelectMany(line =>
    {
        (float dx, float dy) = (line.Second.X - line.First.X, line.Second.Y - line.First.Y);
        int steps = 1 + (int)(Math.Abs(dx) + Math.Abs(dy));
        return Enumerable.Range(0, steps + 1).Select(step => new PointF(line.First.X + (dx * step / steps), line.First.Y + (dy * step / steps)));
    });

    private static bool Touches(RectangleF box, PointF point, float reach) => RectangleF.Inflate(box, reach, reach).Contains(point);

    // From the top of a capital to the foot of a descender. The browser's test holds the width against a real font.
    private static RectangleF BoxOf(XElement text)
    {
        float size = (float)text.Attribute("font-size")!, width = TextBlock.WidthOf(text.Value, size);
        float left = (float)text.Attribute("x")! - (width * (string?)text.Attribute("text-anchor") switch { "middle" => 0.5f, "end" => 1, _ => 0 });
        return new RectangleF(left, (float)text.Attribute("y")! - (0.8f * size), width, 1.02f * size);
    }

    private static RectangleF ShapeOfCircle(XElement circle) =>
        RectangleF.Inflate(
            new RectangleF((float)circle.Attribute("cx")!, (float)circle.Attribute("cy")!, 0, 0),
            (float)circle.Attribute("r")!,
            (float)circle.Attribute("r")!);

    private static RectangleF ShapeOf(XElement node) => Parts(node, "rect").FirstOrDefault() is { } box
        ? new RectangleF((float)box.Attribute("x")!, (float)box.Attribute("y")!, (float)box.Attribute("width")!, (float)box.Attribute("height")!)
        : ShapeOfCircle(Parts(node, "circle").First());

    private IEnumerable<XElement> Nodes() => Parts(Root, "g").Except(Groups("arc"));

    private string NameAt(PointF point, float reach) =>
        Parts(Nodes().Single(node => Touches(ShapeOf(node), point, reach)), "title").Single().Value.Split('\n')[0];
}
