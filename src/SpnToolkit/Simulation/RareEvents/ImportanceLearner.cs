using SpnToolkit.Nets;

namespace SpnToolkit.Simulation.RareEvents;

/// <summary>
/// Finds the importance function from rounds of pilot runs, each split by what the rounds before have measured. At first every bin that is not
/// yet explored counts as the goal, which draws the runs outwards in the order of probability, until those bins could add little to the score.
/// Further rounds refine the rates where they matter, and set the amount of splitting. It runs on one thread, so the result depends on the seed alone.
/// </summary>
/// <param name="plan">The net.</param>
/// <param name="target">The event.</param>
/// <param name="rewards">Its rewards.</param>
/// <param name="random">The random numbers.</param>
/// <param name="effort">The work of a plain simulation, which all budgets here are in proportion to.</param>
internal sealed class ImportanceLearner(SimulationPlan plan, RareEvent target, RewardTable rewards, Xoshiro random, long effort)
{
    // The copies of a run take up to this many times its own work.
    private const double CopyShare = 3;

    // The search ends when unexplored bins could add at most this share of the score.
    private const double Unexplored = 0.1;

    private const double SmallestScore = 1e-60, MostInitialBias = 2e-3;
    private const int PruneFrom = 2500, MostRounds = 120, TuningRounds = 3, OperationsPerFiring = 24;
    private const long FirstRound = 200_000;

    private readonly Trajectory run = new(plan.Net, rewards, random, plan.Work.Check);
    private readonly long mostCost = Math.Max(12 * effort, 200 * FirstRound);
    private Splitting pilot = null!;
    private long cost, runCost = 1;

    // How many copies of a run are to score in full, on average.
    private double hits = 1;

    public Timeline Timeline { get; private set; } = null!;

    /// <summary>By what share the start may still affect a long-run result.</summary>
    public double InitialBias { get; private set; }

    public long Firings { get; private set; }

    // A long run meets the event many times with little splitting, and some dozens of runs are needed however well each does.
    private double Share => Math.Clamp(Math.Max(effort, 50 * FirstRound) / 32.0 / runCost, 0.25, CopyShare);

    private BinStatistics Statistics => pilot.Statistics!;

    /// <exception cref="LimitException">No way to the event was found, or runs cannot settle.</exception>
    public Importance Learn(Timeline timeline)
    {
        Timeline = timeline;
        foreach (Binning first in Binning.FromFineToCoarse(plan.Net, target))
        {
            for (Binning? binning = first; binning is not null;)
            {
                pilot = new Splitting(plan.Net, target, rewards, binning, run) { Statistics = new BinStatistics(binning) };
                (bool isExplored, binning) = Explore();
                (Importance? importance, binning) = isExplored ? Tune() : (null, binning);
                Firings += pilot.CopyFirings + (importance is null ? 0 : run.Firings);
                if (importance is not null)
                {
                    return importance;
                }
            }
        }

        throw RareEvent.Refusal("the states on the way to the event are too many to tell apart");
    }

    /// <summary>Gives whether the search has ended, or else a finer binning to start again with; neither if the bins are too many.</summary>
    private (bool IsExplored, Binning? Finer) Explore()
    {
        (double budget, int explored, int sinceFound) = (FirstRound, 0, 0);
        (Importance? importance, double expected, hits) = (null, 0, 1);
        for (int round = 0; round < MostRounds && cost < mostCost; round++)
        {
            hits = Math.Min(hits, runCost / 8.0);
            RunRound(importance, expected, (long)budget, adapts: true);
            if (Statistics.Bins.Count > Statistics.Binning.MostBins || Evaluate(null) is not var (real, score))
            {
                return (false, null);
            }

            double most = Math.Max(target.Query is ReachedBy or AccumulatedUntil ? 1 : 0, real.Largest);
            bool isPruned = Statistics.Binning.AllowsPruning && Statistics.Bins.Count > PruneFrom;
            if (Evaluate(Optimism(most > 0 ? most : 1, isPruned)) is not var (hopeful, hoped))
            {
                return (false, null);
            }

            sinceFound += score > 0 && isPruned ? 1 : 0;
            bool isDone = round > 0 && (hoped <= score * (1 + Unexplored) || hoped < SmallestScore || sinceFound > 6);
            if (WithAges(isDone) is { } finer)
            {
                return (false, finer);
            }

            if (isDone)
            {
                return score > 0 ? (true, null) : throw RareEvent.Refusal("pilot runs found no way to the event");
            }

            // Where a round has found nothing new, the way to the frontier is long.
            int before = explored;
            explored = Statistics.Bins.Count(bin => bin.IsExplored);
            budget = Math.Min(budget * (explored > before ? 1.15 : 2), mostCost / 16.0);
            (importance, expected) = (new Importance(hopeful.Chain, hopeful.Slices, isExploring: true), hoped);
            cost += importance.Ends.Length * Statistics.Bins.Count * 4L;
        }

        return Evaluate(null) is (_, > 0) ? (true, null) : throw RareEvent.Refusal($"pilot runs did not reach the event in the work of {Numbers.Count(cost)} firings");
    }

