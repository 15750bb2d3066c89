using System.Collections;
using SpnToolkit.StateSpaces;

namespace SpnToolkit;

/// <summary>A tangible marking and the share of time that the net spends in it in the long run.</summary>
/// <param name="Tokens">The tokens in each place, in the order of <see cref="MarkingProbabilities.Places"/>.</param>
/// <param name="Probability">The share of time.</param>
public sealed record MarkingProbability(IReadOnlyList<int> Tokens, double Probability);

/// <summary>The long-run probability of each tangible marking, breadth first from the initial one. The markings stay packed until they are read.</summary>
public sealed class MarkingProbabilities : IReadOnlyList<MarkingProbability>
{
    private readonly MarkingStore markings;
    private readonly double[] probabilities;

    internal MarkingProbabilities(TangibleGraph graph, double[] probabilities) =>
        (Places, markings, this.probabilities) = ([.. graph.Net.Places.Select(place => place.Name)], graph.Markings, probabilities);

    /// <summary>The names of the places.</summary>
    public IReadOnlyList<string> Places { get; }

    /// <summary>The number of tangible markings.</summary>
    public int Count => probabilities.Length;

    /// <summary>The marking with this number, and its probability.</summary>
    public MarkingProbability this[int index] => new(Probability: probabilities[index], Tokens: new ValueList<int>(markings[index]));

    /// <inheritdoc/>
    public IEnumerator<MarkingProbability> GetEnumerator() => Enumerable.Range(0, Count).Select(index => this[index]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
