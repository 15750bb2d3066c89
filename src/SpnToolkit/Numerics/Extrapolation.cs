namespace SpnToolkit.Numerics;

/// <summary>
/// The limit of answers as the Erlang phases of fixed delays grow. The miss is a series in 1/n where the answer is smooth in the delays,
/// so Richardson's extrapolation applies; each further order is used only if the differences shrink as that series says they must.
/// </summary>
internal static class Extrapolation
{
    // Differences that shrink by only the root of 2, as at a kink, add up to 2.41 times the first.
    private const double Tail = 2.5;

    /// <summary>The limit and its error, which is infinite if the answers show no sign of settling.</summary>
    /// <param name="phases">At least three counts, each about half the one before.</param>
    /// <param name="values">The answers there.</param>
    /// <param name="noise">How inexactly those were solved.</param>
    /// <param name="size">What a difference is small against.</param>
    public static (double Value, double Error) Limit(double[] phases, double[] values, double noise, double size)
    {
        var plain = Best(phases, values, noise, 1e-6 * size);
        double change = Math.Abs(values[0] - values[1]);
        if (change <= 0.02 * size || !(values.All(value => value > 0) || values.All(value => value < 0)))
        {
            return plain;
        }

        // The chance of a rare event changes by a factor, not by a term.
        var (logarithm, error) = Best(phases, [.. values.Select(value => Math.Log(Math.Abs(value)))], 0, 0);
        double limit = Math.CopySign(Math.Exp(logarithm), values[0]), spread = Math.Abs(limit) * (Math.Exp(error) - 1);
        return spread < plain.Error || (change > 0.2 * size && Math.Abs(values[0]) > Math.Abs(values[1])) ? (limit, spread) : plain;
    }

    /// <summary>
    /// How far a value may be from the limit when delays tie. Phases put about 1/√n between them, so the series is in that, and its first
    /// two terms may cancel and look settled.
    /// </summary>
    public static double MissAtTies(double value, double[] phases, double[] values)
    {
        double[] roots = Array.ConvertAll(phases, count => 1 / Math.Sqrt(count));
        double limit = Through(roots.Length);
        return Tail * (Math.Abs(value - limit) + Math.Abs(limit - Through(roots.Length - 1)));

        double Through(int points) => MathNet.Numerics.Interpolate.Polynomial(roots[..points], values[..points]).Interpolate(0);
    }

    private static (double Value, double Error) Best(double[] phases, double[] column, double noise, double negligible)
    {
        (double Value, double Error) best = (column[0], double.PositiveInfinity);
        for (int order = 1; column.Length >= 3; order++, noise *= 3)
        {
            double last = column[0] - column[1], before = column[1] - column[2];
            if (Math.Abs(last) <= 4 * noise && Math.Abs(before) <= 8 * noise)
            {
                return (column[0], Math.Abs(last) + Math.Abs(before) + noise);
            }

            double expected = Step(0, order) / Step(1, order), ratio = before / last;
            double error = noise + ratio switch
            {
                < 0 => Tail * Math.Max(Math.Abs(last), Math.Abs(before)),
                < 1.15 => Math.Abs(last) <= Math.Max(negligible, 4 * noise) ? 20 * Math.Abs(last) : double.PositiveInfinity,
                < 1.6 => Math.Abs(last) * 1.5 / (ratio - 1),
                _ => Tail * Math.Max(Math.Abs(last), Math.Abs(before) * expected),
            };

            // A higher order that fails to converge casts doubt on nothing: the lower one has an error of its own.
            best = error < best.Error ? (column[0], error) : best;
            if (!(ratio * expected is > 0.75 and < 1.35))
            {
                break;
            }

            int span = order;
            double[] lower = column;
            column = [.. Enumerable.Range(0, lower.Length - 1).Select(i => lower[i] + ((lower[i] - lower[i + 1]) / ((phases[i] / phases[i + span]) - 1)))];
        }

        return best;

        // The difference between neighbours in a column of Neville's table, if the first term left in it is all there is.
        double Step(int i, int order) => Term(i + 1, order) - Term(i, order);

        double Term(int i, int order) => phases.Skip(i).Take(order).Aggregate(1.0, (product, count) => product / count);
    }
}
