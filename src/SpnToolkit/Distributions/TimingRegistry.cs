namespace SpnToolkit.Distributions;

/// <summary>The general timings that a model may name. Immutable.</summary>
public sealed class TimingRegistry
{
    private TimingRegistry(IReadOnlyList<Timing> timings, IReadOnlyList<StatefulTiming> stateful, IReadOnlyList<IReadOnlyList<string>>? plugins = null) =>
        (Timings, StatefulTimings, Plugins) = (timings, stateful, plugins ?? []);

    /// <summary>The timings of the language.</summary>
    public static TimingRegistry Default { get; } = new(
    [
        Deterministic.Timing, Uniform.Timing, Triangular.Timing, Pareto.Timing, Gamma.Timing, Weibull.Timing, Lognormal.Timing,
        Erlang.Timing, PhaseSeries.Hypoexponential, Hyperexponential.Timing, PhaseSeries.Canonical, Formula.Timing, Empirical.Timing,
    ],
    [MarkovianArrivals.Timing]);

    /// <summary>The timings, without <c>immediate</c> and <c>exp</c>, which have no clock.</summary>
    public IReadOnlyList<Timing> Timings { get; }

    /// <summary>The kinds with an inner state.</summary>
    public IReadOnlyList<StatefulTiming> StatefulTimings { get; }

    /// <summary>For each plug-in, its file and then the assemblies beside it that it uses. A saved sweep depends on these.</summary>
    internal IReadOnlyList<IReadOnlyList<string>> Plugins { get; }

    /// <summary>Gives a registry with one more timing.</summary>
    /// <exception cref="ModelException">The name is taken.</exception>
    public TimingRegistry With(Timing timing) => new([.. Timings, timing], StatefulBeside(timing.Name), Plugins);

    /// <summary>Gives a registry with one more kind with an inner state.</summary>
    /// <exception cref="ModelException">The name is taken.</exception>
    public TimingRegistry WithStateful(StatefulTiming timing) => new(Timings, [.. StatefulBeside(timing.Name), timing], Plugins);

    /// <summary>
    /// Gives a registry with the timings of a plug-in too: the public static <see cref="Timing"/> and <see cref="StatefulTiming"/> properties and fields of its public types.
    /// Each distribution is checked against its own <see cref="Distribution.Cdf"/>. A plug-in is code that runs with the program's rights.
    /// </summary>
    /// <param name="path">The plug-in's <c>.dll</c>. Assemblies that it needs are looked for beside it.</param>
    /// <exception cref="ModelException">The file is missing, is no assembly or has no timings, or a name is taken.</exception>
    public TimingRegistry WithPlugin(string path) => Distributions.Plugins.Load(this, path);

    internal TimingRegistry Noting(IReadOnlyList<string> pluginFiles) => new(Timings, StatefulTimings, [.. Plugins, pluginFiles]);

    internal Timing? Find(string name) => Timings.FirstOrDefault(timing => timing.Name == name);

    internal StatefulTiming? FindStateful(string name) => StatefulTimings.FirstOrDefault(timing => timing.Name == name);

    // Plug-ins older than the built-in 'map' may have that name, so it gives way.
    private StatefulTiming[] StatefulBeside(string name) =>
        name is "immediate" or "exp" || Find(name) is not null || (FindStateful(name) is { } taken && taken != MarkovianArrivals.Timing)
            ? throw new ModelException($"there is a timing named '{name}' already")
            : [.. StatefulTimings.Where(timing => timing.Name != name)];
}
