namespace SpnToolkit.Numerics.Transient;

/// <summary>One pass of uniformisation, which ends at the horizon or as soon as the rest can be bounded. It can be paused and resumed.</summary>
internal sealed class Uniformisation
{
    private readonly QueryBatch batch;
    private readonly Work work;
    private readonly Func<double, Walk> startWalk;
    private double allowedLoss;
    private double earlierCost;
    private Walk walk;
    private int nextLook;

    /// <param name="startWalk">Starts a walk that may drop this much probability in all.</param>
    /// <param name="batch">What to find.</param>
    /// <param name="work">The means.</param>
    public Uniformisation(Func<double, Walk> startWalk, QueryBatch batch, Work work)
    {
        (this.startWalk, this.batch, this.work) = (startWalk, batch, work);
        allowedLoss = batch.Tolerance * 1e-5;
        walk = startWalk(allowedLoss);
        Curves = new UniformisedCurves(walk, batch.Largest);
    }

    public UniformisedCurves Curves { get; private set; }

    /// <summary>The mean number of steps up to the horizon.</summary>
    public double Mean => walk.Rate * batch.Horizon;

    public double Cost => earlierCost + walk.Cost;

    /// <summary>Whether the pass has given its answers.</summary>
    public bool IsDone { get; private set; }

    private bool IsFull => Curves.Steps >= Math.Min(1e9, work.MemoryBytes / (64.0 * batch.Rewards.Count));

    /// <summary>Goes on until the queries are accurate, or until no more steps would help; null if <see cref="Cost"/> reaches the budget first.</summary>
    public TransientResult? Run(double budget)
    {
        double nextReport = Cost;
        while (Cost < budget && !IsFull)
        {
            Curves.Step();
            if (Cost >= nextReport)
            {
                work.Report(() => $"uniformisation: step {Numbers.Count(Curves.Steps)} of at most about {Numbers.Short(Math.Ceiling(Mean), 3)}");
                nextReport = Cost + 2e7;
            }

            if (Curves.Steps >= nextLook && Look() is { } answers)
            {
                IsDone = true;
                return new TransientResult(answers, new WorkRecord(WorkNames.Uniformisation) { Variant = Curves.Tail is null ? null : WorkNames.EndedEarly, Steps = Curves.Steps });
            }
        }

        return null;
    }

    private Estimate[]? Look()
    {
        int steps = Curves.Steps;
        double enough = Math.Min(PoissonWeights.UpperCount(Mean, 1e-17), int.MaxValue);
        nextLook = steps + 16 + (steps / 24);
        if (steps >= enough)
        {
            bool exhausted = steps > PoissonWeights.UpperCount(Mean, PoissonWeights.SmallestTail);
            Estimate[] answers = batch.Answer(Curves, walk.Rate);
            nextLook = steps + 16 + (int)(steps - Mean);
            return batch.Shortfall(answers) <= 1 || (!RestartIfTooMuchWasDropped(answers) && exhausted) ? answers : null;
        }

        nextLook = (int)Math.Min(nextLook, enough);
        double remaining = Mean - steps;
        if (remaining < 64 + (steps / 8))
        {
            return null;
        }

        foreach (GeometricTail tail in GeometricTail.Of(walk, Math.Max(batch.Tolerance / (2 * remaining), 2 * QueryBatch.Rounding)))
        {
            double reach = Math.Min(remaining, 1 / Math.Max(tail.Decay, 1e-300));
            if ((tail.Slack + (tail.Spread * Vectors.Sum(walk.Current))) * reach > batch.Tolerance)
            {
                continue;
            }

            Curves.Tail = tail;
            if (batch.TryAnswer(Curves, walk.Rate) is { } answers)
            {
                return answers;
            }

            if (Curves.Dropped > 0 && RestartIfTooMuchWasDropped(batch.Answer(Curves, walk.Rate)))
            {
                return null;
            }
        }

        return null;
    }

    // How much may be dropped depends on the answers, so the first pass guesses, and a second knows.
    private bool RestartIfTooMuchWasDropped(Estimate[] answers)
    {
        Curves.CountsDropped = false;
        bool toBlame = Curves.Dropped > 0
            && answers.Zip(batch.Answer(Curves, walk.Rate)).Any(pair => batch.Shortfall(pair.First) > 1 && pair.Second.Error < 0.75 * pair.First.Error);
        Curves.CountsDropped = true;
        if (!toBlame)
        {
            return false;
        }

        // Answers with no correct digit say little about how small they are.
        double shortfall = batch.Shortfall(answers);
        allowedLoss = shortfall * batch.Tolerance < 1e30 && Cost < 4 * walk.Cost ? Math.Min(allowedLoss, Curves.Dropped) / (shortfall * 1e3) : 0;
        earlierCost = Cost;
        walk = startWalk(allowedLoss);
        (Curves, nextLook) = (new UniformisedCurves(walk, batch.Largest), 0);
        return true;
    }
}
