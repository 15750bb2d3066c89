using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>
/// The error of a measure of several queries, by the delta method on the lanes' residuals, so that what the queries have in common cancels.
/// The measure is also evaluated at both ends of the interval that this gives, which allows for its curvature.
/// </summary>
internal static class DeltaMethod
{
    /// <summary>The half-width that misses with this probability; NaN if the method does not apply.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="measure">The index of the measure.</param>
    /// <param name="answers">The answer to each query.</param>
    /// <param name="experimentOf">The experiment behind each query. Different experiments are independent.</param>
    /// <param name="risk">The probability.</param>
    /// <param name="work">What may cancel it.</param>
    public static double Of(SimulationProblem problem, int measure, QueryEstimate[] answers, int[] experimentOf, double risk, Work work)
    {
        int[] queries = [.. problem.Measures.QueriesOf(measure)];
        if (queries.Length < 2 || !IsSmooth(problem.Net.Measures[measure].Value))
        {
            return double.NaN;
        }

        double[][] residuals = [.. Enumerable.Repeat(Array.Empty<double>(), experimentOf.Max() + 1)];
        double allowance = 0, skews = 0, ratioBias = 0, separate = 0;
        foreach (int query in queries)
        {
            work.Check();
            QueryEstimate answer = answers[query];
            double step = answer.Error(risk), slope = step == 0 ? 0 : (At(other => other == query ? step : 0) - At(other => other == query ? -step : 0)) / (2 * step);
            if (step != 0 && (slope == 0 || !double.IsFinite(slope)))
            {
                return double.NaN;
            }

            // What a query's error holds for rare events cannot cancel. The skew of a common one is measured anew in the joint sample.
            double beyondVariance = step - answer.Spread(risk) - Math.Abs(answer.RatioBias);
            allowance += Math.Abs(slope) * (answer.Note is null && answer.Unseen == 0 ? answer.Bias : beyondVariance);
            (skews, ratioBias, separate) = (skews + (Math.Abs(slope) * beyondVariance), ratioBias + (slope * answer.RatioBias), separate + Math.Abs(slope * step));
            ref double[] sums = ref residuals[experimentOf[query]];
            Array.Resize(ref sums, Math.Max(sums.Length, answer.Residuals.Length));
            foreach ((int lane, double residual) in answer.Residuals.Index())
            {
                sums[lane] += slope * residual;
            }
        }

        // Terms that cancelled in every run may still differ in a rare one.
        double variance = residuals.Sum(sums => Covariance(sums, sums)), deviation = Math.Sqrt(variance);
        if (deviation <= 1e-9 * separate)
        {
            return skews > 0 ? skews + (1e-8 * separate) : double.NaN;
        }

        double critical = QueryEstimate.Critical(risk, residuals.Where(sums => sums.Length > 0).Min(sums => sums.Length) - 1), z = QueryEstimate.Critical(risk, long.MaxValue);
        double value = At(_ => 0), curved = Math.Max(Math.Abs(At(Shift) - value), Math.Abs(At(query => -Shift(query)) - value));
        double lean = z * z / 2 * Math.Abs(residuals.Sum(sums => sums.Sum(residual => residual * residual * residual))) / variance;
        return lean + double.Hypot(lean, Math.Max(critical * deviation, curved)) + allowance + Math.Abs(ratioBias);

        double At(Func<int, double> shift) => problem.Measures.Evaluate(measure, query => answers[query].Value + shift(query));

        double Shift(int query) => critical * Covariance(answers[query].Residuals, residuals[experimentOf[query]]) / deviation;
    }

    private static double Covariance(double[] a, double[] b) => a.Length < 2 ? 0 : a.Zip(b, (x, y) => x * y).Sum() * a.Length / (a.Length - 1);

    private static bool IsSmooth(Expr formula) => formula.Fold().Nodes().All(node => node
        is Constant or Query
        or Unary { Operator: UnaryOperator.Negate or UnaryOperator.Sqrt or UnaryOperator.Exp or UnaryOperator.Log }
        or Binary { Operator: >= BinaryOperator.Add and <= BinaryOperator.Power });
}
