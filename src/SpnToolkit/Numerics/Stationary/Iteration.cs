namespace SpnToolkit.Numerics.Stationary;

/// <summary>A homogeneous map of positive vectors whose fixed point gives a stationary distribution.</summary>
internal interface IStationaryMap
{
    /// <summary>What the entries of a point add up to.</summary>
    double Total { get; }

    /// <summary>Entries far below this are taken as zero.</summary>
    double Floor { get; }

    /// <summary>Writes the image of a point, and says whether the map itself has changed since the last call.</summary>
    bool Apply(double[] point, double[] image);

    /// <summary>Turns a point into a multiple of the distribution that it stands for, in place, by a linear map with no negative entry.</summary>
    void ToDistribution(double[] point);
}

/// <summary>
/// Drives a map to its fixed point, and estimates each state's error as its residual times an amplification: the most that the iterates
/// have travelled, from any step on, for each unit of that step's residual. A mode too slow to show in the residual escapes this, so the
/// caller must rule those out by other evidence.
/// </summary>
internal sealed class Iteration(IStationaryMap map, double[] point, int depth, Work work)
{
    // Slow modes show only in a small residual, so a loose tolerance does not end the iteration before this.
    private const double FirstGoal = 4e-9;
    private const double Safety = 4;
    private const double Noise = 8 * StateWeights.Roundoff;

    private readonly Anderson anderson = new(point.Length, depth, map.Floor, work);
    private readonly double[] image = new double[point.Length];
    private readonly List<(ChangeSize Residual, ChangeSize Step)> history = [];
    private float[]? errors;
    private double goal = FirstGoal;

    public int Steps => history.Count;

    public double Residual => history[^1].Residual.Weighted;

    public double Amplification { get; set; } = 2;

    /// <summary>Whether the last result met the caller's criterion.</summary>
    public bool Succeeded { get; private set; }

    /// <summary>
    /// Iterates until the shortfall is at most 1, or progress ends. Null if no error can be stated by then.
    /// The result shares its arrays with this object, and holds until the next call.
    /// </summary>
    /// <param name="shortfall">By what factor a result's error is too large.</param>
    /// <param name="patience">Progress has ended when this many steps do not shrink the residual tenfold.</param>
    public StateWeights? Run(Func<StateWeights, double> shortfall, int patience)
    {
        int start = Steps, lastGain = Steps;
        double mark = double.PositiveInfinity, best = double.PositiveInfinity;
        Succeeded = false;
        while (true)
        {
            bool changed = map.Apply(point, image);
            ChangeSize residual = anderson.Observe(point, image);
            double size = residual.Plain + residual.Weighted;
            if (!double.IsFinite(size))
            {
                return null;
            }

            if (changed || size > 10 * best)
            {
                anderson.Forget();
                best = size;
            }

            best = Math.Min(best, size);
            (mark, lastGain) = size < mark / 10 ? (size, Steps) : (mark, lastGain);
            bool ended = Steps - lastGain >= (size < 100 * Noise ? Math.Min(patience, 8) : patience) || residual.Largest <= Noise;
            double bound = Safety * Amplification * residual.Weighted;
            bool settled = Amplification * residual.Largest < 0.01 && (Steps - start > 1 || ended);
            bool check = settled && (bound <= goal || ended);
            Record(residual, anderson.Advance(point, image, map.Total, mix: !check && residual.Plain < 1));
            work.Report(() => $"iteration {Steps}: relative error about {Numbers.Short(Math.Min(bound, 1), 1)}");
            if (check)
            {
                StateWeights result = Result(residual.Weighted);
                double missing = shortfall(result);
                Succeeded = missing <= 1;
                if (Succeeded || ended)
                {
                    return result;
                }

                goal = bound / Math.Clamp(1.5 * missing, 2, 1000);
            }
            else if (ended)
            {
                return null;
            }
        }
    }

    private void Record(ChangeSize residual, ChangeSize step)
    {
        history.Add((residual, step));
        double plain = 0, weighted = 0, largest = 0;
        for (int i = history.Count - 1; i >= 0; i--)
        {
            var (earlier, moved) = history[i];
            (plain, weighted, largest) = (plain + moved.Plain, weighted + moved.Weighted, largest + moved.Largest);

            // Far from the fixed point the map is not linear, and at the level of rounding the steps lead nowhere.
            if (earlier.Plain is > 100 * Noise and < 0.1)
            {
                Amplification = Math.Max(Amplification, Math.Max(plain / earlier.Plain, largest / earlier.Largest));
                Amplification = Math.Max(Amplification, weighted / Math.Max(earlier.Weighted, earlier.Plain / 10));
            }
        }
    }

    private StateWeights Result(double typicalResidual)
    {
        float[] errors = this.errors ??= new float[point.Length];
        double factor = Safety * Amplification, floor = map.Floor;
        work.ForRanges(point.Length, (first, end) =>
        {
            for (int state = first; state < end; state++)
            {
                image[state] = point[state] * (point[state] < floor ? 1 : factor * anderson.RecentResidual(state));
            }
        });

        // The absolute errors are beyond the range of a float, so their upper halves wait there while the buffer takes the values.
        map.ToDistribution(image);
        work.ForRanges(point.Length, (first, end) =>
        {
            for (int state = first; state < end; state++)
            {
                errors[state] = BitConverter.Int32BitsToSingle((int)(BitConverter.DoubleToInt64Bits(image[state]) >> 32));
                image[state] = point[state];
            }
        });

        map.ToDistribution(image);
        work.ForRanges(point.Length, (first, end) =>
        {
            for (int state = first; state < end; state++)
            {
                double error = BitConverter.Int64BitsToDouble((long)BitConverter.SingleToInt32Bits(errors[state]) << 32);
                errors[state] = image[state] > 0 ? (float)(error / image[state]) : 0;
            }
        });

        Vectors.Normalise(image);
        return new StateWeights(image, factor * (typicalResidual + Noise), errors);
    }
}
