namespace SpnToolkit;

/// <summary>A way to compute measures.</summary>
public enum Method
{
    /// <summary>An exact method if one applies, and else the approximation that costs least.</summary>
    Auto,

    /// <summary>The continuous-time Markov chain.</summary>
    Ctmc,

    /// <summary>The Markov regenerative process.</summary>
    Mrgp,

    /// <summary>Phase expansion.</summary>
    Phase,

    /// <summary>Discrete time with age counters.</summary>
    Discrete,

    /// <summary>Discrete-event simulation.</summary>
    Simulate,
}

/// <summary>How to solve. The defaults suit most models.</summary>
public sealed record SolveOptions
{
    /// <summary>The method.</summary>
    public Method Method { get; init; }

    /// <summary>The relative accuracy. If null: 1e-8 for ctmc and mrgp (1e-6 for time-dependent mrgp), and a default effort for the others.</summary>
    public double? Tolerance { get; init; }

    /// <summary>The phases of clocks that name none.</summary>
    public int? Phases { get; init; }

    /// <summary>The step of the discrete method.</summary>
    public double? Step { get; init; }

    /// <summary>The seed of simulation.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The number of simulation runs.</summary>
    public long? Runs { get; init; }

    /// <summary>Whether to simulate too, and compare.</summary>
    public bool Verify { get; init; }

    /// <summary>The most threads to use; all cores if null.</summary>
    public int? Threads { get; init; }

    /// <summary>The most states to build, tangible or expanded; if null, as many as the memory holds.</summary>
    public long? MaxStates { get; init; }

    /// <summary>The most bytes that this solve plans to fill; if null, four fifths of the machine's memory. Solves that run at once should each get a share.</summary>
    public long? MaxMemory { get; init; }

    /// <summary>Whether to find <see cref="Solution.Probabilities"/> too. That takes a numerical method, and the whole graph.</summary>
    public bool Probabilities { get; init; }

    /// <summary>Which reductions may be used. <see cref="Probabilities"/> needs every marking, and so allows none.</summary>
    public ReductionMode Reduce { get; init; }

    /// <summary>Receives one-line reports of long work, on any thread.</summary>
    public IProgress<string>? Progress { get; init; }

    /// <summary>Stops the work with an <see cref="OperationCanceledException"/>, which is an <see cref="UnfinishedException{T}"/> if there is a result to show.</summary>
    public CancellationToken Cancellation { get; init; }

    internal bool AllowsReductions => Reduce != ReductionMode.None && !Probabilities;

    /// <summary>What to take in place of the method's own choices.</summary>
    internal Resolution? Resolution { get; init; }

    /// <summary>The factor on the default effort of a simulation.</summary>
    internal double EffortShare { get; init; } = 1;

    internal RequirementUse Requirements { get; init; }

    /// <summary>How warnings and failures name a setting.</summary>
    internal SettingWording Wording { get; init; } = Remedy.AsProperty;

    /// <summary>Checks the options and gives what they allow.</summary>
    internal Work CreateWork()
    {
        string? fault = this switch
        {
            { Tolerance: not (null or (> 0 and < 1)) } => "the tolerance must be above 0 and below 1",
            { Phases: < 1 } => "the number of phases must be at least 1",
            { Step: not (null or (> 0 and < double.PositiveInfinity)) } => "the step must be finite and above 0",
            { Runs: < 2 } => "the number of runs must be at least 2",
            { Threads: < 1 } => "the number of threads must be at least 1",
            { MaxStates: < 1 } => "the state limit must be at least 1",
            { MaxMemory: < 1 } => "the memory limit must be at least 1 byte",
            _ => null,
        };
        return fault is null
            ? new Work(Math.Min(Threads ?? Environment.ProcessorCount, 256), Math.Min(MaxMemory ?? long.MaxValue, Work.AvailableMemory), Progress, Cancellation)
            : throw new ModelException(fault);
    }
}
