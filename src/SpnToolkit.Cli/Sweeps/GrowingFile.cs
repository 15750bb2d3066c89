using System.Text;

namespace SpnToolkit.Cli.Sweeps;

/// <summary>A document that grows in place and is whole after every piece, also if the disk fills or the process is killed.</summary>
internal sealed class GrowingFile : IDisposable
{
    private readonly string path;
    private readonly FileStream file;
    private int endLength;

    /// <param name="path">A file that holds a whole document.</param>
    /// <param name="end">The end of that document, which each piece goes in front of.</param>
    public GrowingFile(string path, string end) =>
        (this.path, file, endLength) = (path, AtomicFile.OpenToGrow(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite), Encoding.UTF8.GetByteCount(end));

    public void Add(string piece, string end) => AtomicFile.Try(path, () =>
    {
        byte[] bytes = Encoding.UTF8.GetBytes(piece + end);
        long length = file.Length;
        try
        {
            // The room is taken first, with blanks, which JSON allows after its end. Writing over them needs no more.
            file.Position = length;
            file.Write(endLength == 0 ? bytes : Encoding.UTF8.GetBytes(new string(' ', bytes.Length - endLength)));
        }
        catch
        {
            file.SetLength(length);
            throw;
        }

        if (endLength > 0)
        {
            file.Position = length - endLength;
            file.Write(bytes);
            endLength = Encoding.UTF8.GetByteCount(end);
        }
    });

    public void Dispose() => file.Dispose();
}
