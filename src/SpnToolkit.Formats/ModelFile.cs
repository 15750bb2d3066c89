using SpnToolkit.Distributions;
using SpnToolkit.Formats.GreatSpn;
using SpnToolkit.Formats.Pnml;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;
using SpnToolkit.Language;
using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Formats;

/// <summary>Reads and writes models in the files of other tools.</summary>
public static class ModelFile
{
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

    internal static Model Load(string path, string? net, BindSettings settings, CancellationToken cancellation) =>
        Read(TextFile.ReadBytes(path), path, net, settings, cancellation);

    internal static Model Read(byte[] bytes, string path, string? net, BindSettings settings, CancellationToken cancellation)
    {
        string text = TextFile.Decode(bytes);
        if (XmlFile.IsXml(text))
        {
            return new Model(Translate(XmlFile.Read(path, bytes, text, cancellation), net, settings), settings);
        }

        return text.StartsWith("|0|", StringComparison.Ordinal)
            ? throw new ModelException($"'{path}' is a GreatSPN .net file, which cannot be read; open it in the GreatSPN editor and save it as a project (.PNPRO)")
            : net is null ? new Model(ModelSource.Parse(text, path), settings)
            : throw new ModelException($"--net chooses among the nets of a PNML or GreatSPN file, but '{path}' is a single model");
    }

    private static ModelSource Translate(Element root, string? net, BindSettings settings)
    {
        if (root.Name == "pnml")
        {
            var reader = new PnmlReader(root, net);
            SourceFile text = reader.Text();
            return Parse(text, reader.Draft);
        }

        NetDraft draft = root.Name == "project" ? PnproReader.Read(root, net, settings.Overrides.Select(value => value.Name).ToHashSet())
            : throw root.Error($"this XML starts with <{root.Name}>, but a net starts with <pnml> (PNML, PIPE) or <project> (GreatSPN)");
        return Parse(DraftText.Write(draft), draft);
    }

    private static ModelSource Parse(SourceFile text, NetDraft draft) =>
        draft.Places.Count > 0 ? ModelSource.Parse(text, draft.Warnings) : throw draft.Origin.Error("this net has no place");
}
