using System.Runtime.CompilerServices;
using SpnToolkit.Nets;

namespace SpnToolkit.Simulation.RareEvents;

/// <summary>
/// Estimates the expected score of a run where scoring is rare, by RESTART (Villén-Altamirano and Villén-Altamirano, 1991) with real-valued levels
/// and with forced transitions (Lewis and Böhm, 1984). For one thread.
/// </summary>
/// <remarks>
/// Every copy has a level L of at least 1, scores with the weight 1 / L, and carries a mark below L. The original run has the mark 0 and stands for
/// all marks below 1. When a level rises from L to M, (M − L) / L copies are made on average, with marks spread evenly between the two; when it
/// falls below a mark, that copy ends. So the marks in use are always spread evenly, a path is followed by L copies for each run that takes it by
/// itself, and the score is unbiased whatever the levels. A transition that raises the level steeply is forced: the copies in which it fires are
/// made at (M − L) / L times its hazard while the run waits, and none when the run fires it by itself. Their likelihood ratio is the constant L / M,
/// so it cannot drift along a path.
/// </remarks>
internal sealed partial class Splitting
{
    private readonly SimulatedNet net;
    private readonly RareEvent target;
    private readonly Binning binning;
    private readonly List<Trajectory> copies;
    private readonly Xoshiro random;
    private readonly int[] oldest;
    private readonly int condition, value, firings, stepCost, copyCost;
    private readonly bool hasAges, hasMemory;
    private double[] ends = [];
    private long limit;

    public Splitting(SimulatedNet net, RareEvent target, RewardTable rewards, Binning binning, Trajectory original)
    {
        (this.net, this.target, this.binning, copies, random) = (net, target, binning, [original], original.Random);
        condition = target.Condition is null ? -1 : rewards[target.Condition];
        (value, firings) = (target.Reward is MarkingReward marking ? rewards[marking] : -1, target.Reward is FiringReward firing ? rewards[firing] : -1);
        (oldest, hasAges) = (new int[binning.Ages.Length], binning.Ages.Any(ages => ages != Ages.None));
        hasMemory = net.Rules.Any(rule => rule.Transition.Memory != MemoryPolicy.Restart);
        (stepCost, copyCost) = (4 + binning.Cost, 4 + ((net.Rules.Length + net.Links.Length) / 16));
    }

    public Trajectory Original => copies[0];

    /// <summary>Null for runs with no splitting.</summary>
    public Importance? Importance { get; set; }

    /// <summary>The score of the last run and its copies, in each of its periods.</summary>
    public double[] Scores { get; private set; } = [];

    /// <summary>For a query with a condition, what the last original run accumulated in each period: its reward, or else the time.</summary>
    public double[] Accumulated { get; private set; } = [];

    /// <summary>The period in which the last original run met the condition; else their number.</summary>
    public int LastPeriod { get; private set; }

    /// <summary>The marking of the last original long run that ended its warm-up.</summary>
    public int[] AfterWarmUp { get; private set; } = [];

    /// <summary>The work so far, in plain firings.</summary>
    public long Cost { get; private set; }

    /// <summary>The part of the work that went into copies.</summary>
    public long CopiesCost { get; private set; }

    /// <summary>The firings of copies so far.</summary>
    public long CopyFirings => copies.Skip(1).Sum(copy => copy.Firings);

    /// <summary>How many copies were made by forcing a transition, and how many by splitting.</summary>
    public (long Forced, long Split) Made { get; private set; }

    /// <summary>Makes one run, from a trajectory that has been reset, through periods with these ends. False if it passed this much work.</summary>
    public bool Run(double[] periodEnds, long mostCost)
    {
        (ends, limit, LastPeriod) = (periodEnds, Cost + mostCost, periodEnds.Length);
        (Scores, Accumulated) = Scores.Length == ends.Length ? (Scores, Accumulated) : (new double[ends.Length], new double[ends.Length]);
        Array.Clear(Scores);
        Array.Clear(Accumulated);
        Follow(new Copy(0, 0, 1, 0), null);
        return Cost <= limit;
    }

    /// <summary>Follows a copy to its end, and first each copy that is made of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Follow(Copy copy, BinExit? arrival)
    {
        Trajectory run = copies[copy.Depth];
        for (long step = 0; (Cost += stepCost) <= limit; step++)
        {
            ReadOnlySpan<int> rivals = run.Enter();
            for (; rivals.Length == 1; rivals = run.Enter())
            {
                Cost++;
                run.Step(rivals[0]);
            }

            double earned = firings < 0 ? 0 : run.Meter.Collect(firings, run.Now);
            Scores[copy.Period] += earned / copy.Level;
            if (rivals.IsEmpty && condition >= 0 && run.Meter.Value(condition) != 0)
            {
                Scores[copy.Period] += (1 - target.Usual) / copy.Level;
                LastPeriod = copy.Depth == 0 ? copy.Period : LastPeriod;
                arrival?.Add(null, 0);
                return;
            }

            ulong key = KeyOf(run, rivals.IsEmpty, out double untilOlder);
            Bin? bin = Statistics is null ? null : Arrive(run, key, rivals.IsEmpty, arrival, earned, copy.Depth == 0 && step == 0);
            int known = copy.IsProbe ? -1 : Importance?.Find(key) ?? -1;
            if (copy.IsProbe ? !GoesOn(copy, bin!, step) : known >= 0 && !TrySetLevel(ref copy, Importance!.OfBin(known, copy.Period)))
            {
                return;
            }

            if (!rivals.IsEmpty)
            {
                int chosen = run.Choose(rivals);
                arrival = bin is null ? null : Record(bin, copy, new Sojourn(1, chosen, ClockQueue.None, rivals));
                copy.Level = known < 0 ? copy.Level : ForceSteepExits(known, copy, new Sojourn(1, chosen, ClockQueue.None, rivals));
                run.Step(chosen);
            }
            else if (!TryWait(ref copy, bin, known, untilOlder, ref arrival) || (copy.Depth == 0 && IsOutOfReach(run, step)))
            {
                return;
            }
        }
    }

