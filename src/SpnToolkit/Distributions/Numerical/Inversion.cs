namespace SpnToolkit.Distributions;

/// <summary>Finds where a rising function of time reaches a level, at any time scale.</summary>
internal static class Inversion
{
    public const double Earliest = 1e-300, Latest = 1e300;

    /// <summary>The least time at which the function is at least the level, to the last bit; 0 or infinity if it is out of range.</summary>
    public static double Search(Func<double, double> rising, double level, double guess)
    {
        double low = Math.Clamp(guess, Earliest, Latest), high = low;
        while (rising(high) < level)
        {
            if (high > Latest)
            {
                return double.PositiveInfinity;
            }

            (low, high) = (high, high * 4);
        }

        while (low == high || rising(low) >= level)
        {
            if (low < Earliest)
            {
                return 0;
            }

            (low, high) = (low / 4, low);
        }

        for (double middle = Between(low, high); middle > low; middle = Between(low, high))
        {
            (low, high) = rising(middle) >= level ? (low, middle) : (middle, high);
        }

        return high;
    }

    /// <summary>The time with this much probability above it, which stays accurate where 1 - tail would round.</summary>
    public static double UpperQuantile(this Distribution delay, double tail) =>
        Math.Min(delay.Maximum, Search(time => -delay.Survival(time), -tail, double.IsFinite(delay.Mean) ? delay.Mean : 1));

    /// <summary>How many of the ascending values are at most the limit.</summary>
    public static int CountUpTo(double[] ascending, double limit)
    {
        int low = 0, high = ascending.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = ascending[middle] > limit ? (low, middle) : (middle + 1, high);
        }

        return low;
    }

    /// <summary>The double halfway between two others by count; <paramref name="low"/> if they are neighbours.</summary>
    public static double Between(double low, double high) =>
        BitConverter.UInt64BitsToDouble((BitConverter.DoubleToUInt64Bits(low) + BitConverter.DoubleToUInt64Bits(high)) / 2);

    /// <summary>The number with the fewest decimal digits in a range: what a person most likely wrote.</summary>
    public static double Simplest(double low, double high)
    {
        if (low <= 0)
        {
            return 0;
        }

        double middle = low + ((high - low) / 2);
        for (int digits = 1; digits <= 15; digits++)
        {
            double rounded = double.Parse(Numbers.Short(middle, digits), System.Globalization.CultureInfo.InvariantCulture);
            if (rounded >= low && rounded <= high)
            {
                return rounded;
            }
        }

        return high;
    }
}
