using System.Globalization;
using System.Numerics;
using System.Xml.Linq;
using SpnToolkit.Reports.Drawings.Layout;
using SpnToolkit.Reports.Plots;

namespace SpnToolkit.Reports.Drawings;

/// <summary>Writes a layout as one <c>svg</c> element on its own white ground. It has no ids and no style sheet, so it can stand in any page.</summary>
internal static class FigureSvg
{
    private const string Ink = "#1c2430";
    private const string Grey = "#56616f";
    private const float Margin = 16;
    private const float NoteSize = 12;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";
    private static readonly string[] Tints = ["#dcebf8", "#fdebd0", "#dbf2e3", "#f5e0ee", "#fbf6cf", "#e4e0f7", "#d8f1f2", "#f8dedb"];

    public static string Render(FigureLayout layout)
    {
        Box bounds = layout.Bounds;
        string[] note = [.. TextBlock.Wrap(ChartText.Plain(layout.Figure.Note, 1000), NoteSize, MathF.Max(bounds.Size.X, 480))];
        Vector2 noteStart = new(bounds.Least.X, bounds.Most.Y + 30);
        bounds = note.Index().Aggregate(
            bounds,
            (box, line) => box.Union(new Box(noteStart, noteStart + new Vector2(TextBlock.WidthOf(line.Item, NoteSize), 16 * line.Index))));
        Vector2 origin = Vector2.Round(bounds.Least - new Vector2(Margin)), size = Vector2.Round(bounds.Size + new Vector2(2 * Margin));
        XElement root = Element("svg", ("width", size.X), ("height", size.Y), ("viewBox", $"{Pair(origin)} {Pair(size)}"), ("role", "img"),
            ("font-family", "Helvetica, Arial, Liberation Sans, sans-serif"));
        root.Add(
            new XElement(Svg + "title", ChartText.Plain(layout.Figure.Title, 200)),
            Rectangle(new Box(origin, origin + size), ("rx", 6), ("fill", "#fff")));
        foreach ((string title, Box outline) in layout.Boxes)
        {
            root.Add(
                Rectangle(outline, ("rx", 8), ("fill", "#f4f6f9"), ("stroke", Grey)),
                Text(ChartText.Plain(title, 1000), outline.Least + new Vector2(12, 9 + FigureLayout.TitleSize), FigureLayout.TitleSize, Ink, "start"));
        }

        root.Add(layout.Arcs.Select(ArcOf), layout.Nodes.Select(NodeOf));
        root.Add(note.Select((line, i) => Text(line, noteStart + new Vector2(0, 16 * i), NoteSize, Grey, "start")));
        return root.ToString();
    }

    /// <summary>The colour of an arc, which tells the styles apart at a glance; their shapes do so in print.</summary>
    public static string ColourOf(ArcStyle style) => style switch
    {
        ArcStyle.Inhibitor => "#b8431f",
        ArcStyle.Flush or ArcStyle.Clock => "#1769aa",
        _ => Ink,
    };

    public static string FillOf(FigureNode node) => node.Shape switch
    {
        NodeShape.Immediate or NodeShape.General => Ink,
        NodeShape.State when node.Tint > 0 => Tints[(node.Tint - 1) % Tints.Length],
        _ => "#ffffff",
    };

    private static string Number(float value) => (MathF.Round(value, 1) + 0f).ToString(CultureInfo.InvariantCulture);

    private static string Pair(Vector2 point) => $"{Number(point.X)} {Number(point.Y)}";

    private static string Points(params IEnumerable<Vector2> points) => string.Join(' ', points.Select(Pair));

