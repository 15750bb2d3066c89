using System.Runtime.CompilerServices;
using SpnToolkit.Distributions;

namespace SpnToolkit.Simulation;

/// <summary>Why a <see cref="Trajectory"/> paused. It is always in a tangible marking then.</summary>
internal enum Pause
{
    Time,
    Firings,
    Signal,
    Deadlock,
}

/// <summary>
/// One run of a net at a time. The exponential transitions race as one (Gillespie, 1976) against the earliest clock.
/// Each transition counts the fixed arcs that block it, so a firing looks only at the transitions that it affects.
/// </summary>
internal sealed partial class Trajectory(SimulatedNet net, RewardTable rewards, Xoshiro random, Action check)
{
    private const int FiringsBetweenChecks = 1024;

    private readonly FiringRule[] rules = net.Rules, parts = net.Parts;
    private readonly RuleSummary[] summaries = net.Summaries;
    private readonly PlaceLinks[] links = net.Links;
    private readonly Threshold[] thresholds = net.Thresholds;
    private readonly Action<Trajectory>?[] compiled = net.Compiled;
    private readonly SumTree rates = new(net.Parts.Length);
    private readonly ClockQueue clocks = new(net.Rules.Length);
    private readonly PlaceCount[] varyingChanges = new PlaceCount[net.MostVaryingArcs];
    private readonly Distribution?[] distributions = new Distribution?[net.Rules.Length];
    private readonly int[] blocks = new int[net.Parts.Length];

    // Of the enabled immediates.
    private readonly double[] weights = new double[net.Parts.Length], priorities = new double[net.Parts.Length];

    // One more than the number of firings at each transition's first chance to fire; 0 if it has had none.
    private readonly long[] offeredAfter = new long[net.Parts.Length];
    private IndexSet immediates = new(net.Parts.Length);
    private IndexSet staleRates = new(net.Parts.Length), staleImmediates = new(net.Parts.Length), staleClocks = new(net.Rules.Length);
    private long firingsWhenTimeMoved, evaluations;
    private bool isCertain;

    public Xoshiro Random => random;

    /// <summary>The tokens of each place, and behind them the <see cref="SimulatedNet.Shared"/> values.</summary>
    public int[] Marking { get; } = new int[net.Links.Length];

    public RewardMeter Meter { get; } = new(rewards);

    public Instant Now { get; private set; }

    /// <summary>The firings of all runs so far.</summary>
    public long Firings { get; private set; }

    /// <summary>The work of all runs so far, in units of a plain firing in a small net. A large net has deeper trees and falls out of the cache.</summary>
    public long Cost => (Firings * (2 + int.Log2(rules.Length / 128)) / 2) + ((evaluations + Meter.Evaluations) / 8);

    /// <summary>How often each transition has fired in all runs so far.</summary>
    public long[] Fired { get; } = new long[net.Rules.Length];

    /// <summary>Before this time, chance has had no effect on any run so far.</summary>
    public double CertainUntil { get; private set; } = double.PositiveInfinity;

    /// <summary>Goes back to the initial marking. <see cref="Begin"/> must follow, after any <see cref="RewardMeter.Monitor"/>.</summary>
    public void Reset()
    {
        net.InitialMarking.CopyTo(Marking, 0);
        net.InitialBlocks.CopyTo(blocks, 0);
        rates.Clear();
        clocks.Clear();
        ResetKinds();
        Meter.Restart();
        immediates.Clear();
        foreach (SumTree group in members)
        {
            group.Clear();
        }

        (Now, firingsWhenTimeMoved, isCertain) = (default, Firings, true);
        evaluations += 16 + ((rules.Length + links.Length) / 4);
        foreach (int transition in net.InitiallyUnblocked)
        {
            Touch(transition);
        }
    }

    /// <summary>Fires the immediates of time 0.</summary>
    public void Begin() => Settle();

    /// <summary>Counts other work done for this run as so many firings.</summary>
    public void Charge(long cost) => evaluations += 8 * cost;

    /// <summary>The whole rate of an exponential transition in the present tangible marking.</summary>
    public double RateOf(int transition) => net.Memberships[transition] is ( >= 0 and var group, var position) && members[group][position] > 0
        ? rates[rules.Length + group] * members[group][position] / members[group].Total
        : rates[transition];

    public bool IsClockRunning(int transition) => clocks.IsRunning(clocks.YoungestActive(transition));

    /// <summary>Whether a transition has had a chance to fire, in any run since the offers were last forgotten.</summary>
    public bool WasOffered(int transition) =>
        offeredAfter[transition] != 0 && (net.Memberships[transition].Group is var group && (group < 0 || offeredAfter[rules.Length + group] != 0));

