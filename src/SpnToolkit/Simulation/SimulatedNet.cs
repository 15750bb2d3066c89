using System.Runtime.CompilerServices;
using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>A fixed input or inhibitor arc, seen from its place.</summary>
/// <param name="Transition">Its transition.</param>
/// <param name="Tokens">Its multiplicity.</param>
/// <param name="Sign">1 if reaching that many tokens blocks the transition, -1 if it unblocks it.</param>
internal readonly record struct Threshold(int Transition, int Tokens, int Sign);

/// <summary>Who must hear of a change in one place.</summary>
/// <param name="Thresholds">Its fixed input and inhibitor arcs, in <see cref="SimulatedNet.Thresholds"/>.</param>
/// <param name="HighestThreshold">From this many tokens on, no change crosses any of them.</param>
/// <param name="Readers">The transitions with an expression that reads it, in <see cref="SimulatedNet.Readers"/>.</param>
internal readonly record struct PlaceLinks(Slice Thresholds, int HighestThreshold, Slice Readers)
{
    /// <summary>What a look at all its arcs adds to the work of a run.</summary>
    public int Cost => Thresholds.Length >> 2;
}

/// <summary>What most firings need of a <see cref="FiringRule"/>.</summary>
/// <param name="FixedStrength">See <see cref="FiringRule.FixedStrength"/>.</param>
/// <param name="FixedPriority">See <see cref="FiringRule.FixedPriority"/>.</param>
/// <param name="Changes">Its fixed changes, in <see cref="SimulatedNet.Changes"/>.</param>
/// <param name="Kind">Its kind.</param>
/// <param name="IsPlain">Whether those changes are all that a firing does.</param>
internal readonly record struct RuleSummary(double FixedStrength, double FixedPriority, Slice Changes, RuleKind Kind, bool IsPlain);

/// <summary>A stretch of a shared array.</summary>
internal readonly record struct Slice(int Start, int Length)
{
    public static Slice Append<T>(List<T> all, IEnumerable<T> items)
    {
        int start = all.Count;
        all.AddRange(items);
        return new Slice(start, all.Count - start);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<T> Of<T>(T[] all) => new(all, Start, Length);
}

/// <summary>A net as the tables that a <see cref="Trajectory"/> runs on. They are flat, so that a large net stays in the cache. Safe on several threads.</summary>
internal sealed class SimulatedNet
{
    // The first compilation costs as much as a million firings, and each later one as much as some ten thousand.
    private const long FiringsBeforeAnyCode = 1 << 20, FiringsBeforeOwnCode = 1 << 15;

    private readonly long[] firings;
    private long allFirings;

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
        (List<Threshold> allThresholds, List<int> allReaders, List<PlaceCount> allChanges) = ([], [], []);
        Links = [.. Enumerable.Range(0, InitialMarking.Length).Select(place => new PlaceLinks(
            Slice.Append(allThresholds, thresholds[place]),
            thresholds[place].Select(arc => arc.Tokens).DefaultIfEmpty(0).Max(),
            Slice.Append(allReaders, readers[place])))];
        Summaries = [.. Rules.Select(rule => new RuleSummary(
            rule.FixedStrength, rule.FixedPriority, Slice.Append(allChanges, rule.FixedChanges), rule.Kind, rule.VaryingArcs + rule.Resets.Length == 0))];
        (Thresholds, Readers, Changes) = ([.. allThresholds], [.. allReaders], [.. allChanges]);
        InitialBlocks = [.. Rules.Select(rule =>
            rule.FixedInputs.Count(arc => InitialMarking[arc.Place] < arc.Count) + rule.FixedInhibitors.Count(arc => InitialMarking[arc.Place] >= arc.Count))];
        InitiallyUnblocked = [.. transitions.Where(t => InitialBlocks[t] == 0)];
        MostVaryingArcs = Rules.Select(rule => rule.VaryingArcs).DefaultIfEmpty(0).Max();
        (Compiled, firings) = (new Action<Trajectory>?[Rules.Length], new long[Rules.Length]);
        Enabling = new(() => [.. net.Transitions.Select(transition => transition.EnablingCondition().Fold())]);
    }

    public Net Net { get; }

    public FiringRule[] Rules { get; }

    public PlaceLinks[] Links { get; }

    public RuleSummary[] Summaries { get; }

    public Threshold[] Thresholds { get; }

    public int[] Readers { get; }

    public PlaceCount[] Changes { get; }

    public int[] InitialMarking { get; }

    /// <summary>How many fixed arcs stop each transition in the initial marking.</summary>
    public int[] InitialBlocks { get; }

    public int[] InitiallyUnblocked { get; }

    public int MostVaryingArcs { get; }

    /// <summary>Each transition's rule of enabling, folded.</summary>
    public Lazy<Expr[]> Enabling { get; }

    /// <summary>The firings that have been compiled so far.</summary>
    public Action<Trajectory>?[] Compiled { get; }

    /// <summary>Takes one firing as a sample of so many, a power of two, and compiles its transition once that pays.</summary>
    public void CountFirings(int transition, int count)
    {
        if (Compiled[transition] is null && Summaries[transition].IsPlain && Interlocked.Add(ref allFirings, count) > FiringsBeforeAnyCode
            && Interlocked.Add(ref firings[transition], count) == FiringsBeforeOwnCode)
        {
            Compiled[transition] = Trajectory.Compile(this, transition);
        }
    }

    /// <summary>The transitions whose enabling or rate depends on a place.</summary>
    public int[] Dependants(int place) => [.. Links[place].Readers.Of(Readers), .. Links[place].Thresholds.Of(Thresholds).ToArray().Select(arc => arc.Transition)];
}