    private static XElement Element(string name, params IEnumerable<(string Name, object Value)> attributes) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value is float number ? Number(number) : attribute.Value)));

    private static XElement Rectangle(Box box, params (string, object)[] more) =>
        Element("rect", [("x", box.Least.X), ("y", box.Least.Y), ("width", box.Size.X), ("height", box.Size.Y), .. more]);

    private static XElement Circle(Vector2 centre, float radius, params (string, object)[] more) =>
        Element("circle", [("cx", centre.X), ("cy", centre.Y), ("r", radius), .. more]);

    private static XElement Text(string text, Vector2 baseline, float size, string colour, string anchor)
    {
        XElement element = Element("text", ("x", baseline.X), ("y", baseline.Y), ("font-size", size), ("fill", colour), ("text-anchor", anchor));
        element.Add(text);
        return element;
    }

    // Text is flush with the side towards what it names, since most fonts leave some of the box unused.
    private static IEnumerable<XElement> Lines(TextBlock text, Box box, float side, string? colour = null)
    {
        float top = box.Centre.Y - (text.Size.Y / 2), x = box.Centre.X - (side * box.Size.X / 2);
        foreach (TextLine line in text.Lines)
        {
            yield return Text(
                line.Text,
                new Vector2(x, top + line.FontSize),
                line.FontSize,
                colour ?? (line.IsHeading ? Ink : Grey),
                side > 0 ? "start" : side < 0 ? "end" : "middle");
            top += line.Height;
        }
    }

    private static XElement NodeOf(PlacedNode placed)
    {
        FigureNode node = placed.Node;
        float pen = node.IsInitial ? 3 : node.Shape is NodeShape.Immediate or NodeShape.State ? 1 : 1.5f;
        (string, object)[] paint =
            [("fill", FillOf(node)), ("stroke", Ink), ("stroke-width", pen), .. node.IsRepeated ? [("stroke-dasharray", "4 3")] : ((string, object)[])[]];
        XElement group = Element("g", ("class", node.Shape.ToString().ToLowerInvariant()));
        group.Add(new XElement(Svg + "title", node.Text.Whole));
        group.Add(node.Shape switch
        {
            NodeShape.Place => [Circle(placed.Shape.Centre, Glyph.Radius, paint), .. TokensOf(node.Tokens, placed.Shape.Centre)],
            NodeShape.State => [Rectangle(placed.Shape, [("rx", 6), .. paint])],
            _ => (XElement[])[Rectangle(placed.Shape, paint)],
        });
        group.Add(node.Shape == NodeShape.State ? Lines(node.Text, placed.Shape, 0) : Lines(node.Text, placed.Caption, placed.Side.X));
        return group;
    }

    private static IEnumerable<XElement> TokensOf(int count, Vector2 centre)
    {
        if (count > 4)
        {
            string text = count < 100_000 ? Numbers.Exact(count) : Numbers.Short(count, 2);
            float size = MathF.Min(14, 27 / TextBlock.WidthOf(text, 1));
            return [Text(text, centre + new Vector2(0, 0.36f * size), size, Ink, "middle")];
        }

        Vector2[] dots = count switch
        {
            1 => [Vector2.Zero],
            2 => [new(-5.5f, 0), new(5.5f, 0)],
            3 => [new(0, -6), new(-5.3f, 3.2f), new(5.3f, 3.2f)],
            _ => [.. Glyph.Sides.Skip(4).Take(count).Select(corner => corner * 5)],
        };
        return dots.Select(dot => Circle(centre + dot, count == 1 ? 4.5f : 3.5f, ("class", "token"), ("fill", Ink)));
    }

    private static XElement ArcOf(PlacedArc placed)
    {
        const float HeadLength = 9, Ring = 4;
        ArcStyle style = placed.Arc.Style;
        string colour = ColourOf(style);
        Vector2 tip = placed.Points[^1], forward = placed.Segments.Last().Direction;
        Vector2 aside = Segment.Normal(forward) * 3.5f, neck = tip - (forward * HeadLength);
        (string, object)[] pen = [("stroke", colour), ("stroke-width", style == ArcStyle.Clock ? 2f : 1.2f), ("stroke-linejoin", "round")];
        XElement group = Element("g", ("class", $"arc {style.ToString().ToLowerInvariant()}"));
        group.Add(Element("polyline", [("points", Points([.. CourseWithoutTip(placed), neck + forward])), ("fill", "none"), .. pen]));
        group.Add(style == ArcStyle.Inhibitor
            ? Circle(tip - (forward * (Ring + 0.8f)), Ring, [("fill", "#fff"), .. pen])
            : Element("polygon", ("points", Points(tip, neck + aside, neck - aside)), ("fill", colour)));
        if (placed.Arc.Label is { } label)
        {
            Vector2 nearest = Enumerable.Range(0, 41).Select(step => placed.At(step / 40f).Start).MinBy(point => Vector2.Distance(point, placed.Label.Centre));
            float offset = placed.Label.Centre.X - nearest.X;
            group.Add(
                new XElement(Svg + "title", label.Whole),
                Lines(label, placed.Label, MathF.Abs(offset) > placed.Label.Size.X / 3 ? MathF.Sign(offset) : 0, colour));
        }

        return group;
    }

    private static Vector2[] CourseWithoutTip(PlacedArc placed)
    {
        if (placed.Zigzag is not var (index, middle))
        {
            return placed.Points[..^1];
        }

        Vector2 along = placed.Segments.ElementAt(index).Direction, aside = Segment.Normal(along) * 4.4f;
        IEnumerable<Vector2> zigzag = ((Vector2[])[new(-8, 0), new(-6, 1), new(-2, -1), new(2, 1), new(6, -1), new(8, 0)])
            .Select(step => middle + (along * step.X) + (aside * step.Y));
        return [.. placed.Points[..(index + 1)], .. zigzag, .. placed.Points[(index + 1)..^1]];
    }
}
