namespace SpnToolkit.Numerics.Stationary;

/// <summary>The size of a change in the logarithms of a vector.</summary>
/// <param name="Plain">The root mean square over the entries.</param>
/// <param name="Weighted">The same, with each entry weighted by its value.</param>
/// <param name="Largest">The largest.</param>
internal readonly record struct ChangeSize(double Plain, double Weighted, double Largest);

/// <summary>
/// Anderson acceleration (Anderson, 1965; Walker and Ni, 2011) of a homogeneous map of positive vectors. It mixes logarithms, so that
/// entries stay positive, the tiny ones converge with the rest, and single precision is enough for the history.
/// </summary>
internal sealed class Anderson
{
    private const int Chunk = 2048;
    private const int ChunksInTask = 32;
    private const float LargestCorrection = 8;
    private const int Extras = 4;

    private readonly int count, depth;
    private readonly double floor;
    private readonly Work work;
    private readonly float[][] residualChanges, imageChanges;
    private readonly double[,] products;
    private readonly double[] projections;
    private readonly double[][] partials;
    private int newest, known = -1;
    private double total;

    /// <param name="count">The length of the vectors.</param>
    /// <param name="depth">How many earlier steps are mixed.</param>
    /// <param name="floor">Entries far below this are left to the map alone.</param>
    /// <param name="work">The means allowed.</param>
    public Anderson(int count, int depth, double floor, Work work)
    {
        (this.count, this.depth, this.floor, this.work) = (count, depth, floor, work);
        residualChanges = [.. Enumerable.Range(0, depth).Select(_ => new float[count])];
        imageChanges = [.. Enumerable.Range(0, depth).Select(_ => new float[count])];
        products = new double[depth, depth];
        projections = new double[depth];
        partials = [.. Enumerable.Range(0, ((count - 1) / (Chunk * ChunksInTask)) + 1).Select(_ => new double[(2 * depth) + Extras + 1])];
    }

    /// <summary>Takes in a point and its image, and gives the size of the residual.</summary>
    public ChangeSize Observe(double[] point, double[] image)
    {
        known = Math.Min(known + 1, depth);
        double[] sums = OverChunks((first, length, partial) =>
        {
            Span<float> residual = stackalloc float[length];
            LogVectors.LogRatios(residual, image.AsSpan(first), point.AsSpan(first), floor);
            Span<float> change = residualChanges[newest].AsSpan(first, length);
            Vectors.AddScaled(change, 1f, residual);
            Vectors.AddScaled(imageChanges[newest].AsSpan(first, length), 1f, residual);
            for (int age = 0; age < known; age++)
            {
                var (withChange, withResidual) = LogVectors.Dots(residualChanges[SlotOf(age)].AsSpan(first, length), change, residual);
                partial[Extras + 1 + age] += withChange;
                partial[Extras + 1 + depth + age] += withResidual;
            }

            AddSize(residual, image.AsSpan(first), partial);
        });
        for (int age = 0; age < known; age++)
        {
            products[newest, SlotOf(age)] = products[SlotOf(age), newest] = sums[Extras + 1 + age];
            projections[age] = sums[Extras + 1 + depth + age];
        }

        total = sums[1];
        return SizeOf(sums);
    }

    /// <summary>Drops the history, after the map has changed or the mixing has gone astray.</summary>
    public void Forget() => known = 0;