    // Every unexplored bin may be the goal. Once the bins are many, that hope halves twice with each firing that is known to lie between.
    private Func<Bin, double> Optimism(double most, bool isPruned)
    {
        double nearest = Statistics.Bins.Where(bin => bin.Distance >= 0).Min(bin => (double?)bin.Distance) ?? 0;
        return bin => !isPruned ? most : bin.Distance >= 0 ? most * Math.Pow(0.25, Math.Min(bin.Distance - nearest, 100)) : 0;
    }

    /// <summary>The binning with the ages of clocks that are nearly always interrupted, or often very old; null if there is no new one.</summary>
    private Binning? WithAges(bool isLastChance)
    {
        (double[] firings, Ages[] before) = (Statistics.Firings(), Statistics.Binning.Ages);
        Ages[] ages = [.. Statistics.Clocks.Select((seen, kind) => before[kind]
            | (firings[kind] < 0.02 * seen.Running && (seen.Running >= 50 || (isLastChance && firings[kind] == 0)) ? Ages.Body : 0)
            | (seen.Old > 200 + (0.01 * seen.Visits) ? Ages.Tail : 0))];
        return ages.SequenceEqual(before) ? null : Statistics.Binning with { Ages = ages };
    }

    /// <summary>Gives the importance function, or else a finer binning to start again with; neither if the bins are too many.</summary>
    private (Importance? Importance, Binning? Finer) Tune()
    {
        double budget = 2 * FirstRound, effective = 0;
        for (int round = 0; ; round++)
        {
            if (target.IsStationary)
            {
                LengthenWarmUp();
            }

            if (Statistics.Bins.Count > Statistics.Binning.MostBins || Evaluate(null) is not var (values, score))
            {
                return (null, null);
            }

            if (cost < mostCost / 2 && WithAges(false) is { } finer)
            {
                return (null, finer);
            }

            var importance = new Importance(values.Chain, values.Slices, isExploring: false) { Scale = hits / score };
            if (round >= TuningRounds && (effective >= Math.Min(20, budget / runCost / 16) || cost >= mostCost || round >= 4 * TuningRounds))
            {
                return Statistics.Held.AfterExcursion.Except(Statistics.Held.Natural).Order().Select(clock => plan.Net.Rules[clock].Transition.Name).FirstOrDefault() is { } name
                    ? throw RareEvent.Refusal($"the clock of '{name}' keeps its age from one rare episode to the next, which runs are too short to show")
                    : (importance, null);
            }

            effective = RunRound(importance, score, (long)budget, adapts: round == 0);
            budget *= effective < 20 ? 2 : 1;
        }
    }

    // The chain is faster to forget than the net, whose states it lumps, so it gets half the time.
    private void LengthenWarmUp()
    {
        var chain = new BinChain(Statistics, 1, null);
        while ((InitialBias = chain.InitialBias(Timeline.WarmUp / 2, target.Condition is not null)) > MostInitialBias)
        {
            (Timeline, runCost, hits) = (Timeline with { WarmUp = 2 * Timeline.WarmUp }, 2 * runCost, 2 * hits);
            if (runCost > Math.Max(effort, 10 * FirstRound) || Timeline.WarmUp > 1e200)
            {
                throw RareEvent.Refusal("runs cannot forget their start: a choice or a rare firing has a lasting effect, as a failure without repair has, or a second mode behind an improbable pass");
            }
        }

        cost += chain.Operations / OperationsPerFiring;
    }

