using SpnToolkit.Analysis;
using SpnToolkit.Distributions;
using SpnToolkit.Formats.Chains;
using SpnToolkit.Formats.GreatSpn;
using SpnToolkit.Formats.Pnml;
using SpnToolkit.Formats.Writing;
using SpnToolkit.Language;

namespace SpnToolkit.Formats;

/// <summary>Reads and writes models in the files of other tools.</summary>
public static class ModelFile
{
    // The arguments of Load, as remedies name them.
    internal const string NetSetting = "Net";
    internal const string ParametersSetting = "Parameters";

    /// <summary>Reads a <c>.spn</c> file, PNML, or a file of PIPE, ProM, GreatSPN, ORIS or PRISM, recognised by content. Doubts are in <see cref="Model.Warnings"/>.</summary>
    /// <param name="path">The file.</param>
    /// <param name="net">Which net, in a file that holds several.</param>
    /// <param name="parameters">Values for parameters; each template of GreatSPN and each open constant of PRISM needs one.</param>
    /// <param name="timings">The timings that the model may name; those of the language if null.</param>
    /// <exception cref="ModelException">The file cannot be read, is wrong, or holds something that cannot be represented.</exception>
    public static Model Load(string path, string? net = null, IReadOnlyDictionary<string, double>? parameters = null, TimingRegistry? timings = null) =>
        Load(path, new ReadOptions(net), Settings(parameters, timings), CancellationToken.None);

    /// <summary>Reads a <c>ctmc</c> model of PRISM, and makes measures of its properties. <see cref="Model.Warnings"/> names those that are left out.</summary>
    /// <param name="path">The model.</param>
    /// <param name="properties">The file of properties.</param>
    /// <param name="parameters">Values for the constants of both files.</param>
    /// <exception cref="ModelException">A file cannot be read, is wrong, or holds a model that cannot be represented.</exception>
    public static Model LoadPrism(string path, string properties, IReadOnlyDictionary<string, double>? parameters = null) =>
        Load(path, new ReadOptions(null, properties), Settings(parameters, null), CancellationToken.None);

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
            ModelFormat.Spn => Export.Of(SpnWriter.Text(model, folder)),
            ModelFormat.Pnml => PnmlWriter.Write(model, folder, work),
            ModelFormat.Pnpro => PnproWriter.Write(model),
            ModelFormat.GreatSpn => NetDefWriter.Write(model),
            _ => throw new ArgumentOutOfRangeException(nameof(format)),
        };
    }

    internal static Model Load(string path, ReadOptions options, BindSettings settings, CancellationToken cancellation) =>
        ModelReader.Read(TextFile.ReadBytes(path), path, options, settings, cancellation);

    private static BindSettings Settings(IReadOnlyDictionary<string, double>? parameters, TimingRegistry? timings) =>
        new(timings ?? TimingRegistry.Default, [.. parameters?.Select(value => (value.Key, Numbers.Exact(value.Value))) ?? []], null);
}
