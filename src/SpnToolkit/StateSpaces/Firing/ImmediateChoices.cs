using System.Runtime.CompilerServices;
using SpnToolkit.Nets;

namespace SpnToolkit.StateSpaces.Firing;

/// <summary>What happens in one vanishing marking: which immediates may fire, and which clocks it interrupts. For one thread.</summary>
internal sealed class ImmediateChoices
{
    private int[] transitions = new int[16];
    private double[] probabilities = new double[16];

    /// <summary>The height of the stack of choices; set it back to drop those that are done with.</summary>
    public int Count { get; set; }

    /// <summary>The clocks that ran in the last tangible marking.</summary>
    public List<FiringRule> Running { get; } = [];

    /// <summary>The timed transition that left that marking; -1 at the start.</summary>
    public int Fired { get; set; } = -1;

    public int Transition(int choice) => transitions[choice];

    public double Probability(int choice) => probabilities[choice];

    /// <summary>Pushes the enabled immediates of the highest priority, and returns how many are enabled at any priority.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Push(PackedMarking marking, FiringRule[] candidates)
    {
        int first = Count, enabled = 0;
        double top = double.NegativeInfinity, total = 0;
        foreach (FiringRule rule in candidates)
        {
            double weight = rule.Strength(marking);
            if (weight == 0)
            {
                continue;
            }

            enabled++;
            double priority = double.IsNaN(rule.Logic.FixedPriority) ? rule.Logic.Priority(marking.Tokens) : rule.Logic.FixedPriority;
            if (priority > top)
            {
                (top, Count, total) = (priority, first, 0);
            }

            if (priority == top)
            {
                if (Count == transitions.Length)
                {
                    Array.Resize(ref transitions, 2 * Count);
                    Array.Resize(ref probabilities, 2 * Count);
                }

                (transitions[Count], probabilities[Count]) = (rule.Index, weight);
                Count++;
                total += weight;
            }
        }

        if (double.IsInfinity(total))
        {
            throw TooHeavy(marking, candidates, transitions[first]);
        }

        for (int choice = first; choice < Count; choice++)
        {
            probabilities[choice] /= total;
        }

        return enabled;
    }

    /// <summary>Adds to an effect the running clocks that a vanishing marking disables.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ItemSet Interrupt(PackedMarking marking, ItemSet effect) => Running.Count == 0 ? effect : InterruptRunning(marking, effect);

    private static ModelException TooHeavy(PackedMarking marking, FiringRule[] candidates, int transition) =>
        Array.Find(candidates, rule => rule.Index == transition)!.Logic.Fault(marking.Tokens, "the weights are too large to add up");

    private ItemSet InterruptRunning(PackedMarking marking, ItemSet effect)
    {
        foreach (FiringRule rule in Running)
        {
            MemoryPolicy memory = rule.Logic.Transition.Memory;

            // A clock that has already stopped is not looked at, so what is undefined here is no fault of its.
            bool hasStopped = rule.Index == Fired
                || effect.Items.Span.Contains(ClockEffects.Discard(rule.Index)) || effect.Items.Span.Contains(ClockEffects.Repeat(rule.Index));
            if (memory != MemoryPolicy.Resume && !hasStopped && rule.Strength(marking) == 0)
            {
                effect = effect.With(memory == MemoryPolicy.Restart ? ClockEffects.Discard(rule.Index) : ClockEffects.Repeat(rule.Index));
            }
        }

        return effect;
    }
}
