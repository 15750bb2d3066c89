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

/// <summary>A range of a shared array.</summary>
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

    private readonly Lazy<ILookup<int, int>> dependants;
    private readonly long[] firings;
    private long allFirings;

    /// <param name="net">The net.</param>
    /// <param name="groupFrom">From how many transitions on a common part is factored out; see <see cref="RuleGroups"/>.</param>
    public SimulatedNet(Net net, int groupFrom = RuleGroups.Many)
    {
        Net = net;
        var groups = new RuleGroups(net, groupFrom);
        IEnumerable<Expr> read = net.Transitions.Concat(groups.Parts.Skip(net.Transitions.Count)).SelectMany(ExpressionsOf).Concat(RewardTable.WholeExpressionsOf(net));
        Shared = new KeptValues(net.Places.Count, read);
        InitialMarking = [.. net.InitialMarking(), .. new int[Shared.Length - net.Places.Count]];
        Shared.Fill(InitialMarking);
        Rules = [.. net.Transitions.Select(transition => new FiringRule(net, transition, Rewrite))];
        (Groups, Memberships) = (groups.Members, [.. Rules.Select(_ => (-1, 0))]);
        foreach ((int group, int[] members) in Groups.Index())
        {
            foreach ((int position, int member) in members.Index())
            {
                Memberships[member] = (group, position);
            }
        }

        Parts = [.. groups.Parts.Select((part, index) => index < Rules.Length && Memberships[index].Group < 0 ? Rules[index] : new FiringRule(net, part, Rewrite))];
        IEnumerable<int> indices = Enumerable.Range(0, Parts.Length);
        ILookup<int, Threshold> thresholds = indices
            .SelectMany(t => Parts[t].FixedInputs.Select(arc => (arc.Place, Threshold: new Threshold(t, arc.Count, -1)))
                .Concat(Parts[t].FixedInhibitors.Select(arc => (arc.Place, Threshold: new Threshold(t, arc.Count, 1)))))
            .ToLookup(link => link.Place, link => link.Threshold);
        ILookup<int, int> readers = indices.SelectMany(t => Parts[t].PlacesRead.Select(place => (place, t))).ToLookup(link => link.place, link => link.t);
        (List<Threshold> allThresholds, List<int> allReaders, List<PlaceCount> allChanges) = ([], [], []);
        Links = [.. Enumerable.Range(0, InitialMarking.Length).Select(place => new PlaceLinks(
            Slice.Append(allThresholds, thresholds[place]),
            thresholds[place].Select(arc => arc.Tokens).DefaultIfEmpty(0).Max(),
            Slice.Append(allReaders, readers[place])))];
        Summaries = [.. Parts.Select((part, index) => index >= Rules.Length ? new RuleSummary(double.NaN, part.FixedPriority, default, part.Kind, false) : new RuleSummary(
            part.FixedStrength,
            part.FixedPriority,
            Slice.Append(allChanges, Rules[index].FixedChanges),
            Memberships[index].Group < 0 ? part.Kind : RuleKind.Member,
            Rules[index].VaryingArcs + Rules[index].Resets.Length == 0 && !Rules[index].FixedChanges.Any(change => Shared.Reads(change.Place))))];
        (Thresholds, Readers, Changes) = ([.. allThresholds], [.. allReaders], [.. allChanges]);
        InitialBlocks = [.. Parts.Select(part =>
            part.FixedInputs.Count(arc => InitialMarking[arc.Place] < arc.Count) + part.FixedInhibitors.Count(arc => InitialMarking[arc.Place] >= arc.Count))];
        InitiallyUnblocked = [.. indices.Where(t => InitialBlocks[t] == 0)];
        MostVaryingArcs = Rules.Select(rule => rule.VaryingArcs).DefaultIfEmpty(0).Max();
        (Compiled, firings) = (new Action<Trajectory>?[Rules.Length], new long[Rules.Length]);
        Enabling = new(() => [.. net.Transitions.Select(transition => transition.EnablingCondition().Fold())]);
        dependants = new(() => Rules.SelectMany((rule, t) => rule.FixedInputs.Concat(rule.FixedInhibitors).Select(arc => arc.Place).Concat(rule.PlacesRead).Select(place => (place, t)))
            .ToLookup(link => link.place, link => link.t));
    }

    public Net Net { get; }

    /// <summary>The whole rule of each transition.</summary>
    public FiringRule[] Rules { get; }

    /// <summary>The rules that runs evaluate, which the tables below are about; see <see cref="RuleGroups.Parts"/>.</summary>
    public FiringRule[] Parts { get; }

    /// <summary>The transitions of each group.</summary>
    public int[][] Groups { get; }

    /// <summary>The group of each transition, or -1, and its position there.</summary>
    public (int Group, int Position)[] Memberships { get; }

    /// <summary>The values that every marking here carries behind its places.</summary>
    public KeptValues Shared { get; }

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

    /// <summary>The transitions whose enabling or rate depends on a place, other than through a shared value.</summary>
    public IEnumerable<int> Dependants(int place) => dependants.Value[place];

    /// <summary>Whether anything but an output arc depends on a place.</summary>
    public bool IsRead(int place) => Shared.Reads(place) || Links[place].Readers.Length + Links[place].Thresholds.Length > 0;

    /// <summary>The folded expression, reading the shared values where it can.</summary>
    public Expr Rewrite(Expr expr) => Shared.Rewrite(expr);

    public static IEnumerable<Expr> ExpressionsOf(Transition transition) =>
    [
        transition.Guard ?? Expr.One,
        transition.Timing.MarkingStrength,
        .. transition.AllArcs().Select(arc => arc.Multiplicity),
        .. transition.Timing switch
        {
            ImmediateTiming immediate => (Expr[])[immediate.Priority],
            ExponentialTiming exponential => [exponential.Servers],
            GeneralTiming general => [.. general.Expressions, general.Servers ?? Expr.One, general.Speed ?? Expr.One],
            _ => [],
        },
    ];
}
