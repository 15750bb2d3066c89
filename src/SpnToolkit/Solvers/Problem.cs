using SpnToolkit.Distributions;
using SpnToolkit.Nets;
using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Stationary;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers;

/// <summary>Primitive problems on one graph, how accurately they are needed, and the means allowed. The solvers that work on it share what it finds.</summary>
/// <param name="graph">The graph; its initial distribution is the start.</param>
/// <param name="classification">Its class.</param>
/// <param name="queries">What to answer.</param>
/// <param name="measures">Arithmetic over the answers, in the same order; its results are what must be accurate.</param>
/// <param name="options">The tolerance, phases, step and state limit.</param>
/// <param name="work">The means.</param>
internal sealed class Problem(TangibleGraph graph, Classification classification, IReadOnlyList<Primitive> queries, MeasureSet measures, SolveOptions options, Work work)
{
    private readonly Dictionary<TargetSet, CommunicatingClasses> classes = [];
    private Synchrony? synchrony;

    public TangibleGraph Graph => graph;

    public Classification Classification => classification;

    public IReadOnlyList<Primitive> Queries => queries;

    public MeasureSet Measures => measures;

    public SolveOptions Options => options;

    public Work Work => work;

    /// <summary>Whether the long-run probability of each state is wanted beside the answers.</summary>
    public bool WantsDistribution => options.Probabilities;

    /// <summary>Where the long-run iteration of the solve before this one ended. The study picks that solve, so the digits do not depend on timing.</summary>
    public WarmStart? Neighbour { get; init; }

    public FitCache Fits { get; init; } = new();

    /// <summary>Whether another method has answered already, so that this one need not strain to give any answer at all.</summary>
    public bool HasRoughAnswer { get; set; }

    public Synchrony Synchrony => synchrony ??= new Synchrony(this);

    /// <summary>The states that are met before the target.</summary>
    public CommunicatingClasses Until(TargetSet target) => classes.TryGetValue(target, out CommunicatingClasses? known)
        ? known
        : classes[target] = CommunicatingClasses.Of(graph.Edges, graph.Initial.Select(start => start.State), state => target[state], work);
}
