using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Transient;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>
/// The course of a level between two ticks, where fast rates can make a dip that neither tick shows. It is m exp(Qs) r, for the markings m after
/// the first tick and the generator Q of the exponential transitions. That is exact while clocks fire only at ticks; what others do is spread
/// evenly over the step. The offsets s are dense after the tick and grow in proportion from there.
/// </summary>
internal sealed class SubstepCurve
{
    /// <summary>Larger graphs make the dense exponential too costly.</summary>
    public const int MostMarkings = 512;

    // The share of a second difference that is held against the parabola through three samples.
    private const double Doubt = 0.02;

    private readonly TangibleGraph graph;
    private readonly List<double> offsets = [0];

    // For each offset, the expected level from each marking.
    private readonly List<double[]> levels;

    // The curve in the middle step of the window, and in the step after it; and how far the firings between ticks may move it there.
    private (double[] Values, double Slack) middle, newest;
    private CurveMinimum earlier = CurveMinimum.None;
    private int steps;

    public SubstepCurve(TangibleGraph graph, double[] rates, double step, double fastest, Work work)
    {
        (this.graph, levels) = (graph, [rates]);

        // Nothing that n markings do at time s is much narrower than s / √n.
        int inOctave = graph.Count > 100 ? 64 : 32, octaves = (int)Math.Max(0, Math.Ceiling(Math.Log2(fastest * step)));
        double spacing = Math.ScaleB(1.0 / inOctave, -octaves), size = graph.Count + 8;
        SquareMatrix moves = Exponential(spacing * step, work);
        for (int octave = 0; octave <= octaves; octave++)
        {
            (moves, spacing) = octave < 2 ? (moves, spacing) : (moves.Squared(work), 2 * spacing);
            for (int sample = 0; sample < inOctave; sample++)
            {
                offsets.Add(offsets[^1] + spacing);
                levels.Add(moves.Before(levels[^1]));
            }
        }

        (middle.Values, newest.Values) = (new double[offsets.Count], new double[offsets.Count]);
        (Cost, CostOfStep) = (size * size * ((0.1 * size * (octaves + 4)) + offsets.Count), offsets.Count * (12 + (0.3 * graph.Count)));
    }

    /// <summary>About how many nanoseconds it took to build.</summary>
    public double Cost { get; }

    public double CostOfStep { get; }

    /// <summary>How far the firings between ticks may move the curve in the middle step.</summary>
    public double Slack => middle.Slack;

    /// <summary>
    /// For each firing of some clocks, the most that it changes the level within a step, beyond what the next tick still shows. A delay with fixed
    /// values may end in a burst of firings that other firings undo, so there the whole change counts.
    /// </summary>
    public GraphReward HiddenEffect(IReadOnlySet<Clock> clocks)
    {
        double[]?[] impulses = new double[graph.Net.Transitions.Count][];
        for (int from = 0; from < graph.Count; from++)
        {
            SparseRow row = graph.Edges[from];
            for (int edge = 0; edge < row.Length; edge++)
            {
                if (graph.Kinds[row.Label(edge)] is { IsClock: true } kind && graph.ClocksOf(from).Find(kind.Transition) is { } clock && clocks.Contains(clock))
                {
                    (int source, int target) = (from, row.Targets[edge]);
                    double shown = StateClasses.AtomsOf(clock.Delay).Any() ? 0 : levels[^1][target] - levels[^1][source];
                    (impulses[clock.Transition] ??= new double[graph.Count])[from] += kind.Weight * levels.Max(level => Math.Abs(level[target] - level[source] - shown));
                }
            }
        }

        return new GraphReward(new double[graph.Count], impulses, 0);
    }

    /// <summary>Moves the window on by a step.</summary>
    /// <param name="markings">The probability of each marking at its start.</param>
    /// <param name="start">The level at the tick there.</param>
    /// <param name="end">The level just before the next.</param>
    /// <param name="slack">The hidden effect of the firings at both ticks.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(double[] markings, double start, double end, double slack)
    {
        earlier = ++steps > 2 ? Lowest(1) : earlier;
        (middle, newest) = (newest, (middle.Values, slack));
        double atStart = start - Vectors.Dot(markings, levels[0]), atEnd = end - Vectors.Dot(markings, levels[^1]);
        for (int sample = 0; sample < offsets.Count; sample++)
        {
            newest.Values[sample] = Vectors.Dot(markings, levels[sample]) + (atStart * (1 - offsets[sample])) + (atEnd * offsets[sample]);
        }
    }

    /// <summary>The value at a share of the middle step, by the cubic through the nearest samples; the last term is its error.</summary>
    public Estimate At(double share)
    {
        int found = offsets.BinarySearch(share), first = Math.Clamp((found < 0 ? ~found : found) - 2, 0, offsets.Count - 4);
        double last = Difference(first, 3) * (share - offsets[first]) * (share - offsets[first + 1]) * (share - offsets[first + 2]);
        return new Estimate(Parabola(first, share) + last, Math.Abs(last));
    }

    /// <summary>The least value up to a share of the middle step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CurveMinimum Lowest(double share)
    {
        var (values, slack) = middle;
        CurveMinimum least = earlier;
        for (int sample = 0; sample < values.Length && offsets[sample] <= share; sample++)
        {
            if (values[sample] > values[Math.Max(0, sample - 1)] || values[sample] > values[Math.Min(values.Length - 1, sample + 1)])
            {
                continue;
            }

            int first = Math.Clamp(sample - 1, 0, values.Length - 3);
            double bend = Difference(first, 2), width = offsets[first + 1] - offsets[first], vertex = offsets[first] + ((width - (Difference(first, 1) / bend)) / 2);
            bool isInside = bend > 0 && vertex > offsets[first] && vertex < Math.Min(share, offsets[first + 2]);
            double value = isInside ? Parabola(first, vertex) : values[sample], error = slack + (isInside ? Doubt * 2 * bend * width * width : 0);
            least = new(Math.Min(least.Value, value), Math.Min(least.Floor, value - error), Math.Min(least.Ceiling, value + error));
        }

        return least;
    }

    // Newton's divided difference of the middle step.
    private double Difference(int first, int order) =>
        order == 0 ? middle.Values[first] : (Difference(first + 1, order - 1) - Difference(first, order - 1)) / (offsets[first + order] - offsets[first]);

    private double Parabola(int first, double share) =>
        middle.Values[first] + ((share - offsets[first]) * (Difference(first, 1) + ((share - offsets[first + 1]) * Difference(first, 2))));

    // By uniformisation and Horner's rule, over a time of at most a sixteenth of the shortest mean stay.
    private SquareMatrix Exponential(double time, Work work)
    {
        SquareMatrix jump = new(graph.Count), sum = new(graph.Count);
        for (int from = 0; from < graph.Count; from++)
        {
            SparseRow row = graph.Edges[from];
            jump[from][from] = 1;
            for (int edge = 0; edge < row.Length; edge++)
            {
                double chance = graph.Kinds[row.Label(edge)] is { IsClock: false } kind ? 16 * time * kind.Weight : 0;
                jump[from][row.Targets[edge]] += chance;
                jump[from][from] -= chance;
            }
        }

        PoissonWeights weights = PoissonWeights.Of(1.0 / 16);
        for (int term = weights.Right; term >= 0; term--)
        {
            sum = jump.Times(sum, work);
            for (int state = 0; state < graph.Count; state++)
            {
                sum[state][state] += weights[term];
            }
        }

        return sum;
    }
}
