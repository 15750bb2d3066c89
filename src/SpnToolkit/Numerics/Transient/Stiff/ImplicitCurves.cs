namespace SpnToolkit.Numerics.Transient.Stiff;

/// <summary>The rewards after each of a run of implicit Euler steps, and from them the rewards at exact times.</summary>
/// <remarks>
/// Long steps damp a fast oscillation without a trace, even one that the chain keeps up. But the steps grow from short ones, so on the way
/// they were just too long to follow it, and there the orders of a stencil disagree. So the error at a time includes the disagreement
/// at all earlier times back to <see cref="WatchedFrom"/>.
/// </remarks>
internal sealed class ImplicitCurves : ITransientCurves
{
    private const double Underflow = 1e-296;

    private readonly OpenChain chain;
    private readonly QueryBatch batch;
    private readonly StepSchedule schedule;
    private readonly double floor;
    private readonly List<double> masses = [1];
    private readonly List<double> solverErrors = [0];
    private readonly Series[] values;
    private readonly Series[] integrals;
    private readonly List<Stencil> checkpoints = [];

    private ImplicitCurves(OpenChain chain, QueryBatch batch, StepSchedule schedule, double floor)
    {
        (this.chain, this.batch, this.schedule, this.floor) = (chain, batch, schedule, floor);
        values = [.. batch.Rewards.Select((_, reward) => new Series(Vectors.Dot(chain.Initial, chain.Rewards[reward]) + chain.Settled[reward]))];
        integrals = [.. batch.Rewards.Select(_ => new Series(0))];
    }

    /// <summary>The step counts where the answers given so far needed shorter steps, and by what factor the error was too large.</summary>
    public Dictionary<int, double> TooCoarse { get; } = [];

    /// <summary>Whether an answer so far depended on states below the solver's floor.</summary>
    public bool FloorTooHigh { get; private set; }

    /// <summary>
    /// Any oscillation that lasts until this time is slow enough to be followed at the time returned. An eigenvalue -a + ib of a generator
    /// has b at most a times states / pi (Dmitriev and Dynkin, 1946), and b squared at most 2 a times the rate (Gershgorin).
    /// </summary>
    public static double WatchedFrom(OpenChain chain, double time) =>
        Math.Min(time / 2, 2 * Math.Max(time / chain.Count, Math.Sqrt(time) / Math.Sqrt(chain.Rate)));

    /// <returns>Null if the resolvent's cost passes the budget.</returns>
    public static ImplicitCurves? Run(OpenChain chain, QueryBatch batch, StepSchedule schedule, IResolvent resolvent, double budget, Work work)
    {
        var curves = new ImplicitCurves(chain, batch, schedule, resolvent.Floor);
        double[] shape = [.. chain.Initial], settled = [.. chain.Settled];
        double mass = Vectors.Sum(shape), nextReport = 0;
        for (int step = 0; step < schedule.Count; step++)
        {
            if (resolvent.Cost > budget)
            {
                return null;
            }

            if (resolvent.Cost >= nextReport)
            {
                work.Report(() => $"implicit steps: {Numbers.Count(step)} of {Numbers.Count(schedule.Count)}");
                nextReport = resolvent.Cost + 2e7;
            }

            double error = 0;
            if (mass > 0)
            {
                Vectors.Normalise(shape);
                error = resolvent.Step(shape, schedule, step);
            }

            curves.Record(shape, mass, settled, schedule.Length(step), error);
            mass *= Vectors.Sum(shape);
            mass = mass < Walk.Negligible ? 0 : mass;
        }

        for (int step = 1; step < schedule.Count; step += (int)Math.Ceiling(schedule.Deviation(step) / schedule.Length(step)))
        {
            work.Check();
            if (Stencil.At(schedule, schedule.Mean(step)) is { } stencil)
            {
                curves.checkpoints.Add(stencil);
            }
        }

        return curves;
    }

    public Estimate At(int reward, double time) => Evaluate(values[reward], time, Largest(reward), chain.Inflows[reward] is null);

    public Estimate Accumulated(int reward, double time) => Evaluate(integrals[reward], time, Largest(reward) * time, false);

    private double Largest(int reward) => chain.Rewards[reward] is null && chain.Inflows[reward] is null ? 0 : batch.Largest[reward];

    // The integral over an exponential time is its mean times the value at its end.
    private void Record(double[] shape, double mass, double[] settled, double length, double error)
    {
        for (int reward = 0; reward < settled.Length; reward++)
        {
            settled[reward] += length * mass * Vectors.Dot(shape, chain.Inflows[reward]);
            double value = (mass * Vectors.Dot(shape, chain.Rewards[reward])) + settled[reward];
            values[reward].Steps.Add(value);
            integrals[reward].Steps.Add(integrals[reward].Steps[^1] + (length * value));
        }

        masses.Add(mass);
        solverErrors.Add(solverErrors[^1] + error + (2 * QueryBatch.Rounding));
    }

    private Estimate Evaluate(Series series, double time, double most, bool fadesWithMass)
    {
        Stencil stencil = Stencil.At(schedule, time) ?? throw new InvalidOperationException("The steps do not cover this time.");
        double solverError = solverErrors[stencil.Centre], unseen = most * floor * chain.Count * solverError * (fadesWithMass ? masses[stencil.Centre] : 1);

        // A curve that is not negative is small wherever its blurred image is.
        if (series.Steps[stencil.Centre] + unseen < Underflow)
        {
            return default;
        }

        Estimate local = stencil.Apply(series.Steps);
        double size = Math.Max(Math.Abs(local.Value), Underflow), worst = Judge(stencil, local.Error / size), from = WatchedFrom(chain, time);
        series.Checks ??= [.. checkpoints.Select(checkpoint => checkpoint.Apply(series.Steps).Error)];
        for (int i = 0; i < checkpoints.Count && checkpoints[i].Centre <= stencil.Centre; i++)
        {
            if (schedule.Mean(checkpoints[i].Centre) >= from)
            {
                worst = Math.Max(worst, Judge(checkpoints[i], series.Checks[i] / Math.Max(size, series.Steps[checkpoints[i].Centre])));
            }
        }

        FloorTooHigh |= unseen > batch.Tolerance * size / 8;
        return new Estimate(Math.Max(local.Value, 0), (size * (worst + solverError)) + unseen);
    }

    private double Judge(Stencil stencil, double relativeError)
    {
        double excess = 2 * relativeError / batch.Tolerance;
        if (excess > 1)
        {
            TooCoarse[stencil.Centre] = Math.Max(excess, TooCoarse.GetValueOrDefault(stencil.Centre));
        }

        return relativeError;
    }

    private sealed class Series(double start)
    {
        public List<double> Steps { get; } = [start];

        /// <summary>The error at each checkpoint.</summary>
        public double[]? Checks { get; set; }
    }
}
