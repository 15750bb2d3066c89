namespace SpnToolkit.Distributions;

/// <summary>A phase-type form that stands in for a distribution and has its mean.</summary>
public sealed class PhaseFit
{
    internal PhaseFit(PhaseType form, double divergence, bool isExact) => (Form, Divergence, IsExact) = (form, divergence, isExact);

    /// <summary>The form: CF1 with ascending rates, unless it <see cref="IsExact"/>.</summary>
    public PhaseType Form { get; }

    /// <summary>
    /// The Kullback-Leibler divergence of the form from the distribution; infinite for a fixed delay.
    /// Where there are atoms, as in a sample, it is taken over bins of about equal probability.
    /// </summary>
    public double Divergence { get; }

    /// <summary>True if the distribution is phase-type already, so that nothing was fitted.</summary>
    public bool IsExact { get; }

    /// <summary>The mean of the form.</summary>
    public double Mean => Form.Moments().Mean;

    /// <summary>The coefficient of variation of the form.</summary>
    public double Cv => Math.Sqrt(Form.Moments().Variance) / Mean;

    /// <summary>Fits a distribution by maximum likelihood. A fixed delay gives an Erlang form, and a phase-type one its own.</summary>
    /// <exception cref="ModelException">The mean is 0 or infinite, or the number of phases is out of range.</exception>
    public static PhaseFit Of(Distribution delay, int phases, CancellationToken cancellation = default) =>
        PhaseFitter.Fit(delay, phases, Work.Default with { Cancellation = cancellation });

    /// <summary>The same form as CF1 with ascending rates, as the <c>cf1</c> timing takes it.</summary>
    public PhaseType ToCanonical() => CanonicalForm.Of(Form);

    /// <summary>The form as a distribution, to compare it with the original.</summary>
    public Distribution ToDistribution() => new PhaseSeries(ToCanonical());

    /// <summary>Gives the <c>cf1(...)</c> timing to paste into a model.</summary>
    public override string ToString()
    {
        PhaseType form = ToCanonical();
        return $"cf1([{string.Join(", ", form.Initial.Select(Numbers.Exact))}], [{string.Join(", ", form.Rates.Select(Numbers.Exact))}])";
    }
}
