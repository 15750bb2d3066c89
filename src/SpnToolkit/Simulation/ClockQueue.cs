using System.Runtime.CompilerServices;
using SpnToolkit.Distributions;
using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>
/// The clocks of the general transitions: the running ones in a binary heap by expiry, and what the held ones remember.
/// A clock has an index of its own from its start until it is discarded. A transition may have several, listed from the youngest.
/// </summary>
internal sealed partial class ClockQueue(int transitions)
{
    /// <summary>No clock.</summary>
    public const int None = -1;

    // Late in a run the rounding of the time itself is coarse, so a tie must also be close beside the clocks' own delays.
    private const double TieShareOfDelay = 1e-11;

    // Later than any run gets, and still finite, so that the arithmetic of instants holds.
    private const double Never = 1e300;

    // One more than the index of each transition's youngest clock.
    private readonly int[] youngest = new int[transitions];
    private Entry[] clocks = [];
    private int[] heap = [], due = [];
    private int count, used, firstFree = None;

    private enum State : byte
    {
        Free,
        Running,
        Held,

        /// <summary>Enabled at the speed 0.</summary>
        Paused,
    }

    /// <summary>The weight of each clock in a tie, as it was when the clock started.</summary>
    public double[] Weights { get; private set; } = [];

    public double[] Priorities { get; private set; } = [];

    public ReadOnlySpan<int> Running => heap.AsSpan(0, count);

    public Instant NextExpiry => clocks[heap[0]].Time;

    public void Clear()
    {
        for (int clock = 0; clock < used; clock++)
        {
            youngest[clocks[clock].Transition] = active[clocks[clock].Transition] = 0;
        }

        (count, used, firstFree) = (0, 0, None);
    }

    /// <summary>The youngest clock of a transition, running or held; or <see cref="None"/>.</summary>
    public int Of(int transition) => youngest[transition] - 1;

    /// <summary>The next clock of the same transition; or <see cref="None"/>.</summary>
    public int Older(int clock) => clocks[clock].Older;

    public int TransitionOf(int clock) => clocks[clock].Transition;

    public bool IsRunning(int clock) => clock != None && clocks[clock].State == State.Running;

    /// <summary>Whether the clock runs and will run out.</summary>
    public bool IsPending(int clock) => IsRunning(clock) && clocks[clock].Delay < Never;

    /// <summary>Whether only an exponential transition can fire before this clock.</summary>
    public bool IsNext(int clock, Instant now) => IsPending(clock) && heap[0] == clock && Wait(now) > 0 && Due().Length == 1;

    /// <summary>The time until the next expiry; infinite if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Wait(Instant now) => count == 0 || clocks[heap[0]].Delay >= Never ? double.PositiveInfinity : NextExpiry.Since(now);

    /// <summary>Gives a transition one more clock, with a delay that was drawn from the distribution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Start(int transition, Instant now, Distribution distribution, double delay, double weight, double priority)
    {
        int index = firstFree;
        if (index == None)
        {
            Reserve((index = used++) + 1);
        }
        else
        {
            firstFree = clocks[index].Older;
        }

        ref Entry clock = ref clocks[index];
        (clock.Transition, clock.Older, youngest[transition]) = (transition, Of(transition), index + 1);
        (clock.Distribution, clock.Delay, clock.Origin, clock.Outlasted, clock.StartTime) = (distribution, Math.Min(delay, Never), now, 0, now.High);
        (Weights[index], Priorities[index], clock.Speed, clock.Younger) = (weight, priority, 1, None);
        if (clock.Older != None)
        {
            clocks[clock.Older].Younger = index;
        }

        Insert(index, now.Plus(clock.Delay));
        return index;
    }

    /// <summary>Lets a held clock go on.</summary>
    public void Continue(int index, Instant now)
    {
        ref Entry clock = ref clocks[index];
        clock.Origin = now.Plus(-clock.Origin.High);
        Insert(index, now.Plus(clock.Time.High).Plus(clock.Time.Low));
    }

