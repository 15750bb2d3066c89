namespace SpnToolkit.Numerics.Transient.Stiff;

/// <summary>
/// The lengths of a run of implicit Euler steps. A step of length h gives exactly the distribution after an exponential time of mean h,
/// so after k steps the chain is seen at a random time whose moments are known. A combination of steps that reproduces every
/// polynomial up to some degree then removes the blur.
/// </summary>
internal sealed class StepSchedule
{
    private readonly List<double> lengths = [];
    private readonly List<double> means = [0];
    private readonly List<double> deviations = [0];
    private readonly List<int> runStarts = [];

    public int Count => lengths.Count;

    /// <summary>The length of the step from this count to the next.</summary>
    public double Length(int step) => lengths[step];

    /// <summary>The mean time after this many steps.</summary>
    public double Mean(int steps) => means[steps];

    /// <summary>The standard deviation of the time after this many steps.</summary>
    public double Deviation(int steps) => deviations[steps];

    /// <summary>The fewest steps whose mean time is at least this.</summary>
    public int StepsTo(double time) => means.BinarySearch(time) is int found && found >= 0 ? found : ~found;

    public void Add(double length)
    {
        if (Count == 0 || length != lengths[^1])
        {
            runStarts.Add(Count);
        }

        lengths.Add(length);
        means.Add(means[^1] + length);
        deviations.Add(double.Hypot(deviations[^1], length));
    }

    /// <summary>The moments, each over the factorial of its order, of (time from one step count to another - origin) / scale.</summary>
    public double[] Moments(int from, int to, double origin, double scale, int count)
    {
        // The logarithm of the moment generating function has the sum of (h / scale)^p / p as its coefficient of order p.
        double[] sums = new double[count + 1], moments = new double[count];
        for (int run = 0; run < runStarts.Count; run++)
        {
            int steps = Math.Min(to, run + 1 < runStarts.Count ? runStarts[run + 1] : Count) - Math.Max(from, runStarts[run]);
            double ratio = lengths[runStarts[run]] / scale, term = steps * ratio;
            for (int order = 2; order < count && steps > 0; order++)
            {
                sums[order] += term *= ratio;
            }
        }

        sums[1] = (means[to] - means[from] - origin) / scale;
        moments[0] = 1;
        for (int order = 1; order < count; order++)
        {
            for (int lower = 1; lower <= order; lower++)
            {
                moments[order] += sums[lower] * moments[order - lower] / order;
            }
        }

        return moments;
    }

    /// <summary>The weights with which the first <paramref name="count"/> nodes have the target's moments up to that order.</summary>
    public static double[] Match(double[][] nodes, double[] target, int count)
    {
        double[][] rows = new double[count][];
        for (int order = 0; order < count; order++)
        {
            double[] row = rows[order] = new double[count + 1];
            double size = 0;
            for (int node = 0; node < count; node++)
            {
                size = Math.Max(size, Math.Abs(row[node] = nodes[node][order]));
            }

            row[count] = target[order];
            foreach (ref double entry in row.AsSpan())
            {
                entry /= size;
            }
        }

        for (int pivot = 0; pivot < count; pivot++)
        {
            for (int order = count - 1; order > pivot; order--)
            {
                if (Math.Abs(rows[order][pivot]) > Math.Abs(rows[pivot][pivot]))
                {
                    (rows[order], rows[pivot]) = (rows[pivot], rows[order]);
                }
            }

            for (int order = pivot + 1; order < count; order++)
            {
                Vectors.AddScaled(rows[order].AsSpan(pivot), -rows[order][pivot] / rows[pivot][pivot], rows[pivot].AsSpan(pivot));
            }
        }

        double[] weights = new double[count];
        for (int node = count - 1; node >= 0; node--)
        {
            weights[node] = (rows[node][count] - Vectors.Dot(rows[node].AsSpan(node + 1), weights.AsSpan(node + 1))) / rows[node][node];
        }

        return weights;
    }
}
