namespace SpnToolkit.Distributions;

/// <summary>
/// Lets the delays of one shape share their phase-type fits, whatever their time scales, as the points of a sweep need.
/// It belongs to a solve or a study, and is safe for its threads.
/// </summary>
internal sealed class FitCache
{
    private const int ShapesKept = 256;

    // The least recently used comes first.
    private readonly List<(double[] Signature, ShapeFits Fits)> shapes = [];

    public ShapeFits FitsOf(Distribution delay)
    {
        double[] signature = Signature(delay);
        lock (shapes)
        {
            int index = shapes.FindIndex(known => AreSame(known.Signature, signature));
            (double[], ShapeFits Fits) entry = index >= 0 ? shapes[index] : (signature, new ShapeFits(delay));
            if (index >= 0 || shapes.Count == ShapesKept)
            {
                shapes.RemoveAt(Math.Max(0, index));
            }

            shapes.Add(entry);
            return entry.Fits;
        }
    }

    // Numbers that do not depend on the time scale, and that differ if the shapes do.
    private static double[] Signature(Distribution delay)
    {
        double mean = delay.Mean;
        List<double> signature = [delay.Quantile(1e-4) / mean, delay.Quantile(1 - 1e-4) / mean, delay.Minimum / mean];
        for (int i = 0; i < 32; i++)
        {
            signature.Add(delay.Quantile((i + 0.4871) / 32) / mean);
        }

        foreach (Atom atom in delay.Atoms)
        {
            signature.AddRange(atom.Time / mean, atom.Probability);
        }

        return [.. signature];
    }

    private static bool AreSame(double[] first, double[] second) =>
        first.Length == second.Length && first.Zip(second).All(pair => Math.Abs(pair.First - pair.Second) <= 1e-11 * pair.First);
}
