using System.Text;

namespace SpnToolkit.Language;

/// <summary>Reads the files that a model names: its includes and its data. Immutable.</summary>
/// <param name="buffers">Text that stands in for the files at these paths, such as an editor's unsaved buffers. The files need not exist.</param>
/// <param name="folder">The folder to which reading is confined, also through links; null for none.</param>
internal sealed class FileResolver(IEnumerable<KeyValuePair<string, string>>? buffers = null, string? folder = null)
{
    private readonly Dictionary<string, string> texts =
        (buffers ?? []).DistinctBy(buffer => Identity(buffer.Key)).ToDictionary(buffer => Identity(buffer.Key), buffer => buffer.Value);

    public static FileResolver Disk { get; } = new();

    /// <summary>A text that is equal for the paths that lead to one file.</summary>
    public static string Identity(string path)
    {
        try
        {
            return OperatingSystem.IsLinux() ? FileIdentity.RealPath(path) : FileIdentity.RealPath(path).ToUpperInvariant();
        }
        catch (Exception failure) when (failure is IOException or ArgumentException)
        {
            // Reading it will say what is wrong with the path.
            return path;
        }
    }

    /// <exception cref="ModelException">The file cannot or may not be read.</exception>
    public string Read(string path, SourceLocation? namedAt = null) => Buffer(path, namedAt) ?? TextFile.Read(path, namedAt, Limits.TextLength);

    /// <inheritdoc cref="Read"/>
    public byte[] ReadBytes(string path, SourceLocation? namedAt = null) =>
        Buffer(path, namedAt) is { } text ? Encoding.UTF8.GetBytes(text) : TextFile.ReadBytes(path, namedAt);

    /// <inheritdoc cref="Read"/>
    public Stream Open(string path) => Buffer(path, null) is { } text ? new MemoryStream(Encoding.UTF8.GetBytes(text)) : TextFile.Open(path);

    private string? Buffer(string path, SourceLocation? namedAt)
    {
        if (folder is not null && !Identity(path).StartsWith(WithSeparator(Identity(folder)), StringComparison.Ordinal))
        {
            throw new ModelException($"cannot read '{path}': it lies outside the model's folder", namedAt);
        }

        return texts.Count == 0 ? null : texts.GetValueOrDefault(Identity(path));

        static string WithSeparator(string name) => Path.EndsInDirectorySeparator(name) ? name : name + Path.DirectorySeparatorChar;
    }
}
