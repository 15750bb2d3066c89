using System.Text;
using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Formats.Reading;

/// <summary>Lays a draft out as a person would, and remembers what each stretch of the text came from.</summary>
internal sealed class DraftText
{
    private const int Width = 120;
    private const int WidestColumn = 36;

    private readonly StringBuilder text = new();
    private readonly List<int> starts = [];
    private readonly List<Piece> pieces = [];
    private int lineStart;

    private int Column => text.Length - lineStart;

    public static SourceFile Write(NetDraft draft)
    {
        var writer = new DraftText();
        writer.Append(new Piece($"// {draft.Title}", draft.Origin)).EndLine();
        foreach ((string name, string original) in draft.Renamed)
        {
            writer.Append($"// {name} was {NetDraft.Quote(original)}.").EndLine();
        }

        foreach (string line in draft.Notes.SelectMany(note => note.ReplaceLineEndings("\n").Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)))
        {
            writer.Append($"// {string.Concat(line.Select(c => char.IsControl(c) ? ' ' : c))}").EndLine();
        }

        writer.Definitions("param", draft.Parameters);
        writer.Packed("let", draft.Constants);
        writer.Packed("place", draft.Places);
        writer.Definitions("let", draft.Lets);
        writer.Transitions(draft.Transitions);
        writer.Definitions("measure", draft.Measures);
        draft.Requirements.ForEach(requirement => writer.Append("require ").Append(requirement).EndLine());
        return new SourceFile(draft.Origin.Span.File.Path, writer.text.ToString()) { Origin = writer.Locate };
    }

    private SourceLocation Locate(int start, int end)
    {
        int index = starts.BinarySearch(start) is var found and >= 0 ? found : ~starts.BinarySearch(start) - 1, offset = start - starts[index];
        (string written, Excerpt origin) = pieces[index];
        return (written == origin.Text && offset < written.Length ? origin.Slice(offset, offset + end - start) : origin.Span).Location;
    }

    private DraftText Append(string plain)
    {
        text.Append(plain);
        return this;
    }

    private DraftText Append(Piece piece)
    {
        starts.Add(text.Length);
        pieces.Add(piece);
        return Append(piece.Text);
    }

    private DraftText EndLine()
    {
        lineStart = text.Append('\n').Length;
        return this;
    }

    private DraftText PadTo(int column) => Append(new string(' ', Math.Max(0, column - Column)));

    private void Definitions(string keyword, List<Definition> definitions)
    {
        Append(definitions.Count > 0 ? "\n" : "");
        foreach (Definition definition in definitions)
        {
            Append($"{keyword} ").Append(definition.Name).Append(" = ").Append(definition.Value!).EndLine();
        }
    }

    private void Packed(string keyword, List<Definition> places)
    {
        foreach ((int index, Definition place) in places.Index())
        {
            bool startsLine = index == 0 || Column + place.Name.Text.Length + (place.Value?.Text.Length + 3 ?? 0) + 2 > Width;
            (startsLine ? EndLine().Append($"{keyword} ") : Append(", ")).Append(place.Name);
            if (place.Value is { } tokens && (tokens.Text != "0" || keyword != "place"))
            {
                Append(" = ").Append(tokens);
            }
        }

        _ = places.Count > 0 ? EndLine() : this;
    }

    private void Transitions(List<DraftTransition> transitions)
    {
        int tilde = Widest(transition => Head(transition).Length), colon = 3 + Widest(transition => transition.Timing.Sum(part => part.Text.Length));
        Append(transitions.Count > 0 ? "\n" : "");
        lineStart = text.Length;
        List<(string Index, string Range)> loops = [];
        foreach (DraftTransition transition in transitions)
        {
            ChangeLoops(loops, transition);
            loops = transition.Loops;
            string keyword = loops.Count == 0 ? "transition " : "  transition ";
            Append(keyword).Append(transition.Name with { Text = Head(transition) }).PadTo(keyword.Length + tilde).Append(" ~ ");
            transition.Timing.ForEach(part => Append(part));
            (Column > Width - WidestColumn ? EndLine().Append("   ") : PadTo(keyword.Length + tilde + colon)).Append(" :");
            Arcs(transition.Inputs, " +", areInputs: true).Append(" ->").Arcs(transition.Outputs, " +");
            if (transition.Inhibitors.Count > 0)
            {
                Clause("inhibit").Arcs(transition.Inhibitors, ",");
            }

            foreach ((int index, Piece guard) in transition.Guards.DistinctBy(guard => guard.Text).Index())
            {
                bool isLoose = transition.Guards.Count > 1 && guard.Text.Contains("||", StringComparison.Ordinal);
                (index == 0 ? Clause("when") : Append(" &&")).Append(isLoose ? " (" : " ").Append(guard).Append(isLoose ? ")" : "");
            }

            transition.Clauses.ForEach(clause => Clause(clause.Keyword).Append(" ").Append(clause.Value));
            EndLine();
        }

        ChangeLoops(loops, null);

        static string Head(DraftTransition transition) => transition.Name.Text + string.Concat(transition.Loops.Select(loop => $"[{loop.Index}]"));

        // One long entry should not push every line to the right.
        int Widest(Func<DraftTransition, int> length) => transitions.Select(length).Where(width => width <= WidestColumn).DefaultIfEmpty().Max();
    }

    // Transitions that follow each other share their loops.
    private void ChangeLoops(List<(string Index, string Range)> open, DraftTransition? next)
    {
        if (open.SequenceEqual(next?.Loops ?? []))
        {
            return;
        }

        if (open.Count > 0)
        {
            Append(string.Join(' ', open.Select(_ => "}"))).EndLine();
        }

        if (next is { Loops.Count: > 0 })
        {
            Append(next.Name with { Text = string.Join(' ', next.Loops.Select(loop => $"for {loop.Index} in {loop.Range} {{")) }).EndLine();
        }
    }

    private DraftText Clause(string keyword) => (Column > Width - 20 ? EndLine().Append("    ") : Append("  ")).Append(keyword);

    private DraftText Arcs(List<DraftArc> arcs, string separator, bool areInputs = false)
    {
        foreach ((int index, DraftArc arc) in arcs.Index())
        {
            (Piece place, Piece? count) = arc;
            Append(index > 0 ? separator : "");
            _ = Column + place.Text.Length > Width ? EndLine().Append("        ") : Append(" ");
            Append(string.Concat(arc.Sums.Select(range => $"sum({range}, ")));
            if (areInputs && count?.Text == $"#{place.Text}")
            {
                Append("all ");
            }
            else if (count is { Text: not "1" })
            {
                Append(count with { Text = count.Factor }).Append("*");
            }

            Append(place).Append(new string(')', arc.Sums.Count));
        }

        return this;
    }
}
