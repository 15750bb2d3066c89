using SpnToolkit.Numerics;

namespace SpnToolkit.Distributions;

/// <summary>
/// The distribution of a CF1 form at any time, from sums of positive terms only, so that equal rates and far tails lose nothing.
/// Early times use uniformisation; where that would take too many steps, repeated squaring of the matrix exponential takes over.
/// </summary>
internal sealed class SeriesTransient(double[] initial, double[] rates)
{
    private readonly double fastest = rates.Max(), slowest = rates.Min();
    private readonly Lock gate = new();

    // What has ended, is left, and is in the last phase after each step; and the vector after the last of them.
    private (double Ended, double Left, double Last)[] steps = [];
    private double[]? reached;

    // The upper triangle of the exponential over 1, 2, 4, ... mean steps; the last column is the end.
    private SquareMatrix[] powers = [];

    public (double Cdf, double Survival, double Density) At(double time)
    {
        if (time <= 0)
        {
            return (0, 1, time == 0 ? initial[^1] * rates[^1] : 0);
        }

        // Chernoff's bound for an Erlang delay at the slowest rate puts the survival below the least double here.
        if (time * slowest > 1500 + (2 * rates.Length))
        {
            return (1, 0, 0);
        }

        double count = Math.Min(fastest * time, double.MaxValue);
        (double ended, double left, double last) = count <= 200 + (2.0 * rates.Length * rates.Length) ? Uniformised(count) : Squared(count);
        return (ended < 0.5 ? ended : 1 - left, ended < 0.5 ? 1 - ended : left, last * rates[^1]);
    }

    private (double, double, double) Uniformised(double count)
    {
        int mode = (int)count, top = mode + rates.Length + 40 + (int)(10 * Math.Sqrt(count));
        (double Ended, double Left, double Last)[] known = steps.Length > top ? steps : Extend(top);
        double peak = Math.Exp(Special.LogPoisson(mode, count)), ended = 0, left = 0, last = 0, weight = peak;
        for (int k = mode; k <= top && weight > 1e-18 * Math.Min(ended, last); weight *= count / ++k)
        {
            (ended, left, last) = (ended + (weight * known[k].Ended), left + (weight * known[k].Left), last + (weight * known[k].Last));
        }

        weight = peak * mode / count;
        for (int k = mode - 1; k >= 0 && weight > 1e-18 * last; weight *= k-- / count)
        {
            (ended, left, last) = (ended + (weight * known[k].Ended), left + (weight * known[k].Left), last + (weight * known[k].Last));
        }

        return (ended, left, last);
    }

    private (double, double, double)[] Extend(int top)
    {
        lock (gate)
        {
            if (steps.Length <= top)
            {
                reached ??= [.. initial, 0];
                var longer = new (double, double, double)[Math.Max(top + 1, steps.Length * 3 / 2)];
                steps.CopyTo(longer, 0);
                for (int k = steps.Length; k < longer.Length; k++)
                {
                    longer[k] = Summary(reached);
                    Step(reached);
                }

                Volatile.Write(ref steps, longer);
            }

            return steps;
        }
    }

    private (double, double, double) Squared(double count)
    {
        int highest = Math.ILogB(count);
        SquareMatrix[] known = powers.Length > highest ? powers : Square(highest);
        double[] vector = Advance([.. initial, 0], count - Math.Floor(count));
        count = Math.Floor(count);
        for (int bit = highest; bit >= 0; bit--)
        {
            if (count >= Math.ScaleB(1, bit))
            {
                count -= Math.ScaleB(1, bit);
                vector = known[bit].After(vector);
            }
        }

        return Summary(vector);
    }

    private SquareMatrix[] Square(int highest)
    {
        lock (gate)
        {
            List<SquareMatrix> more = [.. powers];
            while (more.Count <= highest)
            {
                SquareMatrix power = more.Count == 0 ? new(rates.Length + 1) : more[^1].Times(more[^1], new Work(1, long.MaxValue, null, default));
                for (int i = 0; i < power.Size; i++)
                {
                    if (more.Count == 0)
                    {
                        power[i][i] = 1;
                        Advance(power[i].ToArray(), 1).CopyTo(power[i]);
                    }

                    // An exact diagonal stops the rounding of slow phases from doubling with each squaring (Al-Mohy and Higham, 2009).
                    power[i][i] = i == rates.Length ? 1 : Math.Exp(-Math.ScaleB(rates[i] / fastest, more.Count));
                }

                more.Add(power);
            }

            Volatile.Write(ref powers, [.. more]);
            return powers;
        }
    }

    // Over at most one mean step.
    private double[] Advance(double[] vector, double count)
    {
        double[] sum = new double[vector.Length];
        double weight = Math.Exp(-count);
        for (int k = 1; k < rates.Length + 22 && weight > 0; weight *= count / k++)
        {
            for (int i = 0; i < sum.Length; i++)
            {
                sum[i] += weight * vector[i];
            }

            Step(vector);
        }

        return sum;
    }

    private void Step(double[] vector)
    {
        for (int i = rates.Length - 1; i >= 0; i--)
        {
            vector[i + 1] += vector[i] * (rates[i] / fastest);
            vector[i] = vector[i] < 1e-300 ? 0 : vector[i] * ((fastest - rates[i]) / fastest);
        }
    }

    private static (double, double, double) Summary(double[] vector)
    {
        double left = 0;
        for (int i = 0; i < vector.Length - 1; i++)
        {
            left += vector[i];
        }

        return (vector[^1], left, vector[^2]);
    }
}
