namespace SpnToolkit.Distributions;

/// <summary>A row of exponential stages, entered at random and left at its end: <c>cf1</c>, and <c>hypoexp</c>, which enters at the first.</summary>
internal sealed class PhaseSeries : ClosedForm
{
    private readonly double[] rates, totals;
    private readonly SeriesTransient transient;

    /// <summary>Takes a CF1 form, and drops the leading phases that are never entered.</summary>
    public PhaseSeries(PhaseType form)
    {
        int unused = form.Initial.TakeWhile(probability => probability == 0).Count();
        double[] initial = [.. form.Initial.Skip(unused)];
        rates = [.. form.Rates.Skip(unused)];
        totals = Variates.Totals(initial);
        transient = new SeriesTransient(initial, rates);
        PhaseType = unused == 0 ? form : new PhaseType(initial, rates);
        (Mean, Variance) = PhaseType.Moments();
    }

    public static Timing Hypoexponential { get; } =
        new("hypoexp", [new("rates", ArgumentKind.List)], arguments => new PhaseSeries(PhaseType.Series(arguments.List("rates"))));

    public static Timing Canonical { get; } = new(
        "cf1",
        [new("probs", ArgumentKind.List), new("rates", ArgumentKind.List)],
        arguments => new PhaseSeries(new PhaseType(arguments.List("probs"), arguments.List("rates"))));

    public override double Mean { get; }

    public override double Variance { get; }

    public override PhaseType PhaseType { get; }

    public override double Cdf(double time) => transient.At(time).Cdf;

    public override double Survival(double time) => transient.At(time).Survival;

    public override double Density(double time) => transient.At(time).Density;

    public override double Sample(Random random)
    {
        double delay = 0;
        for (int i = Variates.Index(random, totals), run; i < rates.Length; i += run)
        {
            for (run = 1; i + run < rates.Length && rates[i + run] == rates[i];)
            {
                run++;
            }

            delay += Variates.Gamma(random, run) / rates[i];
        }

        return delay;
    }
}
