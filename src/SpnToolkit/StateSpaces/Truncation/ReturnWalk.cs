using System.Runtime.CompilerServices;
using SpnToolkit.Nets;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.StateSpaces.Truncation;

internal enum Fate
{
    Returns,

    /// <summary>It was still away when the effort ran out.</summary>
    Stays,

    /// <summary>Some place grew beyond the ceiling.</summary>
    Drifts,
}

/// <param name="Fate">What became of the walk.</param>
/// <param name="Steps">The firings that it made.</param>
/// <param name="End">Its last marking.</param>
/// <param name="Greatest">The greatest count of each place in its second half.</param>
internal sealed record WalkResult(Fate Fate, long Steps, int[] End, int[] Greatest);

/// <summary>
/// Tells whether the process comes back from a marking, however far away. It runs in bursts, and where a burst shows a significant drift in the
/// large counts it leaps along that: projective integration (Gear and Kevrekidis, 2003) of the fluid limit. The exponential firings are
/// replaced by their rates in that test, so a drift of 0.1% shows at once. No leap passes a point at which a condition of the net changes.
/// </summary>
/// <param name="net">The rules, in a layout that any count fits.</param>
/// <param name="conditions">The conditions of the net.</param>
/// <param name="leapShare">By what share of the counts a leap may change them.</param>
/// <param name="work">The means.</param>
internal sealed class ReturnWalk(PackedNet net, IEnumerable<Expr> conditions, double leapShare, Work work)
{
    /// <summary>From this count on, a place may be leapt along.</summary>
    public const int Large = 32;

    private const int Batches = 8, ShortestBatch = 32;
    private const double Significance = 4;

    private readonly SamplePath path = new(net, new Random(1), work);
    private readonly MarkingFunction[] gaps =
    [
        .. conditions.OfType<Binary>().Where(condition => condition.Operator >= BinaryOperator.Equal).Select(condition => new MarkingFunction(condition with { Operator = BinaryOperator.Subtract })),
    ];

    private Func<int[], bool> isHome = _ => false;
    private int[] greatest = [];
    private long steps, mostSteps;
    private Fate? fate;

