using System.Collections.Concurrent;
using SpnToolkit.Distributions;
using SpnToolkit.Language.Binding;
using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language;

/// <summary>A parsed model with its included files, which can be bound many times with different settings. Immutable.</summary>
internal sealed class ModelSource
{
    private readonly List<(string Path, string Text)> files = [];
    private readonly List<Statement> statements = [];
    private readonly List<(TextSpan Path, SourceFile? File)> inclusions = [];
    private readonly HashSet<string> mentioned = [];
    private readonly ConcurrentDictionary<string, string> dataHashes = new();

    private ModelSource(SourceFile main) => Main = main;

    public SourceFile Main { get; }

    /// <summary>The path as the user gave it.</summary>
    public string Path => Main.Path;

    /// <summary>The path in each <c>include</c> with the file that it read; null if that was read before.</summary>
    public IReadOnlyList<(TextSpan Path, SourceFile? File)> Inclusions => inclusions;

    /// <summary>The warnings of the translation, for a model that was made from another tool's file.</summary>
    public IReadOnlyList<Diagnostic> Notes { get; private init; } = [];

    /// <summary>The path and text of the main file, then of each included one.</summary>
    public IReadOnlyList<(string Path, string Text)> Files => files;

    /// <summary>The distributions that its bindings have made.</summary>
    public DistributionCache Distributions { get; } = new();

    /// <summary>The statements, with those of each included file in the place of its <c>include</c>.</summary>
    public IReadOnlyList<Statement> Statements => statements;

    /// <summary>The names that are used anywhere, also in a loop or a branch that the parameters switch off.</summary>
    public IReadOnlySet<string> Mentioned => mentioned;

    /// <summary>Parses a model. Includes and data files are found beside <paramref name="path"/>.</summary>
    /// <exception cref="ModelException">Every syntax error found.</exception>
    public static ModelSource Parse(string text, string path) => Parse(new SourceFile(path, text), []);

    public static ModelSource Parse(SourceFile file, IReadOnlyList<Diagnostic> notes)
    {
        var source = new ModelSource(file) { Notes = notes };
        var diagnostics = new DiagnosticList();
        source.Add(file, diagnostics, new Includes());
        diagnostics.ThrowIfErrors();
        return source;
    }

    /// <summary>Resolves and validates everything. It is quick and safe on several threads, since a sweep calls it for each point.</summary>
    /// <exception cref="ModelException">Every error found.</exception>
    public BoundModel Bind(BindSettings settings) => new Binder(this, settings).Bind();

    /// <summary>A hash (FNV-1a) of a data file, which is read once however often the model is bound.</summary>
    public string HashOf(string dataPath, TextSpan namedAt) => dataHashes.GetOrAdd(dataPath, _ =>
    {
        ulong hash = 14695981039346656037;
        foreach (byte item in TextFile.ReadBytes(dataPath, namedAt.Location))
        {
            hash = (hash ^ item) * 1099511628211;
        }

        return FormattableString.Invariant($"{hash:x16}");
    });

    // Two paths to one file must agree, or the file would be read twice.
    private static string Identity(string path)
    {
        try
        {
            var file = new FileInfo(path);
            string full = (file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true)!).FullName;
            return OperatingSystem.IsLinux() ? full : full.ToUpperInvariant();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return path;
        }
    }

    private void Add(SourceFile file, DiagnosticList diagnostics, Includes includes)
    {
        (string path, string text) = (file.Path, file.Text);
        if ((includes.Length += text.Length) > Limits.TextLength)
        {
            throw new ModelException($"'{path}' makes the model larger than the limit of {Numbers.Count(Limits.TextLength >> 20)} MB");
        }

        files.Add((path, text));
        foreach (Statement statement in new FileParser(file, diagnostics, mentioned).ReadStatements())
        {
            if (statement is Include include)
            {
                Add(include.Path, diagnostics, includes);
            }
            else
            {
                statements.Add(statement);
            }
        }
    }

    private void Add(TextSyntax written, DiagnosticList diagnostics, Includes includes)
    {
        string path = written.Span.File.Beside(written.Value), text;
        includes.Seen ??= [Identity(Path)];
        if (!includes.Seen.Add(Identity(path)))
        {
            inclusions.Add((written.Span, null));
            return;
        }

        if (includes.Depth == Limits.IncludeDepth)
        {
            throw diagnostics.Fatal(written.Span, $"includes are nested too deeply: the limit is {Numbers.Count(Limits.IncludeDepth)} levels");
        }

        try
        {
            text = TextFile.Read(path, written.Span.Location, Limits.TextLength);
        }
        catch (ModelException failure)
        {
            diagnostics.Add(failure.Diagnostics[0]);
            return;
        }

        var file = new SourceFile(path, text);
        inclusions.Add((written.Span, file));
        includes.Depth++;
        Add(file, diagnostics, includes);
        includes.Depth--;
    }

    private sealed class Includes
    {
        public HashSet<string>? Seen { get; set; }

        public int Depth { get; set; }

        public long Length { get; set; }
    }
}

/// <param name="Timings">The general timings that may be named.</param>
/// <param name="Overrides">Parameter names with the expression or list that replaces each, as for <c>--set</c>; the last for a name wins.</param>
/// <param name="Measures">
/// <c>NAME</c> or <c>NAME=EXPR</c>, as for <c>--measure</c>: only these are the net's measures, though they may use the others. Null for all of the model's.
/// </param>
internal sealed record BindSettings(TimingRegistry Timings, ValueList<(string Name, string Value)> Overrides, ValueList<string>? Measures)
{
    /// <summary>What stands for the file in the place of an error in an override or in a measure that was asked for.</summary>
    public (string Overrides, string Measures) Origins { get; init; } = ("--set", "--measure");
}

/// <param name="Net">The net.</param>
/// <param name="Warnings">What is legal but probably a slip, such as a name that is never used.</param>
internal sealed record BoundModel(Net Net, IReadOnlyList<Diagnostic> Warnings);
