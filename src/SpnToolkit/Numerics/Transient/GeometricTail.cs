using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Transient;

/// <summary>
/// A proof that a walk has settled. If one step multiplies every probability by 1 - <paramref name="Decay"/> ± <paramref name="Spread"/>,
/// apart from a total of <paramref name="Slack"/>, then so does every later step, because the step matrix is non-negative (Collatz and Wielandt).
/// A slow mode cannot hide from this: it shows as a spread, which the error multiplies by the steps that remain.
/// </summary>
internal sealed record GeometricTail(double Decay, double Spread, double Slack)
{
    /// <summary>The ways to read the walk's last step as settled, the one that spares improbable states first.</summary>
    /// <param name="walk">The walk.</param>
    /// <param name="spread">The spread that the first reading may have.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static GeometricTail[] Of(Walk walk, double spread)
    {
        double[] before = walk.Previous, after = walk.Current;
        double mass = 0, lost = 0;
        for (int state = 0; state < before.Length; state++)
        {
            mass += before[state];
            lost += before[state] - after[state];
        }

        double decay = mass > 0 ? lost / mass : 0, slack = walk.Dropped, widest = 0, unseen = walk.Dropped;
        for (int state = 0; state < before.Length; state++)
        {
            double miss = Math.Abs(before[state] - after[state] - (decay * before[state]));
            slack += Math.Max(0, miss - (spread * before[state]));
            if (before[state] > Walk.Negligible * 1e3)
            {
                widest = Math.Max(widest, miss / before[state]);
            }
            else
            {
                unseen += miss;
            }
        }

        // A walk that empties this fast will soon be done anyway.
        return decay > 0.01 ? []
            : widest <= spread ? [new(decay, widest + walk.StepRounding, unseen)]
            : widest < 1e-6 ? [new(decay, spread + walk.StepRounding, slack), new(decay, widest + walk.StepRounding, unseen)]
            : [new(decay, spread + walk.StepRounding, slack)];
    }

    /// <summary>(1 - decay)^j, and its first and second sums over the steps before j.</summary>
    public static Sums After(double steps, double decay)
    {
        double excess = Excess(decay);
        return Sum(steps * (1 + (decay * excess)), -steps * excess, decay);
    }

    /// <summary>The same, averaged over j = N - <paramref name="start"/> for a Poisson N that is all but never below the start.</summary>
    public static Sums Averaged(double mean, double start, double decay)
    {
        double excess = Excess(decay);
        return Sum(mean - start - (start * decay * excess), start * excess, decay);
    }

    // (-log(1 - d) - d) / d^2, for |d| up to about 0.01.
    private static double Excess(double decay)
    {
        double sum = 0;
        for (int power = 11; power >= 2; power--)
        {
            sum = (sum * decay) + (1.0 / power);
        }

        return sum;
    }

    private static Sums Sum(double span, double offset, double decay)
    {
        double exponent = span * decay, power = Math.Exp(-exponent);
        if (Math.Abs(exponent) > 0.5)
        {
            double once = (1 - power) / decay;
            return new Sums(power, once, offset + ((span - once) / decay));
        }

        double series = 1;
        for (int term = 17; term >= 3; term--)
        {
            series = 1 - (exponent * series / term);
        }

        return new Sums(power, span * (1 - (exponent * series / 2)), offset + (span * span * series / 2));
    }

    internal readonly record struct Sums(double Power, double Once, double Twice);
}
