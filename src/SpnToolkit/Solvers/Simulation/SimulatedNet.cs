using SpnToolkit.Nets;

namespace SpnToolkit.Solvers.Simulation;

/// <summary>A fixed input or inhibitor arc, seen from its place.</summary>
/// <param name="Transition">Its transition.</param>
/// <param name="Tokens">Its multiplicity.</param>
/// <param name="Sign">1 if reaching that many tokens blocks the transition, -1 if it unblocks it.</param>
internal readonly record struct Threshold(int Transition, int Tokens, int Sign);

/// <summary>Who must hear of a change in one place.</summary>
/// <param name="Thresholds">Its fixed input and inhibitor arcs.</param>
/// <param name="HighestThreshold">From this many tokens on, no change crosses any of them.</param>
/// <param name="Readers">The transitions with an expression that reads it.</param>
internal readonly record struct PlaceLinks(Threshold[] Thresholds, int HighestThreshold, int[] Readers);

/// <summary>A net as the tables that a <see cref="Trajectory"/> runs on. Immutable.</summary>
internal sealed class SimulatedNet
{
    public SimulatedNet(Net net)
    {
        Net = net;
        InitialMarking = net.InitialMarking();
        Rules = [.. net.Transitions.Select(transition => new FiringRule(net, transition))];
        IEnumerable<int> transitions = Enumerable.Range(0, Rules.Length);
        ILookup<int, Threshold> thresholds = transitions
            .SelectMany(t => Rules[t].FixedInputs.Select(arc => (arc.Place, Threshold: new Threshold(t, arc.Count, -1)))
                .Concat(Rules[t].FixedInhibitors.Select(arc => (arc.Place, Threshold: new Threshold(t, arc.Count, 1)))))
            .ToLookup(link => link.Place, link => link.Threshold);
        ILookup<int, int> readers = transitions.SelectMany(t => Rules[t].PlacesRead.Select(place => (place, t))).ToLookup(link => link.place, link => link.t);
        Links = [.. Enumerable.Range(0, InitialMarking.Length).Select(place =>
            new PlaceLinks([.. thresholds[place]], thresholds[place].Select(arc => arc.Tokens).DefaultIfEmpty(0).Max(), [.. readers[place]]))];
        InitialBlocks = [.. Rules.Select(rule =>
            rule.FixedInputs.Count(arc => InitialMarking[arc.Place] < arc.Count) + rule.FixedInhibitors.Count(arc => InitialMarking[arc.Place] >= arc.Count))];
        InitiallyUnblocked = [.. transitions.Where(t => InitialBlocks[t] == 0)];
        MostVaryingArcs = Rules.Select(rule => rule.VaryingArcs).DefaultIfEmpty(0).Max();
        Enabling = new(() => [.. net.Transitions.Select(transition => transition.EnablingCondition().Fold())]);
    }

    public Net Net { get; }

    public FiringRule[] Rules { get; }

    public PlaceLinks[] Links { get; }

    public int[] InitialMarking { get; }

    /// <summary>How many fixed arcs stop each transition in the initial marking.</summary>
    public int[] InitialBlocks { get; }

    public int[] InitiallyUnblocked { get; }

    public int MostVaryingArcs { get; }

    /// <summary>Each transition's rule of enabling, folded.</summary>
    public Lazy<Expr[]> Enabling { get; }
}
