using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Formats.Writing;

/// <summary>
/// Finds the parameters that binding has built into a net: those in the bound of a loop, an index, a time or another constant.
/// A file that offered one of them for change would change only some of its uses, so it gets their values instead.
/// </summary>
internal sealed class SettledParameters
{
    // The measure functions that keep a time, a probability or a limit as a plain number.
    private static readonly string[] WithConstants =
        "at accumulated firings lowest highest reached_by quantile_time_to steady_quantile exceeds response_within response_quantile".Split(' ');

    private readonly Dictionary<string, List<Declaration>> definitions = [];
    private readonly HashSet<string> settled = [];
    private readonly Stack<Syntax> pending = [];

    /// <param name="model">The model.</param>
    /// <param name="others">More names whose values are to be built in.</param>
    /// <param name="constantsUsed">The names of the constant parameters, named expressions and measures that occur in the net.</param>
    public static HashSet<string> Of(Model model, IEnumerable<string> others, IEnumerable<string> constantsUsed)
    {
        // A module builds in its arguments wherever it likes.
        if (model.Net.Parts.Count > 0)
        {
            return [.. model.Net.Parameters.Select(parameter => parameter.Name)];
        }

        var finder = new SettledParameters();
        finder.Visit(model.Source.Statements);
        foreach (string name in others.Concat(model.Net.Parameters.Where(parameter => parameter.IsList).Select(parameter => parameter.Name)))
        {
            finder.Settle(name);
        }

        foreach (string name in constantsUsed.Select(name => name.Split('[')[0]).Distinct())
        {
            if (finder.definitions.GetValueOrDefault(name, []).Exists(declaration => declaration.Kind != DeclarationKind.Parameter))
            {
                finder.Settle(name);
            }
        }

        while (finder.pending.TryPop(out Syntax? node))
        {
            if (node is NameSyntax name)
            {
                finder.Settle(name.Name);
            }

            finder.Push(node.Children);
        }

        return finder.settled;
    }

    private void Push(IEnumerable<Syntax> nodes)
    {
        foreach (Syntax node in nodes)
        {
            pending.Push(node);
        }
    }

    private void Settle(string name) =>
        Push(settled.Add(name) ? definitions.GetValueOrDefault(name, []).Select(declaration => declaration.Value).OfType<Syntax>() : []);

    private void Visit(IEnumerable<Statement> statements)
    {
        foreach (Statement statement in statements)
        {
            if (statement is Loop loop)
            {
                pending.Push(loop.Range);
                Visit(loop.Body);
                continue;
            }

            var declaration = (Declaration)statement;
            Push(declaration.Kind == DeclarationKind.Parameter ? [declaration.Value!] : []);
            Push(declaration.Target.Indices);
            Array.ForEach([.. declaration.Expressions], Visit);
            if (declaration.Kind is not (DeclarationKind.Place or DeclarationKind.Transition))
            {
                definitions.TryAdd(declaration.Name, []);
                definitions[declaration.Name].Add(declaration);
            }
        }
    }

    private void Visit(Syntax node)
    {
        Push(node switch
        {
            NameSyntax or CountSyntax or RangeSyntax => node.Children,
            CallSyntax { Name: "at" or "accumulated" or "firings" or "lowest" or "highest" or "reached_by" } query
                when query.Arguments.All(argument => argument.Label is null) => query.Children.Take(1),
            CallSyntax { Name: var name } query when WithConstants.Contains(name) => query.Children,
            CallSyntax call => call.Arguments.Where(argument => argument.Label?.Name is "phases" or "given" or "vanishing").Select(argument => argument.Value),
            _ => [],
        });
        foreach (Syntax child in node.Children)
        {
            Visit(child);
        }
    }
}
