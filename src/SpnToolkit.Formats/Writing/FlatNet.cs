using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Writing;

/// <summary>A model's net without arrays, lists or loops, under names that another format allows. Only the parameters that still act in full remain.</summary>
internal sealed class FlatNet
{
    private const string Enabled = "enabled(";

    private readonly Dictionary<string, string> names;
    private readonly HashSet<string> letNames;
    private readonly Dictionary<string, string> parameterNames;
    private readonly string? folder;

    /// <param name="model">The model.</param>
    /// <param name="table">The names that the format allows.</param>
    /// <param name="folder">Where the file goes, for a format that has the whole language; null writes out named expressions.</param>
    /// <param name="settled">Parameters that must become plain values.</param>
    public FlatNet(Model model, NameTable table, string? folder, IEnumerable<string> settled)
    {
        Net net = model.Net;
        this.folder = folder;
        letNames = [.. model.Source.Statements.OfType<Declaration>().Where(item => item.Kind == DeclarationKind.Let && folder is not null).Select(item => item.Name)];
        HashSet<string> builtIn = SettledParameters.Of(model, settled, ConstantsIn(net));
        List<Parameter> kept = [.. net.Parameters.Where(parameter => !parameter.IsOfFamily && !builtIn.Contains(parameter.Name) && (folder is not null || double.IsFinite(parameter.Values[0])))];
        List<(string Name, string Prefix)> wanted =
        [
            .. letNames.Select(name => (name, "l")), .. kept.Select(parameter => (parameter.Name, "c")),
            .. net.Places.Select(place => (place.Name, "p")), .. net.Transitions.Select(transition => (transition.Name, "t")),
        ];
        names = wanted.Select(item => item.Name).Zip(table.Claim(wanted)).ToDictionary();
        parameterNames = kept.ToDictionary(parameter => parameter.Name, parameter => names[parameter.Name]);
        Net = new Net(
            [.. kept.Select(parameter => parameter with { Name = names[parameter.Name] })],
            [.. net.Places.Select(place => place with { Name = names[place.Name], Initial = Flatten(place.Initial) })],
            [.. net.Transitions.Select(transition => Map(transition, Flatten, Rebased) with { Name = names[transition.Name] })],
            [.. net.Measures.Select(measure => measure with { Value = Flatten(measure.Value) })])
        {
            Requirements = [.. net.Requirements.Select(requirement => requirement with { Condition = Flatten(requirement.Condition) })],
        };

        // A measure hides a parameter or a named expression of its name from the other measures.
        NameTable measures = NameTable.ForSpn();
        measures.Claim(Net.Parameters.Select(parameter => parameter.Name).Concat(Lets.Where(let => !let.Value.ReadsMarking()).Select(let => let.Key)).Select(name => (name, "")));
        Net = Net with { Measures = [.. Net.Measures.Zip(measures.Claim(net.Measures.Select(m => (m.Name, "m"))), (measure, name) => measure with { Name = name })] };
    }

    public Net Net { get; }

    /// <summary>The named expressions that the net uses, each after those that it uses itself.</summary>
    public OrderedDictionary<string, Expr> Lets { get; } = [];

    /// <summary>The path of a data file from the folder of the file that will name it.</summary>
    public static string PathFrom(string folder, TextArgument file) =>
        Path.IsPathRooted(file.Written) ? file.Written : Path.GetRelativePath(folder, file.Value).Replace('\\', '/');

    /// <summary>Every expression of a transition.</summary>
    public static List<Expr> ExpressionsOf(Transition transition)
    {
        List<Expr> found = [];
        Map(transition, expr => { found.Add(expr); return expr; }, text => text);
        return found;
    }

    /// <summary>The expression and all under it, also inside measure functions.</summary>
    public static List<Expr> NodesOf(Expr value)
    {
        List<Expr> found = [.. value.Nodes()];
        foreach (Query query in found.OfType<Query>().ToList())
        {
            found.AddRange(query.Expressions.SelectMany(NodesOf));
        }

        return found;
    }

    private static IEnumerable<string> ConstantsIn(Net net) => net.Transitions.SelectMany(ExpressionsOf)
        .Concat(net.Places.Select(place => place.Initial)).Concat(net.Measures.Select(measure => measure.Value)).Concat(net.Requirements.Select(requirement => requirement.Condition))
        .SelectMany(NodesOf).OfType<Named>().Where(named => named.Body is Constant).Select(named => named.Name);

    private static Transition Map(Transition transition, Func<Expr, Expr> map, Func<TextArgument, TextArgument> mapText)
    {
        return transition with
        {
            Inputs = Arcs(transition.Inputs),
            Outputs = Arcs(transition.Outputs),
            Inhibitors = Arcs(transition.Inhibitors),
            Guard = transition.Guard is null ? null : map(transition.Guard),
            Timing = transition.Timing switch
            {
                ImmediateTiming timing => timing with { Weight = map(timing.Weight), Priority = map(timing.Priority) },
                ExponentialTiming timing => new ExponentialTiming(map(timing.Rate), map(timing.Servers)),
                InnerStateTiming timing => timing with { Arguments = Arguments(timing.Arguments), Speed = map(timing.Speed) },
                var other => General((GeneralTiming)other),
            },
        };

        ValueList<Arc> Arcs(ValueList<Arc> arcs) => [.. arcs.Select(arc => arc with { Multiplicity = map(arc.Multiplicity) })];

        ValueList<Argument> Arguments(ValueList<Argument> arguments) => [.. arguments.Select(argument => argument is TextArgument text ? mapText(text) : argument.Map(map))];

        GeneralTiming General(GeneralTiming timing) => timing with
        {
            Arguments = Arguments(timing.Arguments),
            Weight = map(timing.Weight),
            Priority = map(timing.Priority),
            Servers = timing.Servers is null ? null : map(timing.Servers),
            Speed = timing.Speed is null ? null : map(timing.Speed),
        };
    }

    // By halves, so that a long array stays shallow.
    private static Expr Pick(Expr index, ReadOnlySpan<Expr> items, int first) => items.Length == 1 ? items[0] : new Conditional(
        Algebra.Infix(index, "<", new Constant(first + (items.Length / 2))),
        Pick(index, items[..(items.Length / 2)], first),
        Pick(index, items[(items.Length / 2)..], first + (items.Length / 2)));

    private TextArgument Rebased(TextArgument text) => text.ContentHash.Length > 0 && folder is not null ? text with { Written = PathFrom(folder, text) } : text;

    private Expr Flatten(Expr value) => value.Replace(node => node switch
    {
        Query query => query.Map(Flatten),
        Item item => Pick(Flatten(item.Index), [.. item.Items.Select(Flatten)], 0),
        Named { Body: Constant } named => parameterNames.TryGetValue(named.Name, out string? name) ? named with { Name = name } : named.Body,
        Named named when named.Name.StartsWith(Enabled, StringComparison.Ordinal) && folder is not null =>
            named with { Name = $"{Enabled}{names[named.Name[Enabled.Length..^1]]})" },
        Named named when letNames.Contains(named.Name) && !named.Nodes().Any(inner => inner is Query) => Let(named),
        Named named => Flatten(named.Body),
        _ => null,
    });

    private Named Let(Named let)
    {
        string name = names[let.Name];
        if (!Lets.TryGetValue(name, out Expr? body))
        {
            body = Flatten(let.Body);
            Lets.Add(name, body);
        }

        return new Named(name, body);
    }
}
