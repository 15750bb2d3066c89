using System.Text;

namespace SpnToolkit.Data;

/// <summary>Finds the encoding of a CSV file, and decodes its beginning.</summary>
internal static class CsvEncoding
{
    private const int HeadBytes = 1 << 18;
    private const int Western = 1252;

    // A file does not say which code page it is in, but only the right one spells the columns that the user asked for.
    private static readonly int[] CodePages = [Western, 65001, 1250, 1251, 936, 932, 949, 950, 1253, 1254, 1255, 1256, 1257, 874, 866, 850, 10000];

    /// <summary>Gives the encoding and the first lines, and leaves the stream at the start of the text.</summary>
    public static (Encoding Encoding, string Head) Sniff(Stream stream, string path, string? given, IReadOnlyList<string> columns)
    {
        byte[] bytes = new byte[HeadBytes];
        int length = stream.ReadAtLeast(bytes, HeadBytes, throwOnEndOfStream: false);
        bool isCut = length == HeadBytes;
        if (isCut && bytes.AsSpan().LastIndexOfAny((byte)'\n', (byte)'\r') is > 0 and int lineEnd)
        {
            length = lineEnd;
        }

        if (bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] or [0x1F, 0x8B, ..])
        {
            throw new ModelException($"'{path}' is a workbook or a compressed file; save the table as CSV");
        }

        (Encoding encoding, int markLength) = TextFile.Detect(bytes.AsSpan(0, length));
        string Decode(Encoding candidate) => candidate.GetString(bytes, markLength, length - markLength);
        if (given is not null && markLength == 0)
        {
            encoding = Named(given);
        }
        else if (encoding.CodePage == Western && columns.Any(name => !Ascii.IsValid(name)))
        {
            bool SpellsColumns(string text) => columns.All(name => Ascii.IsValid(name) || text.Contains(CsvLayout.Key(name), StringComparison.Ordinal));
            encoding = CodePages.Select(FromCodePage).FirstOrDefault(candidate => SpellsColumns(CsvLayout.Key(Decode(candidate)))) ?? encoding;
        }

        string head = Decode(encoding);
        if (head.Count(c => c < '\t') > (head.Length / 50) + 10)
        {
            throw new ModelException($"'{path}' is not a text file; save the table as CSV");
        }

        stream.Position = markLength;
        return (encoding, head);
    }

    private static Encoding FromCodePage(int codePage) => CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);

    private static Encoding Named(string name)
    {
        try
        {
            return int.TryParse(name.AsSpan(name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? 2 : 0), out int codePage)
                ? FromCodePage(codePage)
                : CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception failure) when (failure is ArgumentException or NotSupportedException)
        {
            throw new ModelException($"there is no encoding '{name}'; try a name such as utf-8, windows-1251, gbk or shift_jis");
        }
    }
}
