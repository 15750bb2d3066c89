using SpnToolkit.Language.Binding;
using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language;

/// <summary>All that can be said of a model's text, however faulty it is: what an editor shows.</summary>
/// <param name="Source">The statements and comments.</param>
/// <param name="Net">
/// The net; null if reading had to be given up. After errors it is only fit to be shown: faulty statements and arcs are missing,
/// a faulty timing is <c>exp(0)</c>, and other faulty values mean nothing.
/// </param>
/// <param name="Diagnostics">The syntax errors, then the other errors, then the warnings.</param>
/// <param name="Corrections">The words for which a diagnostic asks "did you mean".</param>
/// <param name="Names">Where each name is declared and used.</param>
internal sealed record ModelOutline(ModelSource Source, Net? Net, IReadOnlyList<Diagnostic> Diagnostics, IReadOnlyList<Correction> Corrections, NameIndex Names)
{
    public bool HasErrors => Diagnostics.Any(diagnostic => !diagnostic.IsWarning);

    /// <summary>Binds what <see cref="ModelSource.Read"/> gave. It never throws for a fault in the model.</summary>
    public static ModelOutline Of(ModelSource source, BindSettings settings)
    {
        var diagnostics = new DiagnosticList();
        (Net? net, IReadOnlyList<Diagnostic> errors) = (null, []);
        try
        {
            if (source.Errors.Count == 0 || (!source.IsCutShort && source.Statements.Count > 0))
            {
                (net, errors) = (new Binder(source, settings, diagnostics).Bind(), diagnostics.Errors);
            }
        }
        catch (ModelException failure)
        {
            errors = failure.Diagnostics;
        }

        return new ModelOutline(source, net, [.. source.Errors, .. errors, .. diagnostics.Warnings], diagnostics.Corrections, new NameIndex(source.Statements));
    }
}

/// <summary>A word that is probably misspelt, and what was meant.</summary>
internal sealed record Correction(TextSpan Word, string Replacement);
