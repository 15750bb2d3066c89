using System.Runtime.CompilerServices;
using SpnToolkit.Nets;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.StateSpaces.Truncation;

/// <summary>
/// A random run from any tangible marking, with the true delays. It tells where the process is drawn to, and never gives a measure,
/// so it takes <c>memory repeat</c> for <c>resume</c> and settles ties by priority alone. For one thread.
/// </summary>
internal sealed class SamplePath(PackedNet net, Random random, Work work)
{
    private readonly Stepper stepper = new(net, work);
    private readonly ulong[] packed = new ulong[net.Layout.Words];
    private readonly int[] clocks = [.. net.Timed.Where(rule => rule.IsClock).Select(rule => rule.Index)];
    private readonly double[] remaining = new double[net.Rules.Length];
    private readonly long[] lastEnabled = new long[net.Rules.Length];
    private long steps;

    public int[] Marking { get; } = new int[net.Layout.Places];

    /// <summary>For each exponential transition, the firings that its rate promised, less those that came. The caller may clear it.</summary>
    public double[] Owed { get; } = new double[net.Rules.Length];

    /// <summary>Goes on from another marking, with new clocks or with the present ones.</summary>
    public void MoveTo(int[] marking, bool keepsClocks)
    {
        marking.CopyTo(Marking, 0);
        net.Layout.TryPack(Marking, packed);
        Array.Fill(remaining, double.NaN, 0, keepsClocks ? 0 : remaining.Length);
    }

    /// <returns>The timed transition that fired; -1 if none can.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Step()
    {
        stepper.Load(packed);
        steps++;
        (double total, int chosen, double wait, double priority) = (0, -1, double.PositiveInfinity, 0);
        for (int firing = 0; firing < stepper.Count; firing++)
        {
            FiringRule rule = stepper.Rule(firing);
            if (!rule.IsClock)
            {
                total += stepper.Weight(firing);
                continue;
            }

            Clock clock = net.Readings.Of(rule.Index, stepper.Source).Clock;
            double left = remaining[rule.Index] = double.IsNaN(remaining[rule.Index]) ? clock.Delay.Sample(random) : remaining[rule.Index];
            lastEnabled[rule.Index] = steps;
            (chosen, wait, priority) = left < wait || (left == wait && clock.Priority > priority && chosen >= 0) ? (firing, left, clock.Priority) : (chosen, wait, priority);
        }

        // Without a clock to race, the mean wait serves as well as a drawn one, and adds no noise to what is owed.
        double drawn = total == 0 ? double.PositiveInfinity : chosen < 0 ? 1 / total : -Math.Log(1 - random.NextDouble()) / total;
        if (drawn < wait)
        {
            (chosen, wait) = (Choose(random.NextDouble() * total), drawn);
            Owed[stepper.Rule(chosen).Index]--;
        }

        if (chosen >= 0)
        {
            Pass(wait);
            Fire(stepper.Rule(chosen));
        }

        return chosen < 0 ? -1 : stepper.Rule(chosen).Index;
    }

    private int Choose(double share)
    {
        int chosen = -1;
        for (int firing = 0; firing < stepper.Count && share >= 0; firing++)
        {
            (chosen, share) = stepper.Rule(firing).IsClock ? (chosen, share) : (firing, share - stepper.Weight(firing));
        }

        return chosen;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pass(double time)
    {
        for (int firing = 0; firing < stepper.Count; firing++)
        {
            FiringRule rule = stepper.Rule(firing);
            Owed[rule.Index] += rule.IsClock ? 0 : time * stepper.Weight(firing);
        }

        foreach (int clock in clocks)
        {
            remaining[clock] = lastEnabled[clock] == steps ? remaining[clock] - time
                : net.Rules[clock].Logic.Transition.Memory == MemoryPolicy.Restart ? double.NaN
                : remaining[clock];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fire(FiringRule rule)
    {
        ItemSet effect = rule.Effect;
        rule.Fire(stepper.Source, packed);
        if (rule.MayWake(packed))
        {
            Outcomes outcomes = stepper.Follow(rule, packed);
            int outcome = 0;
            for (double share = random.NextDouble(); outcome < outcomes.Count - 1 && (share -= outcomes.Probability(outcome)) >= 0;)
            {
                outcome++;
            }

            PackedMarking.Copy(outcomes.Marking(outcome), packed);
            effect = outcomes.Effect(outcome);
        }

        net.Layout.Unpack(packed, Marking);
        foreach (int code in effect.Items.Span)
        {
            remaining[code < 0 ? ~code : code] = code < 0 ? remaining[~code] : double.NaN;
        }
    }
}
