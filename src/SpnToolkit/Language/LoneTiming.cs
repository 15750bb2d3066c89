using SpnToolkit.Distributions;
using SpnToolkit.Nets;

namespace SpnToolkit.Language;

/// <summary>Reads a timing that stands alone, outside any model.</summary>
internal static class LoneTiming
{
    /// <summary>The distribution of a timing such as <c>weibull(mean = 1, cv = 0.5)</c>, and its <c>phases</c> if it names them.</summary>
    /// <exception cref="ModelException">The text is no timing with a delay.</exception>
    public static (Distribution Delay, int? Phases) Parse(string text, TimingRegistry timings)
    {
        const string Name = "timing";
        Net net;
        try
        {
            // The text has the second line of a model to itself, so that a caret lands in it.
            string model = $"transition delay ~\n{text.ReplaceLineEndings(" ")}\n: ->";
            net = ModelSource.Parse(model, Name).Bind(new BindSettings(timings, [], null)).Net;
        }
        catch (ModelException failure)
        {
            Diagnostic first = failure.Diagnostics[0];
            string message = first.Message.Replace(" of transition 'delay'", "", StringComparison.Ordinal);
            throw first.Location is { File: Name, Line: not 2 }
                ? new ModelException($"'{text}' is not a whole timing, such as 'lognormal(mean = 1, cv = 0.2)'")
                : new ModelException(message, first.Location is { File: Name } place ? place with { Line = 1 } : first.Location);
        }

        return net.Transitions is [{ Timing: var timing }] && net.Places.Count == 0 ? timing switch
        {
            GeneralTiming general => (general.CreateDistribution(), general.Phases),
            ExponentialTiming exponential when exponential.Rate.Evaluate([]) is > 0 and var rate => (new Gamma(1, rate), null),
            ExponentialTiming => throw new ModelException("a rate of 0 never fires, so there is no delay"),
            _ => throw new ModelException("an immediate transition has no delay"),
        }
        : throw new ModelException($"'{text}' is more than one timing");
    }
}
