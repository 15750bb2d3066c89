using System.Text.RegularExpressions;
using SpnToolkit.Formats.GreatSpn;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;
using SpnToolkit.Language;

namespace SpnToolkit.Formats.NetDef;

/// <summary>
/// Reads GreatSPN's .net and .def files into the elements of a project, as its editor does, so that both formats have one meaning here.
/// The special numbers are those of the editor and of DSPN-Tool.
/// </summary>
internal sealed partial class NetDefReader
{
    private const int Template = -7134;
    private const int InDefFile = -510;
    private const int GeneralGroup = 127;
    private const int FirstParameterMultiplicity = 20_000;
    private const int FirstColouredMarking = -10_001;
    private const int MostDegreeTests = 1000;

    private readonly NetDraft draft;
    private readonly Excerpt file;
    private readonly DefFile definitions;
    private readonly Element nodes;
    private readonly Element edges;
    private readonly HashSet<string> names = [];
    private readonly List<Excerpt> counts = [], places = [], rates = [], priorities = [];
    private readonly ILookup<string, Excerpt> functions;
    private Match line;

    private NetDefReader(Excerpt file, DefFile definitions, NetDraft draft)
    {
        (this.file, this.definitions, this.draft) = (file, definitions, draft);
        functions = definitions.Colours.Where(item => item.Kind == 'f').ToLookup(item => item.Name.Text, item => item.Text);
        (nodes, edges) = (new Element(draft.Origin.As("nodes")), new Element(draft.Origin.As("edges")));
        line = Header().Match(file.Text) is { Success: true } header ? Line().Match(file.Text, header.Index + header.Length)
            : throw draft.Origin.Error("the comment of this .net file is not closed by a line that starts with '|'");
    }

    public static bool IsNet(string text) => text.AsSpan().TrimStart().TrimStart('\uFEFF').StartsWith("|0|");

    public static bool IsDef(string text) => DefStart().IsMatch(text);

    public static NetDraft Read(string path, string text, BindSettings settings)
    {
        Excerpt file = Excerpt.Of(path, text), start = file.Trimmed().Part(0, 3);
        var draft = new NetDraft("A net of GreatSPN.", start);
        string? beside = Array.Find([Path.ChangeExtension(path, ".def"), Path.ChangeExtension(path, ".DEF")], File.Exists);
        if (beside is null)
        {
            draft.Warn(start, $"there is no '{Path.GetFileName(Path.ChangeExtension(path, ".def"))}' beside this file, so any measures are missing");
        }

        var reader = new NetDefReader(file, new DefFile(beside is null ? null : Excerpt.Of(beside, TextFile.Read(beside))), draft);
        reader.ReadNet();
        Element net = new(start.As("gspn")) { Children = { reader.nodes, reader.edges } }, formulas = new(start.As("formulas"));
        formulas.Children.AddRange(reader.definitions.Measures.Select(measure =>
            Make("formula", measure.Name, ("comment", measure.Name), ("expr", measure.Formula), ("language", measure.Name.As("PERFORMANCE_INDEX")))));
        bool isColoured = reader.nodes.Children.Exists(node => node["domain"] is not null);
        return PnproReader.Read(draft, net, [new Element(start.As("measures")) { Children = { formulas } }], settings, isColoured ? Dialect.ColouredNetDef : Dialect.NetDef);
    }

    private static Element Make(string tag, Excerpt at, params (string Name, Excerpt? Value)[] attributes)
    {
        var element = new Element(at.As(tag));
        element.Attributes.AddRange(attributes.Where(attribute => attribute.Value is not null)!);
        return element;
    }

    // A negative number names a parameter.
    private static Excerpt Value(Excerpt word, string meaning, List<Excerpt> parameters) => NetLine.Number(word, meaning) is not < 0 ? word
        : -NetLine.Number(word, meaning) is var number && double.IsInteger(number) && number <= parameters.Count ? word.As(parameters[(int)number - 1].Text)
        : throw word.Error($"{meaning} below 0 names a parameter, but there is none of this number");

    [GeneratedRegex(@"[\r\n][^\S\r\n]*\|[^\S\r\n]*(?=[\r\n]\s*f\s)")]
    private static partial Regex Header();

    [GeneratedRegex(@"[^\s\u001A][^\r\n]*")]
    private static partial Regex Line();

    [GeneratedRegex(@"\A\s*\|[1-9][0-9]*\s")]
    private static partial Regex DefStart();

    private NetLine Next(string meaning)
    {
        Excerpt text = line.Success ? file.Part(line.Index, line.Index + line.Length)
            : throw file.Part(file.Text.TrimEnd().Length, file.Text.Length).As("").Error($"expected {meaning}, but the file ends");
        line = line.NextMatch();
        return new NetLine(text);
    }

