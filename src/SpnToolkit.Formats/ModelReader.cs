using SpnToolkit.Formats.GreatSpn;
using SpnToolkit.Formats.NetDef;
using SpnToolkit.Formats.Oris;
using SpnToolkit.Formats.Pnml;
using SpnToolkit.Formats.Prism;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;
using SpnToolkit.Language;
using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats;

/// <param name="Net">Which net, in a file that holds several.</param>
/// <param name="Properties">The file of properties of a PRISM model.</param>
internal sealed record ReadOptions(string? Net, string? Properties = null);

/// <summary>Tells the formats apart by their content, and binds what their readers draft.</summary>
internal static class ModelReader
{
    public static Model Read(byte[] bytes, string path, ReadOptions options, BindSettings settings, CancellationToken cancellation)
    {
        string text = TextFile.Decode(bytes);
        Element? root = XmlFile.IsXml(text) ? XmlFile.Read(path, bytes, text, cancellation) : null;
        bool isPrism = root is null && PrismFile.IsPrism(text);
        if (options.Properties is not null && !isPrism)
        {
            throw new ModelException($"properties belong to a model of PRISM, and '{path}' is none", null, Remedy.Omit(nameof(options.Properties)));
        }

        if (options.Net is not null && root?.Name is not ("pnml" or "project"))
        {
            throw new ModelException($"'{path}' is a single model, with no nets to choose from", null, Remedy.Omit(ModelFile.NetSetting));
        }

        if (root?.Name == "pnml")
        {
            var reader = new PnmlReader(root, options.Net, settings);
            return Bind(reader.Text(), reader.Draft, settings);
        }

        NetDraft? draft = root?.Name switch
        {
            "project" => PnproReader.Read(root, options.Net, settings),
            "tpn-editor" => OrisReader.Read(root),
            not null => throw root.Error($"this XML starts with <{root.Name}>, but a net starts with <pnml> (PNML, PIPE, ProM), <project> (GreatSPN) or <tpn-editor> (ORIS)"),
            _ when isPrism => PrismReader.Read(Excerpt.Of(path, text), options.Properties is { } other ? Excerpt.Of(other, TextFile.Read(other)) : null, settings, cancellation),
            _ when NetDefReader.IsNet(text) => NetDefReader.Read(path, text, settings),
            _ when NetDefReader.IsDef(text) => throw new ModelException($"'{path}' is the .def file of a GreatSPN net; give the .net file beside it"),
            _ => null,
        };
        return draft is null ? new Model(ModelSource.Parse(text, path), settings) : Bind(DraftText.Write(draft), draft, settings);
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
