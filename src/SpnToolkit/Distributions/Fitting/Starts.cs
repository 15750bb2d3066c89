namespace SpnToolkit.Distributions;

/// <summary>The forms from which a fit sets out.</summary>
internal static class Starts
{
    /// <summary>
    /// The highest rate allowed. An unbounded density or a zero in a sample would drive it up without end, for a gain
    /// at times too short to matter, and the expanded chain would be stiff.
    /// </summary>
    public static double Fastest(Shape shape, int phases)
    {
        double zero = shape.Cdf(0), quartile = shape.Quantile(zero + (0.25 * (1 - zero)));
        double median = shape.Quantile(zero + (0.5 * (1 - zero)));

        // Under a bounded density, short delays are a time scale of their own and have to be followed.
        bool isBounded = zero == 0 && shape.Quantile(0.01) < 15 * shape.Quantile(0.001);
        double forBody = phases * Math.Clamp(3 / quartile, 3, Math.Clamp(isBounded ? 3 / quartile : 3 / median, 1000, 1e12));
        double forEarliest = Math.Min(10 / shape.Quantile(0.1 / phases), (zero > 0 ? 300 : 3000) * Math.Sqrt(phases));
        return Math.Max(forBody, forEarliest);
    }

    /// <summary>Forms whose stages are equal, or lengthen geometrically, and together reach more or less far into the tail.</summary>
    public static IEnumerable<(double[] Initial, double[] Rates)> Spread(Shape shape, int phases, double fastest)
    {
        double shortest = Math.Max(1 / fastest, shape.Quantile(0.3 / phases));
        foreach (double share in (double[])[0.5, 0.3 / phases, 0.03 / phases / phases])
        {
            double reach = shape.Reach(share);
            double first = Math.Max(1 / fastest, Math.Min(reach / phases, shortest));
            yield return Ladder(shape, phases, first, reach, 0);
            double body = Math.Max(1 / fastest, shape.Quantile(0.6) / phases);
            if (body * phases * 2 < reach)
            {
                // A heavy tail needs about two phases for each doubling of time; the rest can serve the body.
                int tail = Math.Min((phases + 1) / 2, 2 + (int)(2 * Math.Log2(reach / body / phases) + Math.Sqrt(phases)));
                yield return Ladder(shape, phases, body, reach, phases - tail);
            }
        }
    }

    /// <summary>A form with more phases, made by cutting the stages of a fit into shorter ones.</summary>
    public static (double[] Initial, double[] Rates) Refined(PhaseType coarse, int phases)
    {
        int count = coarse.Rates.Count, spare = (2 * count) - phases;
        List<double> initial = [], rates = [];
        for (int j = 0; j < count; j++)
        {
            if (j >= count - spare)
            {
                initial.Add(coarse.Initial[j] + 1e-25);
                rates.Add(coarse.Rates[j]);
                continue;
            }

            // A start halfway through the stage takes from both neighbours, so that the probabilities stay smooth.
            double next = j + 1 < count ? coarse.Initial[j + 1] : coarse.Initial[j];
            double between = Math.Sqrt(coarse.Initial[j] * next) + (0.02 * coarse.Initial[j]);
            initial.AddRange(coarse.Initial[j] + 1e-25, between + 1e-25);
            rates.AddRange(2 * coarse.Rates[j], 2 * coarse.Rates[j]);
        }

        // No probability is so far below its neighbours that it could not grow back.
        for (int j = 1; j < phases; j++)
        {
            initial[j] = Math.Max(initial[j], (j == 1 ? 0.01 : 0.1) * initial[j - 1]);
        }

        return WithUnitMean(initial, rates);
    }

    /// <summary>A fit with some slower phases put in front of it and, to make up the number, faster ones behind.</summary>
    public static (double[] Initial, double[] Rates) Extended(PhaseType coarse, int phases, int slower)
    {
        List<double> initial = [.. coarse.Initial.Select(probability => probability + 1e-25)], rates = [.. coarse.Rates];
        for (int k = 0; k < slower; k++)
        {
            initial.Insert(0, 0.03 * initial[0]);
            rates.Insert(0, 0.7 * rates[0]);
        }

        while (rates.Count < phases)
        {
            initial.Add(0.1 * initial[^1]);
            rates.Add((rates.Count == coarse.Rates.Count + slower ? 4 : 2) * rates[^1]);
        }

        return WithUnitMean(initial, rates);
    }

    private static (double[] Initial, double[] Rates) WithUnitMean(List<double> initial, List<double> rates)
    {
        double total = initial.Sum();
        double[] probabilities = [.. initial.Select(probability => probability / total)];
        double mean = AcceleratedEm.MeanOf(probabilities, [.. rates]);
        return (probabilities, [.. rates.Select(rate => rate * mean)]);
    }

    // Counted from the end, some stages have the first length and the rest grow by a common factor. Each starts with the mass near its mean.
    private static (double[] Initial, double[] Rates) Ladder(Shape shape, int phases, double first, double reach, int equal)
    {
        double Total(double growth)
        {
            double total = 0, stay = first;
            for (int k = 0; k < phases; k++)
            {
                total += stay *= k > equal ? 1 + growth : 1;
            }

            return total;
        }

        double growth = phases <= equal + 1 || Total(1e-9) >= reach ? 0 : Inversion.Search(Total, reach, 1);
        double[] initial = new double[phases], rates = new double[phases];
        double elapsed = 0, length = first, below = 0;
        for (int k = 0; k < phases; k++)
        {
            elapsed += length *= k > equal ? 1 + growth : 1;
            double upTo = k == phases - 1 ? 1 : shape.Cdf(elapsed + (length / 2));
            initial[phases - 1 - k] = upTo - below + (1e-4 / phases / Math.Max(1, elapsed * elapsed));
            (rates[phases - 1 - k], below) = (1 / length, upTo);
        }

        return (initial, rates);
    }
}
