using System.Text;

namespace SpnToolkit;

/// <summary>Writes a file whole or not at all. A file that is replaced keeps its permissions, and a link keeps leading to it.</summary>
internal static class AtomicFile
{
    public static void WriteText(string path, string text) => Write(path, writer => writer.Write(text));

    /// <summary>Writes UTF-8 beside the target and renames it into place.</summary>
    /// <param name="path">The file.</param>
    /// <param name="write">Writes its text.</param>
    /// <param name="like">If the file is new, another one whose permissions it gets.</param>
    public static void Write(string path, Action<TextWriter> write, string? like = null) => Replace(path, like, stream =>
    {
        // Not disposed, since that would write again after a failure.
        var writer = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16) { NewLine = "\n" };
        write(writer);
        writer.Flush();
    });

    /// <summary>The same, with all that a stream holds.</summary>
    public static void Copy(Stream source, string path, string? like = null) => Replace(path, like, stream =>
    {
        source.Position = 0;
        source.CopyTo(stream);
    });

    /// <summary>Fails now, before hours of work, if the path cannot name a new file.</summary>
    public static void CheckWritable(string path)
    {
        if (string.IsNullOrWhiteSpace(path) || path.Contains('\0') || Directory.Exists(path))
        {
            throw new ModelException($"cannot write '{path}': give the name of a file");
        }

        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
        {
            throw new ModelException($"cannot write '{path}': its folder does not exist");
        }
    }

    /// <summary>Opens a file that grows a line at a time, without a buffer, so that what was written outlives a kill.</summary>
    public static FileStream OpenToGrow(string path, FileMode mode, FileAccess access, FileShare share, string? like = null) => Try(path, () =>
    {
        FileGuard.Writing(path);
        return Open(path, mode, access, share, File.Exists(path) ? null : like);
    });

    /// <summary>Runs something that writes to a file, and words its failure.</summary>
    public static T Try<T>(string path, Func<T> write)
    {
        try
        {
            return write();
        }
        catch (Exception failure) when (Cause(path, failure) is { } cause)
        {
            throw new ModelException($"cannot write '{path}': {cause}");
        }
    }

    public static void Try(string path, Action write) => Try(path, () =>
    {
        write();
        return true;
    });

    private static void Replace(string path, string? like, Action<Stream> write) => Try(path, () =>
    {
        CheckWritable(path);
        FileGuard.Writing(path);
        if (FileIdentity.IsStream(path))
        {
            using FileStream device = Open(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, null);
            _ = device.CanSeek ? device.Seek(0, SeekOrigin.End) : 0;
            write(device);
            return;
        }

        string destination = FileIdentity.RealPath(path), temporary = Path.Combine(Path.GetDirectoryName(destination)!, $".spn-{Path.GetRandomFileName()}");
        try
        {
            bool replaces = File.Exists(destination);
            using (FileStream stream = Open(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite, replaces ? destination : like, replaces))
            {
                write(stream);

                // A network's or a quota's refusal may show only now.
                stream.Flush(flushToDisk: replaces);
            }

            File.Move(temporary, destination, overwrite: true);
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    });

    private static FileStream Open(string path, FileMode mode, FileAccess access, FileShare share, string? like, bool isExactlyLike = false)
    {
        const UnixFileMode Own = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        var options = new FileStreamOptions { Mode = mode, Access = access, Share = share, BufferSize = 0 };
        if (OperatingSystem.IsWindows() || !File.Exists(like))
        {
            return new FileStream(path, options);
        }

        UnixFileMode permissions = File.GetUnixFileMode(like) | (isExactlyLike ? 0 : Own);
        options.UnixCreateMode = Own;
        var stream = new FileStream(path, options);
        try
        {
            FileIdentity.CopyOwner(like, stream);
            File.SetUnixFileMode(stream.SafeFileHandle, permissions);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // Some file systems have no permissions.
        }

        return stream;
    }

    private static string? Cause(string path, Exception failure) => failure switch
    {
        DirectoryNotFoundException => "its folder does not exist",
        UnauthorizedAccessException => Directory.Exists(path) ? "it is a folder" : "permission denied",
        IOException { HResult: 28 or unchecked((int)0x80070070) } => "the disk is full",
        IOException => failure.Message,
        ArgumentOutOfRangeException { Source: "System.Private.CoreLib", ParamName: "value" } => "it would pass the limit on the size of a file",
        ArgumentException when string.IsNullOrEmpty(path) || path.Contains('\0') => "give the name of a file",
        _ => null,
    };
}
