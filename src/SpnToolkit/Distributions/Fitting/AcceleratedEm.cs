using System.Buffers;
using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;

namespace SpnToolkit.Distributions;

/// <summary>
/// Raises the likelihood of one CF1 form by EM (Okamura, Dohi and Trivedi, 2011), accelerated by scoring. EM steps by the gradient over
/// the expected starts in and passages through each phase, and crawls because the data say far less than those counts would.
/// Each step here uses the observed information plus a fraction of the counts, which shrinks while steps succeed, as in Marquardt's method.
/// </summary>
internal sealed class AcceleratedEm
{
    /// <summary>The least divergence that the arithmetic can tell from 0.</summary>
    public const double Resolution = 1e-11;

    private const double LeastProbability = 1e-30, LongestStep = 1.5;

    // A maximum has the right mean by itself. This pull keeps it right where the rates are capped or a tail is out of the mesh's sight.
    private const double MeanStiffness = 30;

    private readonly Shape shape;
    private readonly double fastest;
    private readonly Work work;
    private Likelihood likelihood;
    private double[] meshRates;
    private double damping = 0.1;
    private bool hasStepped;

    public AcceleratedEm(Shape shape, double[] initial, double[] rates, double fastest, Work work)
    {
        (this.shape, this.fastest, this.work) = (shape, fastest, work);
        Initial = Normalised(initial);
        Rates = Array.ConvertAll(rates, rate => Math.Min(rate, fastest));
        Remesh();
    }

    public double[] Initial { get; private set; }

    public double[] Rates { get; private set; }

    /// <summary>The log-likelihood, less a penalty for a wrong mean.</summary>
    public double Height { get; private set; }

    /// <summary>Takes at most this many steps, and stops when five of them close less than a hundredth of the gap to the target.</summary>
    public void Run(int steps)
    {
        double gain = 0;
        for (int step = 1; step <= steps && shape.Gap(Height) > (Rates.Length > 128 ? 10 : 1) * Resolution; step++)
        {
            work.Check();
            gain += Step();
            if (HasMoved())
            {
                Remesh();
            }

            if (step % 5 == 0)
            {
                if (gain < 0.01 * Math.Min(shape.Gap(Height), 1e-3))
                {
                    return;
                }

                gain = 0;
            }
        }
    }

    public static double MeanOf(double[] initial, double[] rates)
    {
        double entered = 0, mean = 0;
        for (int j = 0; j < rates.Length; j++)
        {
            mean += (entered += initial[j]) / rates[j];
        }

        return mean;
    }

    private static double[] Normalised(double[] initial)
    {
        double total = 0;
        foreach (double probability in initial)
        {
            total += probability;
        }

        double[] result = new double[initial.Length];
        for (int j = 0; j < result.Length; j++)
        {
            result[j] = Math.Max(LeastProbability, initial[j] / total);
        }

        return result;
    }

    [System.Diagnostics.CodeAnalysis.MemberNotNull(nameof(likelihood), nameof(meshRates))]
    private void Remesh()
    {
        CanonicalForm.Sort(Initial, Rates);
        (likelihood, meshRates) = (new Likelihood(shape, Rates), Rates);
        Height = HeightOf(Initial, Rates);
    }

    private bool HasMoved()
    {
        for (int j = 0; j < Rates.Length; j++)
        {
            if (Rates[j] > 1.4 * meshRates[j] || Rates[j] < 0.5 * meshRates[j])
            {
                return true;
            }
        }

        return false;
    }

    private double HeightOf(double[] initial, double[] rates) =>
        likelihood.Of(initial, rates) - (MeanStiffness / 2 * Math.Pow(Math.Log(MeanOf(initial, rates)), 2));

    // Gives the gain. Plain EM goes first, since it mends a poor start at a stroke, and takes over whenever scoring fails.
    private double Step()
    {
        double before = Height;
        (double[] gradient, double[]? direction) = Directions(withScoring: hasStepped);
        hasStepped = true;
        if (direction is null || !TryScoring(direction, Vectors.Dot(gradient, direction)))
        {
            TryEm(gradient);
        }

        return Height - before;
    }

