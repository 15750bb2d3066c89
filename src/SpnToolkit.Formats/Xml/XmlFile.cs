using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using System.Xml;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Formats.Xml;

/// <summary>Reads XML into elements that know their places. No DTD is read, so no entity is expanded and nothing is fetched.</summary>
internal sealed partial class XmlFile
{
    private const int DeepestNesting = 200;
    private const int MostAttributes = 200;
    private const int MostElements = 3_000_000;

    private readonly SourceFile file;
    private readonly int start;
    private readonly List<int> lineStarts;

    private XmlFile(SourceFile file)
    {
        // XML allows nothing before its declaration, but a pasted file often starts with an empty line.
        (this.file, start) = (file, file.Text.IndexOf('<', StringComparison.Ordinal));
        lineStarts = [start];
        for (int i = start; i < file.Text.Length; i++)
        {
            if (file.Text[i] == '\n' || (file.Text[i] == '\r' && !file.Text.AsSpan(i).StartsWith("\r\n")))
            {
                lineStarts.Add(i + 1);
            }
        }
    }

    public static bool IsXml(string text) => text.AsSpan().TrimStart().TrimStart('\uFEFF').StartsWith('<');

    /// <summary>The root element.</summary>
    /// <param name="path">The name in messages.</param>
    /// <param name="bytes">The file.</param>
    /// <param name="text">The file as decoded without its declaration.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static Element Read(string path, byte[] bytes, string text, CancellationToken cancellation)
    {
        // An editor that saves a file as Unicode leaves its declaration alone, so that counts only where the bytes leave a doubt.
        if (TextFile.Detect(bytes) is ({ IsSingleByte: true }, 0) && !Utf8.IsValid(bytes) && DeclaredEncoding().Match(text).Groups[1] is { Success: true } name
            && !name.Value.StartsWith("UTF", StringComparison.OrdinalIgnoreCase) && !name.Value.EndsWith("ASCII", StringComparison.OrdinalIgnoreCase))
        {
            Encoding? encoding = CodePagesEncodingProvider.Instance.GetEncoding(name.Value)
                ?? (name.Value.ToUpperInvariant() is "ISO-8859-1" or "ISO8859-1" or "ISO_8859-1" or "LATIN1" or "LATIN-1" ? Encoding.Latin1 : null);
            text = encoding?.GetString(bytes) is { } decoded && IsXml(decoded) ? decoded : throw new ModelException(
                $"the file cannot be read in the encoding '{name.Value}'; save it as UTF-8", new SourceFile(path, text).Locate(name.Index, name.Index + name.Length));
        }

        return new XmlFile(new SourceFile(path, text)).Read(cancellation);
    }

    [GeneratedRegex("""\A\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.:-]{1,40})["']""")]
    private static partial Regex DeclaredEncoding();

    [GeneratedRegex(@"<!DOCTYPE[^>\[]{0,1000}\[")]
    private static partial Regex OwnDefinitions();

    [GeneratedRegex(@"\s*Line \d+, position \d+\.$")]
    private static partial Regex TrailingPosition();

    private Element Read(CancellationToken cancellation)
    {
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore, XmlResolver = null, IgnoreComments = true, IgnoreProcessingInstructions = true };
        try
        {
            using var reader = XmlReader.Create(new StringReader(file.Text[start..].TrimEnd('\u001A', '\0')), settings);
            reader.MoveToContent();
            if (OwnDefinitions().Match(file.Text, 0, Here(reader)) is { Success: true } definitions)
            {
                throw Error(definitions.Index, "this DOCTYPE defines entities or defaults, which are never read; write them out and remove it");
            }

            return ReadTree(reader, cancellation);
        }
        catch (XmlException failure)
        {
            string cause = string.Concat(TrailingPosition().Replace(failure.Message, "").Take(300).Select(c => char.IsControl(c) ? ' ' : c));
            throw Error(Offset(failure.LineNumber, failure.LinePosition), $"this is not well-formed XML: {cause}");
        }
    }

    private Element ReadTree(XmlReader reader, CancellationToken cancellation)
    {
        var document = new Element(new Excerpt("", file, start));
        var open = new Stack<Element>([document]);
        var text = new StringBuilder();
        int count = 0, textStart = 0;
        do
        {
            if (reader.NodeType is not (XmlNodeType.Element or XmlNodeType.EndElement))
            {
                textStart = text.Length == 0 ? Here(reader) : textStart;
                text.Append(reader.Value);
                continue;
            }

            if (text.Length > 0 && text.ToString() is var content && !string.IsNullOrWhiteSpace(content))
            {
                open.Peek().Content ??= new Excerpt(content, file, textStart);
            }

            text.Clear();
            cancellation.ThrowIfCancellationRequested();
            if (reader.NodeType == XmlNodeType.EndElement)
            {
                open.Pop();
                continue;
            }

            if (open.Count > DeepestNesting || ++count > MostElements || reader.AttributeCount > MostAttributes)
            {
                throw Error(
                    Here(reader),
                    $"the XML is too large: the limits are {Numbers.Count(DeepestNesting)} levels, {Numbers.Count(MostElements)} elements "
                        + $"and {Numbers.Count(MostAttributes)} attributes in an element");
            }

            bool isEmpty = reader.IsEmptyElement;
            open.Peek().Children.Add(ReadTag(reader));
            if (!isEmpty)
            {
                open.Push(open.Peek().Children[^1]);
            }
        }
        while (reader.Read());

        return document.Children[0];
    }

    private Element ReadTag(XmlReader reader)
    {
        var element = new Element(new Excerpt(reader.LocalName, file, Here(reader)));
        while (reader.MoveToNextAttribute())
        {
            // Nothing of an arc may go unseen, and xsi:type can make it an inhibitor.
            if (reader.NamespaceURI.Length == 0 || (element.Name == "arc" && reader.Prefix is not ("" or "xmlns" or "xml")))
            {
                int name = Here(reader);
                element.Attributes.Add((reader.Name, new Excerpt(reader.Value, file, name + file.Text.AsSpan(name).IndexOfAny('"', '\'') + 1)));
            }
        }

        return element;
    }

    private int Here(XmlReader reader) => Offset(((IXmlLineInfo)reader).LineNumber, ((IXmlLineInfo)reader).LinePosition);

    private int Offset(int line, int position) => Math.Clamp(lineStarts[Math.Clamp(line, 1, lineStarts.Count) - 1] + position - 1, start, file.Text.Length);

    private ModelException Error(int offset, string message) => new(message, file.Locate(offset, offset + 1));
}