    /// <summary>Forgets all chances to fire but the present ones.</summary>
    public void ForgetOffers()
    {
        for (int transition = 0; transition < parts.Length; transition++)
        {
            bool isOffered = summaries[transition].Kind switch
            {
                RuleKind.Clock => clocks.IsPending(clocks.YoungestActive(transition)),
                RuleKind.Member => members[net.Memberships[transition].Group][net.Memberships[transition].Position] > 0,
                _ => rates[transition] > 0,
            };
            offeredAfter[transition] = isOffered ? 1 : 0;
        }
    }

    /// <summary>Forgets the chances that only the last firing gave, for a run that ends with it.</summary>
    public void ForgetLastOffers() => offeredAfter.AsSpan().Replace(Firings + 1, 0);

    /// <summary>Runs through every firing up to and at a time, which may be infinite, or until <see cref="Firings"/> reaches a limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Pause Advance(double until, long firingLimit)
    {
        var end = new Instant(until, 0);
        double rounding = Instant.Rounding * until;

        // The choice of a transition is what the processor waits for. So it comes first, with numbers drawn during the wait before.
        (double uniform, double exponential) = (random.NextDouble(), random.NextExponential());
        while (!Meter.HasSignal)
        {
            if (Firings >= firingLimit)
            {
                return Pause.Firings;
            }

            (int winner, double wait) = (-1, double.PositiveInfinity);
            if (rates.Total > 0)
            {
                (winner, wait) = (rates.Draw(uniform), exponential / rates.Total);
                (uniform, exponential) = (random.NextDouble(), random.NextExponential());
            }

            double clockWait = clocks.Wait(Now), left = end.Since(Now);
            if (isCertain && winner >= 0 && clockWait > 0)
            {
                ChanceActsFrom(Math.BitIncrement(Now.High));
            }

            if (wait < clockWait && wait <= left)
            {
                (Now, firingsWhenTimeMoved) = (Now.Plus(wait), Firings);
                Fire(Resolve(winner));
            }
            else if (clockWait <= left + rounding && clockWait < double.PositiveInfinity)
            {
                FireClock(clockWait);
            }
            else if (double.IsFinite(until))
            {
                Now = left > 0 ? end : Now;
                return Pause.Time;
            }
            else
            {
                return Pause.Deadlock;
            }

            Settle();
        }

        return Pause.Signal;
    }

    /// <summary>Fires a timed transition ahead of its time, within this many firings, to see what it leads to. False if it gets no chance.</summary>
    public bool FireEarly(int transition, long firings)
    {
        bool hasWaitedThroughout = true;
        for (long limit = Firings + firings; RateOf(transition) == 0 && !clocks.IsNext(clocks.YoungestActive(transition), Now);)
        {
            hasWaitedThroughout &= clocks.IsPending(clocks.YoungestActive(transition));
            if (Firings >= limit && hasWaitedThroughout)
            {
                break;
            }

            if (Firings >= limit || Advance(double.PositiveInfinity, Firings + 1) == Pause.Deadlock)
            {
                return false;
            }
        }

        if (IsClockRunning(transition))
        {
            StepClock(clocks.YoungestActive(transition));
        }
        else
        {
            Fire(transition);
        }

        Settle();
        return true;
    }

    private void ChanceActsFrom(double time)
    {
        CertainUntil = Math.Min(CertainUntil, time);
        isCertain = Now.High < CertainUntil && time > Math.BitIncrement(Now.High);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FireClock(double wait)
    {
        if (wait > 0)
        {
            (Now, firingsWhenTimeMoved) = (clocks.NextExpiry, Firings);
        }

        StepClock(ChooseDueClock());
    }

    /// <summary>A transition itself, or a member of a group.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Resolve(int index) => index < rules.Length ? index : DrawMember(index);

    /// <summary>One of those with the highest priority, in proportion to weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Choose(ReadOnlySpan<int> candidates, double[] weights, double[] priorities, bool areClocks = false)
    {
        double highest = double.NegativeInfinity, total = 0;
        int chosen = candidates[0], tied = 0;
        evaluations += candidates.Length / 2;
        foreach (int candidate in candidates)
        {
            if (priorities[candidate] > highest)
            {
                (highest, total, tied, chosen) = (priorities[candidate], weights[candidate], 1, candidate);
            }
            else if (priorities[candidate] == highest)
            {
                (total, tied) = (total + weights[candidate], tied + 1);
            }
        }

        if (tied > 1)
        {
            if (double.IsInfinity(total))
            {
                throw net.Net.Fault(rules[areClocks ? clocks.TransitionOf(chosen) : Resolve(chosen)].Transition, Marking, "the weights are too large to add up");
            }

            ChanceActsFrom(Now.High * (1 - Instant.Rounding));
            double point = random.NextDouble() * total;
            foreach (int candidate in candidates)
            {
                if (priorities[candidate] == highest)
                {
                    chosen = point >= 0 ? candidate : chosen;
                    point -= weights[candidate];
                    Offer(areClocks ? clocks.TransitionOf(candidate) : candidate);
                }
            }
        }

        return chosen;
    }
}