    /// <summary>Spends the time in a tangible marking, up to the next firing or the next change of period or of age. False if the copy ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryWait(ref Copy copy, Bin? bin, int known, double untilOlder, ref BinExit? arrival)
    {
        Trajectory run = copies[copy.Depth];
        (int winner, double wait) = run.Race();
        double end = ends[copy.Period], left = Math.Max(0, new Instant(end, 0).Since(run.Now));
        bool fires = wait < double.PositiveInfinity && wait <= Math.Min(left, untilOlder) + (winner < 0 && left < double.PositiveInfinity ? Instant.Rounding * end : 0);
        bool endsPeriod = !fires && left <= untilOlder;
        bin?.IsDeadlock |= double.IsInfinity(wait);
        if (double.IsInfinity(wait = fires ? wait : Math.Min(left, untilOlder)))
        {
            bin?.Visits += 1;
            return false;
        }

        // Copies are made before the tie is reached, so they do not learn who wins it.
        int clock = fires && winner < 0 ? run.ChooseDueClock() : ClockQueue.None;
        var sojourn = new Sojourn(wait, !fires ? -1 : winner < 0 ? run.Clocks.TransitionOf(clock) : winner, clock, []);
        if (wait > 0)
        {
            Scores[copy.Period] += ScoreRate(run) * wait / copy.Level;
            Accumulated[copy.Period] += copy.Depth > 0 || condition < 0 ? 0 : value < 0 ? wait : run.Meter.Value(value) * wait;
        }

        arrival = bin is null ? null : Record(bin, copy, sojourn);
        copy.Level = known < 0 || wait <= 0 ? copy.Level : ForceSteepExits(known, copy, sojourn);
        run.Pass(wait);
        if (clock != ClockQueue.None)
        {
            run.StepClock(clock);
        }
        else if (fires)
        {
            run.Step(winner);
        }
        else if (endsPeriod && ++copy.Period == ends.Length)
        {
            Scores[^1] += FinalScore(run) / copy.Level;
            return false;
        }
        else if (endsPeriod && copy is { Depth: 0, Period: 1 } && target.IsStationary)
        {
            AfterWarmUp = [.. run.Marking];
        }

        return true;
    }

    private double ScoreRate(Trajectory run) => value >= 0 && target.Query is LongRun or Nets.Accumulated ? run.Meter.Value(value) - target.Usual : 0;

    private double FinalScore(Trajectory run) => target.Query is At ? run.Meter.Value(value) - target.Usual : target.Query is ReachedBy ? -target.Usual : 0;

    /// <summary>The key of the present bin, and the time until the age of a clock changes it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ulong KeyOf(Trajectory run, bool isTangible, out double untilOlder)
    {
        ulong key = binning.KeyOf(run.Marking) + (!isTangible ? 1UL : condition < 0 && value >= 0 && run.Meter.Value(value) != target.Usual ? 2UL : 0);
        untilOlder = double.PositiveInfinity;
        if (!hasAges)
        {
            return key;
        }

        Array.Clear(oldest);
        foreach (int clock in run.Clocks.Running)
        {
            if (binning.Classes.OfTransition[run.Clocks.TransitionOf(clock)] is not NetClasses.None and var kind && binning.Ages[kind] != Ages.None)
            {
                (int steps, double wait) = binning.Grid.PositionOf(run.Clocks.DistributionOf(clock), binning.Ages[kind], run.Clocks.AgeOf(clock, run.Now));
                (oldest[kind], untilOlder) = (Math.Max(oldest[kind], steps), Math.Min(untilOlder, wait));
            }
        }

        for (int kind = 0; kind < oldest.Length; kind++)
        {
            key += oldest[kind] == 0 ? 0 : NetClasses.Hash((ulong)kind, (ulong)oldest[kind]);
        }

        return key;
    }

    /// <summary>Whether a run with no horizon provably never meets its condition. It looks after 256 steps, and then ever more seldom.</summary>
    private bool IsOutOfReach(Trajectory run, long step)
    {
        if (step < 256 || !long.IsPow2(step) || double.IsFinite(ends[^1]))
        {
            return false;
        }

        Cost += step;
        return new ReachableBounds(net, run.Marking, (int)Math.Min(step / 16, 20_000)).RangeOf(target.Condition!.Fold()) is { Low: 0, High: 0 };
    }

    /// <param name="Depth">How many ancestors it has, and the index of its trajectory.</param>
    /// <param name="Mark">It ends when its level falls to this.</param>
    /// <param name="Level">The inverse of its weight.</param>
    /// <param name="Period">The period that it is in.</param>
    private record struct Copy(int Depth, double Mark, double Level, int Period)
    {
        /// <summary>Whether it has no weight, and only shows a pilot run where a transition leads. It has the mark of its parent.</summary>
        public readonly bool IsProbe => double.IsInfinity(Level);
    }

    /// <summary>A stay in a marking: its length, and the transition and clock that end it, or -1. In a vanishing marking, the immediates that compete.</summary>
    private readonly ref struct Sojourn(double wait, int fired, int clock, ReadOnlySpan<int> rivals)
    {
        public double Wait { get; } = wait;

        public int Fired { get; } = fired;

        public int Clock { get; } = clock;

        public ReadOnlySpan<int> Rivals { get; } = rivals;
    }
}
