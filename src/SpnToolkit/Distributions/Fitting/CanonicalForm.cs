namespace SpnToolkit.Distributions;

/// <summary>Rewrites a row of phases as CF1 with ascending rates (Cumani, 1982), which leaves the distribution as it is.</summary>
internal static class CanonicalForm
{
    public static PhaseType Of(PhaseType form)
    {
        int count = form.Rates.Count;
        double[] initial = [.. form.Initial], rates = [.. form.Rates];
        if (form.Exit.Take(count - 1).All(exit => exit == 0))
        {
            Sort(initial, rates);
            return new PhaseType(initial, rates);
        }

        // From the last phase back, two mixtures over the phases so far: the whole distribution, and what is left on entering the newest.
        double[] whole = new double[count], left = new double[count];
        for (int i = count - 1; i >= 0; i--)
        {
            InsertSorted(rates, i, whole);
            Prepend(rates, i, form.Rates[i], form.Exit[i], left);
            for (int j = i; j < count; j++)
            {
                whole[j] += form.Initial[i] * left[j];
            }
        }

        return new PhaseType(whole, rates);
    }

    /// <summary>Sorts the rates of a series in place.</summary>
    public static void Sort(double[] initial, double[] rates)
    {
        for (int i = rates.Length - 2; i >= 0; i--)
        {
            InsertSorted(rates, i, initial);
        }
    }

    // Starting at the faster of two phases is the same as starting at the slower or, with some probability, passing both.
    private static void InsertSorted(double[] rates, int first, double[] initial)
    {
        for (int i = first; i + 1 < rates.Length && rates[i] > rates[i + 1]; i++)
        {
            initial[i] += initial[i + 1] * ((rates[i] - rates[i + 1]) / rates[i]);
            initial[i + 1] *= rates[i + 1] / rates[i];
            (rates[i], rates[i + 1]) = (rates[i + 1], rates[i]);
        }
    }

    // Makes the mixture that of one more stage, followed by the end or by the mixture as it was. Its rate has just been sorted in.
    private static void Prepend(double[] rates, int first, double rate, double exit, double[] mixture)
    {
        double[] before = [.. mixture];
        Array.Clear(mixture);
        double pending = 0;
        for (int j = rates.Length - 1; j >= first; j--)
        {
            // The stage in front of the series from j + 1 is the series from j, or else the stage in front of that.
            pending += j == rates.Length - 1 ? exit : (1 - exit) * before[j + 1];
            double share = Math.Min(1, rate / rates[j]);
            mixture[j] = pending * share;
            pending *= 1 - share;
        }
    }
}
