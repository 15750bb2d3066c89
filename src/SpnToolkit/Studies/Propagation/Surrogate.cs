using MathNet.Numerics.LinearAlgebra;

namespace SpnToolkit.Studies.Propagation;

/// <summary>
/// A least-squares polynomial that imitates a result, on a linear, logarithmic or logistic scale. It serves only as a control variate, so a poor fit
/// costs points and no honesty. Beyond the points that it was fitted to it goes on along its linear part alone.
/// </summary>
internal sealed class Surrogate
{
    private const int MostTerms = 84, MostDegree = 6, PointsPerTerm = 8, MostPoints = 2048;

    // With more of the variance left, the control variate is not worth its own noise.
    private const double MostUnexplained = 0.1;

    private readonly Func<double, double> back;
    private readonly (double Low, double High)[] box;

    // Each term is an earlier one times a feature; the constant and the linear ones come first.
    private readonly (int Earlier, int Feature)[] terms;
    private readonly double[] weights, slopes;

    private Surrogate(Sample sample, double[] scaled, Func<double, double> back, (int, int)[] terms)
    {
        (this.back, this.terms, box) = (back, terms, [.. sample.Features.Select(feature => (feature.Min(), feature.Max()))]);
        int[] rows = [.. Enumerable.Range(0, sample.Count).Where(point => point % ((sample.Count / MostPoints) | 1) == 0)];
        Matrix<double> basis = Matrix<double>.Build.DenseOfRowArrays(rows.Select(point => Basis(sample, point, new double[terms.Length + 1])));
        Vector<double> wanted = Vector<double>.Build.DenseOfEnumerable(rows.Select(point => scaled[point]));
        (weights, slopes) = (LeastSquares(basis, wanted), LeastSquares(basis.SubMatrix(0, rows.Length, 0, box.Length + 1), wanted)[1..]);
    }

    /// <summary>The best fit; null if none explains the values well, or if they are few distinct ones.</summary>
    public static Surrogate? Fit(Sample sample, double[] values)
    {
        (int, int)[] terms = Terms(sample.Features.Length, Math.Min(MostTerms, sample.Count / PointsPerTerm));
        if (!values.All(double.IsFinite) || values.Distinct().Count() < values.Length / 2 || 4 * terms.Length > Math.Min(sample.Count, MostPoints))
        {
            return null;
        }

        (bool Applies, Func<double, double> To, Func<double, double> Back)[] scales =
        [
            (true, value => value, value => value),
            (values.Min() > 0, Math.Log, Math.Exp),
            (values.Min() > 0 && values.Max() < 1, value => Math.Log(value / (1 - value)), odds => 1 / (1 + Math.Exp(-odds))),
        ];
        double mean = values.Average(), variation = values.Sum(value => (value - mean) * (value - mean));
        return scales.Where(scale => scale.Applies).Select(scale => new Surrogate(sample, [.. values.Select(scale.To)], scale.Back, terms))
            .Select(fit => (Fit: fit, Left: fit.Predict(sample).Zip(values, (guess, value) => (guess - value) * (guess - value)).Sum()))
            .Where(tried => tried.Left <= MostUnexplained * variation).OrderBy(tried => tried.Left).Select(tried => tried.Fit).FirstOrDefault();
    }

    /// <param name="sample">The points.</param>
    /// <param name="extrapolates">False to hold it level beyond the points that it was fitted to.</param>
    public double[] Predict(Sample sample, bool extrapolates = true)
    {
        double[] values = new double[sample.Count], row = new double[weights.Length];
        for (int point = 0; point < values.Length; point++)
        {
            double sum = System.Numerics.Tensors.TensorPrimitives.Dot<double>(Basis(sample, point, row), weights);
            for (int feature = 0; feature < box.Length && extrapolates; feature++)
            {
                sum += slopes[feature] * (sample.Features[feature][point] - row[feature + 1]);
            }

            values[point] = back(sum);
        }

        return values;
    }

    // All monomials up to the highest total degree that fits; the linear ones in any case.
    private static (int Earlier, int Feature)[] Terms(int features, int most)
    {
        List<(int Earlier, int Feature)> terms = [.. Enumerable.Range(0, features).Select(feature => (0, feature))];
        for (int degree = 2, first = 0; degree <= MostDegree; degree++)
        {
            (int, int)[] next = [.. Enumerable.Range(first, terms.Count - first).SelectMany(term => Enumerable.Range(0, terms[term].Feature + 1), (term, feature) => (term + 1, feature)).Take(most)];
            if (terms.Count + next.Length >= most)
            {
                break;
            }

            first = terms.Count;
            terms.AddRange(next);
        }

        return [.. terms];
    }

    // A small ridge keeps a parameter with few distinct values from making the system singular.
    private static double[] LeastSquares(Matrix<double> basis, Vector<double> wanted) =>
        [.. basis.Stack(Matrix<double>.Build.DenseIdentity(basis.ColumnCount) * 1e-6).QR().Solve(Vector<double>.Build.DenseOfEnumerable(wanted.Concat(new double[basis.ColumnCount])))];

    private double[] Basis(Sample sample, int point, double[] row)
    {
        row[0] = 1;
        for (int term = 0; term < terms.Length; term++)
        {
            (int earlier, int feature) = terms[term];
            row[term + 1] = earlier == 0 ? Math.Clamp(sample.Features[feature][point], box[feature].Low, box[feature].High) : row[earlier] * row[feature + 1];
        }

        return row;
    }
}
