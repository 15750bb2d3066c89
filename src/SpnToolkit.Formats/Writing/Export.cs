using SpnToolkit.Formats.Reading;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Writing;

/// <summary>One file of an export.</summary>
/// <param name="Suffix">What takes the place of the extension of the path asked for; null for that path itself.</param>
/// <param name="Write">Writes it.</param>
internal sealed record ExportedFile(string? Suffix, Action<TextWriter> Write)
{
    public string PathBeside(string main) => Suffix is null ? main : Path.ChangeExtension(main, null) + Suffix;
}

/// <summary>A model in another format, ready to be written; the main file comes first.</summary>
internal sealed record Export(IReadOnlyList<ExportedFile> Files, IReadOnlyList<Diagnostic> Warnings)
{
    public Export(string text, IReadOnlyList<Diagnostic> warnings)
        : this([new ExportedFile(null, writer => writer.Write(text))], warnings)
    {
    }

    public static Export Of((string Text, List<Diagnostic> Warnings) written) => new(written.Text, written.Warnings);

    public static Diagnostic Warning(string message, SourceLocation? location = null) => new(message, location, IsWarning: true);

    /// <summary>The warnings for what a model says beside its net and its measures.</summary>
    public static IEnumerable<Diagnostic> LeftOut(string format, Net net) => new[]
    {
        ("requirements", NetDraft.List(net.Requirements.Select(requirement => NetDraft.Quote(requirement.Text)))),
        ("distributions of parameters", NetDraft.List(net.Parameters.Where(parameter => parameter.Uncertainty is not null).Select(parameter => parameter.Name))),
    }.Where(kind => kind.Item2.Length > 0).Select(kind => Warning($"{format} has no {kind.Item1}, so these are left out: {kind.Item2}"));

    public void Save(string path)
    {
        foreach (ExportedFile file in Files)
        {
            AtomicFile.CheckWritable(file.PathBeside(path));
        }

        Save(path, 0);
    }

    // Each file waits under its temporary name until the last is complete, so a failure leaves no mixture of old and new.
    private void Save(string path, int index) => AtomicFile.Write(Files[index].PathBeside(path), writer =>
    {
        Files[index].Write(writer);
        writer.Flush();
        if (index + 1 < Files.Count)
        {
            Save(path, index + 1);
        }
    });
}
