namespace SpnToolkit.Distributions;

/// <summary>The fits of one shape, with mean 1. Each is made once, from the fit with half as many phases, and is at least about as close.</summary>
internal sealed class ShapeFits(Distribution delay)
{
    private readonly Dictionary<int, Fitted> fits = [];
    private readonly Lock gate = new();

    private Shape Shape => field ??= new Shape(delay);

    /// <summary>Other threads that want this shape wait, and can be cancelled while they do.</summary>
    public (PhaseType Form, double Divergence) Get(int phases, Work work)
    {
        while (!gate.TryEnter(50))
        {
            work.Check();
        }

        try
        {
            Fitted fit = Fit(phases, work);
            fit.Divergence ??= Shape.HasAtoms
                ? new FormDensity(Shape, fit.Form).BinnedDivergence()
                : Math.Max(AcceleratedEm.Resolution, Shape.Gap(fit.LogLikelihood));
            return (fit.Form, fit.Divergence.Value);
        }
        finally
        {
            gate.Exit();
        }
    }

    private Fitted Fit(int phases, Work work) => fits.TryGetValue(phases, out Fitted? known) ? known : fits[phases] = Search(phases, work);

    private Fitted Search(int phases, Work work)
    {
        // No form of this order has a smaller variance than Erlang's (Aldous and Shepp, 1987), so it is the best for a much narrower shape.
        Fitted erlang = Judge(PhaseType.Erlang(phases, phases));
        if (phases == 1 || Shape.SquaredCv * phases < 0.5)
        {
            return erlang;
        }

        Fitted coarse = Fit((phases + 1) / 2, work);
        work.Report(() => $"fitting {phases} phases");
        Fitted best = Judge(Finished(Climb(coarse.Form, phases, work)));
        best = erlang.LogLikelihood > best.LogLikelihood ? erlang : best;

        // A fresh fit is kept even if it is a shade worse, since a solver reads its error from how two fits differ.
        double shade = 1e-9 + (0.02 * Shape.Gap(coarse.LogLikelihood));
        return best.LogLikelihood > coarse.LogLikelihood - shade ? Matched(best, work) : Padded(coarse, phases);
    }

    // The likelihood has many local maxima, so several starts race for a few steps and the leader goes on.
    private AcceleratedEm Climb(PhaseType coarse, int phases, Work work)
    {
        double fastest = Starts.Fastest(Shape, phases);
        AcceleratedEm Start((double[] Initial, double[] Rates) form) => new(Shape, form.Initial, form.Rates, fastest, work);
        List<AcceleratedEm> runners = [.. Starts.Spread(Shape, phases, fastest).Select(Start)];
        int extra = phases - coarse.Rates.Count;
        runners = phases <= 16
            ? [.. runners, Start(Starts.Extended(coarse, phases, extra / 2)), Start(Starts.Extended(coarse, phases, extra - 1))]
            : [runners.MaxBy(climb => climb.Height)!];
        runners.Add(Start(Starts.Refined(coarse, phases)));

        (int heat, int final) = phases switch { <= 16 => (20, 150), <= 128 => (10, 80), <= 2048 => (5, 25), _ => (3, 10) };
        runners.ForEach(climb => climb.Run(heat));
        AcceleratedEm leader = runners.MaxBy(climb => climb.Height)!;
        leader.Run(final);
        return leader;
    }

    // The best match of transforms that adds next to nothing to the divergence.
    private Fitted Matched(Fitted fit, Work work)
    {
        double least = fit.LogLikelihood - (0.005 * Shape.Gap(fit.LogLikelihood)) - 2e-11;
        foreach (double[] rates in TransformMatch.RateSets)
        {
            if (TransformMatch.Tilt(Shape, fit.Form, rates, work) is { } initial
                && Judge(WithUnitMean(initial, fit.Form.Rates)) is var tilted && tilted.LogLikelihood >= least)
            {
                return tilted;
            }
        }

        return fit;
    }

    private static PhaseType Finished(AcceleratedEm climb)
    {
        double[] initial = [.. climb.Initial], rates = [.. climb.Rates];
        CanonicalForm.Sort(initial, rates);
        double left = 0;
        for (int j = rates.Length - 1; j >= 0; j--)
        {
            left += 1 / rates[j];
            initial[j] = initial[j] * Math.Max(1, left) < 1e-18 ? 0 : initial[j];
        }

        return WithUnitMean(initial, rates);
    }

    private static PhaseType WithUnitMean(double[] initial, IReadOnlyList<double> rates)
    {
        double mean = new PhaseType(initial, rates).Moments().Mean;
        return new PhaseType(initial, [.. rates.Select(rate => rate * mean)]);
    }

    // The same distribution, with phases in front that are never entered.
    private static Fitted Padded(Fitted fit, int phases)
    {
        int extra = phases - fit.Form.Rates.Count;
        var form = new PhaseType([.. new double[extra], .. fit.Form.Initial], [.. Enumerable.Repeat(fit.Form.Rates[0], extra), .. fit.Form.Rates]);
        return new Fitted(form, fit.LogLikelihood);
    }

    private Fitted Judge(PhaseType form) => new(form, new FormDensity(Shape, form).LogLikelihood());

    private sealed record Fitted(PhaseType Form, double LogLikelihood)
    {
        public double? Divergence { get; set; }
    }
}