    private void ReadNet()
    {
        NetLine sizes = Next("the line of sizes");
        sizes.Word("'f'");
        int[] count = [.. Enumerable.Range(0, 5).Select(_ => sizes.Integer("a number of objects", 0, Limits.Expansion).Value)];

        // The old editor writes the names of its layers on lines of their own.
        SkipLayerNames();
        AddClasses();
        Repeat(count[0], "a marking parameter", entry => counts.Add(AddParameter(entry, "INTEGER")));
        Repeat(count[1], "a place", AddPlace);
        Repeat(count[2], "a rate parameter", entry => rates.Add(AddParameter(entry, "REAL")));
        Repeat(count[4], "a group of immediates", entry =>
        {
            entry.Word("a name");
            entry.SkipPositions(1);
            priorities.Add(entry.Integer("a priority").At);
        });
        int number = 0;
        Repeat(count[3], "a transition", entry => AddTransition(entry, ++number));
        SkipLayerNames();
        if (line.Success)
        {
            throw Next("").Whole.Error("the line of sizes counts fewer objects than the file holds");
        }

        foreach (Excerpt unused in definitions.Rates.Values)
        {
            draft.Warn(unused, "no transition asks for these rates of the .def file, so they were ignored", NetDraft.Quote(unused.Text));
        }

        void SkipLayerNames()
        {
            while (line.Success && char.IsLetter(line.Value[0]) && !line.Value.TrimEnd().Any(char.IsWhiteSpace))
            {
                line = line.NextMatch();
            }
        }
    }

    private void Repeat(int count, string meaning, Action<NetLine> read)
    {
        for (int i = 0; i < count; i++)
        {
            read(Next(meaning));
        }
    }

    // What follows a bar are tags for composing nets. Arcs go by number, so names may repeat.
    private Excerpt Name(NetLine entry)
    {
        Excerpt word = entry.Word("a name"), name = word.Text.IndexOf('|', StringComparison.Ordinal) is > 0 and var bar ? word.Part(0, bar) : word;
        if (names.Add(name.Text))
        {
            return name;
        }

        string other = $"{name.Text}_{Numbers.Exact(names.Count)}";
        draft.Warn(name, "names that are not valid, reserved or taken were changed", $"{NetDraft.Quote(name.Text)} to {other}");
        names.Add(other);
        return name.As(other);
    }

    private Excerpt AddParameter(NetLine entry, string type)
    {
        (Excerpt name, Excerpt value) = (Name(entry), entry.Word("a value"));
        nodes.Children.Add(NetLine.Number(value, "a value") == Template
            ? Make("template", name, ("name", name), ("type", name.As(type)))
            : Make("constant", name, ("name", name), ("consttype", name.As(type)), ("value", value)));
        return name;
    }

    // A class is 'u' or 'o' and its subclasses; a subclass is a list or an interval such as c{1-4}.
    private void AddClasses()
    {
        ILookup<string, ColourDefinition> subclasses = definitions.Colours.Where(item => item.Kind == 'c' && item.Text.Text.Contains('{', StringComparison.Ordinal)).ToLookup(item => item.Name.Text);
        foreach ((Excerpt name, _, Excerpt text) in definitions.Colours.Where(item => item.Kind == 'c' && !item.Text.Text.Contains('{', StringComparison.Ordinal)))
        {
            List<Excerpt> words = text.Split(' ', ',', '\t', '\n', '\r').FindAll(word => word.Text.Length > 0);
            IEnumerable<string> parts = words is not [{ Text: "u" or "o" }, _, ..] ? throw text.Error("a class is 'u' or 'o' and then its subclasses") : words.Skip(1).Select(part =>
                $"{(subclasses[part.Text].FirstOrDefault() ?? throw part.Error($"unknown subclass {NetDraft.Quote(part.Text)}")).Text.Text.Replace("-", "..", StringComparison.Ordinal)} is {part.Text}");
            names.Add(name.Text);
            nodes.Children.Add(Make("color-class", name, ("name", name), ("definition", text.As((words[0].Text == "o" ? "circular " : "") + string.Join(" + ", parts)))));
        }
    }

    private void AddPlace(NetLine entry)
    {
        Excerpt name = Name(entry);
        (int tokens, Excerpt at) = entry.Integer("a number of tokens");
        entry.SkipPositions(2);
        Excerpt marking = tokens > FirstColouredMarking ? Value(at, "a number of tokens", counts)
            : definitions.Colours.ElementAtOrDefault(FirstColouredMarking - tokens) is { Kind: 'm' } coloured ? coloured.Text
            : throw at.Error("this names a coloured marking that the .def file does not have");
        nodes.Children.Add(Make("place", name, ("name", name), ("marking", marking), ("domain", entry.Label())));
        places.Add(name);
    }

