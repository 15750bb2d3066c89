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
    private readonly List<TextSpan> comments = [];
    private readonly HashSet<string> lostNames = [];
    private readonly FileResolver resolver;

    private ModelSource(SourceFile main, IReadOnlyList<Diagnostic> notes, FileResolver resolver)
    {
        (Main, Notes, this.resolver, Distributions) = (main, notes, resolver, new DistributionCache(resolver.Open));
        var diagnostics = new DiagnosticList();
        try
        {
            Add(main, diagnostics, new Includes());
            Errors = diagnostics.Errors;
        }
        catch (ModelException failure)
        {
            (Errors, IsCutShort) = (failure.Diagnostics, true);
        }
    }

    public SourceFile Main { get; }

    /// <summary>The path as the user gave it.</summary>
    public string Path => Main.Path;

    /// <summary>The path in each <c>include</c> with the file that it read; null if that was read before.</summary>
    public IReadOnlyList<(TextSpan Path, SourceFile? File)> Inclusions => inclusions;

    /// <summary>The warnings of the translation, for a model that was made from another tool's file.</summary>
    public IReadOnlyList<Diagnostic> Notes { get; }

    /// <summary>The syntax errors and the includes that could not be read. Only <see cref="Read"/> gives a source that has any.</summary>
    public IReadOnlyList<Diagnostic> Errors { get; }

    /// <summary>Whether a whole file was given up, for a limit or because it is no model.</summary>
    public bool IsCutShort { get; }

    /// <summary>The names in the statements that were left out for a syntax error. That such a name is unknown is no news.</summary>
    public IReadOnlySet<string> LostNames => lostNames;

    /// <summary>The comments of all files, those of each in order.</summary>
    public IReadOnlyList<TextSpan> Comments => comments;

    /// <summary>The path and text of the main file, then of each included one.</summary>
    public IReadOnlyList<(string Path, string Text)> Files => files;

    /// <summary>The distributions that its bindings have made.</summary>
    public DistributionCache Distributions { get; }

    /// <summary>The statements, with those of each included file in the place of its <c>include</c>.</summary>
    public IReadOnlyList<Statement> Statements => statements;

    /// <summary>The names that are used anywhere, also in a loop or a branch that the parameters switch off.</summary>
    public IReadOnlySet<string> Mentioned => mentioned;

    /// <summary>Parses a model. Includes and data files are found beside <paramref name="path"/>.</summary>
    /// <exception cref="ModelException">Every syntax error found.</exception>
    public static ModelSource Parse(string text, string path, FileResolver? resolver = null) => Parse(new SourceFile(path, text), [], resolver);

    public static ModelSource Parse(SourceFile file, IReadOnlyList<Diagnostic> notes, FileResolver? resolver = null) =>
        new ModelSource(file, notes, resolver ?? FileResolver.Disk) is var source && source.Errors.Count == 0 ? source : throw new ModelException(source.Errors);

    /// <summary>Parses as much of a model as has no syntax error, for <see cref="ModelOutline"/>. It never throws.</summary>
    public static ModelSource Read(string text, string path, FileResolver? resolver = null) => new(new SourceFile(path, text), [], resolver ?? FileResolver.Disk);

    /// <summary>Resolves and validates everything. It is quick and safe on several threads, since a sweep calls it for each point.</summary>
    /// <exception cref="ModelException">Every error found.</exception>
    public BoundModel Bind(BindSettings settings)
    {
        var diagnostics = new DiagnosticList();
        Net net = Errors.Count == 0 ? new Binder(this, settings, diagnostics).Bind() : throw new ModelException(Errors);
        diagnostics.ThrowIfErrors();
        return new BoundModel(net, diagnostics.Warnings);
    }

    /// <summary>A hash (FNV-1a) of a data file, which is read once however often the model is bound.</summary>
    public string HashOf(string dataPath, TextSpan namedAt) => dataHashes.GetOrAdd(dataPath, _ =>
    {
        ulong hash = 14695981039346656037;
        foreach (byte item in resolver.ReadBytes(dataPath, namedAt.Location))
        {
            hash = (hash ^ item) * 1099511628211;
        }

        return FormattableString.Invariant($"{hash:x16}");
    });

    private void Add(SourceFile file, DiagnosticList diagnostics, Includes includes)
    {
        (string path, string text) = (file.Path, file.Text);
        if ((includes.Length += text.Length) > Limits.TextLength)
        {
            throw new ModelException($"'{path}' makes the model larger than the limit of {Numbers.Count(Limits.TextLength >> 20)} MB");
        }

        files.Add((path, text));
        var parser = new FileParser(file, diagnostics, mentioned);
        List<Statement> read = parser.ReadStatements();
        comments.AddRange(parser.Comments);
        lostNames.UnionWith(parser.LostNames);
        foreach (Statement statement in read)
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
        includes.Seen ??= [FileResolver.Identity(Path)];
        if (!includes.Seen.Add(FileResolver.Identity(path)))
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
            text = resolver.Read(path, written.Span.Location);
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
/// <param name="Overrides">Parameter names with the expression or list that replaces each; the last for a name wins.</param>
/// <param name="Measures">
/// <c>NAME</c> or <c>NAME=EXPR</c>: only these are the net's measures, though they may use the others. Null for all of the model's.
/// </param>
internal sealed record BindSettings(TimingRegistry Timings, ValueList<(string Name, string Value)> Overrides, ValueList<string>? Measures)
{
    /// <summary>What stands for the file in the place of an error in an override or in a measure that was asked for.</summary>
    public (string Overrides, string Measures) Origins { get; init; } = ("With", "WithMeasures");
}

/// <param name="Net">The net.</param>
/// <param name="Warnings">What is legal but probably a slip, such as a name that is never used.</param>
internal sealed record BoundModel(Net Net, IReadOnlyList<Diagnostic> Warnings);
