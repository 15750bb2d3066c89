using SpnToolkit.Distributions;
using SpnToolkit.Nets;
using SpnToolkit.Numerics.Stationary;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis;

/// <summary>
/// All that a solve may use: its options, its budget, and what it has built. Nothing else is shared, so any number of solves can run at once.
/// Its copies share what was built. For one thread.
/// </summary>
internal sealed record SolveContext(SolveOptions Options, Work Work)
{
    // The stages of a solve come back to a net or two, and a system of many parts must not keep all their graphs.
    private const int MostKept = 2;

    private readonly FitCache ownFits = new();
    private List<StateSpace> recent = [];
    private List<(Net Net, Func<AnalysisResult, AnalysisResult> Describe)> described = [];
    private List<(Net Net, LimitException Limit)> refused = [];

    public SolveContext(SolveOptions options)
        : this(options, options.CreateWork())
    {
    }

    /// <summary>What the solves of one study hand on to each other; null for a single solve.</summary>
    public StudyCache? Study { get; init; }

    public FitCache Fits => Study?.Fits ?? ownFits;

    /// <inheritdoc cref="Solvers.Problem.Neighbour"/>
    public WarmStart? Neighbour { get; init; }

    /// <summary>Whether a measure without a value is given as NaN, as when it is one of many points of a curve; else it is a fault.</summary>
    public bool AllowsUndefined { get; init; }

    /// <summary>The share of a whole study's chance of a false alarm that a verification may spend on this solve.</summary>
    public double RiskShare { get; init; } = 1;

    /// <summary>Set while a plan asks for the terms of its own result: they come back with whatever errors they reach, for the plan to judge.</summary>
    public bool AcceptsAnyError { get; init; }

    /// <summary>What the errors of the measures are to be small against, in place of their own values.</summary>
    public double? Scale { get; init; }

    /// <summary>The state space of a net, if this solve has built it.</summary>
    public StateSpace? KnownStateSpaceOf(Net net) => recent.Find(space => AreOneProcess(space.Graph.Net, net));

    /// <summary>Whether this solve has built any graph, of its net or of a reduced one.</summary>
    public bool HasStateSpace => recent.Count > 0 || described.Count > 0;

    /// <summary>A context for a net that is solved beside others, perhaps on another thread. It shares no graph, and has this one if it is not null.</summary>
    public SolveContext Holding(StateSpace? space)
    {
        SolveContext own = this with { Neighbour = null };
        (own.recent, own.described, own.refused) = (space is null ? [] : [space], [], []);
        return own;
    }

    /// <summary>Keeps how to give a result the class and the counts of a net, where those come from the graph of a reduced one.</summary>
    public void Remember(Net net, Func<AnalysisResult, AnalysisResult> describe) => described.Add((net, describe));

    /// <summary>A result with the class and the counts of its net; null if this solve has not found them.</summary>
    public AnalysisResult? Described(Net net, AnalysisResult result) =>
        KnownStateSpaceOf(net) is { } space ? result.On(space) : described.Find(known => AreOneProcess(known.Net, net)).Describe?.Invoke(result);

    /// <param name="net">The net.</param>
    /// <param name="forecasts">Whether to give up as soon as the graph looks far too large, because there is another way.</param>
    /// <exception cref="ModelException">A fault shows in some marking.</exception>
    /// <exception cref="LimitException">The net is unbounded or has too many markings.</exception>
    /// <exception cref="NotApplicableException">A transition is of a kind that the graph does not show.</exception>
    public StateSpace StateSpaceOf(Net net, bool forecasts = false) => net.Transitions.Select(BeyondGraph).FirstOrDefault(cause => cause is not null) is { } obstacle
        ? throw new NotApplicableException(obstacle, [])
        : ExploredSpaceOf(net, forecasts);

    /// <summary>The same for any net. Its graph gives a transition one clock and no inner state, and a rate that reads the time is 1 in it.</summary>
    public StateSpace ExploredSpaceOf(Net net, bool forecasts = false)
    {
        if (KnownStateSpaceOf(net) is { } known)
        {
            return known;
        }

        recent.RemoveRange(0, Math.Max(0, recent.Count + 1 - MostKept));
        if (forecasts && refused.Find(other => AreOneProcess(other.Net, net)).Limit is { } earlier)
        {
            throw earlier.With();
        }

        try
        {
            (TangibleGraph graph, Classification? classification) =
                Study?.Graphs.Get(net, Options.MaxStates, Work, forecasts) ?? (Explorer.Explore(net, Options.MaxStates, Work, forecasts), null!);
            recent.Add(new StateSpace(graph, classification ?? Classifier.Classify(graph, Work), Work));
            return recent[^1];
        }
        catch (LimitException limit)
        {
            refused.Add((net, limit));
            throw;
        }
    }

    private static string? BeyondGraph(Transition transition) =>
        transition.MayHaveSeveralClocks ? $"'{transition.Name}' has a clock for each of its servers"
        : transition.Timing is InnerStateTiming inner ? $"'{transition.Name}' is a {inner.Kind.Name}, which has an inner state"
        : transition.Timing.Strength.ReadsTime() ? $"the rate of '{transition.Name}' reads 'time'"
        : null;

    private static bool AreOneProcess(Net one, Net other) => one.Places.Equals(other.Places) && one.Transitions.Equals(other.Transitions) && one.Symmetry == other.Symmetry;
}

/// <summary>What the solves of one study hand on to each other. It never changes a result. Several threads use it at once.</summary>
internal sealed class StudyCache
{
    public GraphCache Graphs { get; } = new();

    public FitCache Fits { get; } = new();
}
