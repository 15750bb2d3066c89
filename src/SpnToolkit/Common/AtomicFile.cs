using System.Text;

namespace SpnToolkit;

/// <summary>Writes a file whole or not at all.</summary>
internal static class AtomicFile
{
    public static void WriteText(string path, string text) => Write(path, writer => writer.Write(text));

    /// <summary>Writes UTF-8 beside the target and renames it into place.</summary>
    public static void Write(string path, Action<TextWriter> write)
    {
        string? temporary = null;
        try
        {
            var target = new FileInfo(path);
            if (IsDevice(target.FullName))
            {
                WriteTo(path, FileMode.Open, write);
                return;
            }

            string destination = target.LinkTarget is null ? target.FullName : target.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
            temporary = Path.Combine(Path.GetDirectoryName(destination)!, $".spn-{Path.GetRandomFileName()}");
            WriteTo(temporary, FileMode.CreateNew, write);
            File.Move(temporary, destination, overwrite: true);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException || (temporary is null && failure is ArgumentException))
        {
            throw new ModelException($"cannot write '{path}': {Cause(path, failure)}");
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    }

    /// <summary>Fails now, before hours of work, if the path cannot name a new file.</summary>
    public static void CheckWritable(string path)
    {
        if (string.IsNullOrWhiteSpace(path) || Directory.Exists(path))
        {
            throw new ModelException($"cannot write '{path}': give the name of a file");
        }

        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
        {
            throw new ModelException($"cannot write '{path}': its folder does not exist");
        }
    }

    /// <summary>Whether a full path is like /dev/null or /dev/stdout, which renaming would replace and beside which nothing can be kept.</summary>
    public static bool IsDevice(string path) =>
        path.StartsWith("/dev/", StringComparison.Ordinal) && !path.StartsWith("/dev/shm/", StringComparison.Ordinal);

    /// <summary>Opens a file that grows a line at a time, without a buffer, so that what was written outlives a kill.</summary>
    public static FileStream OpenToGrow(string path, FileMode mode, FileAccess access, FileShare share)
    {
        try
        {
            return new FileStream(path, mode, access, share, bufferSize: 0);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new ModelException($"cannot write '{path}': {Cause(path, failure)}");
        }
    }

    private static void WriteTo(string path, FileMode mode, Action<TextWriter> write)
    {
        using var stream = new FileStream(path, mode, FileAccess.Write, FileShare.ReadWrite);
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16) { NewLine = "\n" };
        write(writer);
    }

    private static string Cause(string path, Exception failure) => failure switch
    {
        DirectoryNotFoundException => "its folder does not exist",
        _ when Directory.Exists(path) => "it is a folder",
        UnauthorizedAccessException => "permission denied",
        _ => failure.Message,
    };
}
