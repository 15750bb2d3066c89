using SpnToolkit.Distributions;
using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Language.Binding;

/// <summary>The arguments of a timing by name, and which of its forms they fit.</summary>
internal sealed record MatchedArguments(int Form, Dictionary<string, Syntax> Values);

/// <summary>Matches the arguments of a timing or a module, given by position or by name, with the first of its forms that they fit.</summary>
/// <param name="call">The timing as written.</param>
/// <param name="forms">The parameters of each form.</param>
/// <param name="options">The optional arguments that every form takes.</param>
/// <param name="positionalOptions">How many of the options may follow a form's own arguments by position.</param>
internal sealed class ArgumentMatcher(CallSyntax call, IReadOnlyList<TimingParameter>[] forms, string[] options, int positionalOptions)
{
    private string Usage => string.Join(" or ", forms.Select((form, i) =>
        $"{call.Name}({string.Join(", ", form.Select((parameter, position) => Show(parameter, GoesByPosition(i, position))))})"));

    /// <summary>Null after an error.</summary>
    public MatchedArguments? Match(DiagnosticList diagnostics)
    {
        int positional = call.Arguments.TakeWhile(argument => argument.Label is null).Count();
        if (LabelFault(positional, diagnostics) is var (span, fault))
        {
            diagnostics.Error(span, fault);
            return null;
        }

        string? firstMisfit = null;
        for (int form = 0; form < forms.Length; form++)
        {
            var values = new Dictionary<string, Syntax>();
            if (Misfit(form, positional, values) is not { } misfit)
            {
                return new MatchedArguments(form, values);
            }

            firstMisfit ??= misfit;
        }

        string? cause = forms.Length == 1 || positional == call.Arguments.Length ? firstMisfit : $"these arguments do not fit '{call.Name}'";
        diagnostics.Error(call.Span, $"{cause}; write {Usage}{call.DecimalCommaHint}");
        return null;
    }

    private static string Show(TimingParameter parameter, bool byPosition) => !byPosition ? $"{parameter.Name} = ..." : parameter.Kind switch
    {
        ArgumentKind.List => $"[{parameter.Name}]",
        ArgumentKind.Matrix => $"[[{parameter.Name}]]",
        ArgumentKind.Function => "t => ...",
        ArgumentKind.Text or ArgumentKind.File => $"\"{parameter.Name}\"",
        _ => parameter.Name,
    };

    // In gamma(2, cv = 1) the 2 looks like the shape, so it must not pass for the mean.
    private bool GoesByPosition(int form, int position) => position >= forms[0].Count || forms[form][position].Name == forms[0][position].Name;

    private (TextSpan Span, string Message)? LabelFault(int positional, DiagnosticList diagnostics)
    {
        var seen = new HashSet<string>();
        foreach (ArgumentSyntax argument in call.Arguments.Skip(positional))
        {
            if (argument.Label is not { } label)
            {
                TextSpan span = argument.Value.Span;
                return (span, span.FollowsDecimalComma ? span.DecimalCommaAdvice : "an argument without a name cannot follow one with a name");
            }

            List<string> known = [.. forms.SelectMany(form => form).Select(parameter => parameter.Name).Concat(options).Distinct()];
            if (!known.Contains(label.Name))
            {
                string hint = diagnostics.Hint(label, known);
                return (label.Span, $"'{call.Name}' has no argument '{label.Name}'{(hint.Length > 0 ? hint : $"; it takes {string.Join(", ", known.DefaultIfEmpty("none"))}")}");
            }

            if (!seen.Add(label.Name))
            {
                return (label.Span, $"'{label.Name}' is given twice");
            }
        }

        return null;
    }

    private string? Misfit(int form, int positional, Dictionary<string, Syntax> values)
    {
        IReadOnlyList<TimingParameter> parameters = forms[form];
        if (positional > parameters.Count + positionalOptions)
        {
            return $"'{call.Name}' has too many arguments";
        }

        for (int i = 0; i < call.Arguments.Length; i++)
        {
            string name = call.Arguments[i].Label?.Name ?? (i < parameters.Count ? parameters[i].Name : options[i - parameters.Count]);
            bool isAmbiguous = i < Math.Min(positional, parameters.Count) && !GoesByPosition(form, i) && parameters.Count == forms[0].Count;
            if (isAmbiguous || !(options.Contains(name) || parameters.Any(parameter => parameter.Name == name)))
            {
                return $"'{name}' does not go with the other arguments";
            }

            if (!values.TryAdd(name, call.Arguments[i].Value))
            {
                return $"'{name}' is given twice, by position and by name";
            }
        }

        return parameters.FirstOrDefault(parameter => parameter.Default is null && !values.ContainsKey(parameter.Name)) is { } missing
            ? $"'{call.Name}' needs the argument '{missing.Name}'"
            : null;
    }
}
