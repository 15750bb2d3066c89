using System.Text;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Writing;

/// <summary>Writes a model as one <c>.spn</c> file: its own text with the includes and the settings put in, or else its net written out.</summary>
internal static class SpnWriter
{
    /// <param name="model">The model.</param>
    /// <param name="folder">Where the file goes, since data files are named from there.</param>
    public static (string Text, List<Diagnostic> Warnings) Text(Model model, string folder)
    {
        Dictionary<TextSpan, Func<string>> edits = Edits(model, folder);
        if (edits.Count == 0 && model.Settings.Overrides.Count == 0 && model.Settings.Measures is null)
        {
            return (model.Source.Main.Text, []);
        }

        IEnumerable<string> added = (model.Settings.Measures ?? []).Select(text => text.Split('=', 2, StringSplitOptions.TrimEntries))
            .Where(parts => parts.Length == 2).Select(parts => $"measure {parts[0]} = {parts[1]}\n");
        string edited = Edited(model.Source.Main, edits).TrimEnd() + (added.Any() ? "\n\n" : "\n") + string.Concat(added);
        string flat = WrittenOut(model, folder);
        List<Diagnostic> lost = [.. Export.LeftOut("a net that is written out", model.Net with { Requirements = [] })];
        try
        {
            // The text is kept only if it proves to be the same model, which it is not where measures were left out or replaced.
            return WrittenOut(Model.Parse(edited, Path.Combine(folder, "model.spn"), model.Settings.Timings), folder) == flat ? (edited, []) : (flat, lost);
        }
        catch (ModelException)
        {
            return (flat, lost);
        }
    }

    public static FlatNet Flatten(Model model, string folder) => new(model, NameTable.ForSpn(), folder, []);

    /// <summary>The net with every loop unrolled and every array taken apart.</summary>
    public static string WrittenOut(Model model, string folder)
    {
        FlatNet flat = Flatten(model, folder);
        (Net net, var writer) = (flat.Net, new ExprWriter(flat.Net));
        var nowhere = Excerpt.Of("", "");
        var draft = new NetDraft("A net written out by spn convert.", nowhere);
        draft.Parameters.AddRange(net.Parameters.Select(parameter => Define(parameter.Name, new Constant(parameter.Values[0]))));
        draft.Places.AddRange(net.Places.Select(place => Define(place.Name, place.Initial)));
        draft.Lets.AddRange(flat.Lets.Select(let => Define(let.Key, let.Value)));
        draft.Measures.AddRange(net.Measures.Select(measure => Define(measure.Name, measure.Value)));
        draft.Requirements.AddRange(net.Requirements.Select(requirement => Of(writer.Write(requirement.Condition))));
        foreach (Transition transition in net.Transitions)
        {
            var drafted = new DraftTransition(Of(transition.Name));
            drafted.Timing.Add(Of(writer.Write(transition.Timing)));
            drafted.Inputs.AddRange(transition.Inputs.Select(Draft));
            drafted.Outputs.AddRange(transition.Outputs.Select(Draft));
            drafted.Inhibitors.AddRange(transition.Inhibitors.Select(Draft));
            drafted.Guards.AddRange(transition.Guard is null ? [] : [Of(writer.Write(transition.Guard))]);
            drafted.Clauses.AddRange(ClockClauses(net, transition).Select(clause => (clause.Keyword, Of(clause.Value))));
            draft.Transitions.Add(drafted);
        }

        return DraftText.Write(draft).Text;

        Piece Of(string text) => new(text, nowhere);

        Definition Define(string name, Expr value) => new(Of(name), Of(writer.Write(value)));

        DraftArc Draft(Arc arc) => new(Of(net.Places[arc.Place].Name), Of(writer.Write(arc.Multiplicity)));
    }

    /// <summary>The clauses <c>memory</c> and <c>resets</c>, where a transition needs them.</summary>
    public static IEnumerable<(string Keyword, string Value)> ClockClauses(Net net, Transition transition)
    {
        if (transition.Memory != MemoryPolicy.Restart)
        {
            yield return ("memory", transition.Memory == MemoryPolicy.Resume ? "resume" : "repeat");
        }

        if (transition.Resets.Count > 0)
        {
            yield return ("resets", string.Join(", ", transition.Resets.Select(index => net.Transitions[index].Name)));
        }
    }

    private static Dictionary<TextSpan, Func<string>> Edits(Model model, string folder)
    {
        Dictionary<TextSpan, Func<string>> edits = [];
        foreach ((TextSpan path, SourceFile? file) in model.Source.Inclusions)
        {
            int keyword = path.File.Text.LastIndexOf("include", path.Start, StringComparison.Ordinal);
            edits[path with { Start = keyword }] = () => file is null ? "" : Edited(file, edits).TrimEnd() + "\n";
        }

        ILookup<string, (string Name, string Value)> overrides = model.Settings.Overrides.ToLookup(setting => setting.Name.Split('[')[0].Trim());
        foreach (Declaration declaration in model.Source.Statements.OfType<Declaration>().Where(item => item.Kind == DeclarationKind.Parameter && overrides.Contains(item.Name)))
        {
            (string name, string value) = overrides[declaration.Name].Last();
            edits[declaration.Value!.Span] = () => name == declaration.Name ? value
                : $"[{string.Join(", ", model.Net.Parameters.First(parameter => parameter.Name == declaration.Name).Values.Select(Numbers.Exact))}]";
        }

        List<TextArgument> files =
        [
            .. model.Net.Transitions.SelectMany(transition => (transition.Timing as GeneralTiming)?.Arguments ?? (transition.Timing as InnerStateTiming)?.Arguments ?? [])
                .OfType<TextArgument>().Where(text => text.ContentHash.Length > 0).Distinct(),
        ];
        foreach (TextSyntax text in Timings(model.Source.Statements).SelectMany(timing => timing.Children).OfType<TextSyntax>())
        {
            if (files.Find(file => file.Value == text.Span.File.Beside(text.Value)) is { } file)
            {
                edits[text.Span] = () => $"\"{FlatNet.PathFrom(folder, file)}\"";
            }
        }

        return edits;
    }

    private static IEnumerable<CallSyntax> Timings(IEnumerable<Statement> statements) => statements.SelectMany(statement => statement switch
    {
        Loop loop => Timings(loop.Body),
        ModuleDeclaration module => Timings(module.Body),
        TransitionDeclaration transition => [transition.Timing],
        _ => [],
    });

    private static string Edited(SourceFile file, Dictionary<TextSpan, Func<string>> edits)
    {
        var text = new StringBuilder();
        int done = 0;
        foreach ((TextSpan span, Func<string> replacement) in edits.Where(edit => edit.Key.File == file).OrderBy(edit => edit.Key.Start))
        {
            text.Append(file.Text, done, span.Start - done).Append(replacement());
            done = span.End;
        }

        return text.Append(file.Text, done, file.Text.Length - done).ToString();
    }
}
