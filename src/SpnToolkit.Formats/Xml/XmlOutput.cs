using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace SpnToolkit.Formats.Xml;

internal static class XmlOutput
{
    public static string Text(XElement root)
    {
        var text = new StringBuilder("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        using (var writer = XmlWriter.Create(text, new XmlWriterSettings { Indent = true, OmitXmlDeclaration = true, NewLineChars = "\n" }))
        {
            root.WriteTo(writer);
        }

        return text.Append('\n').ToString();
    }

    /// <summary>The text with a space for each character that XML cannot hold, such as a form feed in a comment.</summary>
    public static string Legal(string text) =>
        string.Concat(text.ReplaceLineEndingsOfXml().EnumerateRunes().Select(rune => rune.IsBmp && !XmlConvert.IsXmlChar((char)rune.Value) ? " " : rune.ToString()));

    private static string ReplaceLineEndingsOfXml(this string text) => text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
}
