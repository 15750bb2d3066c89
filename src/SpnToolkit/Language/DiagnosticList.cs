using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Language;

/// <summary>Collects errors and warnings, one of each for a place however often a loop passes it, and gives them in the order of the input.</summary>
internal sealed class DiagnosticList
{
    private const int MostErrors = 25;
    private const int MostWarnings = 100;

    private readonly List<Diagnostic> errors = [];
    private readonly List<Diagnostic> warnings = [];
    private readonly HashSet<TextSpan> faulted = [];
    private readonly HashSet<TextSpan> warned = [];

    public bool HasErrors => errors.Count > 0;

    public IReadOnlyList<Diagnostic> Errors => Sorted(errors);

    public List<Correction> Corrections { get; } = [];

    public IReadOnlyList<Diagnostic> Warnings => Sorted(warnings);

    /// <summary>Whether there is an error here already, so that a costly message need not be made.</summary>
    public bool HasErrorAt(TextSpan span) => faulted.Contains(span);

    public void Error(TextSpan span, string message, params IReadOnlyList<Remedy> remedies)
    {
        if (faulted.Add(span))
        {
            Add(new Diagnostic(message, span.Location) { Remedies = remedies });
        }
    }

    /// <summary>As <see cref="Spelling.Hint"/>, and notes the correction.</summary>
    public string Hint(NameSyntax name, IEnumerable<string> known) => Suggest(name.Word, Spelling.Nearest(name.Name, known));

    public string Suggest(TextSpan word, string? replacement)
    {
        if (replacement is null)
        {
            return "";
        }

        if (Corrections.TrueForAll(known => known.Word != word))
        {
            Corrections.Add(new Correction(word, replacement));
        }

        return $"; did you mean '{replacement}'?";
    }

    public void Warn(TextSpan span, string message)
    {
        if (warnings.Count < MostWarnings && warned.Add(span))
        {
            warnings.Add(new Diagnostic(message, span.Location, IsWarning: true));
        }
    }

    /// <exception cref="ModelException">There are too many errors to go on.</exception>
    public void Add(Diagnostic error)
    {
        errors.Add(error);
        if (errors.Count == MostErrors)
        {
            throw new ModelException([.. Sorted(errors), new Diagnostic($"stopped after {Numbers.Count(MostErrors)} errors")]);
        }
    }

    /// <summary>The exception for an error after which work cannot go on, with the errors before it.</summary>
    public ModelException Fatal(TextSpan span, string message) => new(Sorted([.. errors, new Diagnostic(message, span.Location)]));

    public void ThrowIfErrors()
    {
        if (HasErrors)
        {
            throw new ModelException(Sorted(errors));
        }
    }

    private static List<Diagnostic> Sorted(List<Diagnostic> diagnostics) => diagnostics.Count < 2
        ? diagnostics
        : [.. diagnostics.GroupBy(item => item.Location?.File)
            .SelectMany(file => file.OrderBy(item => item.Location?.Line).ThenBy(item => item.Location?.Column))];
}