    /// <summary>The expected scores of the bins, and that of a whole run; null if the chain is too dense.</summary>
    private (Values Values, double Score)? Evaluate(Func<Bin, double>? frontier)
    {
        var chain = new BinChain(Statistics, 1 - (target.Condition is null ? 0 : target.Usual), frontier);
        List<(double End, double[] Values)>? slices = double.IsFinite(target.Horizon) && !target.IsStationary
            ? chain.UpTo(target.Horizon, target.Query is At || (target.Usual != 0 && target.Condition is not null))
            : chain.Discounted(target.IsStationary ? Timeline.WarmUp : 1e100) is { } discounted ? [(double.PositiveInfinity, discounted)] : null;
        cost += chain.Operations / OperationsPerFiring;
        plan.Work.Report(() => $"learning where the rare event lies: {Numbers.Count(Statistics.Bins.Count)} bins");
        return slices is null ? null : (new Values(chain, slices), chain.AtStart(slices[0].Values) * (target.IsStationary ? Timeline.MeanLength : 1));
    }

    /// <summary>Makes pilot runs for about this much work, and corrects the amount of splitting. Gives the effective number of runs that scored.</summary>
    private double RunRound(Importance? importance, double score, long budget, bool adapts)
    {
        budget = Math.Max(budget, Math.Min(6 * runCost, effort / 8));
        (long start, long lastCost, long lastCopies, int runs, double sum, double squares) = (pilot.Cost, pilot.Cost, pilot.CopiesCost, 0, 0, 0);
        for (bool isOver = false; !isOver;)
        {
            pilot.Importance = importance is null ? null : importance with { Scale = hits / score };
            run.Reset();
            plan.Work.Check();
            bool isWhole = pilot.Run(Timeline.Ends(importance, random), importance is null ? mostCost / 8 : (budget / 3) + (16 * runCost));
            if (Statistics.Bins.Count > Statistics.Binning.MostBins)
            {
                break;
            }

            if (!isWhole && importance is null)
            {
                throw RareEvent.Refusal($"one run alone takes more than the work of {Numbers.Count(mostCost / 8)} firings");
            }

            double total = pilot.Scores.Sum();
            (runs, sum, squares, isOver) = (runs + 1, sum + total, squares + (total * total), pilot.Cost - start >= budget);
            if (!isWhole || isOver || (adapts && pilot.Cost - lastCost >= budget / 6))
            {
                double copied = pilot.CopiesCost - lastCopies, original = pilot.Cost - lastCost - copied;
                runCost = isWhole ? 1 + (long)(original / runs) : runCost;
                hits *= !isWhole ? 1.0 / 8 : importance is null ? 1 : Math.Clamp(Share * original / (copied + 1), 1.0 / 8, 4);
                (hits, lastCost, lastCopies, runs) = (Math.Min(hits, 1000.0 * runCost), pilot.Cost, pilot.CopiesCost, 0);
            }
        }

        cost += pilot.Cost - start;
        return squares > 0 ? sum * sum / squares : 0;
    }

    private sealed record Values(BinChain Chain, List<(double End, double[] Values)> Slices)
    {
        public double Largest => Slices.Max(slice => slice.Values.DefaultIfEmpty(0).Max());
    }
}

/// <summary>The periods of a run. A long run has a warm-up of random length, so that a periodic net is met at every phase, and then two halves.</summary>
/// <param name="Horizon">The time asked about; infinite if there is none.</param>
/// <param name="WarmUp">The least warm-up of a long run; else 0.</param>
internal sealed record Timeline(double Horizon, double WarmUp)
{
    /// <summary>The length of a long run, in warm-ups.</summary>
    public const double MeanLength = 5.5;

    public double Half => 2 * WarmUp;

    public double[] Ends(Importance? importance, Xoshiro random)
    {
        double start = WarmUp == 0 ? 0 : WarmUp * (1 + ((random.NextDouble() + random.NextDouble()) / 2));
        return WarmUp > 0 ? [start, start + Half, start + Half + Half] : importance?.Ends ?? [Horizon];
    }
}
