using SpnToolkit.Formats.Xml;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Reading;

/// <summary>Some text in the .spn language, and what it was made from.</summary>
/// <param name="Text">The text.</param>
/// <param name="Origin">Where a fault in it is shown.</param>
internal sealed record Piece(string Text, Excerpt Origin)
{
    private static readonly ExprWriter Writer = new(new Net([], [], [], []));

    /// <summary>An expression in which token counts are names, such as <c>#p</c>.</summary>
    public static Piece Of(Expr value, Excerpt origin) => new(Write(value), origin);

    public static Piece Of(Excerpt verbatim) => new(verbatim.Text, verbatim);

    public static string Write(Expr value) => Writer.Write(value);

    /// <summary>The text as a factor of a product.</summary>
    public string Factor => IsAtom() ? Text : $"({Text})";

    // A number, a name or a count, with any arguments or indices.
    private bool IsAtom()
    {
        int depth = 0;
        foreach (char c in Text.TrimStart('#'))
        {
            depth += c is '(' or '[' ? 1 : 0;
            if (depth == 0 && !char.IsLetterOrDigit(c) && c != '_')
            {
                return false;
            }

            depth -= c is ')' or ']' ? 1 : 0;
        }

        return true;
    }
}

/// <summary>A parameter, a named expression, a place or a measure. Only a place may lack the value.</summary>
internal sealed record Definition(Piece Name, Piece? Value);

/// <summary>An arc; the multiplicity is null for 1.</summary>
internal sealed record DraftArc(Piece Place, Piece? Multiplicity)
{
    /// <summary>The ranges that it is summed over, each as <c>i in 0..N-1</c>.</summary>
    public IReadOnlyList<string> Sums { get; init; } = [];

    /// <summary>The tokens that some arcs move together.</summary>
    public static string Total(IEnumerable<DraftArc> arcs) =>
        string.Join(" + ", arcs.Select(arc => arc.Sums.Reverse().Aggregate(arc.Multiplicity?.Factor ?? "1", (term, range) => $"sum({range}, {term})")));
}

internal sealed class DraftTransition(Piece name)
{
    public Piece Name => name;

    /// <summary>The loops that it stands in, the outermost first.</summary>
    public List<(string Index, string Range)> Loops { get; } = [];

    /// <summary>The timing, in parts that are written end to end.</summary>
    public List<Piece> Timing { get; } = [];

    public List<DraftArc> Inputs { get; } = [];

    public List<DraftArc> Outputs { get; } = [];

    public List<DraftArc> Inhibitors { get; } = [];

    /// <summary>Conditions that must all hold.</summary>
    public List<Piece> Guards { get; } = [];

    /// <summary>Other clauses, each with its keyword.</summary>
    public List<(string Keyword, Piece Value)> Clauses { get; } = [];

    /// <summary>Times a transition that its file does not.</summary>
    public void TimeByDefault(NetDraft draft, Excerpt at)
    {
        Time("exp", (null, name with { Text = "1" }));
        draft.Warn(at, "untimed transitions get rate 1 and one server", name.Text);
    }

    /// <summary>Sets the timing to a call. An argument that is null is left out.</summary>
    public void Time(string timing, params IEnumerable<(string? Label, Piece? Value)> arguments)
    {
        Timing.Add(name with { Text = timing });
        foreach ((string? label, Piece? value) in arguments.Where(argument => argument.Value is not null))
        {
            Timing.Add(value! with { Text = (Timing.Count == 1 ? "(" : ", ") + (label is null ? "" : $"{label} = ") });
            Timing.Add(value);
        }

        if (Timing.Count > 1)
        {
            Timing.Add(name with { Text = ")" });
        }
    }
}

/// <summary>Another tool's net on its way into the .spn language, so that one binder judges every model.</summary>
/// <param name="title">The first comment of the text.</param>
/// <param name="origin">The net's element.</param>
internal sealed class NetDraft(string title, Excerpt origin)
{
    private const int MostListed = 6;

    private readonly OrderedDictionary<string, (Excerpt First, List<string> Subjects, IReadOnlyList<Remedy> Remedies)> doubts = [];

    public string Title => title;

