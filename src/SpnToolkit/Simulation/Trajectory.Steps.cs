using System.Runtime.CompilerServices;

namespace SpnToolkit.Simulation;

// A run one firing at a time, vanishing markings included, and copies of it. Advance does the same faster, where nobody looks on.
internal sealed partial class Trajectory
{
    private int[] rivals = [];

    public ClockQueue Clocks => clocks;

    /// <summary>Another trajectory of the same net and rewards, which draws from the same random numbers.</summary>
    public Trajectory CreateSibling() => new(net, rewards, random, check);

    /// <summary>Takes the marking, time, clocks and rewards of a run of the same net and rewards. The counts of work and of firings stay its own.</summary>
    public void CopyFrom(Trajectory other)
    {
        other.Marking.CopyTo(Marking, 0);
        other.blocks.CopyTo(blocks, 0);
        rates.CopyFrom(other.rates);
        clocks.CopyFrom(other.clocks);
        other.ahead.CopyTo(ahead, 0);
        Meter.CopyFrom(other.Meter);
        immediates.CopyFrom(other.immediates);
        staleRates.CopyFrom(other.staleRates);
        staleImmediates.CopyFrom(other.staleImmediates);
        staleClocks.CopyFrom(other.staleClocks);
        foreach (int immediate in immediates.Items)
        {
            (weights[immediate], priorities[immediate]) = (other.weights[immediate], other.priorities[immediate]);
        }

        for (int group = 0; group < members.Length; group++)
        {
            members[group].CopyFrom(other.members[group]);
        }

        (Now, firingsWhenTimeMoved, isCertain) = (other.Now, Firings, other.isCertain);
        CertainUntil = Math.Min(CertainUntil, other.CertainUntil);
        evaluations += 16 + ((rules.Length + links.Length) / 4);
    }

    /// <summary>Draws what remains of each clock anew, given its age, so that a copy shares no future with its original.</summary>
    public void RedrawClocks() => evaluations += 8 * clocks.Redraw(Now, random);

    /// <summary>Makes the present marking, with its clocks, the start of a run: the time is 0, and nothing is earned or monitored.</summary>
    public void StartHere()
    {
        clocks.MoveOrigin(Now);
        Meter.Restart();
        (Now, firingsWhenTimeMoved, isCertain, CertainUntil) = (default, Firings, false, double.MinValue);
    }

    /// <summary>
    /// Follows <see cref="Reset"/> or a single firing. In a vanishing marking it gives the immediates of the highest priority, some of which may
    /// stand for a group. In a tangible one it gives none, and brings rates, clocks and rewards up to date.
    /// </summary>
    public ReadOnlySpan<int> Enter()
    {
        if ((staleImmediates.Count | immediates.Count) == 0 || !IsVanishing())
        {
            Settle();
            return [];
        }

        rivals = rivals.Length < immediates.Count ? new int[2 * immediates.Count] : rivals;
        int count = 0;
        foreach (int immediate in immediates.Items)
        {
            count = count > 0 && priorities[immediate] > priorities[rivals[0]] ? 0 : count;
            if (count == 0 || priorities[immediate] == priorities[rivals[0]])
            {
                rivals[count++] = immediate;
            }
        }

        return rivals.AsSpan(0, count);
    }

    /// <summary>The weight of an immediate that <see cref="Enter"/> gave.</summary>
    public double WeightOf(int immediate) => weights[immediate];

    /// <summary>Draws the transition that fires among those that <see cref="Enter"/> gave.</summary>
    public int Choose(ReadOnlySpan<int> enabled) => Resolve(enabled.Length == 1 ? enabled[0] : Choose(enabled, weights, priorities));

    /// <summary>Draws the next event in a tangible marking: an exponential transition, or -1 for the next clock. The wait is infinite at a deadlock.</summary>
    public (int Transition, double Wait) Race()
    {
        double clockWait = clocks.Wait(Now), wait = rates.Total > 0 ? random.NextExponential() / rates.Total : double.PositiveInfinity;
        return wait < clockWait ? (Resolve(rates.Draw(random.NextDouble())), wait) : (-1, clockWait);
    }

    /// <summary>Lets time pass, up to the next clock's expiry at most.</summary>
    public void Pass(double wait)
    {
        if (wait > 0)
        {
            (Now, firingsWhenTimeMoved) = (wait >= clocks.Wait(Now) ? clocks.NextExpiry : Now.Plus(wait), Firings);
        }
    }

    /// <summary>The clock that fires among those that run out next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int ChooseDueClock() => clocks.Due() is { Length: > 1 } due ? Choose(due, clocks.Weights, clocks.Priorities, areClocks: true) : clocks.Running[0];

    /// <summary>Fires an enabled immediate or exponential transition now.</summary>
    public void Step(int transition) => Fire(transition);

    /// <summary>Fires the transition of a running clock now, whether or not it is due.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void StepClock(int clock)
    {
        int transition = clocks.TransitionOf(clock);
        CheckRate(transition);
        clocks.Discard(clock);
        staleClocks.Add(transition);
        Fire(transition);
    }
}