    /// <param name="start">A tangible marking.</param>
    /// <param name="home">Where it has returned.</param>
    /// <param name="effort">The most firings.</param>
    /// <param name="ceiling">The count at which it has drifted away.</param>
    /// <param name="patience">A factor on the length of the bursts, for nets in which slow parts change the drift.</param>
    public WalkResult Run(int[] start, Func<int[], bool> home, long effort, int ceiling, int patience = 1)
    {
        (isHome, steps, mostSteps, greatest, fate) = (home, 0, effort, [.. start], home(start) ? Fate.Returns : null);
        path.MoveTo(start, keepsClocks: false);
        try
        {
            for (int length = ShortestBatch * patience; fate is null;)
            {
                double[] drift = Drift(length);
                bool hasLeapt = fate is null && Array.Exists(drift, each => each != 0) && Leap(drift, length);
                length = hasLeapt ? Math.Max(ShortestBatch * patience, length - (length / 8)) : Math.Min(2 * length, path.Marking.Max() < Large ? ShortestBatch * patience : 1 << 20);
                fate ??= path.Marking.Max() > ceiling ? Fate.Drifts : null;
            }
        }
        catch (Exception fault) when (fault is ModelException or LimitException)
        {
            // It has run into a rate or a count that is beyond the numbers, or into a fault for an exploration to report.
            fate = fault is LimitException { Kind: LimitKind.Unbounded } ? Fate.Drifts : Fate.Stays;
        }

        return new WalkResult(fate.Value, steps, [.. path.Marking], [.. greatest.Zip(path.Marking, Math.Max)]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Step()
    {
        int fired = path.Step();
        fate = fired < 0 ? Fate.Stays : isHome(path.Marking) ? Fate.Returns : ++steps >= mostSteps ? Fate.Stays : null;
        int[] marking = path.Marking;
        if ((steps & 7) == 0 || fired < 0)
        {
            work.Check();
            for (int place = 0; place < marking.Length; place++)
            {
                greatest[place] = 2 * steps < mostSteps ? marking[place] : Math.Max(greatest[place], marking[place]);
            }
        }

        return fired;
    }

    // The mean change of each large place in a batch; 0 where it is not significant.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Drift(int length)
    {
        int[] marking = path.Marking, large = [.. Enumerable.Range(0, marking.Length).Where(place => marking[place] >= Large)];
        int[] before = Array.ConvertAll(large, place => marking[place]), firings = new int[net.Rules.Length];
        double[,] effects = new double[net.Rules.Length, large.Length], changes = new double[Batches, large.Length];
        double[][] owed = new double[Batches][];
        for (int batch = 0; batch < Batches && fate is null; batch++)
        {
            Array.Clear(path.Owed);
            for (int step = 0; step < length && Step() is var fired && fate is null; step++)
            {
                firings[fired]++;
                for (int i = 0; i < large.Length; i++)
                {
                    int change = marking[large[i]] - before[i];
                    (effects[fired, i], changes[batch, i], before[i]) = (effects[fired, i] + change, changes[batch, i] + change, marking[large[i]]);
                }
            }

            owed[batch] = [.. path.Owed];
        }

        double[] drift = new double[marking.Length], means = new double[Batches];
        for (int i = 0; i < large.Length && fate is null; i++)
        {
            for (int batch = 0; batch < Batches; batch++)
            {
                means[batch] = changes[batch, i];
                for (int transition = 0; transition < firings.Length; transition++)
                {
                    means[batch] += firings[transition] == 0 ? 0 : owed[batch][transition] * effects[transition, i] / firings[transition];
                }
            }

            double mean = means.Average(), spread = Math.Sqrt(means.Sum(each => (each - mean) * (each - mean)) / (Batches - 1) / Batches);
            drift[large[i]] = Math.Abs(mean) > (Significance * spread) + (1e-9 * length) && marking[large[i]] >= Large ? mean : 0;
        }

        return drift;
    }

    // A leap is a multiple of a change that the run has really made, so that it keeps the invariants of the net.
    private bool Leap(double[] drift, int length)
    {
        int[] from = [.. path.Marking], marking = path.Marking;
        double along = 0;
        for (int step = 0; step < Batches * length && fate is null && along == 0; step++)
        {
            Step();
            along = step < length / 2 ? 0 : Alignment(from, marking, drift);
        }

        if (fate is not null || along == 0)
        {
            return false;
        }

        int[] change = [.. marking.Zip(from, (now, then) => Math.Sign(along) * (now - then))];
        double largest = marking.Where((_, place) => change[place] != 0).Max();
        double times = Enumerable.Range(0, change.Length).Where(place => change[place] != 0).Min(place =>
            (change[place] < 0 ? Math.Min(leapShare * largest, 0.75 * marking[place]) : leapShare * largest) / Math.Abs(change[place]));
        for (long stride = (long)times; stride > 0; stride /= 2)
        {
            int[] to = [.. marking.Select((tokens, place) => (int)Math.Min(int.MaxValue / 4 * 3, tokens + (stride * change[place])))];
            if (Array.TrueForAll(gaps, gap => gap.OrNaN(marking).CompareTo(0.0) == gap.OrNaN(to).CompareTo(0.0)))
            {
                path.MoveTo(to, keepsClocks: true);
                return true;
            }
        }

        // The drift is clear, and the run is near enough to walk.
        return true;
    }

    // The cosine between a change and the drift; 0 if they point apart, or if a place without a drift has changed.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Alignment(int[] from, int[] to, double[] drift)
    {
        double product = 0, changed = 0, drifted = 0;
        for (int place = 0; place < from.Length; place++)
        {
            double change = to[place] - from[place];
            if (change != 0 && drift[place] == 0)
            {
                return 0;
            }

            (product, changed, drifted) = (product + (change * drift[place]), changed + (change * change), drifted + (drift[place] * drift[place]));
        }

        return product / Math.Sqrt(changed * drifted) is var cosine && Math.Abs(cosine) > 0.97 ? cosine : 0;
    }
}