    public Excerpt Origin => origin;

    /// <summary>Whether we wrote the file, so that it has our meanings.</summary>
    public bool IsOwn { get; set; }

    /// <summary>Comments for the head of the text.</summary>
    public List<string> Notes { get; } = [];

    public List<Definition> Parameters { get; } = [];

    /// <summary>Named expressions that the places need, and so are written before them.</summary>
    public List<Definition> Constants { get; } = [];

    public List<Definition> Places { get; } = [];

    public List<Definition> Lets { get; } = [];

    public List<DraftTransition> Transitions { get; } = [];

    public List<Definition> Measures { get; } = [];

    public List<Piece> Requirements { get; } = [];

    /// <summary>The names that had to change: the new one, and the file's own.</summary>
    public List<(string Name, string Original)> Renamed { get; } = [];

    /// <summary>One warning for each kind of doubt, at its first subject.</summary>
    public IReadOnlyList<Diagnostic> Warnings =>
    [
        .. doubts.Select(doubt => new Diagnostic(
            doubt.Value.Subjects.Count == 0 ? doubt.Key : $"{doubt.Key}: {List(doubt.Value.Subjects)}", doubt.Value.First.Span.Location, IsWarning: true)
        {
            Remedies = doubt.Value.Remedies,
        }),
    ];

    public static string List(IEnumerable<string> items, int most = MostListed)
    {
        List<string> distinct = [.. items.Distinct()];
        string more = distinct.Count > most ? $" and {Numbers.Count(distinct.Count - most)} more" : "";
        return string.Join(", ", distinct.Take(most)) + more;
    }

    /// <summary>A name from a file, fit for a message or a comment.</summary>
    public static string Quote(string text) =>
        $"'{string.Concat(text.Take(80).Select(c => char.IsControl(c) || char.IsWhiteSpace(c) ? ' ' : c))}{(text.Length > 80 ? "..." : "")}'";

    /// <summary>The net of the wanted name, or the only one.</summary>
    public static Element Choose(Element root, List<Element> nets, Func<Element, string[]> namesOf, string? wanted)
    {
        string all = List(nets.Select(net => Quote(namesOf(net).FirstOrDefault(""))), most: 30);
        return nets.FindAll(net => wanted is null || namesOf(net).Contains(wanted)) switch
        {
            [var only] => only,
            _ when nets.Count == 0 => throw root.Error("the file holds no net"),
            [] => throw root.Error($"there is no net {Quote(wanted!)}; the file holds {all}"),
            var several when wanted is not null => throw several[1].Error($"a second net is named {Quote(wanted)}"),
            _ => throw new ModelException($"the file holds {Numbers.Count(nets.Count)} nets: {all}", root.Span.Location, Remedy.Set(ModelFile.NetSetting, "NAME", "to choose one")),
        };
    }

    /// <summary>The fault of a parameter that the file leaves open.</summary>
    public static Diagnostic Unset(string noun, Piece name, string? note = null) => new($"the {noun} '{name.Text}' has no value{note}", name.Origin.Span.Location)
    {
        Remedies = [Remedy.Set(ModelFile.ParametersSetting, $"{name.Text}=VALUE")],
    };

    public void Warn(Excerpt at, string message, string? subject = null, IReadOnlyList<Remedy>? remedies = null)
    {
        doubts.TryAdd(message, (at, [], remedies ?? []));
        if (subject is not null)
        {
            doubts[message].Subjects.Add(subject);
        }
    }

    /// <summary>Valid and distinct names for the things of the file, each with the letter that goes before a leading digit.</summary>
    public Piece[] Name(NameTable table, IReadOnlyList<(Excerpt Name, string Prefix)> wanted)
    {
        Piece[] names = [.. table.Claim(wanted.Select(item => (item.Name.Text, item.Prefix))).Zip(wanted, (name, item) => new Piece(name, item.Name))];
        foreach (Piece name in names.Where(name => name.Text != name.Origin.Text))
        {
            Renamed.Add((name.Text, name.Origin.Text));
            Warn(name.Origin, "names that are not valid, reserved or taken were changed", $"{Quote(name.Origin.Text)} to {name.Text}");
        }

        return names;
    }
}