    // By Fisher's identity the gradient holds the expected starts in each phase, and its passages less its rate times its time.
    private void TryEm(double[] gradient)
    {
        int count = Rates.Length;
        double[] initial = new double[count], rates = new double[count];
        double passages = 0;
        for (int j = 0; j < count; j++)
        {
            passages += initial[j] = Math.Max(0.01 * Initial[j], Initial[j] + gradient[j]);
            rates[j] = Math.Min(fastest, Rates[j] / Math.Clamp(1 - (gradient[count + j] / passages), 0.5, 2));
        }

        TryMove(initial, rates);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryScoring(double[] direction, double slope)
    {
        int count = Rates.Length;
        double before = Height;
        for (double length = 1; length > 0.01; length /= 3)
        {
            double[] initial = new double[count], rates = new double[count];
            for (int j = 0; j < count; j++)
            {
                initial[j] = Initial[j] * Math.Exp(Math.Clamp(length * direction[j], -2 * LongestStep, LongestStep));
                rates[j] = Math.Min(fastest, Rates[j] * Math.Exp(Math.Clamp(length * direction[count + j], -LongestStep / 2, LongestStep / 2)));
            }

            if (TryMove(initial, rates))
            {
                // A full step on a parabola gains half its slope.
                double share = length < 1 ? 0 : (Height - before) / slope;
                damping = Math.Clamp(damping * (share > 0.3 ? 0.25 : share > 0.12 ? 1 : 2), 1e-12, 10);
                return true;
            }
        }

        damping = Math.Min(10, damping * 30);
        return false;
    }

    private bool TryMove(double[] initial, double[] rates)
    {
        initial = Normalised(initial);
        double height = HeightOf(initial, rates);
        if (!(height > Height))
        {
            return false;
        }

        (Initial, Rates, Height) = (initial, rates, height);
        return true;
    }

    // The gradient and the scoring step, both in the logarithms of the probabilities and then of the rates.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double[] Gradient, double[]? Scoring) Directions(bool withScoring)
    {
        int count = Rates.Length, points = likelihood.Weights.Length, stride = RidgeSolver.Stride(points + 1);
        double[] scores = ArrayPool<double>.Shared.Rent(2 * count * stride), right = new double[stride];
        Array.Clear(scores, 0, 2 * count * stride);
        likelihood.Scores(Initial, Rates, scores, stride);
        for (int i = 0; i < points; i++)
        {
            right[i] = Math.Sqrt(likelihood.Weights[i]);
        }

        // The penalty on the mean is one more column.
        double mean = MeanOf(Initial, Rates), pull = Math.Sqrt(MeanStiffness), left = 0, entered = 0;
        right[points] = -pull * Math.Log(mean);
        for (int j = count - 1; j >= 0; j--)
        {
            left += 1 / Rates[j];
            scores[(j * stride) + points] = pull * Initial[j] * ((left / mean) - 1);
        }

        double[] gradient = new double[2 * count], scales = new double[2 * count];
        for (int p = 0; p < 2 * count; p++)
        {
            Span<double> row = scores.AsSpan(p * stride, stride);
            bool isRate = p >= count;
            int j = isRate ? p - count : p;
            if (isRate)
            {
                row[points] = -pull * (entered += Initial[j]) / Rates[j] / mean;
            }

            // The gradient is also the curvature that taking logarithms adds.
            gradient[p] = Vectors.Dot(right, row);
            double expected = (isRate ? entered : Initial[j]) + Math.Abs(row[points] / pull);
            scales[p] = isRate && Rates[j] >= fastest && gradient[p] > 0 ? 0 : 1 / Math.Sqrt((damping * expected) + (0.3 * Math.Abs(gradient[p])));
            for (int i = 0; i < row.Length; i++)
            {
                double scaled = row[i] * scales[p];
                row[i] = Math.Abs(scaled) < 1e-40 ? 0 : scaled;
            }
        }

        double[]? direction = withScoring ? RidgeSolver.Solve(scores, 2 * count, stride, right, work) : null;
        ArrayPool<double>.Shared.Return(scores);
        for (int p = 0; p < direction?.Length; p++)
        {
            direction[p] *= scales[p];
        }

        return (gradient, direction);
    }
}
