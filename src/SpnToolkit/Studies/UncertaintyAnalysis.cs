using SpnToolkit.Studies.Propagation;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Studies;

/// <summary>Finds how the distributions of a model's uncertain parameters spread its measures. Immutable.</summary>
/// <example><code>
/// UncertaintyReport report = new UncertaintyAnalysis().Run(model);
/// Console.WriteLine(report.Measures["loss"].P95);
/// </code></example>
public sealed record UncertaintyAnalysis
{
    /// <summary>The relative accuracy of each statistic, which must then be reached. If null, 1% is aimed at, and a miss is a warning.</summary>
    public double? Accuracy { get; init; }

    /// <summary>The most points to solve at.</summary>
    public int MaxPoints { get; init; } = 16_384;

    /// <summary>A search to make at every point; the statistics are then those of the optimum.</summary>
    public Optimization? Optimization { get; init; }

    /// <summary>Solves the points of a round, in any order; by default here.</summary>
    internal Func<SweepPlan, IEnumerable<SweepRow>> Executor { get; init; } = plan => plan.Solve(_ => true);

    /// <summary>Solves the model at quasi-random values of its uncertain parameters. <see cref="SolveOptions.Seed"/> picks the points.</summary>
    /// <exception cref="ModelException">No parameter has a distribution, or the model is wrong at one of the points.</exception>
    /// <exception cref="LimitException">A point cannot be solved, or <see cref="Accuracy"/> was not reached.</exception>
    /// <exception cref="UnfinishedException{UncertaintyReport}">The options' token was cancelled after the first round.</exception>
    public UncertaintyReport Run(Model model, SolveOptions? options = null) => new Propagator(this, model, options ?? new SolveOptions()).Run();
}

/// <summary>The distribution of one result. Each error is the half-width of a 99% confidence interval, plus the error of the solves.</summary>
public sealed record ResultDistribution
{
    internal ResultDistribution()
    {
    }

    /// <summary>The mean.</summary>
    public Estimate Mean { get; internal init; }

    /// <summary>The median.</summary>
    public Estimate Median { get; internal init; }

    /// <summary>The 5th percentile.</summary>
    public Estimate P05 { get; internal init; }

    /// <summary>The 95th percentile.</summary>
    public Estimate P95 { get; internal init; }

    /// <summary>The share of the variance that each parameter explains alone (its first-order Sobol index). The rest is due to their interplay.</summary>
    public IReadOnlyDictionary<string, Estimate> Shares { get; internal init; } = new Dictionary<string, Estimate>();

    /// <summary>The result at every point.</summary>
    public IReadOnlyList<double> Values { get; internal init; } = [];

    internal (string Name, Estimate Estimate)[] Statistics => [("mean", Mean), ("median", Median), ("p05", P05), ("p95", P95)];
}

/// <summary>What an <see cref="UncertaintyAnalysis"/> found.</summary>
public sealed record UncertaintyReport
{
    internal UncertaintyReport()
    {
    }

    /// <summary>The distribution of each uncertain parameter, as it was written.</summary>
    public IReadOnlyDictionary<string, string> Parameters { get; internal init; } = new Dictionary<string, string>();

    /// <summary>The distribution of each measure.</summary>
    public IReadOnlyDictionary<string, ResultDistribution> Measures { get; internal init; } = new Dictionary<string, ResultDistribution>();

    /// <summary>With an optimisation, the distribution of the best value of each parameter that it varies.</summary>
    public IReadOnlyDictionary<string, ResultDistribution> Best { get; internal init; } = new Dictionary<string, ResultDistribution>();

    /// <summary>Each requirement as it was written, and the probability that it is met.</summary>
    public IReadOnlyList<(string Text, Estimate Probability)> Requirements { get; internal init; } = [];

    /// <summary>The number of points that were solved.</summary>
    public int Points { get; internal init; }

    /// <summary>What a user should know about these results.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>Whether this is the last whole round of an analysis that was cancelled.</summary>
    public bool IsUnfinished { get; internal init; }
}