    /// <summary>Stops a running or paused clock, and holds or discards it as the policy says.</summary>
    public void Interrupt(int index, Instant now, MemoryPolicy memory)
    {
        if (memory == MemoryPolicy.Restart)
        {
            Discard(index);
            return;
        }

        Remove(index);
        ref Entry clock = ref clocks[index];
        (double age, Instant left) = (AgeOf(index, now), IsRunning(index) ? clock.Time.Plus(-now.High).Plus(-now.Low) : clock.Time);
        (clock.Time, clock.Origin) = memory == MemoryPolicy.Resume ? (left, new Instant(age, 0)) : (new Instant(clock.Delay, 0), default);
        (clock.Outlasted, clock.State) = (Math.Max(clock.Outlasted, age), State.Held);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Discard(int index)
    {
        Remove(index);
        ref Entry clock = ref clocks[index];
        if (clock.Younger == None)
        {
            youngest[clock.Transition] = clock.Older + 1;
        }
        else
        {
            clocks[clock.Younger].Older = clock.Older;
        }

        if (clock.Older != None)
        {
            clocks[clock.Older].Younger = clock.Younger;
        }

        (clock.State, clock.Older, firstFree) = (State.Free, firstFree, index);
    }

    public void DiscardAllOf(int transition)
    {
        while (Of(transition) is not None and var clock)
        {
            Discard(clock);
        }
    }

    /// <summary>The clocks that run out next. Those that differ only by rounding are moved to the very same instant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<int> Due()
    {
        (Instant first, double delay) = (NextExpiry, clocks[heap[0]].Delay);
        double rounding = Instant.Rounding * first.High;
        int near = 1, tied = 1;
        due[0] = heap[0];
        for (int i = 0; i < near; i++)
        {
            int left = (2 * clocks[due[i]].Position) + 1;
            for (int child = left; child <= left + 1 && child < count; child++)
            {
                if (clocks[heap[child]].Time.Since(first) <= rounding)
                {
                    due[near++] = heap[child];
                }
            }
        }

        for (int i = 1; i < near; i++)
        {
            ref Entry clock = ref clocks[due[i]];
            double gap = clock.Time.Since(first);
            if (gap <= TieShareOfDelay * Math.Max(delay, clock.Delay))
            {
                due[tied++] = due[i];
                if (gap != 0)
                {
                    clock.Time = first;
                    Sift(due[i], clock.Position);
                }
            }
        }

        return due.AsSpan(0, tied);
    }

    private void Reserve(int size)
    {
        if (size > clocks.Length)
        {
            (double[] weights, double[] priorities, size) = (Weights, Priorities, Math.Max(size, 2 * clocks.Length));
            Array.Resize(ref clocks, size);
            Array.Resize(ref heap, size);
            Array.Resize(ref weights, size);
            Array.Resize(ref priorities, size);
            (due, Weights, Priorities) = (new int[size], weights, priorities);
        }
    }

    private void Insert(int clock, Instant expiry)
    {
        (clocks[clock].Time, clocks[clock].State) = (expiry, State.Running);
        active[clocks[clock].Transition]++;
        Sift(clock, count++);
    }

    private void Remove(int clock)
    {
        active[clocks[clock].Transition] -= clocks[clock].State == State.Held ? 0 : 1;
        if (clocks[clock].State == State.Running && clocks[clock].Position != --count)
        {
            Sift(heap[count], clocks[clock].Position);
        }
    }

    // Fills the hole at a position with a clock, moving it up or down as the order needs.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sift(int clock, int position)
    {
        Instant time = clocks[clock].Time;
        while (position > 0 && time.Since(clocks[heap[(position - 1) / 2]].Time) < 0)
        {
            Put(heap[(position - 1) / 2], position);
            position = (position - 1) / 2;
        }

        for (int child = (2 * position) + 1; child < count; child = (2 * position) + 1)
        {
            child += child + 1 < count && clocks[heap[child + 1]].Time.Since(clocks[heap[child]].Time) < 0 ? 1 : 0;
            if (clocks[heap[child]].Time.Since(time) >= 0)
            {
                break;
            }

            Put(heap[child], position);
            position = child;
        }

        Put(clock, position);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Put(int clock, int position) => (heap[position], clocks[clock].Position) = (clock, position);

    private struct Entry
    {
        /// <summary>The expiry of a running clock; what is left of a held one.</summary>
        public Instant Time;

        /// <summary>When a running clock had the age 0; the age of a held one.</summary>
        public Instant Origin;
        public Distribution Distribution;
        public double Delay, StartTime;

        /// <summary>The greatest age at which it was interrupted.</summary>
        public double Outlasted;

        /// <summary>The speed at which these times hold.</summary>
        public double Speed;
        public int Position, Transition, Older, Younger;
        public State State;
    }
}
