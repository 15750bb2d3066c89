using SpnToolkit.Analysis;
using SpnToolkit.Distributions;
using SpnToolkit.Formats.Chains;
using SpnToolkit.Formats.GreatSpn;
using SpnToolkit.Formats.Oris;
using SpnToolkit.Formats.Pnml;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Writing;
using SpnToolkit.Formats.Xml;
using SpnToolkit.Language;
using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats;

/// <summary>Reads and writes models in the files of other tools.</summary>
public static class ModelFile
{
    // The arguments of Load, as remedies name them.
    internal const string NetSetting = "Net";
    internal const string ParametersSetting = "Parameters";

    /// <summary>Reads a <c>.spn</c> file, PNML, PIPE's XML or a GreatSPN project, recognised by content. Doubts are in <see cref="Model.Warnings"/>.</summary>
    /// <param name="path">The file.</param>
    /// <param name="net">Which net, in a file that holds several.</param>
    /// <param name="parameters">Values for parameters; each template of a GreatSPN net needs one.</param>
    /// <param name="timings">The timings that the model may name; those of the language if null.</param>
    /// <exception cref="ModelException">The file cannot be read, is wrong, or holds something that cannot be represented.</exception>
    public static Model Load(string path, string? net = null, IReadOnlyDictionary<string, double>? parameters = null, TimingRegistry? timings = null) => Load(
        path,
        net,
        new BindSettings(timings ?? TimingRegistry.Default, [.. parameters?.Select(value => (value.Key, Numbers.Exact(value.Value))) ?? []], null),
        CancellationToken.None);

    /// <summary>Writes a model, and any files that belong beside it, whole or not at all. Gives the warnings.</summary>
    /// <param name="model">The model.</param>
    /// <param name="path">The file.</param>
    /// <param name="format">The format; if null, the extension tells.</param>
    /// <param name="options">For a Markov chain: the phases, the state limit and cancellation.</param>
    /// <exception cref="ModelException">The format cannot hold the model, or the file cannot be written.</exception>
    /// <exception cref="LimitException">The chain has too many states.</exception>
    public static IReadOnlyList<Diagnostic> Save(Model model, string path, ModelFormat? format = null, SolveOptions? options = null)
    {
        AtomicFile.CheckWritable(path);
        Export export = Prepare(model, path, format ?? FormatOf(path) ?? throw new ModelException(UnknownExtension(path)), options ?? new SolveOptions());
        export.Save(path);
        return export.Warnings;
    }

    internal static string UnknownExtension(string path) => $"the extension of '{path}' names no format; use .spn, .pnml, .pnpro, .net, .tra, .drn or .mtx";

    internal static ModelFormat? FormatOf(string path) => Path.GetExtension(path).ToUpperInvariant() switch
    {
        ".SPN" => ModelFormat.Spn,
        ".PNML" => ModelFormat.Pnml,
        ".PNPRO" => ModelFormat.Pnpro,
        ".NET" or ".DEF" => ModelFormat.GreatSpn,
        ".TRA" or ".STA" or ".LAB" or ".SREW" or ".ALL" => ModelFormat.Prism,
        ".DRN" => ModelFormat.Drn,
        ".MTX" or ".MM" => ModelFormat.Mtx,
        _ => null,
    };

    internal static Export Prepare(Model model, string path, ModelFormat format, SolveOptions options)
    {
        Work work = options.CreateWork();
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        if (format is ModelFormat.Prism or ModelFormat.Drn or ModelFormat.Mtx)
        {
            var chain = new ExplicitChain(model.Net, options, work);
            var measures = new ChainMeasures(chain, work);
            return format == ModelFormat.Prism ? new PrismWriter(chain, measures).Write(path)
                : format == ModelFormat.Drn ? new DrnWriter(chain, measures).Write()
                : new MatrixMarketWriter(chain, measures).Write();
        }

        return format switch
        {
            ModelFormat.Spn => new Export(SpnWriter.Text(model, folder), []),
            ModelFormat.Pnml => PnmlWriter.Write(model, folder, work),
            ModelFormat.Pnpro => PnproWriter.Write(model),
            ModelFormat.GreatSpn => NetDefWriter.Write(model),
            _ => throw new ArgumentOutOfRangeException(nameof(format)),
        };
    }

    internal static Model Load(string path, string? net, BindSettings settings, CancellationToken cancellation) =>
        Read(TextFile.ReadBytes(path), path, net, settings, cancellation);

    internal static Model Read(byte[] bytes, string path, string? net, BindSettings settings, CancellationToken cancellation)
    {
        string text = TextFile.Decode(bytes);
        if (XmlFile.IsXml(text))
        {
            return Translate(XmlFile.Read(path, bytes, text, cancellation), net, settings);
        }

        return text.StartsWith("|0|", StringComparison.Ordinal)
            ? throw new ModelException($"'{path}' is a GreatSPN .net file, which cannot be read; open it in the GreatSPN editor and save it as a project (.PNPRO)")
            : net is null ? new Model(ModelSource.Parse(text, path), settings)
            : throw new ModelException($"'{path}' is a single model, with no nets to choose from", null, Remedy.Omit(NetSetting));
    }

    private static Model Translate(Element root, string? net, BindSettings settings)
    {
        if (root.Name == "pnml")
        {
            var reader = new PnmlReader(root, net);
            SourceFile text = reader.Text();
            return Bind(text, reader.Draft, settings);
        }

        NetDraft draft = root.Name switch
        {
            "project" => PnproReader.Read(root, net, settings.Overrides.Select(value => value.Name).ToHashSet()),
            "tpn-editor" => OrisReader.Read(root),
            _ => throw root.Error($"this XML starts with <{root.Name}>, but a net starts with <pnml> (PNML, PIPE), <project> (GreatSPN) or <tpn-editor> (ORIS)"),
        };
        return Bind(DraftText.Write(draft), draft, settings);
    }

    private static Model Bind(SourceFile text, NetDraft draft, BindSettings settings)
    {
        var model = new Model(draft.Places.Count > 0 ? ModelSource.Parse(text, draft.Warnings) : throw draft.Origin.Error("this net has no place"), settings);

        // Only the bound net tells a weight that a parameter makes 0.
        List<Transition> weightless = [.. model.Net.Transitions.Where(transition => transition.Timing is ImmediateTiming timing && timing.Weight.Fold() == Expr.Zero)];
        if (weightless.Count == 0 || draft.IsOwn)
        {
            return model;
        }

        string names = NetDraft.List(weightless.Select(transition => $"'{transition.Name}'"));
        var doubt = new Diagnostic($"an immediate of weight 0 never fires here, but Storm takes 0 as no weight and fires it: {names}", weightless[0].Location, IsWarning: true);
        return new Model(ModelSource.Parse(text, [.. draft.Warnings, doubt]), settings);
    }
}
