namespace SpnToolkit.Studies.Propagation;

/// <summary>Halton's points with randomly permuted digits (Owen, 2017). Each point is uniform in the unit cube, and together they fill it evenly.</summary>
internal sealed class HaltonSequence
{
    // For each dimension and digit, a permutation of the digits of its base.
    private readonly int[][][] permutations;

    public HaltonSequence(int dimensions, Random random) => permutations =
    [
        .. Primes().Take(dimensions).Select(prime => Enumerable.Range(0, (int)(Math.Log(1e12) / Math.Log(prime))).Select(_ => Shuffled(prime, random)).ToArray()),
    ];

    /// <summary>A coordinate of a point; it is neither 0 nor 1.</summary>
    public double this[int point, int dimension]
    {
        get
        {
            double value = 0, weight = 1;
            foreach (int[] digits in permutations[dimension])
            {
                (point, int digit) = Math.DivRem(point, digits.Length);
                value += digits[digit] * (weight /= digits.Length);
            }

            return value + (weight / 2);
        }
    }

    private static IEnumerable<int> Primes() =>
        Enumerable.Range(2, int.MaxValue - 2).Where(number => Enumerable.Range(2, (int)Math.Sqrt(number) - 1).All(factor => number % factor != 0));

    private static int[] Shuffled(int count, Random random)
    {
        int[] digits = [.. Enumerable.Range(0, count)];
        random.Shuffle(digits);
        return digits;
    }
}
