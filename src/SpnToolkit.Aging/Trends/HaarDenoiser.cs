using MathNet.Numerics.Statistics;

namespace SpnToolkit.Aging;

/// <summary>Haar-wavelet denoising with a hard threshold for each scale (You et al. 2007, section 1.1), in linear time.</summary>
internal static class HaarDenoiser
{
    /// <summary>
    /// Denoises in place, and gives the standard deviation of the noise from row to row. Where the length is no power of two the last
    /// block of a scale is shorter and is weighted by its length (the unbalanced Haar basis), so nothing is padded and the mean is kept.
    /// </summary>
    public static double Denoise(double[] values, CancellationToken cancellation = default)
    {
        int length = values.Length;
        double noise = 0;
        long half = 1;

        // A pair of blocks leaves its mean in its first cell, and the difference of the two means in the first cell of its second block.
        for (; half < length; half *= 2)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] sizes = new double[(length + half - 1) / (2 * half)];
            for (long left = 0, k = 0; left + half < length; left += 2 * half, k++)
            {
                double share = RightShare(left, half, length), difference = values[left + half] - values[left];
                (values[left], values[left + half]) = (values[left] + (share * difference), difference);
                sizes[k] = Math.Abs(difference) * Math.Sqrt(half * share);
            }

            // The median absolute coefficient estimates the noise whatever the few large ones are (Donoho and Johnstone 1994).
            // It is taken at the finest scale alone, since at the others a daily cycle would pass for noise.
            noise = half == 1 ? ArrayStatistics.MedianInplace([.. sizes]) / 0.6744897501960817 : noise;
            double threshold = noise * Math.Sqrt(2 * Math.Log(sizes.Length));
            for (int k = 0; k < sizes.Length; k++)
            {
                values[((2 * k) + 1) * half] *= sizes[k] <= threshold ? 0 : 1;
            }
        }

        for (half /= 2; half >= 1; half /= 2)
        {
            for (long left = 0; left + half < length; left += 2 * half)
            {
                values[left] -= RightShare(left, half, length) * values[left + half];
                values[left + half] += values[left];
            }
        }

        return noise;
    }

    private static double RightShare(long left, long half, int length) => Math.Min(half, length - left - half) / (double)Math.Min(2 * half, length - left);
}
