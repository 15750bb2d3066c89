using System.Runtime.CompilerServices;

namespace SpnToolkit.StateSpaces.Firing;

/// <summary>Finds what a tangible marking enables, and where each firing leads. For one thread.</summary>
internal sealed class Stepper(PackedNet net, Work work, Func<FiringRule, PackedMarking, double>? earn = null)
{
    private readonly int[] enabled = new int[net.Timed.Length];
    private readonly double[] weights = new double[net.Timed.Length];
    private readonly ulong[] next = new ulong[net.Layout.Words];
    private readonly VanishingWalk walk = new(net, work) { Earn = earn };
    private readonly CanonicalOutcomes? canonical = net.Net.Symmetry is { } symmetry ? new(net, symmetry) : null;

    public PackedNet Net => net;

    public PackedMarking Source { get; } = new(net.Layout);

    /// <summary>How many timed transitions can fire in the source.</summary>
    public int Count { get; private set; }

    /// <summary>The ids of the readings of the clocks that the source enables.</summary>
    public ItemSet Readings { get; private set; } = net.NoReadings;

    public FiringRule Rule(int firing) => net.Timed[enabled[firing]];

    /// <summary>The rate of an exponential transition; 1 for a clock.</summary>
    public double Weight(int firing) => weights[firing];

    /// <summary>Where the immediates lead from the initial marking.</summary>
    public Outcomes Start()
    {
        walk.Choices.Running.Clear();
        walk.Resolve(net.Pack(net.Net.InitialMarking()).Words, net.Immediates, net.NoEffect);
        return Reached();
    }

    /// <summary>Makes a tangible marking the source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(ReadOnlySpan<ulong> marking)
    {
        Source.Load(marking);
        int[] found = enabled;
        int candidates = net.Sieve.Sift(Source.Words, found), count = 0;
        if (net.HasClocks)
        {
            walk.Choices.Running.Clear();
            Readings = net.NoReadings;
        }

        for (int candidate = 0; candidate < candidates; candidate++)
        {
            FiringRule rule = net.Timed[found[candidate]];
            double weight = rule.Strength(Source, ArcSieve.Tests);
            if (weight > 0 && (!rule.IsClock || StartClock(rule)))
            {
                (found[count], weights[count]) = (found[candidate], rule.IsClock ? 1 : weight);
                count++;
            }
        }

        Count = count;
    }

    /// <summary>Fires in the source, and then the immediates. The result holds until the next call.</summary>
    public Outcomes Fire(FiringRule rule)
    {
        rule.Fire(Source, next);
        return Follow(rule, next);
    }

    /// <summary>The second half of <see cref="Fire"/>, given the marking after the firing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Outcomes Follow(FiringRule rule, ReadOnlySpan<ulong> after)
    {
        walk.Choices.Fired = rule.Index;
        walk.Resolve(after, rule.Wakes, rule.Effect);
        return Reached();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Outcomes Reached() => canonical is null ? walk.Outcomes : canonical.Of(walk.Outcomes, walk.Choices.Running);

    // Returns whether the clock can run out.
    private bool StartClock(FiringRule rule)
    {
        ClockReading reading = net.Readings.Of(rule.Index, Source);
        Readings = Readings.With(reading.Id);
        walk.Choices.Running.Add(rule);
        return !reading.NeverRunsOut && !rule.Logic.StandsStill(Source);
    }
}
