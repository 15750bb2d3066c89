using System.Runtime.CompilerServices;

namespace SpnToolkit.StateSpaces.Firing;

/// <summary>The tangible markings in which a run of immediates can end.</summary>
internal sealed class Outcomes(int words)
{
    private ulong[] markings = new ulong[4 * words];
    private double[] probabilities = new double[4];
    private ItemSet[] effects = new ItemSet[4];

    public int Count { get; private set; }

    /// <summary>The expected reward of the immediates on the way.</summary>
    public double Earned { get; set; }

    public ReadOnlySpan<ulong> Marking(int outcome) => markings.AsSpan(outcome * words, words);

    public double Probability(int outcome) => probabilities[outcome];

    public ItemSet Effect(int outcome) => effects[outcome];

    public void Clear() => (Count, Earned) = (0, 0);

    /// <summary>Adds an outcome that may be there already; for short lists.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Merge(ReadOnlySpan<ulong> marking, ItemSet effect, double probability)
    {
        for (int outcome = 0; outcome < Count; outcome++)
        {
            if (effects[outcome] == effect && PackedMarking.AreEqual(Marking(outcome), marking))
            {
                probabilities[outcome] += probability;
                return;
            }
        }

        Add(marking, effect, probability);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ReadOnlySpan<ulong> marking, ItemSet effect, double probability)
    {
        if (Count == effects.Length)
        {
            Array.Resize(ref markings, 2 * Count * words);
            Array.Resize(ref probabilities, 2 * Count);
            Array.Resize(ref effects, 2 * Count);
        }

        PackedMarking.Copy(marking, markings.AsSpan(Count * words, words));
        (effects[Count], probabilities[Count]) = (effect, probability);
        Count++;
    }
}