    // The old editor lets a name stand for a function or a predicate.
    private Excerpt? Defined(Excerpt? text) => text is null ? null : functions[text.Text.Trim('[', ']')].FirstOrDefault() ?? text;

    private void AddTransition(NetLine entry, int number)
    {
        Excerpt name = Name(entry), word = entry.Word("a rate");
        (int servers, Excerpt serversAt) = entry.Integer("a number of servers");
        (int group, Excerpt groupAt) = entry.Integer("a group", least: 0);
        int inputs = entry.Integer("a number of arcs", least: 0).Value;
        entry.Integer("an orientation");
        entry.SkipPositions(3);
        Excerpt? guard = Defined(entry.Label());
        Excerpt? formula = word.Text == "*" ? Next("a rate").Whole
            : NetLine.Number(word, "a rate") != InDefFile ? null
            : definitions.Rates.Remove(number, out Excerpt? rate) ? rate
            : throw word.Error($"the rate of {NetDraft.Quote(name.Text)} should be in the .def file, but is not");
        List<Excerpt> byDegree = [formula ?? Value(word, "a rate", rates)];
        Repeat(-servers - 1, "a rate", further => byDegree.Add(Value(further.Word("a rate"), "a rate", rates)));

        List<Element> taken = AddArcs("INPUT", inputs, name);
        AddArcs("OUTPUT", Next("a number of arcs").Integer("a number of arcs", least: 0).Value, name);
        AddArcs("INHIBITOR", Next("a number of arcs").Integer("a number of arcs", least: 0).Value, name);
        (string, Excerpt?)[] timing = (group, servers) switch
        {
            (0, < 0) when (long)byDegree.Count * taken.Count > MostDegreeTests =>
                throw serversAt.Error($"the rates of a transition times its inputs may be at most {Numbers.Count(MostDegreeTests)}"),
            (0, < 0) => [("type", name.As("EXP")), ("delay", LoadDependent(byDegree, taken, serversAt)), ("nservers", name.As("1"))],
            (0, _) => [("type", name.As("EXP")), ("delay", byDegree[0]), ("nservers", formula is not null ? name.As("1") : servers == 0 ? serversAt.As("Infinite") : serversAt)],
            (GeneralGroup, 0) => [("type", name.As("GEN")), ("delay", formula ?? word.As($"I[{byDegree[0].Text}]"))],
            (_, 1) when group <= priorities.Count => [("type", name.As("IMM")), ("weight", byDegree[0]), ("priority", priorities[group - 1])],
            _ => throw groupAt.Error("this group and number of servers name no kind of transition"),
        };
        nodes.Children.Add(Make("transition", name, [("name", name), ("guard", guard), .. timing]));
    }

    // One rate for each enabling degree, and the last for all higher ones.
    private static Excerpt LoadDependent(List<Excerpt> byDegree, List<Element> inputs, Excerpt at) => at.As(string.Concat(byDegree.SkipLast(1).Select((rate, index) =>
        $"when {string.Join(" || ", inputs.Select(arc => $"#{arc["tail"]!.Text} < {Numbers.Exact(index + 2)} * ({arc["mult"]!.Text})").DefaultIfEmpty("False"))} : {rate.Text}; "))
        + $"ever {byDegree[^1].Text};");

    private List<Element> AddArcs(string kind, int count, Excerpt transition)
    {
        List<Element> arcs = [];
        Repeat(count, "an arc", entry =>
        {
            // The sign only says how the arc is drawn.
            (int signed, Excerpt at) = entry.Integer("a multiplicity");
            (int index, Excerpt indexAt) = entry.Integer("the number of a place", 1, places.Count);
            (int points, int weight) = (entry.Integer("a number of points", least: 0).Value, Math.Abs(signed));
            Excerpt multiplicity = Defined(entry.Label()) ?? at.As(counts.ElementAtOrDefault(weight - FirstParameterMultiplicity)?.Text ?? Numbers.Exact(weight));
            Excerpt place = indexAt.As(places[index - 1].Text);
            arcs.Add(Make("arc", at, ("kind", at.As(kind)), (kind == "OUTPUT" ? "head" : "tail", place), (kind == "OUTPUT" ? "tail" : "head", transition), ("mult", multiplicity)));
            Repeat(points, "a point of an arc", point => point.SkipPositions(1));
        });
        edges.Children.AddRange(arcs);
        return arcs;
    }
}
