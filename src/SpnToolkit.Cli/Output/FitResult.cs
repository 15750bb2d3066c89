using System.Text.Json;
using SpnToolkit.Distributions;

namespace SpnToolkit.Cli.Output;

/// <summary>A phase-type fit beside the distribution that it stands for.</summary>
internal sealed class FitResult(Distribution delay, PhaseFit fit) : IResult
{
    private readonly PhaseType form = fit.ToCanonical();
    private readonly double givenCv = Math.Sqrt(delay.Variance) / delay.Mean;

    private int Phases => form.Rates.Count;

    /// <summary>Why the fit is not what the user may have expected, if it is not.</summary>
    public string? Caution(int? asked) =>
        fit.IsExact ? asked is null || asked == Phases ? null : $"the timing is phase-type already, so it keeps its own {Numbers.Count(Phases)} phases"
        : givenCv > 0 && givenCv * givenCv * Phases < 0.999
            ? $"{Numbers.Count(Phases)} {(Phases == 1 ? "phase" : "phases")} cannot give a cv below {Numbers.Short(fit.Cv, 3)}; " +
              $"{Numbers.Short(givenCv, 3)} needs at least {Numbers.Short(Math.Ceiling((1 / givenCv / givenCv) - 1e-6), 9)}"
            : null;

    public void WriteTable(TextWriter writer)
    {
        string kind = fit.IsExact ? "exact" : givenCv == 0 ? "Erlang, for a fixed delay" : "maximum likelihood";
        string subject = delay is Empirical sample ? $"sample of {Numbers.Count(sample.Count)}" : "given";
        writer.WriteLine($"CF1 with {Numbers.Count(Phases)} {(Phases == 1 ? "phase" : "phases")} ({kind})\n");
        writer.WriteColumns(
        [
            ["", "fit", subject],
            ["mean", Numbers.Short(fit.Mean), Numbers.Short(delay.Mean)],
            ["cv", Numbers.Short(fit.Cv), Numbers.Short(givenCv)],
            ["divergence", Numbers.Short(fit.Divergence, 3) + (delay.Atoms.Count > 0 && givenCv > 0 ? " (binned)" : "")],
        ]);
        writer.WriteLine($"\n{fit}");
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteNumber("phases", Phases);
        json.WriteBoolean("exact", fit.IsExact);
        json.WriteReals("probs", form.Initial);
        json.WriteReals("rates", form.Rates);
        json.WriteReal("mean", fit.Mean);
        json.WriteReal("cv", fit.Cv);
        json.WriteReal("divergence", fit.Divergence);
        json.WriteString("timing", fit.ToString());
    }

    public IEnumerable<object?[]> CsvRows()
    {
        (double mean, double cv) = (fit.Mean, fit.Cv);
        return [["probs", "rates", "mean", "cv", "divergence"], .. form.Rates.Select((rate, i) => new object?[] { form.Initial[i], rate, mean, cv, fit.Divergence })];
    }
}
