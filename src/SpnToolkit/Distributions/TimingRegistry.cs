namespace SpnToolkit.Distributions;

/// <summary>The general timings that a model may name. Immutable.</summary>
public sealed class TimingRegistry
{
    private TimingRegistry(IReadOnlyList<Timing> timings) => Timings = timings;

    /// <summary>The timings of the language.</summary>
    public static TimingRegistry Default { get; } = new(
    [
        Deterministic.Timing, Uniform.Timing, Triangular.Timing, Pareto.Timing, Gamma.Timing, Weibull.Timing, Lognormal.Timing,
        Erlang.Timing, PhaseSeries.Hypoexponential, Hyperexponential.Timing, PhaseSeries.Canonical, Formula.Timing, Empirical.Timing,
    ]);

    /// <summary>The timings, without <c>immediate</c> and <c>exp</c>, which have no clock.</summary>
    public IReadOnlyList<Timing> Timings { get; }

    /// <summary>Gives a registry with one more timing.</summary>
    /// <exception cref="ModelException">The name is taken.</exception>
    public TimingRegistry With(Timing timing) => timing.Name is "immediate" or "exp" || Find(timing.Name) is not null
        ? throw new ModelException($"there is a timing named '{timing.Name}' already")
        : new([.. Timings, timing]);

    internal Timing? Find(string name) => Timings.FirstOrDefault(timing => timing.Name == name);
}