    /// <summary>Replaces the point that was last observed by the next, scaled to about a total, and gives the size of the step.</summary>
    public ChangeSize Advance(double[] point, double[] image, double scaledTo, bool mix)
    {
        double[] weights = mix ? MixingWeights() : [];
        int next = (newest + 1) % depth;
        double[] sums = OverChunks((first, length, partial) =>
        {
            Span<float> residual = stackalloc float[length], correction = stackalloc float[length];
            LogVectors.LogRatios(residual, image.AsSpan(first), point.AsSpan(first), floor);
            for (int age = 0; age < weights.Length; age++)
            {
                Vectors.AddScaled(correction, (float)-weights[age], imageChanges[SlotOf(age)].AsSpan(first, length));
            }

            LogVectors.ScaleByExp(correction, LargestCorrection, scaledTo / total, image.AsSpan(first), point.AsSpan(first));

            // The next residual completes both differences.
            correction.CopyTo(imageChanges[next].AsSpan(first));
            Span<float> change = residualChanges[next].AsSpan(first, length);
            change.Clear();
            Vectors.AddScaled(change, -1f, residual);
            Vectors.AddScaled(correction, 1f, residual);
            AddSize(correction, image.AsSpan(first), partial);
        });
        newest = next;
        return SizeOf(sums);
    }

    /// <summary>After <see cref="Advance"/>, the size of an entry's last residual, or of its last change if that is more.</summary>
    public double RecentResidual(int entry) =>
        Math.Max(Math.Abs(residualChanges[newest][entry]), known > 0 ? Math.Abs(residualChanges[SlotOf(1)][entry]) / 2 : 0);

    private static void AddSize(ReadOnlySpan<float> change, ReadOnlySpan<double> weights, double[] partial)
    {
        var (weight, sum, squares, plain, largest) = LogVectors.Moments(change, weights);
        partial[0] = Math.Max(partial[0], largest);
        partial[1] += weight;
        partial[2] += sum;
        partial[3] += squares;
        partial[4] += plain;
    }

    // A common factor is no change, so the weighted size is taken about the mean.
    private ChangeSize SizeOf(double[] sums) =>
        new(Math.Sqrt(sums[4] / count), Math.Sqrt(Math.Max(0, (sums[3] / sums[1]) - Math.Pow(sums[2] / sums[1], 2))), sums[0]);

    private int SlotOf(int age) => (newest - age + depth) % depth;

    // The tasks are fixed and their sums are added in order, so that the digits do not depend on the threads.
    private double[] OverChunks(Action<int, int, double[]> body)
    {
        work.For(partials.Length, task =>
        {
            Array.Clear(partials[task]);
            long end = Math.Min(count, (task + 1L) * Chunk * ChunksInTask);
            for (long first = (long)task * Chunk * ChunksInTask; first < end; first += Chunk)
            {
                body((int)first, (int)Math.Min(Chunk, end - first), partials[task]);
            }
        });
        double[] sums = new double[partials[0].Length];
        foreach (double[] partial in partials)
        {
            sums[0] = Math.Max(sums[0], partial[0]);
            Vectors.AddScaled(sums.AsSpan(1), 1.0, partial.AsSpan(1));
        }

        return sums;
    }

    // Least squares by Cholesky's method, newest step first; a step that the newer ones nearly span gets no weight.
    // That is why it has its own factorisation: a general one fails on these nearly singular matrices.
    private double[] MixingWeights()
    {
        double[,] factor = new double[known, known];
        double[] weights = projections[..known];
        for (int i = 0; i < known; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double rest = products[SlotOf(i), SlotOf(j)];
                for (int k = 0; k < j; k++)
                {
                    rest -= factor[i, k] * factor[j, k];
                }

                bool independent = rest > 1e-10 * products[SlotOf(i), SlotOf(i)];
                factor[i, j] = j < i ? rest / factor[j, j] : independent ? Math.Sqrt(rest) : double.PositiveInfinity;
                weights[i] = j < i ? weights[i] - (factor[i, j] * weights[j]) : weights[i] / factor[i, i];
            }
        }

        for (int i = known - 1; i >= 0; i--)
        {
            for (int j = i + 1; j < known; j++)
            {
                weights[i] -= factor[j, i] * weights[j];
            }

            weights[i] /= factor[i, i];
        }

        return weights.All(weight => Math.Abs(weight) < 1e12) ? weights : [];
    }
}
