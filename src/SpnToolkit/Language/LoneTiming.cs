using SpnToolkit.Distributions;
using SpnToolkit.Language.Binding;
using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Language;

/// <summary>Reads a timing that stands alone, outside any model.</summary>
internal static class LoneTiming
{
    /// <summary>The distribution of a timing such as <c>weibull(mean = 1, cv = 0.5)</c>, and its <c>phases</c> if it names them.</summary>
    /// <exception cref="ModelException">The text is no timing with a delay.</exception>
    public static (Distribution Delay, int? Phases) Parse(string text, TimingRegistry timings)
    {
        const string Name = "timing";
        var diagnostics = new DiagnosticList();
        CallSyntax? call = new FileParser(new SourceFile(Name, text.ReplaceLineEndings(" ")), diagnostics, []).ReadTiming();
        diagnostics.ThrowIfErrors();

        var source = ModelSource.Parse("", Name);
        var expressions = new ExpressionBinder(new SymbolTable(source, diagnostics), diagnostics, []);
        (Distribution, int?)? delay = new TimingBinder(expressions, timings, source).Delay(call!, "", Scope.Constant("a timing"));
        diagnostics.ThrowIfErrors();
        return delay!.Value;
    }
}
