namespace SpnToolkit.Solvers;

/// <summary>A numerical method at work on one problem. It works in stages, and says beforehand what each will cost.</summary>
internal abstract class Solver
{
    public abstract Method Method { get; }

    /// <summary>Why it cannot solve the problem, naming the clocks that stop it; null if it can.</summary>
    public abstract string? Obstacle { get; }

    /// <summary>What about the net suits it better than the other methods; null if nothing does.</summary>
    public virtual string? Advantage => null;

    /// <summary>Whether it takes the timings as they are, so that it is held to its tolerance even when none is asked for.</summary>
    public virtual bool IsExact => true;

    /// <summary>Whether the user has fixed how finely it works.</summary>
    public virtual bool HasGivenResolution => false;

    /// <summary>The answers, once the stages have run out.</summary>
    public SolverResult? Result { get; protected set; }

    /// <summary>
    /// Does the work. Before each stage it yields what it expects to have cost by the end of that stage, in about nanoseconds.
    /// Costs are counted and never timed, so that no result depends on the machine.
    /// </summary>
    /// <exception cref="LimitException">It can give no answer at all.</exception>
    public abstract IEnumerable<double> Stages();
}

/// <summary>The best answers that a method reached. Whether they are good enough is not for the method to say.</summary>
/// <param name="Answers">One for each primitive problem; an error that cannot be told is infinite.</param>
/// <param name="Records">What was done.</param>
/// <param name="Tolerance">The relative accuracy that it aimed at.</param>
internal sealed record SolverResult(Estimate[] Answers, IReadOnlyList<WorkRecord> Records, double Tolerance)
{
    /// <summary>The aim for answers about a finite time.</summary>
    public double TransientTolerance { get; init; } = Tolerance;

    /// <summary>What kept it from going further, if anything did.</summary>
    public LimitException? Limit { get; init; }

    public long? ExpandedStates { get; init; }

    /// <summary>What the method chose by itself, if it has such choices.</summary>
    public Resolution? Resolution { get; init; }

    /// <summary>The long-run probability of each state, if <see cref="Problem.WantsDistribution"/>.</summary>
    public double[]? Distribution { get; init; }
}

/// <summary>The relative accuracies that hold when none is asked for.</summary>
internal static class DefaultAccuracy
{
    public const double Exact = 1e-8;

    /// <summary>For the Markov renewal equations.</summary>
    public const double Renewal = 1e-6;

    /// <summary>Four correct digits, which the approximate methods aim at.</summary>
    public const double Approximate = 5e-5;

    /// <summary>An approximation that ends with a greater error gets a warning.</summary>
    public const double ThreeDigits = 1e-3;
}
