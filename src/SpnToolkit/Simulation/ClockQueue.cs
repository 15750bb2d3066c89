using System.Runtime.CompilerServices;
using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>The clocks of the general transitions: the running ones in a binary heap by expiry, and what the held ones remember.</summary>
internal sealed class ClockQueue(int transitions)
{
    // Late in a run the rounding of the time itself is coarse, so a tie must also be close beside the clocks' own delays.
    private const double TieShareOfDelay = 1e-11;

    // Later than any run gets, and still finite, so that the arithmetic of instants holds.
    private const double Never = 1e300;

    private readonly Entry[] clocks = new Entry[transitions];
    private readonly int[] heap = new int[transitions];
    private readonly int[] due = new int[transitions];
    private int count;

    private enum State : byte
    {
        Idle,
        Running,
        Held,
    }

    public Instant NextExpiry => clocks[heap[0]].Time;

    public void Clear()
    {
        Array.Clear(clocks);
        count = 0;
    }

    public bool IsRunning(int transition) => clocks[transition].State == State.Running;

    /// <summary>Whether the clock runs and will run out.</summary>
    public bool IsPending(int transition) => IsRunning(transition) && clocks[transition].Delay < Never;

    /// <summary>Whether only an exponential transition can fire before this clock.</summary>
    public bool IsNext(int transition, Instant now) => IsPending(transition) && heap[0] == transition && Wait(now) > 0 && Due().Length == 1;

    /// <summary>The time until the next expiry; infinite if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Wait(Instant now) => count == 0 || clocks[heap[0]].Delay >= Never ? double.PositiveInfinity : NextExpiry.Since(now);

    public void Start(int transition, Instant now, double delay)
    {
        clocks[transition].Delay = Math.Min(delay, Never);
        Insert(transition, now.Plus(clocks[transition].Delay));
    }

    /// <summary>Lets a held clock go on; false if it is not held.</summary>
    public bool TryContinue(int transition, Instant now)
    {
        ref Entry clock = ref clocks[transition];
        if (clock.State != State.Held)
        {
            return false;
        }

        Insert(transition, now.Plus(clock.Time.High).Plus(clock.Time.Low));
        return true;
    }

    public void Interrupt(int transition, Instant now, MemoryPolicy memory)
    {
        Discard(transition);
        if (memory != MemoryPolicy.Restart)
        {
            ref Entry clock = ref clocks[transition];
            clock.Time = memory == MemoryPolicy.Resume ? clock.Time.Plus(-now.High).Plus(-now.Low) : new Instant(clock.Delay, 0);
            clock.State = State.Held;
        }
    }

    public void Discard(int transition)
    {
        ref Entry clock = ref clocks[transition];
        if (clock.State == State.Running && clock.Position != --count)
        {
            Sift(heap[count], clock.Position);
        }

        clock.State = State.Idle;
    }

    /// <summary>The clocks that run out next. Those that differ only by rounding are moved to the very same instant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<int> Due()
    {
        Entry first = clocks[heap[0]];
        double rounding = Instant.Rounding * first.Time.High;
        int near = 1, tied = 1;
        due[0] = heap[0];
        for (int i = 0; i < near; i++)
        {
            int left = (2 * clocks[due[i]].Position) + 1;
            for (int child = left; child <= left + 1 && child < count; child++)
            {
                if (clocks[heap[child]].Time.Since(first.Time) <= rounding)
                {
                    due[near++] = heap[child];
                }
            }
        }

        for (int i = 1; i < near; i++)
        {
            ref Entry clock = ref clocks[due[i]];
            double gap = clock.Time.Since(first.Time);
            if (gap <= TieShareOfDelay * Math.Max(first.Delay, clock.Delay))
            {
                due[tied++] = due[i];
                if (gap != 0)
                {
                    clock.Time = first.Time;
                    Sift(due[i], clock.Position);
                }
            }
        }

        return due.AsSpan(0, tied);
    }

    private void Insert(int transition, Instant expiry)
    {
        (clocks[transition].Time, clocks[transition].State) = (expiry, State.Running);
        Sift(transition, count++);
    }

    // Fills the hole at a position with a clock, moving it up or down as the order needs.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sift(int transition, int position)
    {
        Instant time = clocks[transition].Time;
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

        Put(transition, position);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Put(int transition, int position) => (heap[position], clocks[transition].Position) = (transition, position);

    private struct Entry
    {
        /// <summary>The expiry of a running clock; what is left of a held one.</summary>
        public Instant Time;
        public double Delay;
        public int Position;
        public State State;
    }
}
