using System.Text;
using System.Text.Unicode;

namespace SpnToolkit;

/// <summary>The one place where a user's file becomes text, however it was saved.</summary>
internal static class TextFile
{
    public const long DefaultLimit = 64L << 20;

    /// <summary>Reads and decodes a file. A failure is reported at <paramref name="namedAt"/>, where the path was written.</summary>
    public static string Read(string path, SourceLocation? namedAt = null, long limit = DefaultLimit) =>
        Decode(ReadBytes(path, namedAt, limit));

    public static byte[] ReadBytes(string path, SourceLocation? namedAt = null, long limit = DefaultLimit)
    {
        FileGuard.Reading(path, namedAt);
        try
        {
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            using var bytes = new MemoryStream();
            byte[] buffer = new byte[1 << 16];

            // Pipes have no length, so the limit is checked while reading too.
            bool tooLarge = stream.CanSeek && stream.Length > limit;
            for (int read; !tooLarge && (read = stream.Read(buffer)) > 0; tooLarge = bytes.Length > limit)
            {
                bytes.Write(buffer, 0, read);
            }

            return tooLarge ? throw new ModelException($"'{path}' is larger than the limit of {limit >> 20} MB", namedAt) : bytes.ToArray();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new ModelException($"cannot read '{path}': {Cause(path, failure)}", namedAt);
        }
    }

    /// <summary>Opens a file that is too long to hold as text. The stream can seek, so a pipe is read into memory.</summary>
    public static Stream Open(string path, SourceLocation? namedAt = null)
    {
        FileGuard.Reading(path, namedAt);
        try
        {
            var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            if (stream.CanSeek)
            {
                return stream;
            }

            using (stream)
            {
                var bytes = new MemoryStream();
                stream.CopyTo(bytes);
                bytes.Position = 0;
                return bytes;
            }
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new ModelException($"cannot read '{path}': {Cause(path, failure)}", namedAt);
        }
    }

    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        (Encoding encoding, int markLength) = Detect(bytes);
        bytes = bytes[markLength..];
        if (!encoding.IsSingleByte)
        {
            return encoding.GetString(bytes);
        }

        // A line at a time, since a UTF-8 file may have had a line added by an editor that knows only a code page.
        var text = new StringBuilder(bytes.Length);
        while (!bytes.IsEmpty)
        {
            ReadOnlySpan<byte> line = bytes.IndexOf((byte)'\n') is >= 0 and var end ? bytes[..(end + 1)] : bytes;
            text.Append((Utf8.IsValid(line) ? Encoding.UTF8 : encoding).GetString(line));
            bytes = bytes[line.Length..];
        }

        return text.ToString();
    }

    /// <summary>Follows a byte-order mark; else UTF-16 if every other byte is zero, UTF-8 if valid, or Windows-1252.</summary>
    public static (Encoding Encoding, int MarkLength) Detect(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xEF, 0xBB, 0xBF, ..] => (Utf8.IsValid(bytes) ? Encoding.UTF8 : Windows1252, 3),
        [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
        [0, 0, 0xFE, 0xFF, ..] => (new UTF32Encoding(bigEndian: true, byteOrderMark: false), 4),
        [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
        [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
        _ when IsMostlyZero(bytes, 1) => (Encoding.Unicode, 0),
        _ when IsMostlyZero(bytes, 0) => (Encoding.BigEndianUnicode, 0),
        _ => (Utf8.IsValid(bytes) ? Encoding.UTF8 : Windows1252, 0),
    };

    private static Encoding Windows1252 => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    private static bool IsMostlyZero(ReadOnlySpan<byte> bytes, int parity)
    {
        int length = Math.Min(bytes.Length, 4096), zeros = 0;
        for (int i = parity; i < length; i += 2)
        {
            zeros += bytes[i] == 0 ? 1 : 0;
        }

        return zeros > length / 8;
    }

    private static string Cause(string path, Exception failure) => failure switch
    {
        FileNotFoundException => "there is no such file" + Spelling.Hint(Path.GetFileName(path), Neighbours(path)),
        DirectoryNotFoundException => "its folder does not exist",
        ArgumentException => "that is not a file name",
        _ when Directory.Exists(path) => "it is a folder",
        UnauthorizedAccessException => "permission denied",
        _ => failure.Message,
    };

    private static IEnumerable<string> Neighbours(string path) =>
        Directory.EnumerateFiles(Path.GetDirectoryName(Path.GetFullPath(path))!, "*", new EnumerationOptions()).Take(10_000).Select(file => Path.GetFileName(file));
}
