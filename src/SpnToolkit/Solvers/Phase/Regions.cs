namespace SpnToolkit.Solvers.Phase;

/// <summary>The regions of a problem's graph, made on demand. Every expansion of the problem shares them.</summary>
internal sealed class Regions(Problem problem)
{
    private readonly Dictionary<int[], Region> made = [];
    private Region? whole;

    public Problem Problem => problem;

    /// <summary>All the markings that are ever met.</summary>
    public Region Whole => whole ??= problem.Until(TargetSet.None) is var classes && classes is { Transient: [], Closed: [var only] }
        ? this[only]
        : this[[.. classes.Closed.SelectMany(states => states).Concat(classes.Transient).Order()]];

    /// <summary>The region of one of the lists of a <see cref="Numerics.CommunicatingClasses"/>.</summary>
    public Region this[int[] states] => made.TryGetValue(states, out Region? region) ? region : made[states] = new Region(problem.Graph, states, problem.Work);
}
