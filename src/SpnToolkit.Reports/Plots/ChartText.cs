using System.Text;
using OxyPlot;

namespace SpnToolkit.Reports.Plots;

/// <summary>Measures text without a font at hand, by the widths of Helvetica. It draws nothing.</summary>
internal sealed class ChartText : RenderContextBase
{
    private readonly PortableDocument metrics = new();

    public ChartText() => metrics.AddPage(1, 1);

    /// <summary>One line of at most this width in letters, which XML can hold and in which OxyPlot finds no subscript or superscript.</summary>
    public static string Plain(string text, int longest)
    {
        var plain = new StringBuilder();
        foreach (Rune rune in text.EnumerateRunes())
        {
            longest -= IsWide(rune.Value) ? 2 : 1;
            if (longest < 0)
            {
                return plain.Append('…').ToString();
            }

            plain.Append(rune.Value == '{' && plain.Length > 0 && plain[^1] is '_' or '^' ? "\u200B" : "");
            plain.Append(Rune.IsControl(rune) || rune.Value is 0xFFFE or 0xFFFF ? " " : rune.ToString());
        }

        return plain.ToString();
    }

    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
    {
        metrics.SetFont("Helvetica", fontSize, fontWeight > FontWeights.Normal);
        metrics.MeasureText(string.Concat((text ?? "").Select(c => c < 127 ? c : IsWide(c) ? 'W' : 'A')), out double width, out _);

        // A viewer without Helvetica may take a font as wide as DejaVu Sans.
        return new OxySize(width * 1.2, fontSize * 1.3);
    }

    public override int ClipCount => 0;

    public override void PushClip(OxyRect clippingRectangle)
    {
    }

    public override void PopClip()
    {
    }

    public override void DrawLine(IList<ScreenPoint> points, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode, double[] dashArray, LineJoin lineJoin)
    {
    }

    public override void DrawPolygon(
        IList<ScreenPoint> points, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode, double[] dashArray, LineJoin lineJoin)
    {
    }

    public override void DrawText(
        ScreenPoint p, string text, OxyColor fill, string fontFamily, double fontSize, double fontWeight, double rotate, HorizontalAlignment halign, VerticalAlignment valign, OxySize? maxSize)
    {
    }

    private static bool IsWide(int character) => character >= 0x2E80;
}
